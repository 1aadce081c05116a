import type { Bracket, Greedy, Polytope } from "@gridgate/bounds";

/** `max sign * sum over steps of response[step] . i[step]`, over the polytope. */
export interface WindowProblem {
  readonly polytope: Polytope;
  readonly greedy: Greedy;
  readonly response: readonly Float64Array[];
  readonly sign: 1 | -1;
  /** The greedy upper bound of each step, if the caller has it already. */
  readonly stepWorth?: readonly number[];
}

export interface Goal {
  /** The width to aim for. */
  readonly tolerance: number;
  /** Whether a bracket will do. It may accept a wider one than `tolerance`, or ask for a narrower one. */
  isMet(bracket: Bracket): boolean;
  /** Called between units of work. It may throw to end the search. Resolves to the seconds that remain. */
  checkpoint(): Promise<number>;
}

export interface Maximum extends Bracket {
  /** The currents that reach `lower`, as `[step][slot]`. */
  currents(): Float64Array[];
  /** The prices behind `upper`, if it took more than greedy fill. */
  readonly priced?: Priced;
}

export interface Priced {
  /** By constraint: where it comes from, as in `Constraints`, and its price. */
  readonly origin: Int32Array;
  readonly prices: Float64Array;
  /** By slot. */
  readonly duty: Float64Array;
}
