import type { Bracket, Greedy, Polytope } from "@gridgate/bounds";
import type { Goal } from "../problem.ts";

/** The time `lag + phase`, in steps. Phase 0 is just after a whole step, and phase 1 just before the next. */
export type Instant = readonly [lag: number, phase: number];

/** The weight of each load's current, `lag` breakpoints before the end of the step in which the noise is read. */
export interface TimeResponse {
  /** From this lag on the weights are zero. May be infinite. */
  readonly life: number;
  read(instants: readonly Instant[], targets: readonly Float64Array[]): void;
  /**
   * A bound on what the weights' distance from the straight line between two times is worth, with every load at its
   * peak. The times lie within one step, or both past `SMOOTH_FROM`.
   */
  deviation(from: number, to: number): number;
}

/** The instants that share each pass over a response. */
export const TOGETHER = 12;

/** A response can jump at whole steps up to this one. */
export const SMOOTH_FROM = 2;

/** `max sign * sum over lags of response(lag, phase) . i[lag]`, over the polytope and at phase 1, or over all phases. */
export interface TimeProblem {
  readonly polytope: Polytope;
  readonly greedy: Greedy;
  readonly response: TimeResponse;
  readonly sign: 1 | -1;
  /** Infinite for unlimited time, in which nothing ties the steps together. The response's life must then be finite. */
  readonly steps: number;
  readonly everyPhase: boolean;
}

export interface TimeGoal extends Goal {
  /** A bracket whose upper end is no higher than this need not be narrow. */
  readonly enough: number;
  /** Whether a bound at every phase is wanted, even if the maximum is not. */
  readonly wantsEnvelope?: boolean;
}

export interface TimeMaximum extends Bracket {
  /** Where `lower` is reached. */
  readonly phase: number;
  /** A bound at every phase, if one was needed. It takes no credit for charge limits. */
  readonly envelope: number;
}
