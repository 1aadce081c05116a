import type { Diagnostic } from "@gridgate/netlist";
import type { Grid } from "@gridgate/simulation";
import { supplyOf } from "./claims.ts";
import type { CheckConfig } from "./config/config.ts";
import { toleranceOf } from "./config/limits.ts";
import { millivolts } from "./config/quantities.ts";
import type { WorstNode } from "./result.ts";
import type { StopReason } from "./stop.ts";
import type { Tabulated } from "./table.ts";

/** Noise below this share of the supply suggests loads in the wrong unit. */
const IMPLAUSIBLY_QUIET = 1e-6;

/** What a reader of a finished check should know beyond its numbers. */
export function remarksOn(
  grid: Grid,
  check: CheckConfig,
  { nodes, worst }: Tabulated,
  stopped: StopReason | undefined,
): Diagnostic[] {
  const remarks: Diagnostic[] = [];
  const add = (severity: Diagnostic["severity"], key: string, code: string, message: string, hint?: string): void => {
    remarks.push({ severity, code, message, ...(hint && { hint }), ...check.locate(key) });
  };
  const supply = Number.isFinite(supplyOf(grid, undefined)) ? supplyOf(grid, undefined) : 1;
  const sagging = ["drop", "bounce", "collapse", ...(grid.nets.some(({ volts }) => volts < 0) ? ["undershoot"] : [])];
  const sags = worst.filter(({ metric }) => sagging.includes(metric));
  const loudest = Math.max(...sags.map(({ lower }) => lower));
  if (loudest > supply) {
    add(
      "warning",
      "name",
      "check-units",
      `The noise reaches ${millivolts(loudest)}, more than the supply.`,
      "Check the units of the loads and resistors.",
    );
  } else if (sags.length > 0 && sags.every(({ upper }) => upper !== null && upper < IMPLAUSIBLY_QUIET * supply)) {
    add(
      "warning",
      "name",
      "check-units",
      `The worst noise is only ${millivolts(loudest)}.`,
      "Check the units of the loads: they are read as amperes.",
    );
  }

  if (typeof check.nodes === "object" && !Array.isArray(check.nodes) && nodes.total <= check.nodes.riskiest) {
    add(
      "note",
      "nodes",
      "partial-scope",
      `Only the ${nodes.total} nodes estimated to be riskiest are in scope. Nothing is proved of the others.`,
    );
  }
  if (["static", "vectorless-dc", "leakage", "esd", "vectorless-lifetime"].includes(check.analysis)) {
    for (const key of ["step", "window"] as const) {
      if (check[key] !== undefined)
        add(
          "warning",
          key,
          "unused-key",
          `"${key}" has no effect on ${check.analysis === "esd" ? "an" : "a"} ${check.analysis} check.`,
          "Remove it, or use analysis: vectorless.",
        );
    }
  }
  if (check.instants && check.analysis !== "vectorless") {
    add("warning", "instants", "unused-key", '"instants" has an effect only on a vectorless check.', "Remove it.");
  }
  if (stopped) return remarks;

  const leaders = worst.filter((entry, index) => entry.metric !== worst[index - 1]?.metric);
  // A life's tolerance is a share of the life itself, which may be many times its limit.
  const sizeOf = ({ metric, lower, upper, limit, ceiling }: WorstNode): number =>
    metric === "lifetime" ? (lower + (upper ?? lower)) / 2 : (ceiling ?? limit);
  const isWide = (entry: WorstNode): boolean =>
    entry.lower < Number.MAX_VALUE &&
    (entry.upper ?? Infinity) - entry.lower > toleranceOf(check, entry.metric, sizeOf(entry)) * (1 + 1e-9);
  if (leaders.some(isWide)) {
    add(
      "note",
      "name",
      "wide-bracket",
      "The worst value is bracketed less tightly than the tolerance.",
      check.refine === "all" || check.analysis === "vectorless-lifetime"
        ? undefined
        : "refine: all narrows every node, however long it takes.",
    );
  }
  if (nodes.undecided > 0 && nodes.failed > 0 && check.refine === "verdict") {
    add(
      "note",
      "name",
      "violations-not-exhaustive",
      `The check fails, so ${nodes.undecided} nodes were left undecided.`,
      "refine: all settles them.",
    );
  } else if (nodes.undecided > 0 && !leaders.some(isWide)) {
    add(
      "note",
      "name",
      "limit-inside-bracket",
      "A limit lies inside a bracket that is already within the tolerance.",
      "A smaller tolerance may settle it.",
    );
  }
  return remarks;
}
