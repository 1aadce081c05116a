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
  const residual = columns[order - 1][order];
  const solve = hessenbergSolver(columns, ratio);
  const y = new Float64Array(order);
  const z = new Float64Array(order);
  y[0] = norm;
  /** Moves y by `reach` times the way to `H z`, and returns the norm of the error that this adds. */
  const stage = (reach: number): number => {
    solve(y, z);
    const pull = (reach * ratio) / (1 - ratio);
    for (let index = 0; index < order; index++) y[index] += pull * (y[index] - z[index]);
    return reach * residual * Math.abs(z[order - 1]);
  };

  const ticks: Float64Array[] = [];
  let error = 0;
  for (let step = 0; step < steps; step++) {
    const gain = stepGain + Math.min((steps - step) * stepGain, tailGain);
    const future = gain * absoluteSum(y);
    if (future <= DROPPED_SHARE * allowed) return { ticks, error: error + future };
    for (let substep = 0; substep < substeps; substep++) {
      error += gain * (stage(REACH) + stage(1));
      if (phases || substep === substeps - 1) ticks.push(z.slice());
    }
    if (!(error <= (1 - DROPPED_SHARE) * allowed) || ticks.length * order > MAX_NUMBERS) return undefined;
  }
  return { ticks, error };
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
  const pivots = below.map((_, row) => 1 / upper[row * (order + 1)]);
  return (y, z) => {
    z[0] = y[0];
    for (let row = 1; row < order; row++) z[row] = y[row] - below[row] * z[row - 1];
    for (let row = order - 1; row >= 0; row--) {
      const first = row * order;
      let even = z[row];
      let odd = 0;
      let column = order - 1;
      for (; column > row + 1; column -= 2) {
        even -= upper[first + column] * z[column];
        odd -= upper[first + column - 1] * z[column - 1];
      }
      if (column > row) even -= upper[first + column] * z[column];
      z[row] = (even + odd) * pivots[row];
    }
  };
}
