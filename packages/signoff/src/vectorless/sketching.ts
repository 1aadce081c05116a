// Runs the sketches that both the patches and a stored proof rest on, and keeps count of their risk.

import { FIXED, type GridInTime, LANES, planOutputs, type Terminals } from "@gridgate/simulation";
import {
  AT_PEAKS,
  type Differences,
  Excess,
  isWorthMore,
  type Measured,
  planCells,
  type Sketch,
  STOPS,
} from "@gridgate/sketch";
import type { AnalysisInput } from "../claims/findings.ts";
import { inOrder } from "../jobs/pool.ts";
import { pulseOf, type Task, type Window, workPerProbe } from "../jobs/task.ts";
import type { ClaimBrackets } from "./claim-brackets.ts";
import type { Plan } from "./rounds.ts";

/** A sketch may take this share of the risk that is left. */
const RISK_SHARE = 1 / 4;
/** A model's error counts many times in a bound, so it is held to this share of the usual room under the limits. */
const ERROR_SHARE = 1 / 3000;

/** A run's model is larger than a probe's. */
const RUN_COST = 1.6;

/** What to measure. Its rows are those of `grid`. */
export interface Subject {
  /** Names its draws. No two sketches of a check may share a name. */
  readonly name: string;
  readonly grid: GridInTime;
  readonly loads: Terminals;
  readonly outputs: Terminals;
  readonly differences: Differences;
  /** By difference: the largest excess that would settle it. */
  readonly room: Float64Array;
  /** As in `Horizon`, if `grid` needs more than the check's own. */
  readonly memory?: number;
}

export class Sketching {
  /** The risk of every sketch so far, and of a stored proof. It is reported once any bound rests on one of them. */
  spent = 0;

  constructor(
    private readonly input: AnalysisInput,
    private readonly plan: Plan,
    private readonly brackets: ClaimBrackets,
  ) {}

  /** What the next sketch may risk on one difference at one stop. A shard has fewer differences, but the same figure. */
  get riskEach(): number {
    const { risk, claims } = this.input;
    const spent = (this.spent * claims.count) / this.brackets.claims.count;
    return (RISK_SHARE * Math.max(0, risk - spent)) / claims.count / STOPS.length;
  }

  /** What a run costs, in solves. It moves the whole grid, where a probe moves only the part that is linked to it. */
  get runCost(): number {
    const { window, probes } = this.plan.task;
    const { componentOf } = (window as Window).plan;
    const rows = new Int32Array(componentOf.length);
    for (const component of componentOf) rows[component]++;
    const moved = probes.to.reduce((sum, row) => sum + (rows[componentOf[row]] ?? 0), 0);
    return (RUN_COST * probes.to.length * rows.length) / moved;
  }

  /** A few runs, whose excesses are only a forecast. */
  async forecast(subject: Subject): Promise<(runs: number) => Float64Array> {
    const { excess } = await this.start(subject, LANES);
    const bounds = excess.bounds();
    return (runs) => bounds(runs, this.riskEach);
  }

  /** A bound on each difference's excess. Runs are added while they settle more than they cost, at `cost` solves each. */
  async certify(subject: Subject, cost: number): Promise<Float64Array> {
    const { riskEach } = this;
    const { room } = subject;
    const { excess, runUpTo } = await this.start(subject, STOPS[0]);
    for (let stop = 0; ; stop++) {
      await runUpTo(STOPS[stop]);
      const bounds = excess.bounds();
      if (isWorthMore(stop, room, (runs) => bounds(runs, riskEach), cost)) continue;
      const found = bounds(STOPS[stop], riskEach);
      this.spent += riskEach * STOPS.length * room.length;
      if (this.brackets.risk > 0 || found.some((volts, own) => volts <= room[own])) this.brackets.risk = this.spent;
      return found;
    }
  }

  private async start(
    subject: Subject,
    runs: number,
  ): Promise<{ excess: Excess; runUpTo(runs: number): Promise<void> }> {
    const { pool, stop, progress } = this.input;
    const task = this.taskOf(subject);
    let order: number | undefined;
    const launch = (from: number, to: number): Promise<Measured>[] => {
      pool.expect((to - from) * workPerProbe(task));
      return Array.from({ length: (to - from) / LANES }, (_, job) =>
        pool.run("sketch", task, { first: from + job * LANES, count: LANES, order }, stop),
      );
    };
    let excess: Excess | undefined;
    const take =
      (total: number) =>
      (measured: Measured): void => {
        if (excess) excess.add(measured.logarithms, LANES);
        else excess = new Excess(task.sketch as Sketch, measured.logarithms);
        order = measured.order;
        progress("bounding nodes together", excess.runs, total);
      };
    const atPeaks = pool.run("sketch", task, { first: AT_PEAKS, count: 1 }, stop);
    await inOrder([atPeaks, ...launch(0, runs)], take(runs));
    const started = excess as Excess;
    return { excess: started, runUpTo: (total) => inOrder(launch(started.runs, total), take(total)) };
  }

  private taskOf({ name, grid, loads, outputs, differences, room, memory = 0 }: Subject): Task {
    const { task } = this.plan;
    const window = task.window as Window;
    const arePairs = outputs.from.some((row) => row !== FIXED);
    const rooms = room.filter((volts) => volts > 0).sort();
    const error = ERROR_SHARE * (rooms[rooms.length >> 1] ?? task.tolerance);
    const plan = {
      ...planOutputs(
        grid,
        { ...window.plan, memory: Math.max(memory, window.plan.memory) },
        outputs.to.length,
        arePairs,
      ),
      error,
    };
    const cells = planCells(plan.steps, window.everyInstant && !window.mean);
    const seed = `${name} ${this.input.seed}`;
    const sketch = {
      plan,
      pulse: window.mean ? pulseOf(window) : undefined,
      cells,
      loads,
      peak: task.polytope.peak,
      outputs,
      differences,
      seed,
    };
    return { ...task, system: grid.system, screen: undefined, window: { ...window, plan }, sketch };
  }
}
