import { type Rows, Vectors } from "@gridgate/sparse";
import { widthFor } from "../system/capacity.ts";
import { FIXED } from "../system/network.ts";
import type { Pause } from "../system/simulator.ts";
import { selectPairs, type Terminals } from "../system/terminals.ts";
import { Arnoldi } from "./arnoldi.ts";
import { capacitorsAt, pairsAt } from "./capacitors.ts";
import { magnitude } from "./complex.ts";
import { modelError } from "./model-error.ts";
import { findModes, type Mode } from "./modes.ts";
import type { KrylovPlan, Shortfall } from "./plan.ts";
import { type ReducedModel, reducedModel } from "./reduced-model.ts";
import { forEachEnd, type Source, States, spreadOf } from "./states.ts";

/** What the caller wants of the models. */
export interface Demand {
  /** The loads' rows and peaks, in the same order. */
  readonly loads: Terminals;
  readonly peak: Float64Array;
  /** The order at which to begin testing a model, such as that of an earlier one. */
  readonly order?: number;
  /** Whether the plan's error is far above rounding, even if the plan is the last. */
  readonly isRough?: boolean;
  readonly pause: Pause;
}

export interface Reduction {
  /** Absent if no error could be proved, or if it exceeds the plan's and the plan is not the last. */
  readonly model?: ReducedModel;
  /** The order at which to begin testing a like model: this one's, or less if that was more than enough. */
  readonly order: number;
  /** Present if a better plan might lower its error. */
  readonly missed?: Shortfall;
}

interface Attempt {
  readonly order: number;
  readonly modes: readonly Mode[];
  readonly error: number;
}

const FIRST_ORDER = 8;
/** How much a solve's error usually grows, beyond the gain and the memory. It only sets the iterative solver's target. */
const AMPLIFICATION = 1e3;

/**
 * Makes a model of the response to each of up to `plan.lanes` sources, and hands them to `use`. They are not valid after
 * that. Each grows until its proved error meets the plan's.
 */
export async function withModels<Output>(
  plan: KrylovPlan,
  sources: readonly Source[],
  demand: Demand,
  use: (reductions: readonly Reduction[]) => Promise<Output>,
): Promise<Output> {
  const vectors = Vectors.take();
  try {
    return await use(await reduce(plan, sources, demand, vectors));
  } finally {
    vectors.release();
  }
}

async function reduce(
  plan: KrylovPlan,
  sources: readonly Source[],
  demand: Demand,
  vectors: Vectors,
): Promise<Reduction[]> {
  const { componentOf } = plan;
  const isMoved = new Uint8Array(componentOf.length);
  for (const source of sources) forEachEnd(spreadOf(source), (row) => (isMoved[componentOf[row]] = 1));
  const moves = (row: number): boolean => row !== FIXED && isMoved[componentOf[row]] === 1;
  const loads = pairsAt(demand.loads, moves);
  const peak = new Float64Array(loads.length).map((_, rank) => demand.peak[loads[rank]]);
  const rows = selectPairs(demand.loads, loads);
  const space = { ...plan, capacitors: capacitorsAt(plan.capacitors, moves) };
  const states = new States(space, rows, widthFor(sources.length), vectors, spanOf(componentOf, isMoved));
  try {
    const aim = plan.error / (AMPLIFICATION * Math.max(...plan.gains) * plan.memory);
    states.aimAt(aim);
    const starts = states.start(0, sources);
    const controls = starts.map(({ solve }) => {
      const arnoldi = new Arnoldi(states, !plan.isLast || demand.isRough);
      arnoldi.extend(solve);
      return new OrderControl(plan, arnoldi, demand.order ?? FIRST_ORDER);
    });
    states.aimAt(aim / Math.max(...controls.map(({ arnoldi }) => arnoldi.columns[0][0])));
    for (let [order, open] = [1, controls]; ; order++) {
      const growing: OrderControl[] = [];
      for (const control of open) {
        await demand.pause();
        if (!control.isOver()) growing.push(control);
      }
      open = growing;
      if (open.length === 0) break;
      const newest = open.map(({ arnoldi }) => arnoldi.newest);
      for (const [lane, solve] of states.step(order % plan.systems.length, newest).entries()) {
        open[lane].arnoldi.extend(solve);
      }
    }
    return controls.map(({ arnoldi, best, missed }, lane): Reduction => {
      const order = best?.order ?? 0;
      if (!best || (missed && !plan.isLast)) return { order, missed };
      const outputs = arnoldi.solves.slice(0, order + 1).map(({ output }) => output);
      const parts = { ...best, vectors, loads, peak, outputs, inductive: starts[lane].inductive };
      const spare = Math.max(0, Math.min(order / 4, Math.log(plan.error / best.error) || 0));
      return { order: order - Math.floor(spare), missed, model: reducedModel(plan, parts) };
    });
  } finally {
    states.release();
  }
}

/** The shortest run of rows that holds all those of the moved components. */
function spanOf(componentOf: Int32Array, isMoved: Uint8Array): Rows {
  let [first, end] = [0, componentOf.length];
  while (first < end && !isMoved[componentOf[first]]) first++;
  while (end > first && !isMoved[componentOf[end - 1]]) end--;
  return { first, end };
}

/** The combined shortfall of the models that missed their error, if any did. */
export function shortfallOf(reductions: readonly Pick<Reduction, "missed">[]): Shortfall | undefined {
  const all = reductions.flatMap(({ missed }) => missed ?? []);
  if (all.length === 0) return undefined;
  return {
    slowest: Math.min(...all.map(({ slowest }) => slowest)),
    fastest: Math.max(...all.map(({ fastest }) => fastest)),
    isArithmetic: all.every(({ isArithmetic }) => isArithmetic),
  };
}

/** Decides at which orders to bound a growing model's error, which costs the cube of the order, and keeps the best. */
class OrderControl {
  readonly arnoldi: Arnoldi;
  best: Attempt | undefined;
  missed: Shortfall | undefined;
  private readonly plan: KrylovPlan;
  private due: number;

  constructor(plan: KrylovPlan, arnoldi: Arnoldi, due: number) {
    this.plan = plan;
    this.arnoldi = arnoldi;
    this.due = Math.min(due, plan.order);
  }

  isOver(): boolean {
    const { plan, arnoldi, best } = this;
    const order = arnoldi.columns.length - 1;
    if (order < this.due && !arnoldi.exhausted) return false;
    const timeScales = plan.systems.map(({ dynamics }) => dynamics.timeScale / plan.step);
    const projection = findModes(arnoldi, timeScales);
    const { truncation, arithmetic } = projection
      ? modelError(arnoldi, projection, { ...plan, timeScales })
      : { truncation: Infinity, arithmetic: 0 };
    const error = truncation + arithmetic;
    if (projection && error < (best?.error ?? Infinity)) this.best = { order, modes: projection.modes, error };
    if (error <= plan.error) return true;
    if (order < plan.order && !arnoldi.exhausted && !(truncation < arithmetic / 8)) {
      const rate = best && error < best.error ? Math.log(best.error / error) / (order - best.order) : 0;
      const wanted = Math.ceil(Math.log(error / plan.error) / rate);
      const [least, most] = [Math.max(3, Math.ceil(order / 8)), Math.max(8, Math.ceil(order / 2))];
      this.due = Math.min(plan.order, order + (rate > 0 ? Math.max(least, Math.min(most, wanted)) : 2 * least));
      return false;
    }
    const rates = (projection ?? best)?.modes.map(({ rate }) => magnitude(rate)) ?? [];
    this.missed = {
      slowest: Math.min(1, ...rates),
      fastest: Math.max(1, ...rates),
      isArithmetic: truncation < arithmetic,
    };
    return true;
  }
}
