import { SMOOTH_FROM, type TimeResponse } from "./problem.ts";

/** The lags from `from` up to `to`. Over a run of several the response is nearly straight, so few need be solved. */
export interface Run {
  readonly from: number;
  readonly to: number;
  /** `TimeResponse.deviation` over the run. It is 0 for a single lag, which is read exactly. */
  readonly deviation: number;
}

type Bending = Pick<TimeResponse, "deviation">;

/** A run of several lags costs two maxima, so it saves work from this length on. */
const SHORTEST_RUN = 4;
/** Past this many runs, they are made longer however much that widens the bracket. */
export const MAX_RUNS = 300_000;

/** Splits the lags into runs that deviate by `allowed` in all. They are fewest when each deviates by the same, `each`. */
export function partitionLags(response: Bending, count: number, allowed: number): { runs: Run[]; each: number } {
  for (let each = allowed / 16; ; ) {
    const runs = runsWithin(response, 0, count, each);
    const total = runs.reduce((sum, { from, to, deviation }) => sum + (to - from) * deviation, 0);
    if (!(total > allowed) || runs.length >= MAX_RUNS) return { runs, each };
    // A run's summed deviation grows with the cube of its length, so the total grows as `each ** (2 / 3)`.
    each *= 0.8 * (allowed / total) ** 1.5;
  }
}

/** The longest runs from lag `first` up to `end` whose lags' deviations add up to no more than `each`. */
export function runsWithin(response: Bending, first: number, end: number, each: number, most = MAX_RUNS): Run[] {
  const runs: Run[] = [];
  for (let from = first, length = 1; from < end; from += length) {
    const longest = from > SMOOTH_FROM ? Math.min(from, end - from) : 1;
    const isForced = runs.length >= most;
    let run = runOf(response, from, 1);
    for (length = Math.max(SHORTEST_RUN, 2 * length); length >= SHORTEST_RUN; length /= 2) {
      const longer = length <= longest ? runOf(response, from, length) : undefined;
      if (!longer || !(isForced || length * longer.deviation <= each)) continue;
      run = longer;
      break;
    }
    length = run.to - from;
    runs.push(run);
  }
  return runs;
}

export function runOf(response: Bending, from: number, length: number): Run {
  const to = from + length;
  return { from, to, deviation: length > 1 ? response.deviation(from, to) : 0 };
}

export function isLong({ from, to }: Run): boolean {
  return to - from > 1;
}
