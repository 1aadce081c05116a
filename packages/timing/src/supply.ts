import { type Bracket, Greedy } from "@gridgate/bounds";
import { maximiseWindow } from "@gridgate/reduction";
import type { ByLag, Checkpoint, RailModel, Weights, Window } from "./rail-model.ts";
import { WEIGHT_SECONDS } from "./rail-model.ts";

export interface Worst extends Bracket {
  /** Within the budgets, or undefined if none were found. */
  currents(): ByLag | undefined;
}

/** Maximises the delay that the grid's noise adds to a path, over the budgets. */
export class Supply {
  private readonly greedy: Greedy;

  constructor(
    readonly window: Window,
    readonly model: RailModel,
    private readonly checkpoint: Checkpoint,
  ) {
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
  boundByLag(weights: ByLag, tolerance: number): number[] {
    return weights.map((step) => {
      this.greedy.aim(step, tolerance / WEIGHT_SECONDS / weights.length);
      const seconds = WEIGHT_SECONDS * this.greedy.maximise(1, Infinity).upper;
      if (!Number.isFinite(seconds)) throw new Error("A path's response is not finite.");
      return seconds;
    });
  }

  /** Whether `boundByLag` adds up to the maximum itself. */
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

  /** Gives each idle current a negative weight. It must be zero, so its weight does not change the true maximum. */
  private forbidIdle(weights: ByLag): void {
    for (const [lag, idle] of this.window.idle?.entries() ?? []) {
      const step = weights[lag];
      const penalty = -2 * step.reduce((most, weight) => Math.max(most, Math.abs(weight)), 0);
      for (let slot = 0; slot < step.length; slot++) if (idle[slot]) step[slot] = penalty;
    }
  }
}
