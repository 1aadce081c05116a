import type { Factor } from "./factor.ts";
import { allocate, free, newHeap, newMemory } from "./heap.ts";
import { loadKernels, positionOf } from "./kernels.ts";
import { checkTriplets, type Triplets } from "./matrix.ts";

/**
 * The factor of a matrix that differs from `factor`'s by a few terms, in a memory of its own. An entry (i, j, value) of
 * `terms` adds `value (e_i - e_j) (e_i - e_j)'`, or `value e_i e_i'` if i = j. Each is a rank-one update along one
 * path of the elimination tree, so all cost little more than the copy, and solves cost what they did before.
 *
 * Returns nothing if a term lies outside the factor's pattern, or if a pivot is no longer positive. Terms that take
 * away most of an entry lose digits, which the caller has to measure.
 */
export function modify(factor: Factor, terms: Triplets): Factor | undefined {
  const { size, position, heap } = factor;
  checkTriplets(terms, size, size);
  const placed = Array.from({ length: terms.count }, (_, term) => {
    const ends = [position[terms.row[term]], position[terms.column[term]]];
    return { first: Math.min(...ends), last: Math.max(...ends), weight: terms.value[term] };
  });
  const pattern = loadKernels(heap.memory, size);
  if (!placed.every(({ first, last }) => pattern.hasEntry(last, first))) return undefined;

  const memory = newMemory();
  const kernels = loadKernels(memory, size);
  kernels.reserveBytes(heap.start);
  new Uint8Array(memory.buffer, 0, heap.start).set(new Uint8Array(heap.memory.buffer, 0, heap.start));
  const copy = newHeap(memory, heap.start);
  const address = allocate(copy, size * Float64Array.BYTES_PER_ELEMENT);
  const vector = new Float64Array(memory.buffer, address, size);
  // With the additions first, every matrix on the way is at least as definite as the first or the last.
  for (const { first, last, weight } of placed.sort((a, b) => b.weight - a.weight)) {
    vector[last] = -1;
    vector[first] = 1;
    if (!kernels.addRankOne(address, first, weight)) return undefined;
  }
  free(copy, address);
  return { size, entries: factor.entries, position: positionOf(memory, kernels, size), heap: copy };
}
