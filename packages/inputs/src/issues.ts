import { nearestNames, type Problem } from "@gridgate/netlist";
import * as z from "zod/mini";
import { schemasAt } from "./keys.ts";
import type { Locate } from "./locate.ts";

const NUMERIC_KEYS = ["version", "box", "dbu", "riskiest", "most", "tiles"];

/** Turns one of the schema's complaints into words about the user's file. */
export function explainIssue(issue: z.core.$ZodIssue, locate: Locate, root: z.core.$ZodType, noun: string): Problem[] {
  const { path } = issue;
  // In a list of rules, the rules' own problems say more than that the list fits no alternative.
  const inner = issue.code === "invalid_union" && path.includes("limits") ? issue.errors.flat() : [];
  const ofRules = inner.filter((other) => other.path.length > 0);
  if (ofRules.length > 0) {
    return ofRules.flatMap((other) => explainIssue({ ...other, path: [...path, ...other.path] }, locate, root, noun));
  }
  if (issue.code === "unrecognized_keys") {
    const known = schemasAt(root, path).flatMap((schema) =>
      schema instanceof z.ZodMiniObject ? Object.keys(schema.shape) : [],
    );
    return issue.keys.map((key) => {
      const [nearest] = nearestNames(known, key, 1);
      return {
        code: "unknown-key",
        message: `Unknown key "${key}".${nearest ? ` Did you mean "${nearest}"?` : ""}`,
        hint: `The keys here are ${known.join(", ")}.`,
        ...locate(...path, key),
      };
    });
  }
  const key = path.findLast((part) => typeof part === "string");
  const subject =
    key === undefined ? `The ${noun}` : typeof path.at(-1) === "number" ? `An entry of "${key}"` : `"${key}"`;
  if (issue.input === undefined) {
    const hint = `It must be ${issue.message}.`;
    return [{ code: "missing-key", message: `${subject} is missing.`, hint, ...locate(...path) }];
  }
  const found =
    issue.input === null ? "empty" : typeof issue.input === "object" ? undefined : JSON.stringify(issue.input);
  return [
    {
      code: "bad-value",
      message: `${subject} must be ${issue.message}${found ? `, but is ${found.slice(0, 80)}` : ""}.`,
      ...(/^"\d+,\d/.test(found ?? "") && { hint: "Write decimals with a point, not a comma." }),
      ...(/^"[\d.]+"$/.test(found ?? "") && key && NUMERIC_KEYS.includes(key) && { hint: "Remove the quotes." }),
      ...locate(...path),
    },
  ];
}
