import type { Bracket, Greedy, Polytope } from "@gridgate/bounds";
import type { Goal } from "../problem.ts";

/** The time `lag + phase`, in steps. Phase 0 is just after a whole step, and phase 1 just before the next. */
export type Instant = readonly [lag: number, phase: number];

/** The noise per ampere (the weight) of each load's current, `lag` steps before the end of the step that is read. */
export interface TimeResponse {
  /** From this lag on the weights are zero. May be infinite. */
  readonly life: number;
  read(instants: readonly Instant[], targets: readonly Float64Array[]): void;
  /**
   * How far the weights stray from a straight line between two times: a bound on the sum over loads of that distance
   * times the load's peak, in volts. The times lie within one step, or both past `SMOOTH_FROM`.
   */
  deviation(from: number, to: number): number;
}

/** The number of instants read in one pass over a response. */
export const INSTANTS_PER_READ = 12;

/** A response can jump at whole steps up to this lag, and is smooth after it. */
export const SMOOTH_FROM = 2;

/** `max sign * sum over lags of response(lag, phase) . i[lag]` over the polytope, at phase 1 or over all phases. */
export interface TimeProblem {
  readonly polytope: Polytope;
  readonly greedy: Greedy;
  readonly response: TimeResponse;
  readonly sign: 1 | -1;
  /**
   * The window's length. If it is infinite, the polytope must have no charge limits, and the response a finite life.
   */
  readonly steps: number;
  readonly everyPhase: boolean;
}

export interface TimeGoal extends Goal {
  /** A bracket whose upper end is no higher than this need not be narrow. */
  readonly enough: number;
  /** Whether to compute `envelope` even if the problem asks only for phase 1. */
  readonly wantsEnvelope?: boolean;
}

export interface TimeMaximum extends Bracket {
  /** The phase at which `lower` is reached. */
  readonly phase: number;
  /** An upper bound over all phases that ignores charge limits. Infinite if none was computed. */
  readonly envelope: number;
}

const scratches = new WeakMap<Greedy, Float64Array[]>();

/** Room for one read of the response. Whatever shares a greedy fill shares this too. */
export function scratchOf({ greedy, polytope }: TimeProblem): Float64Array[] {
  const scratch =
    scratches.get(greedy) ?? Array.from({ length: INSTANTS_PER_READ }, () => new Float64Array(polytope.peak.length));
  scratches.set(greedy, scratch);
  return scratch;
}
