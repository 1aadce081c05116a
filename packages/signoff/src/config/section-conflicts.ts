import type { Problem } from "@gridgate/netlist";
import type { Locate } from "./config.ts";
import type { CheckSettings } from "./schema.ts";

/** The analyses that take their constants from a section of the same name, and what it must hold. */
const SECTIONS = { leakage: "percentile, distribution and sources", esd: "current and clamps" } as const;

/** A section without its analysis would be passed over in silence, so it is refused like a missing one. */
export function sectionConflicts(check: CheckSettings, locate: Locate): Problem[] {
  const problems: Problem[] = [];
  const add = (code: string, key: string, message: string, hint: string): void => {
    problems.push({ code, message, hint, ...locate(key) });
  };
  for (const name of ["leakage", "esd"] as const) {
    if (check.analysis === name && !check[name]) {
      add("missing-key", "analysis", `The check needs "${name}".`, `Add "${name}", with ${SECTIONS[name]}.`);
    } else if (check.analysis !== name && check[name]) {
      add(
        "bad-value",
        name,
        `"${name}" has no effect on a ${check.analysis} check.`,
        `Use analysis: ${name}, or remove it.`,
      );
    }
  }
  if (check.analysis === "esd" && !Array.isArray(check.nodes)) {
    add(
      "missing-key",
      "nodes",
      'An esd check needs its pads listed under "nodes".',
      'Add a pattern, such as nodes: "io_*".',
    );
  }
  return problems;
}
