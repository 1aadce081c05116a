import { collector, type KeyPath } from "@gridgate/inputs";
import type { Diagnostic } from "@gridgate/netlist";
import type { GridResult } from "@gridgate/results";
import type { GridConfig } from "@gridgate/signoff";
import type { Sized } from "./sizing/size.ts";
import { type SizingVariables, spent } from "./sizing/variables.ts";

/** A budget or a largest size counts as used up past this share of it. */
const SPENT = 0.995;

/** What keeps a grid from passing after its search. */
export function diagnose(
  config: GridConfig,
  variables: SizingVariables,
  sized: Sized,
  result: GridResult,
): Diagnostic[] {
  const { found, warning } = collector(config.locate);
  const { sizes, usage, step } = sized;
  if (result.islands.length > 0) {
    const hint = "Connect it in the netlist. A fix widens wires, and draws none.";
    warning("fix-out-of-reach", ["netlist"], "Part of the grid has no path to a pad.", hint);
    return found;
  }
  if (usage <= 1 && variables.count > 0) {
    const open = result.checks.findIndex(({ verdict }) => verdict !== "pass");
    const message = `The check "${result.checks[open]?.name}" does not pass, and the search has nothing more to go on.`;
    const hint =
      "ESD and timing checks are not worked on. Give an undecided check a longer timeout or a smaller tolerance.";
    warning("fix-unproved", ["checks", open], message, hint);
    return found;
  }
  const limit = (what: string, key: KeyPath): void =>
    warning(
      "fix-limit",
      ["fix", ...key],
      `${what}.`,
      `Raise "${String(key.at(-1))}" under "fix", or allow other means.`,
    );
  for (const { key } of variables.budgets.filter((budget) => spent(budget, sizes) > SPENT)) {
    limit(`The budget of ${key[0] === "metal" ? "metal" : "decap"} is used up`, key);
  }
  const { most, widths } = variables;
  const held = sizes.map((size, index) => Number(size > SPENT * most[index] && (step?.gainPerCost[index] ?? 0) > 1));
  const widest = held.subarray(0, widths).indexOf(1);
  if (widest >= 0) limit(`The wires that help are at their limit of ${most[widest]}x`, ["widen"]);
  if (held.includes(1, widths)) limit("The decaps that help are at their limit", ["decap", "each"]);
  if (found.length > 0) return found;
  const hint = "The cause is in the package, the loads or frozen wires. Noise in time may need decap: see fix.decap.";
  warning("fix-out-of-reach", ["fix"], "Nothing that may be changed lowers the worst noise further.", hint);
  return found;
}
