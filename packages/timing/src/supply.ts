import { type Bracket, Greedy, type Polytope } from "@gridgate/bounds";
import { maximiseWindow } from "@gridgate/reduction";
import type { Terminals } from "@gridgate/simulation";
import type { RailModel } from "./rail-model.ts";
import type { Rails } from "./sta.ts";

/** Called between units of work. It may throw to end them. Resolves to the seconds that remain. */
export type Checkpoint = () => Promise<number>;

/** A value for each slot of the polytope at each lag: the number of breakpoints before the window's end. */
export type ByLag = readonly Float64Array[];

/** The window that the currents fill. At DC it has one step. */
export interface Window {
  readonly polytope: Polytope;
  /** The loads' nodes. */
  readonly loads: Terminals;
  readonly steps: number;
  /** By vertex: the lag at which it sees its rails. */
  readonly lag: Int32Array;
  /** By lag and slot: 1 where a load may not draw. */
  readonly idle?: readonly Uint8Array[];
}

export interface Worst extends Bracket {
  /** Within the budgets, or undefined if none were found. */
  currents(): ByLag | undefined;
}

/** Weights are in this many seconds per ampere, which gives them about the size of the ohms that the solvers expect. */
export const WEIGHT_SECONDS = 1e-10;

/** What each current adds to a path's plane, and a bound in seconds on what the weights' errors are worth. */
export interface Weights {
  readonly byLag: ByLag;
  readonly error: number;
}

/** Every vertex's rails under some currents, each off by up to `error` volts. */
export interface Replayed {
  readonly rails: Rails;
  readonly error: number;
}

/** The grid as the timing graph sees it, under the budgets. */
export class Supply {
  readonly window: Window;
  readonly model: RailModel;
  private readonly greedy: Greedy;
  private readonly checkpoint: Checkpoint;

  constructor(window: Window, model: RailModel, checkpoint: Checkpoint) {
    this.window = window;
    this.model = model;
    this.checkpoint = checkpoint;
    this.greedy = new Greedy(window.polytope);
  }

  /** A rough count of the operations that one path takes. Every decision made from it is reproducible. */
  get work(): number {
    const { polytope, steps } = this.window;
    const perSlot = polytope.modes || polytope.limitsCharge || !this.greedy.exact ? 1500 : 30;
    return this.model.work + steps * perSlot * polytope.peak.length;
  }

  /** For up to `model.lanes` paths. Valid until the next call. */
  async weigh(paths: readonly (readonly number[])[], slopes: Float64Array): Promise<Weights[]> {
    const weights = await this.model.weigh(paths, slopes);
    for (const { byLag } of weights) this.forbidIdle(byLag);
    return weights;
  }

  /** For each lag, a bound in seconds on what its currents can add. */
  worthByLag(weights: ByLag, tolerance: number): number[] {
    return weights.map((step) => {
      this.greedy.aim(step, tolerance / WEIGHT_SECONDS / weights.length);
      const seconds = WEIGHT_SECONDS * this.greedy.maximise(1, Infinity).upper;
      if (!Number.isFinite(seconds)) throw new Error("A path's response is not finite.");
      return seconds;
    });
  }

  /** Whether `worthByLag` adds up to the maximum itself. */
  get isGreedy(): boolean {
    const { modes, limitsCharge } = this.window.polytope;
    return this.greedy.exact && !modes && !limitsCharge;
  }

  /** The most that the currents add, in seconds. The search ends early if that is shown to be no more than `enough`. */
  async maximise(weights: ByLag, tolerance: number, enough = -Infinity): Promise<Worst> {
    const { polytope, idle } = this.window;
    const width = tolerance / WEIGHT_SECONDS;
    const found = await maximiseWindow(
      { polytope, greedy: this.greedy, response: weights, sign: 1 },
      {
        tolerance: width,
        isMet: ({ lower, upper }) => upper - lower <= width || WEIGHT_SECONDS * upper <= enough,
        checkpoint: this.checkpoint,
      },
    );
    const currents = (): ByLag | undefined => {
      const byLag = found.currents();
      const isOff = (lag: number, slot: number): boolean => idle?.[lag][slot] === 1;
      if (!idle || !byLag.some((step, lag) => step.some((amperes, slot) => amperes > 0 && isOff(lag, slot))))
        return byLag;
      // Taking current away keeps every cap, but could break a balance.
      if (polytope.rows.some(({ kind }) => kind === "balance")) return undefined;
      return byLag.map((step, lag) => step.map((amperes, slot) => (isOff(lag, slot) ? 0 : amperes)));
    };
    return { lower: WEIGHT_SECONDS * found.lower, upper: WEIGHT_SECONDS * found.upper, currents };
  }

  /** A current that must be zero may have any weight without changing the maximum, so it gets one that deters. */
  private forbidIdle(weights: ByLag): void {
    for (const [lag, idle] of this.window.idle?.entries() ?? []) {
      const step = weights[lag];
      const penalty = -2 * step.reduce((most, weight) => Math.max(most, Math.abs(weight)), 0);
      for (let slot = 0; slot < step.length; slot++) if (idle[slot]) step[slot] = penalty;
    }
  }
}
