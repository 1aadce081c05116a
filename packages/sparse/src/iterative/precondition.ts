import { CapacityError, ConvergenceError } from "../errors.ts";
import type { Factor } from "../factor.ts";
import { allocate, free, MEMORY_BYTES } from "../heap.ts";
import { loadKernels } from "../kernels.ts";
import { checkSymmetric, checkTriplets, type DominantMatrix, type Triplets } from "../matrix.ts";
import { Elimination, EXACT_DEGREE } from "./elimination.ts";
import { type Goal, iterate } from "./gradients.ts";
import { type Placed, place, placedBytes } from "./layout.ts";

const ACCURACY = 1e-6;
const SHARP_ACCURACY = 1e-10;
const WORST_ACCURACY = 1e-4;
/** Rounding x to float64 leaves a residual of an epsilon times the diagonal, so no less than this can be proved. */
const ACCURACY_PER_STEP = 16 * Number.EPSILON;
/** Rounds of exact elimination go on while each removes more than this share of the nodes. */
const WORTHWHILE_SHARE = 0.04;
/** `boundWalks` solves until the residual is at most this share of the diagonal. */
const WALK_RESIDUAL = 0.25;

export interface PreconditionOptions {
  /**
   * Terms of any sign to add to the matrix, as `modify` takes them. Their sum must be positive semidefinite: bounds on
   * the inverse are taken without them.
   */
  readonly coupling?: Triplets;
  /** A factor of the same size, whose `position` the new one is to have. */
  readonly like?: Factor;
}

/**
 * A factor whose solves iterate, in memory that grows only in proportion to the matrix. The seed is fixed, and chance
 * affects only how long a solve takes to prove `iteration.accuracy`.
 *
 * @throws {NotPositiveDefiniteError} if some connected component has no excess.
 * @throws {ConvergenceError} if the matrix is too near to singular for a proof.
 * @throws {CapacityError} before any arithmetic, if the matrix and a factor with no fill will not fit.
 */
export function precondition(matrix: DominantMatrix, { coupling, like }: PreconditionOptions = {}): Factor {
  checkDominant(matrix);
  const { size } = matrix;
  if (like && like.size !== size)
    throw new RangeError(`A matrix of size ${size} is not like a factor of size ${like.size}`);
  const least = placedBytes(size, 3 * matrix.links.count);
  if (least > MEMORY_BYTES) throw new CapacityError(least);
  const coupled = coupling && rowsOf(coupling, size);
  const elimination = new Elimination(matrix);
  while (elimination.round(EXACT_DEGREE, coupled) > WORTHWHILE_SHARE * elimination.size);
  const core = elimination.remainder();
  while (elimination.size > 0) elimination.round(elimination.meanDegree);

  const placed = place(matrix, core, elimination.rounds, coupling, like?.position);
  const walk = boundWalks(placed);
  placed.couple();
  const accuracy = Math.max(ACCURACY, ACCURACY_PER_STEP * walk);
  if (!(accuracy <= WORST_ACCURACY)) throw new ConvergenceError();
  const { heap, position, layout } = placed;
  const entries = elimination.rounds.reduce((sum, { index }) => sum + index.length, size);
  return { size, entries, position, heap, iteration: { ...layout, accuracy, walk } };
}

/** The same factor, with solves that prove 1e-10 or what float64 allows, in under twice as many iterations. */
export function sharpen(factor: Factor): Factor {
  const { iteration } = factor;
  if (!iteration) return factor;
  const accuracy = Math.max(SHARP_ACCURACY, ACCURACY_PER_STEP * iteration.walk);
  return { ...factor, iteration: { ...iteration, accuracy } };
}

function rowsOf(terms: Triplets, size: number): Uint8Array {
  checkTriplets(terms, size, size);
  const isMet = new Uint8Array(size);
  for (let term = 0; term < terms.count; term++) isMet[terms.row[term]] = isMet[terms.column[term]] = 1;
  return isMet;
}

/**
 * Returns a bound on `inv(A) diagonal`, and gives each row its resistance.
 *
 * If `A z >= (1 - e) diagonal`, then `inv(A) diagonal <= z / (1 - e)`, since inv(A) has no negative entry. For the same
 * reason Schur's test applies, and `inv(A) diagonal / diagonal` serves as the resistances.
 */
function boundWalks({ heap, position: { length: size }, layout }: Placed): number {
  const address = allocate(heap, 8 * size);
  const z = new Float64Array(heap.memory.buffer, address, size);
  const scale = new Float64Array(heap.memory.buffer, layout.scale, 2 * size);
  for (let row = 0; row < size; row++) z[row] = 1 / scale[2 * row];
  const goal: Goal = { required: ({ residualPeak }) => residualPeak <= WALK_RESIDUAL };
  iterate(loadKernels(heap.memory, size), heap, { ...layout, order: 0 }, address, 1, goal);
  let most = 0;
  for (let row = 0; row < size; row++) {
    const walk = z[row] / (1 - WALK_RESIDUAL);
    scale[2 * row + 1] = walk * scale[2 * row];
    most = Math.max(most, walk);
  }
  free(heap, address);
  return most;
}

/** The error bounds all need inv(A) to have no negative entry, which these signs ensure. */
function checkDominant({ size, excess, links }: DominantMatrix): void {
  checkSymmetric({ size, diagonal: excess, offDiagonal: links });
  for (let row = 0; row < size; row++) {
    if (!(excess[row] >= 0)) throw new RangeError(`Row ${row} has a negative excess`);
  }
  for (let link = 0; link < links.count; link++) {
    if (!(links.value[link] > 0)) throw new RangeError(`Link ${link} does not have a positive weight`);
  }
}
