import type { Change, NodeVerdict, Outcome, Result, Verdict } from "./result.ts";
import type { BracketTable } from "./run.ts";

export * from "./metrics.ts";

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
  return failOn === "violations" ? result.verdict : (result.baseline?.verdict ?? "error");
}
