import { collector } from "@gridgate/inputs";
import type { Diagnostic } from "@gridgate/netlist";
import { METRIC_RULES, millivolts, type WorstNode } from "@gridgate/results";
import type { Grid } from "@gridgate/simulation";
import { ANALYSES } from "../analyses/index.ts";
import type { Tabulated } from "../claims/table.ts";
import { type CheckConfig, isRiskiest } from "../config/config.ts";
import { toleranceOf } from "../config/limits.ts";
import type { StopReason } from "../jobs/stop.ts";
import { supplyOf } from "../model/supply.ts";
import { aCheckOf } from "./conflicts.ts";

/** Noise below this share of the supply suggests loads in the wrong unit. */
const IMPLAUSIBLY_QUIET = 1e-6;

/** What a reader of a finished check should know beyond its numbers. */
export function remarksOn(
  grid: Grid,
  check: CheckConfig,
  { nodes, worst }: Tabulated,
  stopped: StopReason | undefined,
): Diagnostic[] {
  const { found, warning, note } = collector(check.locate);
  const method = ANALYSES[check.analysis];
  const supply = Number.isFinite(supplyOf(grid, undefined)) ? supplyOf(grid, undefined) : 1;
  const sagging = ["drop", "bounce", "collapse", ...(grid.nets.some(({ volts }) => volts < 0) ? ["undershoot"] : [])];
  const sags = worst.filter(({ metric }) => sagging.includes(metric));
  const loudest = Math.max(...sags.map(({ lower }) => lower));
  if (loudest > supply) {
    const message = `The noise reaches ${millivolts(loudest)}, more than the supply.`;
    warning("check-units", ["name"], message, "Check the units of the loads and resistors.");
  } else if (sags.length > 0 && sags.every(({ upper }) => upper !== null && upper < IMPLAUSIBLY_QUIET * supply)) {
    const message = `The worst noise is only ${millivolts(loudest)}.`;
    warning("check-units", ["name"], message, "Check the units of the loads: they are read as amperes.");
  }

  if (isRiskiest(check.nodes) && nodes.total <= check.nodes.riskiest) {
    const message = `Only the ${nodes.total} nodes estimated to be riskiest are in scope. Nothing is proved of the others.`;
    note("partial-scope", ["nodes"], message);
  }
  for (const key of ["step", "window"] as const) {
    if (check[key] === undefined || method.timeKeys.includes(key)) continue;
    const hint = "Remove it, or use analysis: vectorless.";
    warning("unused-key", [key], `"${key}" has no effect on ${aCheckOf(check.analysis)}.`, hint);
  }
  for (const key of ["instants", "risk"] as const) {
    if (check[key] === undefined || method.timeKeys.includes(key)) continue;
    warning("unused-key", [key], `"${key}" has an effect only on a vectorless check.`, "Remove it.");
  }
  if (stopped) return found;

  const leaders = worst.filter((entry, index) => entry.metric !== worst[index - 1]?.metric);
  // A life's tolerance is a share of the life itself, which may be many times its limit.
  const sizeOf = ({ metric, lower, upper, limit, ceiling }: WorstNode): number =>
    METRIC_RULES[metric].minimum ? (lower + (upper ?? lower)) / 2 : (ceiling ?? limit);
  const isWide = (entry: WorstNode): boolean =>
    entry.lower < Number.MAX_VALUE &&
    (entry.upper ?? Infinity) - entry.lower > toleranceOf(check, entry.metric, sizeOf(entry)) * (1 + 1e-9);
  if (leaders.some(isWide)) {
    const message = "The worst value is bracketed less tightly than the tolerance.";
    const canHelp = check.refine !== "all" && !method.staysWide;
    note(
      "wide-bracket",
      ["name"],
      message,
      canHelp ? "refine: all narrows every node, however long it takes." : undefined,
    );
  }
  if (nodes.undecided > 0 && nodes.failed > 0 && check.refine === "verdict") {
    const message = `The check fails, so ${nodes.undecided} nodes were left undecided.`;
    note("violations-not-exhaustive", ["name"], message, "refine: all settles them.");
  } else if (nodes.undecided > 0 && !leaders.some(isWide)) {
    const message = "A limit lies inside a bracket that is already within the tolerance.";
    note("limit-inside-bracket", ["name"], message, "A smaller tolerance may settle it.");
  }
  return found;
}
