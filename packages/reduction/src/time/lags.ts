import type { Bracket } from "@gridgate/bounds";
import { maximiseWindow } from "../maximise.ts";
import { type Goal, within } from "../problem.ts";
import { INSTANTS_PER_READ, type Instant, SMOOTH_FROM, type TimeProblem } from "./problem.ts";

/** The lags from `from` up to `to`. Over a run of several the response is nearly straight, so few need be solved. */
export interface Run {
  readonly from: number;
  readonly to: number;
  /** `TimeResponse.deviation` over the run. It is 0 for a single lag, which is read exactly. */
  readonly deviation: number;
}

/** `left` and `right` bound one lag's maximum at the run's ends. The bracket is on its lags' sum at phase 1. */
export interface BoundedRun extends Run, Bracket {
  readonly left: number;
  readonly right: number;
}

/** A run of several lags costs two maxima, so it saves work from this length on. */
const SHORTEST_RUN = 4;
/** Past this many runs, they are made longer however much that widens the bracket. */
const MAX_RUNS = 300_000;
/** The first lags contribute most, so lag k gets a share of the slack that falls as `1 / (k + EARLY)`. */
const EARLY = 64;

const scratches = new WeakMap<object, Float64Array[]>();

/**
 * Sums the maximum of each lag under the budgets of one instant. That is exact unless charge limits couple the lags,
 * and an upper bound if they do.
 *
 * A lag's maximum is convex in the weights. So over a run it lies under the line between its values at the two ends,
 * and constant currents reach its value at the middle, both give or take the response's deviation from a line.
 */
export class Lags {
  /** Whether the lower bounds are reached by currents within all the budgets. If not, only the upper bounds hold. */
  readonly isExact: boolean;
  private readonly problem: TimeProblem;
  private readonly goal: Goal;
  private readonly slack: number;
  private readonly count: number;
  private readonly scratch: Float64Array[];

  /** `slack` is the width to aim for. */
  constructor(problem: TimeProblem, goal: Goal, slack: number) {
    const { polytope, greedy, response, steps } = problem;
    this.problem = problem;
    this.goal = goal;
    this.slack = slack;
    this.count = Math.min(steps, response.life);
    this.isExact = !Number.isFinite(steps) || (greedy.exact && !polytope.limitsCharge);
    this.scratch =
      scratches.get(greedy) ?? Array.from({ length: INSTANTS_PER_READ }, () => new Float64Array(polytope.peak.length));
    scratches.set(greedy, this.scratch);
  }

  /** Bracketed runs that cover the window, or the response's life if shorter, in order. Wide ones are halved. */
  async runs(): Promise<BoundedRun[]> {
    const done: BoundedRun[] = [];
    const { runs, each } = this.partition();
    const rights = await this.maxima(runs.map(({ to }): Instant => [to - 1, 1]));
    let open = runs.map((run, index) => ({ run, left: rights[index - 1]?.upper ?? 0, right: rights[index] }));
    while (open.length > 0) {
      const lowers = await this.lowersAt(open.map(({ run }) => run).filter(isLong), 1);
      const wide: typeof open = [];
      let rank = 0;
      for (const item of open) {
        const { run, left, right } = item;
        const { from, to, deviation } = run;
        const bounded = { from, to, deviation, left, right: right.upper, lower: right.lower, upper: right.upper };
        if (isLong(run)) [bounded.lower, bounded.upper] = [lowers[rank++], boundOf(bounded, 1)];
        const hasRoom = done.length + open.length + wide.length < MAX_RUNS;
        if (isLong(run) && bounded.upper - bounded.lower > 4 * each && hasRoom) wide.push(item);
        else done.push(bounded);
      }
      const middles = await this.maxima(wide.map(({ run: { from, to } }): Instant => [(from + to) / 2 - 1, 1]));
      open = wide.flatMap(({ run: { from, to }, left, right }, index) => [
        { run: this.runOf(from, (to - from) / 2), left, right: middles[index] },
        { run: this.runOf((from + to) / 2, (to - from) / 2), left: middles[index].upper, right },
      ]);
    }
    return done.sort((a, b) => a.from - b.from);
  }

  /**
   * For each run, a lower bound at a phase: what the currents that are worst at its middle cause if held throughout.
   */
  async lowersAt(runs: readonly Run[], phase: number): Promise<number[]> {
    const maxima = await this.maxima(runs.map((run) => middleOf(run, phase)));
    return runs.map(({ from, to, deviation }, index) => (to - from) * Math.max(0, maxima[index].lower - 2 * deviation));
  }

  /** One lag's maximum at each instant: under every budget in unlimited time, else under those that greedy enforces. */
  async maxima(instants: readonly Instant[]): Promise<Bracket[]> {
    const { polytope, greedy, response, sign, steps } = this.problem;
    const { scratch, goal, slack } = this;
    const maxima: Bracket[] = [];
    // Slack that earlier lags did not use passes to the next.
    let spare = 0;
    for (let first = 0; first < instants.length; first += INSTANTS_PER_READ) {
      await goal.checkpoint();
      const some = instants.slice(first, first + INSTANTS_PER_READ);
      response.read(some, scratch);
      for (const [index, [lag]] of some.entries()) {
        const own = (slack * Math.log1p(1 / (lag + EARLY))) / Math.log1p(this.count / EARLY) / 2;
        const room = lag < EARLY ? spare + own + slack / 4 : own + Math.max(0, spare);
        greedy.aim(scratch[index], own / 2);
        let found = greedy.maximise(sign, room);
        if (!greedy.exact && !Number.isFinite(steps)) {
          const one = { polytope, greedy, response: [scratch[index]], sign, stepWorth: [found.upper] };
          const { lower, upper } = await maximiseWindow(one, within(own, goal));
          found = { lower, upper };
        }
        if (!Number.isFinite(found.upper)) throw new Error("A response is not finite.");
        spare = Math.min(spare + own - (found.upper - found.lower), lag < EARLY ? slack : 4 * own);
        maxima.push(found);
      }
    }
    return maxima;
  }

  /** Splits the lags into runs. Runs are fewest when all deviate equally, so this searches for that amount, `each`. */
  private partition(): { runs: Run[]; each: number } {
    const allowed = this.slack / 6;
    for (let each = allowed / 16; ; ) {
      const runs = this.runsWithin(each);
      const total = runs.reduce((sum, { from, to, deviation }) => sum + (to - from) * deviation, 0);
      if (!(total > allowed) || runs.length >= MAX_RUNS) return { runs, each };
      // A run's summed deviation grows with the cube of its length, so the total grows as `each ** (2 / 3)`.
      each *= 0.8 * (allowed / total) ** 1.5;
    }
  }

  /** The longest runs whose lags' deviations add up to no more than `each`. */
  private runsWithin(each: number): Run[] {
    const runs: Run[] = [];
    for (let from = 0, length = 1; from < this.count; from += length) {
      const most = from > SMOOTH_FROM ? Math.min(from, this.count - from) : 1;
      const isForced = runs.length >= MAX_RUNS;
      let run = this.runOf(from, 1);
      for (length = Math.max(SHORTEST_RUN, 2 * length); length >= SHORTEST_RUN; length /= 2) {
        const longer = length <= most ? this.runOf(from, length) : undefined;
        if (!longer || !(isForced || length * longer.deviation <= each)) continue;
        run = longer;
        break;
      }
      length = run.to - from;
      runs.push(run);
    }
    return runs;
  }

  private runOf(from: number, length: number): Run {
    const to = from + length;
    return { from, to, deviation: length > 1 ? this.problem.response.deviation(from, to) : 0 };
  }
}

export function isLong({ from, to }: Run): boolean {
  return to - from > 1;
}

/** The mean of the times at which a run is read. */
export function middleOf({ from, to }: Run, phase: number): Instant {
  const half = (to - from - 1) / 2;
  return [from + Math.floor(half), phase + (half % 1)];
}

/** A bound on the sum of a long run's maxima at a phase. */
export function boundOf({ from, to, left, right, deviation }: BoundedRun, phase: number): number {
  return (to - from) * (left + deviation) + (right - left) * ((to - from - 1) / 2 + phase);
}
