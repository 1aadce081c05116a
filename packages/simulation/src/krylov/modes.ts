import { EigenvalueDecomposition, LuDecomposition, Matrix } from "ml-matrix";
import type { Arnoldi } from "./arnoldi.ts";
import { affine, type Complex, magnitude, over, times } from "./complex.ts";

/**
 * A term of a reduced model. Its signal s obeys `s' + rate s = f`, for the drive f of `pulse.ts`, and it adds
 * `Re(s (re[j] + i im[j]))` times solve j to the response. One mode stands for a conjugate pair. Time is in steps.
 */
export interface Mode {
  readonly rate: Complex;
  readonly re: Float64Array;
  readonly im: Float64Array;
}

export interface Projection {
  readonly modes: readonly Mode[];
  /** The weights of the Arnoldi vectors in the one direction that the residual has. */
  readonly direction: Float64Array;
}

/**
 * Projects the grid on the Krylov space and diagonalises it. `timeScales` are the systems', in steps. Returns nothing if
 * the projection is singular. The error bound is computed from the returned modes, so it covers any inaccuracy here.
 *
 * Solve j has the state `V X[j]`, and satisfies the grid's equations if that state changes at the rate `-V F[j]`. So
 * weights a leave the residual `V (X a' + F a)`, and the modes are those that keep it orthogonal to the solves' states,
 * which makes the model passive. They are found from `inv(X + F) X`, whose eigenvalues `1 / (1 + rate)` lie in the unit
 * disc however stiff the grid is.
 */
export function findModes({ columns, solves }: Arnoldi, timeScales: readonly number[]): Projection | undefined {
  const order = columns.length - 1;
  const direction = residualDirection(columns);
  if (order === 0) return { modes: [], direction };
  // A Householder reflection turns the residual's direction into the last row, which is left out.
  const householder = direction.slice();
  householder[order] += 1;
  const project = (vector: Float64Array): number[] => {
    const along = vector.reduce((total, entry, row) => total + entry * householder[row], 0) / householder[order];
    return Array.from({ length: order }, (_, row) => (vector[row] ?? 0) - along * householder[row]);
  };
  const [sum, given] = [new Matrix(order, order), new Matrix(order, order + 1)];
  for (let solve = 1; solve <= order; solve++) {
    const timeScale = timeScales[solves[solve].system];
    const state = columns[solve];
    given.setColumn(solve - 1, project(state));
    const withRate = state.map((entry, row) => entry + (Number(row === solve - 1) - entry) / timeScale);
    sum.setColumn(solve - 1, project(withRate));
  }
  given.setColumn(order, project(columns[0].map((entry) => -entry)));
  const solved = solveDense(sum, given);
  if (!solved) return undefined;
  const eigen = new EigenvalueDecomposition(solved.subMatrix(0, order - 1, 0, order - 1));
  const vectors = eigen.eigenvectorMatrix;
  const parts = solveDense(vectors, solved.getColumnVector(order))?.getColumn(0);
  if (!parts) return undefined;

  const modes: Mode[] = [];
  for (let index = 0; index < order; index++) {
    const value = { re: eigen.realEigenvalues[index], im: eigen.imaginaryEigenvalues[index] };
    if (value.im < 0 || isSpurious(value)) continue;
    const isPair = value.im > 0;
    const weight = over({ re: parts[index], im: isPair ? -parts[index + 1] : 0 }, value);
    const [re, im] = [new Float64Array(order + 1), new Float64Array(order + 1)];
    for (let row = 0; row < order; row++) {
      const entry = times(weight, { re: vectors.get(row, index), im: isPair ? vectors.get(row, index + 1) : 0 });
      re[row + 1] = entry.re;
      im[row + 1] = entry.im;
    }
    modes.push({ rate: over(affine(1, -1, value), value), re, im });
  }
  return { modes, direction };
}

/** The unit vector that is orthogonal to the states of all solves but the first. Its last entry is not negative. */
function residualDirection(columns: readonly Float64Array[]): Float64Array {
  const direction = new Float64Array(columns.length);
  direction[0] = 1;
  for (let solve = 1; solve < columns.length; solve++) {
    const column = columns[solve];
    let along = 0;
    for (let row = 0; row < solve; row++) along -= direction[row] * column[row];
    const length = (along < 0 ? -1 : 1) * Math.hypot(along, column[solve]);
    for (let row = 0; row < solve; row++) direction[row] *= column[solve] / length;
    direction[solve] = along / length;
  }
  return direction;
}

/**
 * Rounding creates modes with an eigenvalue near 0 (a forbidden state) or 1 (a conserved quantity). Their weight is tiny
 * and their rate may be negative, so they are dropped. The error bound counts what they held.
 */
function isSpurious(value: Complex): boolean {
  return [value, affine(1, -1, value)].some((apart) => magnitude(apart) < (apart.re > 0 ? 1e-13 : 1e-8));
}

function solveDense(matrix: Matrix, given: Matrix): Matrix | undefined {
  const factor = new LuDecomposition(matrix);
  const solved = factor.isSingular() ? undefined : factor.solve(given);
  return solved && Number.isFinite(solved.norm("frobenius")) ? solved : undefined;
}
