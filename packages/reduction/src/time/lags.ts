import type { Bracket } from "@gridgate/bounds";
import { maximiseWindow } from "../maximise.ts";
import { type Goal, within } from "../problem.ts";
import { INSTANTS_PER_READ, type Instant, scratchOf, type TimeProblem } from "./problem.ts";
import { isLong, MAX_RUNS, partitionLags, type Run, runOf } from "./runs.ts";

/** `left` and `right` bound one lag's maximum at the run's ends. The bracket is on its lags' sum at phase 1. */
export interface BoundedRun extends Run, Bracket {
  readonly left: number;
  readonly right: number;
}

/** The first lags contribute most, so lag k gets a share of the slack that falls as `1 / (k + EARLY)`. */
const EARLY = 64;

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
    this.scratch = scratchOf(problem);
  }

  /** Bracketed runs that cover the window, or the response's life if shorter, in order. Wide ones are halved. */
  async runs(): Promise<BoundedRun[]> {
    const { response } = this.problem;
    const done: BoundedRun[] = [];
    const { runs, each } = partitionLags(response, this.count, this.slack / 6);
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
        { run: runOf(response, from, (to - from) / 2), left, right: middles[index] },
        { run: runOf(response, (from + to) / 2, (to - from) / 2), left: middles[index].upper, right },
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
