import { isVoltage, METRIC_RULES } from "./metrics.ts";
import type { Change, NodeVerdict, Outcome, Result, Verdict, WorstNode } from "./result.ts";
import type { BracketTable } from "./run.ts";

/** Gravest first. */
export const CHANGES: readonly Change[] = ["new", "worse", "unsettled", "excused", "unchanged", "better", "fixed"];

/** Written so that a NaN can never pass. */
export function verdictOf(lower: number, upper: number, limit: number): Verdict {
  if (lower > limit) return "fail";
  return upper <= limit ? "pass" : "undecided";
}

/** Under a waiver, a node that does not pass is judged against the ceiling instead. */
export function nodeVerdict(lower: number, upper: number, limit: number, ceiling = Number.NaN): NodeVerdict {
  const verdict = verdictOf(lower, upper, limit);
  if (verdict === "pass" || !(ceiling > limit)) return verdict;
  const underCeiling = verdictOf(lower, upper, ceiling);
  return underCeiling === "pass" ? "waived" : underCeiling;
}

export function rowVerdict({ lower, upper, limit, ceiling }: BracketTable, row: number): NodeVerdict {
  return nodeVerdict(lower[row], upper[row], limit[row], ceiling?.[row]);
}

/** Orders verdicts, so that the gravest is the largest. */
export const VERDICT_RANK: Record<NodeVerdict, number> = { pass: 0, waived: 1, undecided: 2, fail: 3 };

const GRAVEST_FIRST: readonly Outcome[] = ["error", "fail", "undecided"];

export function gravest<T extends Outcome>(outcomes: readonly T[]): T | "pass" {
  for (const grave of GRAVEST_FIRST) {
    const found = outcomes.find((outcome) => outcome === grave);
    if (found) return found;
  }
  return "pass";
}

export type FailOn = "violations" | "regressions";

/** The outcome that the exit code follows. Without a baseline, nothing is known of regressions. */
export function gateOutcome(result: Result, failOn: FailOn = "violations"): Outcome {
  const outcome = failOn === "violations" ? result.verdict : (result.baseline?.verdict ?? "error");
  return gravest([outcome, looseningOutcome(result)]);
}

/** A pass, unless the run is to fail on a loosening and has one, or cannot rule one out. */
export function looseningOutcome({ baseline }: Result): Outcome {
  if (!baseline?.failsOnLoosening) return "pass";
  return baseline.loosened.length > 0 ? "fail" : baseline.incomplete ? "error" : "pass";
}

type Entry = Pick<WorstNode, "metric" | "lower" | "upper" | "limit" | "ceiling">;

/** How far an entry is shown to stay on the right side of its limit, or of its waiver's ceiling, in its unit. */
export function marginOf({ metric, lower, upper, limit, ceiling }: Entry): number {
  const bar = ceiling ?? limit;
  return METRIC_RULES[metric].minimum ? lower - bar : bar - (upper ?? Number.POSITIVE_INFINITY);
}

/** The entry with the least margin: in volts if all are voltages, and otherwise as a share of each one's limit. */
export function tightest<Item extends Entry>(entries: readonly Item[]): Item | undefined {
  const inVolts = entries.every(({ metric }) => isVoltage(metric));
  const room = (entry: Entry): number => marginOf(entry) / (inVolts ? 1 : entry.limit || Number.MIN_VALUE);
  return entries.toSorted((a, b) => room(a) - room(b)).at(0);
}
