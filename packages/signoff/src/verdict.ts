import type { Metric, Outcome, Verdict } from "./result.ts";

export const METRICS: readonly Metric[] = ["drop", "overshoot", "bounce", "undershoot", "collapse"];

/** Written so that a NaN can never pass. */
export function verdictOf(lower: number, upper: number, limit: number): Verdict {
  if (lower > limit) return "fail";
  return upper <= limit ? "pass" : "undecided";
}

const GRAVEST_FIRST: readonly Outcome[] = ["error", "fail", "undecided"];

export function gravest<T extends Outcome>(outcomes: readonly T[]): T | "pass" {
  for (const grave of GRAVEST_FIRST) {
    const found = outcomes.find((outcome) => outcome === grave);
    if (found) return found;
  }
  return "pass";
}
