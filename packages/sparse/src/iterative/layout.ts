import type { Factor, Layout } from "../factor.ts";
import { cover, type Heap, newHeap, newMemory } from "../heap.ts";
import type { DominantMatrix, Triplets } from "../matrix.ts";
import { type Adjacency, adjacencyOf } from "./adjacency.ts";
import type { NodeRows } from "./elimination.ts";

/** The rows of all the vectors that a solve works in. */
export function workspaceRows({ widest, widestCore }: Layout): number {
  return 2 * widest + 3 * widestCore;
}

/** The bytes that `place` needs: two permutations, the scale, and three matrices with `entries` in all. */
export function placedBytes(size: number, entries: number): number {
  return 2048 + 60 * size + 12 * entries;
}

export interface Placed {
  readonly heap: Heap;
  readonly position: Int32Array;
  readonly layout: Layout;
  /** Adds the coupling (see `PreconditionOptions`) to the matrix and its core, which are written without it. */
  couple(): void;
}

/**
 * Writes the matrices to a new memory, by connected component and within each in order of elimination. A coupling makes
 * them all one component, and its rows must be in the core. Blocks have their rows at `like`, if that is given.
 */
export function place(
  matrix: DominantMatrix,
  core: NodeRows,
  rounds: readonly NodeRows[],
  coupling?: Triplets,
  like?: Int32Array,
): Placed {
  const { size, excess, links } = matrix;
  const factorEntries = rounds.reduce((sum, { index }) => sum + index.length, 0);
  const spare = 2 * (coupling?.count ?? 0);
  const writer = new Writer(size, 2 * links.count + core.index.length + factorEntries + 2 * spare);
  const position = writer.ints(size);
  const spans = arrange(size, core, rounds, position, spare > 0);

  const given = writer.rows(2 * links.count + spare);
  const placed = (ends: Int32Array): Int32Array => ends.subarray(0, links.count).map((node) => position[node]);
  adjacencyOf(size, { ...links, row: placed(links.row), column: placed(links.column) }, given);
  for (let node = 0; node < size; node++) given.own[position[node]] = excess[node];
  const scale = writer.doubles(2 * size);
  for (let row = 0; row < size; row++) {
    let diagonal = given.own[row];
    for (let entry = given.start[row]; entry < given.start[row + 1]; entry++) diagonal += given.value[entry];
    scale[2 * row] = 1 / diagonal;
  }

  let [widest, widestCore] = [0, 0];
  for (let end = 2; end < spans.length; end += 2) {
    widest = Math.max(widest, spans[end] - spans[end - 2]);
    widestCore = Math.max(widestCore, spans[end] - spans[end - 1]);
  }
  const reduced = scatter([core], position, writer.rows(core.index.length + spare));
  const factor = scatter(rounds, position, writer.rows(factorEntries));
  const order = like && writer.ints(size);
  const added = coupling && {
    ...coupling,
    row: coupling.row.map((node) => position[node]),
    column: coupling.column.map((node) => position[node]),
  };
  if (like && order) {
    for (let node = 0; node < size; node++) order[position[node]] = like[node];
    position.set(like);
  }
  const layout = {
    matrix: given.address,
    scale: scale.byteOffset,
    core: reduced.address,
    factor: factor.address,
    order: order?.byteOffset ?? 0,
    spans,
    widest,
    widestCore,
  };
  const couple = (): void => {
    if (added) for (const rows of [given, reduced]) addTerms(rows, size, added);
  };
  return { heap: newHeap(writer.memory, writer.top), position, layout, couple };
}

/** Bounds on the diagonal of inv(A), by row of a block. */
export function inverseDiagonal({ heap, size, iteration }: Factor): Float64Array {
  if (!iteration) throw new RangeError("Only a preconditioner has a bound on the inverse");
  const { buffer } = heap.memory;
  const scale = new Float64Array(buffer, iteration.scale, 2 * size);
  const order = iteration.order > 0 ? new Int32Array(buffer, iteration.order, size) : undefined;
  const bounds = new Float64Array(size);
  for (let row = 0; row < size; row++) bounds[order ? order[row] : row] = scale[2 * row + 1];
  return bounds;
}

/** Fills `position`, and returns `Layout.spans`. A node takes its component from a row of its column of L. */
function arrange(
  size: number,
  core: NodeRows,
  rounds: readonly NodeRows[],
  position: Int32Array,
  asOne: boolean,
): Int32Array {
  const component = new Int32Array(size);
  let components = Number(asOne);
  for (const { count, node, start, index } of asOne ? [] : rounds.toReversed()) {
    for (let column = 0; column < count; column++) {
      component[node[column]] = start[column] < start[column + 1] ? component[index[start[column]]] : components++;
    }
  }
  const spans = new Int32Array(2 * components + 1);
  for (let node = 0; node < size; node++) spans[2 * component[node] + 1]++;
  for (let row = 0; row < core.count; row++) {
    spans[2 * component[core.node[row]] + 1]--;
    spans[2 * component[core.node[row]] + 2]++;
  }
  for (let span = 1; span < spans.length; span++) spans[span] += spans[span - 1];
  const next = spans.slice();
  for (const { count, node } of rounds) {
    for (let column = 0; column < count; column++) position[node[column]] = next[2 * component[node[column]]]++;
  }
  return spans;
}

interface Rows extends Adjacency {
  readonly address: number;
  readonly own: Float64Array;
}

/** Moves each row of the batches to its position in `target`. */
function scatter(batches: readonly NodeRows[], position: Int32Array, target: Rows): Rows {
  for (const { count, node, start } of batches) {
    for (let row = 0; row < count; row++) target.start[position[node[row]] + 1] = start[row + 1] - start[row];
  }
  for (let row = 0; row < position.length; row++) target.start[row + 1] += target.start[row];
  for (const { count, node, own, start, index, value } of batches) {
    for (let row = 0; row < count; row++) {
      target.own[position[node[row]]] = own[row];
      for (let entry = start[row], slot = target.start[position[node[row]]]; entry < start[row + 1]; entry++) {
        target.index[slot] = position[index[entry]];
        target.value[slot++] = value[entry];
      }
    }
  }
  return target;
}

/** Adds terms to rows that have room for them at the end. */
function addTerms({ start, index, value, own }: Rows, size: number, terms: Triplets): void {
  const added = adjacencyOf(size, terms);
  for (let row = size - 1; row >= 0; row--) {
    const [first, end, shift] = [start[row], start[row + 1], added.start[row]];
    index.copyWithin(first + shift, first, end);
    value.copyWithin(first + shift, first, end);
    for (let entry = shift; entry < added.start[row + 1]; entry++) {
      // A term on the diagonal is listed twice, and as a link it adds nothing.
      if (added.index[entry] === row) own[row] += added.value[entry] / 2;
      index[end + entry] = added.index[entry];
      value[end + entry] = added.value[entry];
    }
    start[row + 1] = end + added.start[row + 1];
  }
}

/** A bump allocator over a new memory. */
class Writer {
  readonly memory = newMemory();
  top = 1024;
  private readonly size: number;

  constructor(size: number, entries: number) {
    this.size = size;
    cover(this.memory, placedBytes(size, entries));
  }

  ints(count: number): Int32Array {
    return new Int32Array(this.memory.buffer, this.take(4 * count), count);
  }

  doubles(count: number): Float64Array {
    return new Float64Array(this.memory.buffer, this.take(8 * count), count);
  }

  rows(entries: number): Rows {
    const record = this.ints(4);
    const arrays = {
      start: this.ints(this.size + 1),
      index: this.ints(entries),
      value: this.doubles(entries),
      own: this.doubles(this.size),
    };
    record.set(Object.values(arrays).map(({ byteOffset }) => byteOffset));
    return { ...arrays, address: record.byteOffset };
  }

  private take(bytes: number): number {
    const address = this.top;
    this.top += 16 * Math.ceil(bytes / 16);
    return address;
  }
}
