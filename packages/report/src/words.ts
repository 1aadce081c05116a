import { type CheckResult, isVoltage, METRIC_RULES, type Metric, percent } from "@gridgate/results";
import { grouped } from "./text.ts";

/** What a report calls the things that some entries are about, and their values. */
export interface Words {
  /** Such as `node`, or `node or resistor`. */
  readonly one: string;
  /** Such as `nodes`, or `nodes and resistors`. */
  readonly many: string;
  readonly value: "noise" | "value";
  /** Such as `1,200 resistors`. */
  counted(count: number, adjective?: string): string;
}

export function wordsFor(entries: readonly { readonly metric: Metric }[]): Words {
  const present = [...new Set(entries.map(({ metric }) => METRIC_RULES[metric].subject))].sort();
  const kinds = present.length > 0 ? present : ["node"];
  const [one, many] = [kinds.join(" or "), kinds.map((kind) => `${kind}s`).join(" and ")];
  return {
    one,
    many,
    value: entries.every(({ metric }) => isVoltage(metric)) ? "noise" : "value",
    counted: (count, adjective) => [grouped(count), adjective, count === 1 ? one : many].filter(Boolean).join(" "),
  };
}

export function capital(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** What a check may say of the nodes that pass. A statistical one proves nothing. */
export function passedAs({ confidence }: Pick<CheckResult, "confidence">): string {
  return confidence === undefined ? "proved" : `passed at ${percent(confidence)} confidence`;
}
