import { recurrence } from "@gridgate/sparse";
import type { Arnoldi } from "./arnoldi.ts";
import { absoluteSum } from "./vectors.ts";

/** The time that a model has to cover. */
export interface Course {
  /** Infinite for an unlimited window. */
  readonly steps: number;
  readonly substeps: number;
  /** Whether the internal steps are wanted too. A tick is an internal step if so, and otherwise a step. */
  readonly phases: boolean;
  /** The internal step over the slow system's. */
  readonly ratio: number;
  /** Bounds on what a state of norm 1 is worth at the next step, and at all later ones together. */
  readonly stepGain: number;
  readonly tailGain: number;
}

export interface Trajectory {
  /** By tick, the weights of the Arnoldi outputs. After the last, the response is taken to be zero. */
  readonly ticks: Float64Array[];
  /** A bound on what the errors are worth, summed over the steps, at any one phase. */
  readonly error: number;
}

const REACH = 1 + Math.SQRT2;
/** A state is dropped once all its future is worth less than this share of the error allowed. */
const DROPPED_SHARE = 1 / 8;
const MAX_NUMBERS = 2e7;
/** Ticks are made in runs that double from the first length to the last, as most models fail early. */
const FIRST_RUN = 4;
const LAST_RUN = 128;

/**
 * Takes the TR-BDF2 steps on the model. Returns nothing unless their error is proved to be within `allowed`.
 *
 * With r for the ratio, a stage applies `R = B inv(r + (1 - r) B)`. For a state `V y`, let z solve
 * `(r + (1 - r) H) z = y`, and let `d = h e' z`. The Arnoldi equation gives
 *
 *     R (V y + (1 - r) d v) = V H z + d v.
 *
 * So the outputs weighted by z are exact for a state that is off by at most |d|, and the new state `V H z` is off by
 * `d (v - (1 - r) R v)`, whose norm is at most |d| as well, because the grid is passive. A step never amplifies an
 * error, so each is charged once, with all that a state of its norm can be worth from then on.
 */
export function followModel({ columns, norm }: Arnoldi, course: Course, allowed: number): Trajectory | undefined {
  const { steps, substeps, phases, ratio, stepGain, tailGain } = course;
  const order = columns.length;
  const ticksInStep = phases ? substeps : 1;
  const tickFrom = tickMaker(columns, ratio, substeps / ticksInStep);
  // A tick ends in the state `H z`, so the next one is linear in z.
  const transition = columns.map((column) => tickFrom(column.subarray(0, order)));
  const growth = Math.max(...columns.map(absoluteSum));

  const coming = ticksFrom(tickFrom([norm]), transition);
  const ticks: Float64Array[] = [];
  let error = 0;
  for (let step = 0; step < steps; step++) {
    const gain = stepGain + Math.min((steps - step) * stepGain, tailGain);
    const future = gain * (step === 0 ? norm : growth * absoluteSum(ticks[ticks.length - 1]));
    if (future <= DROPPED_SHARE * allowed) return { ticks, error: error + future };
    for (let phase = 0; phase < ticksInStep; phase++) {
      const next = coming.next().value;
      error += gain * absoluteSum(next.subarray(order));
      ticks.push(next.subarray(0, order));
    }
    if (!(error <= (1 - DROPPED_SHARE) * allowed) || ticks.length * transition[0].length > MAX_NUMBERS)
      return undefined;
  }
  return { ticks, error };
}

function* ticksFrom(first: Float64Array, transition: readonly Float64Array[]): Generator<Float64Array, never> {
  let run = [first];
  for (let count = FIRST_RUN; ; count = Math.min(2 * count, LAST_RUN)) {
    yield* run;
    run = recurrence(transition, run[run.length - 1], count);
  }
}

/** From the leading entries of a state y: the last stage's z, and then the error that each stage adds, with its sign. */
function tickMaker(
  columns: readonly Float64Array[],
  ratio: number,
  substeps: number,
): (start: ArrayLike<number>) => Float64Array {
  const order = columns.length;
  const residual = columns[order - 1][order];
  const solve = hessenbergSolver(columns, ratio);
  const y = new Float64Array(order);
  return (start) => {
    const z = new Float64Array(order + 2 * substeps);
    y.fill(0).set(start);
    for (let stage = 0; stage < 2 * substeps; stage++) {
      const reach = stage % 2 === 0 ? REACH : 1;
      solve(y, z);
      z[order + stage] = reach * residual * z[order - 1];
      // This moves y by `reach` times the way to `H z`.
      const pull = (reach * ratio) / (1 - ratio);
      for (let index = 0; index < order; index++) y[index] += pull * (y[index] - z[index]);
    }
    return z;
  };
}

/** Factors `r + (1 - r) H`. Its symmetric part is positive definite, so it needs no pivoting. */
function hessenbergSolver(columns: readonly Float64Array[], ratio: number): (y: Float64Array, z: Float64Array) => void {
  const order = columns.length;
  const upper = new Float64Array(order * order);
  const below = new Float64Array(order);
  for (let row = 0; row < order; row++) {
    if (row > 0) below[row] = ((1 - ratio) * columns[row - 1][row]) / upper[(row - 1) * (order + 1)];
    for (let column = row; column < order; column++) {
      const above = row > 0 ? below[row] * upper[(row - 1) * order + column] : 0;
      upper[row * order + column] = (1 - ratio) * columns[column][row] + (row === column ? ratio : 0) - above;
    }
  }
  return (y, z) => {
    z[0] = y[0];
    for (let row = 1; row < order; row++) z[row] = y[row] - below[row] * z[row - 1];
    for (let row = order - 1; row >= 0; row--) {
      let sum = z[row];
      for (let column = row + 1; column < order; column++) sum -= upper[row * order + column] * z[column];
      z[row] = sum / upper[row * (order + 1)];
    }
  };
}
