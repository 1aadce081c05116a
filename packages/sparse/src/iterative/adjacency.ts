import type { Triplets } from "../matrix.ts";

/** Sparse rows, or columns. Row k's entries are `start[k]` up to `start[k + 1]`. */
export interface Adjacency {
  readonly start: Int32Array;
  readonly index: Int32Array;
  readonly value: Float64Array;
}

/** Lists each link at both of its ends, in the order given. `into` is storage to reuse. */
export function adjacencyOf(size: number, { count, row, column, value }: Triplets, into?: Adjacency): Adjacency {
  const rows = into ?? {
    start: new Int32Array(size + 1),
    index: new Int32Array(2 * count),
    value: new Float64Array(2 * count),
  };
  const { start, index, value: weight } = rows;
  start.fill(0, 0, size + 1);
  for (let link = 0; link < count; link++) {
    start[row[link]]++;
    start[column[link]]++;
  }
  for (let node = 0; node < size; node++) start[node + 1] += start[node];
  for (let link = count - 1; link >= 0; link--) {
    const here = --start[row[link]];
    const there = --start[column[link]];
    index[here] = column[link];
    index[there] = row[link];
    weight[here] = weight[there] = value[link];
  }
  return rows;
}

/** Sums parallel links, in place. `slotOf` is scratch, with an item for each row. */
export function mergeParallel(size: number, { start, index, value }: Adjacency, slotOf: Int32Array): void {
  slotOf.fill(-1, 0, size);
  let kept = 0;
  for (let node = 0, entry = 0; node < size; node++) {
    const first = kept;
    for (const end = start[node + 1]; entry < end; entry++) {
      const other = index[entry];
      if (slotOf[other] >= first) {
        value[slotOf[other]] += value[entry];
      } else {
        slotOf[other] = kept;
        index[kept] = other;
        value[kept++] = value[entry];
      }
    }
    start[node] = first;
  }
  start[size] = kept;
}
