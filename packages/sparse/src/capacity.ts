import { CapacityError } from "./errors.ts";
import type { Factor } from "./factor.ts";
import { MEMORY_BYTES } from "./heap.ts";
import { adjacencyOf, mergeParallel } from "./iterative/adjacency.ts";
import { workspaceRows } from "./iterative/layout.ts";
import type { SymmetricMatrix } from "./matrix.ts";
import { ENTRY_BYTES } from "./operator.ts";

const BYTES_PER_ENTRY = 10;
/** The heap rounds a request up by as much as this. */
const PADDING = 17 / 16;
/** `directBytes` can be nearly twice the truth, as on a plain square mesh. */
const HOPELESS_BYTES = 2 * MEMORY_BYTES;

/**
 * A guess, from counts alone, at the memory of a Cholesky factor. Chains and trees cause next to no fill, so fill goes
 * by the graph's independent loops, and nested dissection of a layered mesh of m loops gives about 3 m log2(m) entries.
 * A mesh has at most two loops for each row: more are parallel links, or cliques that are full already.
 */
export function directBytes(size: number, pairs: number): number {
  const loops = Math.max(1, Math.min(pairs - size, 2 * size));
  return BYTES_PER_ENTRY * (2 * size + loops + 3 * loops * Math.log2(loops));
}

/** Throws a `CapacityError` if the factor is clearly too large, before time is spent on an ordering to size it. */
export function refuseHopeless({ size, offDiagonal }: SymmetricMatrix): void {
  if (directBytes(size, offDiagonal.count) <= HOPELESS_BYTES) return;
  const graph = adjacencyOf(size, offDiagonal);
  mergeParallel(size, graph, new Int32Array(size));
  const bytes = directBytes(size, graph.start[size] / 2);
  if (bytes > HOPELESS_BYTES) throw new CapacityError(bytes);
}

/** The bytes a thread needs for `blocks` blocks of `width` lanes, as many of one lane, and `entries` of operators. */
export function threadBytes({ size, iteration }: Factor, width: number, blocks: number, entries = 0): number {
  const workspace = iteration ? workspaceRows(iteration) * (Math.min(width, 4) + 1) : 0;
  return PADDING * (Float64Array.BYTES_PER_ELEMENT * (blocks * size * (width + 1) + workspace) + ENTRY_BYTES * entries);
}

/** How many threads of `bytes` each the factor's memory can hold. */
export function threadsThatFit({ heap }: Factor, bytes: number): number {
  return Math.floor((MEMORY_BYTES - heap.start) / bytes);
}
