// Linear algebra on dense vectors, by the SIMD kernels. The vectors stay in ordinary arrays, which the collector frees:
// a call copies them through its thread's scratch memory and keeps nothing there, so there is nothing to release.
import { cover, newMemory } from "./heap.ts";
import { type Kernels, loadKernels } from "./kernels.ts";
import { checkCount } from "./matrix.ts";

const BYTES = Float64Array.BYTES_PER_ELEMENT;
/** The targets that `combineTiles` makes together, and the numbers of each. */
const TILE = 4;
/** The numbers that `combineOnce` makes together: a cache line. */
const LINE = 8;
/** Vectors pass through in strips of this many numbers. An odd count of lines spreads them over the cache's sets. */
const STRIP = 511 * LINE;

interface Scratch {
  readonly memory: WebAssembly.Memory;
  readonly kernels: Kernels;
  numbers: Float64Array;
}

let scratch: Scratch | undefined;

/** This thread's scratch, with room for `count` numbers. It holds whatever the last call left. */
function scratchFor(count: number): Scratch {
  if (!scratch) {
    const memory = newMemory();
    scratch = { memory, kernels: loadKernels(memory, 0), numbers: new Float64Array(0) };
  }
  if (scratch.numbers.length < count) scratch.numbers = new Float64Array(cover(scratch.memory, BYTES * count));
  return scratch;
}

/**
 * Sets `targets[t]` to the sum of `weights[t][k] * vectors[k]`. A weight that is missing is zero. The copying is shared
 * by the targets, so it pays to ask for a dozen at once.
 */
export function combineInto(
  targets: readonly Float64Array[],
  vectors: readonly Float64Array[],
  weights: readonly ArrayLike<number>[],
): void {
  const rank = weights.reduce((most, { length }) => Math.max(most, length), 0);
  if (weights.length > targets.length || rank > vectors.length)
    throw new RangeError("There is a weight without a target or a vector");
  const length = commonLength([...targets, ...vectors]);
  const tiles = Math.ceil(targets.length / TILE);
  const vectorsAt = TILE * tiles * STRIP;
  const weightsAt = vectorsAt + rank * STRIP;
  const end = weightsAt + TILE * tiles * rank;
  const { kernels, numbers } = scratchFor(end);
  numbers.fill(0, weightsAt, end);
  for (const [target, row] of weights.entries()) {
    const first = weightsAt + (target - (target % TILE)) * rank + (target % TILE);
    for (let k = 0; k < row.length; k++) numbers[first + TILE * k] = row[k];
  }
  for (let first = 0; first < length; first += STRIP) {
    const count = Math.min(STRIP, length - first);
    for (let k = 0; k < rank; k++) numbers.set(vectors[k].subarray(first, first + count), vectorsAt + k * STRIP);
    const bytes = BYTES * roundUp(count, TILE);
    kernels.combineTiles(0, tiles, BYTES * vectorsAt, rank, BYTES * weightsAt, BYTES * STRIP, bytes);
    for (let target = 0; target < targets.length; target++)
      targets[target].set(numbers.subarray(target * STRIP, target * STRIP + count), first);
  }
}

/**
 * The `count` vectors that follow `start`, where each is the sum of `columns[k]` times entry k of the one before. The
 * columns may be longer than they are many: the further entries are outputs, which are not fed back.
 */
export function recurrence(columns: readonly Float64Array[], start: Float64Array, count: number): Float64Array[] {
  const order = columns.length;
  const length = commonLength([start, ...columns]);
  if (length < order) throw new RangeError(`Vectors of ${length} entries cannot weight ${order} columns`);
  const stride = roundUp(length, LINE);
  const { kernels, numbers } = scratchFor((order + 1 + count) * stride);
  for (const [index, vector] of [...columns, start].entries()) {
    numbers.set(vector, index * stride);
    numbers.fill(0, index * stride + length, (index + 1) * stride);
  }
  const bytes = BYTES * stride;
  for (let last = order; last < order + count; last++)
    kernels.combineOnce((last + 1) * bytes, 0, order, last * bytes, bytes);
  const all = numbers.slice((order + 1) * stride, (order + 1 + count) * stride);
  return Array.from({ length: count }, (_, index) => all.subarray(index * stride, index * stride + length));
}

/** An inner product, as runs: each adds `x[first + i] * y[second + i]` for every i below its count. */
export type Pairing = readonly (readonly [first: number, second: number, count: number])[];

/**
 * Modified Gram-Schmidt: takes from `vector` its part along each of the orthonormal `basis` in turn, and scales the rest
 * to a norm of 1, or to zero if it has no norm. Returns the parts, and then that norm.
 */
export function orthonormalise(vector: Float64Array, basis: readonly Float64Array[], pairing: Pairing): Float64Array {
  const length = commonLength([vector, ...basis]);
  for (const [first, second, count] of pairing) {
    checkCount("length of a run", count, length);
    for (const start of [first, second]) checkCount("start of a run", start, length - count);
  }
  const otherAt = roundUp(length, LINE);
  const { kernels, numbers } = scratchFor(otherAt + length);
  const productWith = (at: number): number => {
    let sum = 0;
    for (const run of pairing) sum += kernels.innerProduct(BYTES * (at + run[0]), BYTES * run[1], BYTES * run[2]);
    return sum;
  };
  const parts = new Float64Array(basis.length + 1);
  numbers.set(vector);
  for (let index = 0; index < basis.length; index++) {
    numbers.set(basis[index], otherAt);
    parts[index] = productWith(otherAt);
    kernels.combine(0, 1, 0, -parts[index], BYTES * otherAt, BYTES * length);
  }
  const norm = Math.sqrt(Math.abs(productWith(0)));
  parts[basis.length] = norm;
  kernels.combine(0, norm > 0 ? 1 / norm : 0, 0, 0, 0, BYTES * length);
  vector.set(numbers.subarray(0, length));
  return parts;
}

/** The kernels check no bounds, and a short vector would bring in what an earlier call left. */
function commonLength(vectors: readonly Float64Array[]): number {
  const length = vectors[0]?.length ?? 0;
  if (vectors.some((vector) => vector.length !== length)) throw new RangeError("The vectors differ in length");
  return length;
}

function roundUp(count: number, unit: number): number {
  return unit * Math.ceil(count / unit);
}
