import { ConvergenceError } from "../errors.ts";
import type { Iteration, Layout } from "../factor.ts";
import { allocate, free, type Heap } from "../heap.ts";
import type { Kernels } from "../kernels.ts";
import { workspaceRows } from "./layout.ts";

/** Norms of one lane's residual r, solution x and right-hand side b, in one connected component. */
interface Norms {
  /** `sum |r|`, `max |r| / diagonal`, and `sum w r^2` for the rows' resistances w. */
  readonly residualSum: number;
  readonly residualPeak: number;
  readonly residualPower: number;
  /** `max |x|` and `sum |b|`. */
  readonly solutionPeak: number;
  readonly givenSum: number;
}

/** A stopping test. It must return false if a norm is NaN. */
type Test = (norms: Norms) => boolean;

/** The true residual must pass `required`. CG's updated residual, which keeps falling, is also driven to `wanted`. */
export interface Goal {
  readonly required: Test;
  readonly wanted?: Test;
}

/** Offsets of the per-lane scalars that the kernels in `assembly/iterative/lanes.ts` read and write. */
const [WEIGHT, PRODUCT, RESIDUAL_SUM, RESIDUAL_PEAK, SOLUTION_PEAK, RESIDUAL_POWER] = [0, 4, 8, 12, 16, 20];
const NUMBER_BYTES = 192;
const MAX_STEPS = 1000;
const MAX_PASSES = 4;
/** Covers the rounding of the norms themselves, which are sums of fewer than 2^31 positive terms. */
const CERTIFIED_MARGIN = 1 + 1e-6;
/** CG's updated residual drifts from the true one, so it must pass its tests by this factor. */
const RECURRENCE_MARGIN = 1.25;

/** With `Iteration.aim`, a solve ends at this residual whatever its accuracy. The caller counts the returned bound. */
const NEGLIGIBLE = 1e-100;
/** Below this, a search direction may be flushed to zero. */
const LEAST_ENERGY = 1e-260;

/** inv(A) has no negative entry, so `|r| <= peak * diagonal` gives `|error| <= inv(A) |r| <= peak * walk`. */
export function goalOf({ accuracy, walk, aim, spans }: Iteration): Goal {
  const accurate: Test = ({ residualSum, residualPeak, solutionPeak, givenSum }) =>
    residualSum <= accuracy * givenSum && residualPeak * walk <= accuracy * solutionPeak;
  if (aim === undefined) return { required: accurate };
  const share = (aim * aim) / (spans.length >> 1);
  return {
    required: (norms) => norms.residualSum <= NEGLIGIBLE || accurate(norms),
    wanted: ({ residualPower, solutionPeak, givenSum }) =>
      residualPower <= Math.max(share, Number.EPSILON ** 2 * solutionPeak * givenSum),
  };
}

/**
 * Solves a block in place until its true residual r meets `goal`, one connected component and up to four lanes at a
 * time. Returns for each lane a bound on `r' inv(A) r`.
 */
export function iterate(
  kernels: Kernels,
  heap: Heap,
  layout: Layout,
  block: number,
  width: number,
  goal: Goal,
): Float64Array {
  const lanes = Math.min(width, 4);
  const errors = new Float64Array(width);
  const workspace = allocate(heap, NUMBER_BYTES + 8 * lanes * workspaceRows(layout));
  try {
    const gradients = new Gradients(kernels, heap.memory.buffer, layout, workspace, lanes, goal);
    for (let span = 0; span < layout.spans.length - 1; span += 2) {
      gradients.select(layout.spans[span], layout.spans[span + 1], layout.spans[span + 2]);
      for (let at = 0; at < width; at += lanes) gradients.solve(block + 8 * at, 8 * width, errors.subarray(at));
    }
  } finally {
    free(heap, workspace);
  }
  return errors;
}

/**
 * Preconditioned conjugate gradients (CG) on a component's core (see `Layout`), between exact substitutions on its
 * other rows. Only the true residual, from `certifyLanes`, accepts a solution. A finished lane takes steps of zero, so
 * it does not depend on the others. A vector's address is that of its row 0, which may lie outside the workspace.
 */
class Gradients {
  private readonly kernels: Kernels;
  private readonly layout: Layout;
  private readonly workspace: number;
  private readonly lanes: number;
  private readonly goal: Goal;
  private readonly memory: Float64Array;
  private readonly numbers: Float64Array;
  private rows = { first: 0, core: 0, end: 0 };
  private vectors = { x: 0, r: 0, y: 0, p: 0, q: 0 };

  constructor(kernels: Kernels, buffer: ArrayBuffer, layout: Layout, workspace: number, lanes: number, goal: Goal) {
    this.kernels = kernels;
    this.layout = layout;
    this.workspace = workspace;
    this.lanes = lanes;
    this.goal = goal;
    this.memory = new Float64Array(buffer);
    this.numbers = new Float64Array(buffer, workspace, NUMBER_BYTES / 8);
  }

  /** Selects the component with the rows from `first` up to `end`, whose core starts at `core`. */
  select(first: number, core: number, end: number): void {
    const { widest, widestCore } = this.layout;
    const at = (rows: number): number => this.workspace + NUMBER_BYTES + 8 * this.lanes * rows;
    const ofCore = (vector: number): number => at(2 * widest + vector * widestCore - core);
    this.rows = { first, core, end };
    this.vectors = { x: at(-first), r: at(widest - first), y: ofCore(0), p: ofCore(1), q: ofCore(2) };
  }

  /** Solves in place at `block`, whose rows are `stride` bytes apart. Adds bounds on `r' inv(A) r` to `errors`. */
  solve(block: number, stride: number, errors: Float64Array): void {
    const { kernels, layout, lanes, workspace, numbers } = this;
    const { first, core, end } = this.rows;
    const { x, r, y } = this.vectors;
    const { order } = layout;
    const { required } = this.goal;
    kernels.gatherLanes(lanes, first, end, block, stride, order, r, workspace);
    const given = this.read(RESIDUAL_SUM);
    let open = given.map((sum) => sum !== 0);
    if (!open.includes(true)) return;
    let known = given.map(() => 0);
    this.view(x, first, end).fill(0);
    for (let pass = 0; open.includes(true); pass++) {
      if (pass === MAX_PASSES) throw new ConvergenceError();
      if (pass > 0) this.zeroFinished(open);
      kernels.eliminateLanes(lanes, layout.factor, first, core, r, workspace);
      if (core < end) this.solveCore(open, given, known);
      this.view(r, core, end).set(this.view(y, core, end));
      numbers.fill(1, WEIGHT, WEIGHT + lanes);
      kernels.substituteLanes(lanes, layout.factor, first, core, r, x, workspace);
      const coreOfX = x + 8 * lanes * core;
      kernels.combine(coreOfX, 1, coreOfX, 1, y + 8 * lanes * core, 8 * lanes * (end - core));
      kernels.certifyLanes(lanes, layout.matrix, layout.scale, first, end, block, stride, order, x, r, workspace);
      known = this.read(SOLUTION_PEAK);
      open = given.map((sum, lane) => sum !== 0 && !this.meets(required, lane, CERTIFIED_MARGIN, known[lane], sum));
    }
    kernels.scatterLanes(lanes, first, end, block, stride, order, x);
    for (let lane = 0; lane < lanes; lane++) errors[lane] += CERTIFIED_MARGIN ** 2 * numbers[RESIDUAL_POWER + lane];
  }

  /** Solves the core for r, into y. y corrects an earlier solution, whose largest entry by lane is `known`. */
  private solveCore(unsolved: readonly boolean[], given: readonly number[], known: readonly number[]): void {
    const { kernels, layout, lanes, workspace, numbers } = this;
    const { core, end } = this.rows;
    const { r, y, p, q } = this.vectors;
    this.view(y, core, end).fill(0);
    this.view(p, core, end).fill(0);
    this.view(q, core, end).set(this.view(r, core, end));
    const { required, wanted = required } = this.goal;
    let open = unsolved;
    let before = given.map(() => Infinity);
    for (let step = 0; step < MAX_STEPS && open.includes(true); step++) {
      kernels.eliminateLanes(lanes, layout.factor, core, end, q, workspace);
      const energy = this.read(PRODUCT);
      open = open.map((isOpen, lane) => isOpen && energy[lane] > LEAST_ENERGY);
      this.setWeights(open, energy, before);
      kernels.substituteLanes(lanes, layout.factor, core, end, q, p, workspace);
      kernels.applyLanes(lanes, layout.core, core, end, p, q, workspace);
      this.setWeights(open, energy, this.read(PRODUCT));
      kernels.advanceLanes(lanes, layout.scale, core, end, y, r, p, q, workspace);
      before = energy;
      open = open.map((isOpen, lane) => {
        const solutionPeak = Math.max(known[lane], numbers[SOLUTION_PEAK + lane]);
        const passes = (test: Test): boolean => this.meets(test, lane, RECURRENCE_MARGIN, solutionPeak, given[lane]);
        return isOpen && !(passes(required) && passes(wanted));
      });
    }
  }

  private meets(test: Test, lane: number, margin: number, solutionPeak: number, givenSum: number): boolean {
    const { numbers } = this;
    const residualSum = margin * numbers[RESIDUAL_SUM + lane];
    const residualPeak = margin * numbers[RESIDUAL_PEAK + lane];
    const residualPower = margin * margin * numbers[RESIDUAL_POWER + lane];
    return residualSum < Infinity && test({ residualSum, residualPeak, residualPower, solutionPeak, givenSum });
  }

  private setWeights(open: readonly boolean[], top: readonly number[], bottom: readonly number[]): void {
    for (const [lane, isOpen] of open.entries()) this.numbers[WEIGHT + lane] = isOpen ? top[lane] / bottom[lane] : 0;
  }

  /** Zeroes the residual of the lanes that are done. */
  private zeroFinished(open: readonly boolean[]): void {
    const residual = this.view(this.vectors.r, this.rows.first, this.rows.end);
    for (const [lane, isOpen] of open.entries()) {
      for (let index = lane; !isOpen && index < residual.length; index += this.lanes) residual[index] = 0;
    }
  }

  private read(place: number): number[] {
    return [...this.numbers.subarray(place, place + this.lanes)];
  }

  private view(vector: number, first: number, end: number): Float64Array {
    return this.memory.subarray(vector / 8 + first * this.lanes, vector / 8 + end * this.lanes);
  }
}
