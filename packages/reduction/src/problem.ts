import type { Bracket, Duals, Greedy, Polytope } from "@gridgate/bounds";

/** `max sign * sum over steps of response[step] . i[step]`, over the polytope. */
export interface WindowProblem {
  readonly polytope: Polytope;
  readonly greedy: Greedy;
  readonly response: readonly Float64Array[];
  readonly sign: 1 | -1;
  /** Each step's worth, if the caller has it already: a greedy upper bound on what that step alone can add. */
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
  /** The duals that prove `upper`, if it took more than a greedy fill. */
  readonly duals?: WindowDuals;
}

export interface WindowDuals extends Duals {
  /** Each constraint's `row * steps + step`, as in `Constraints`. */
  readonly origin: Int32Array;
}

/** A goal that any bracket no wider than `width` meets. */
export function within(width: number, { checkpoint }: Goal): Goal {
  return { tolerance: width, isMet: ({ lower, upper }) => upper - lower <= width, checkpoint };
}

export function zeroCurrents({ response }: WindowProblem): Float64Array[] {
  return response.map((step) => new Float64Array(step.length));
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
