import { FIXED, type Network } from "@gridgate/simulation";
import { type Adjacency, adjacencyOf } from "@gridgate/sparse";

/** The most outputs in a patch, at each level. */
export const PATCH_SIZES = [4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048];

/** A row with more wires than this, such as a package's plane, says nothing of which rows are near each other. */
const HUB_WIRES = 48;

/** The grid's rows in nested, compact patches. Any patches give valid bounds, and compact ones give tight bounds. */
export class Bisection {
  /** By level and row. It is -1 at a hub, and in wiring without outputs. */
  readonly patchOf: readonly Int32Array[];
  readonly wires: Adjacency;
  private readonly counts = PATCH_SIZES.map(() => 0);
  private readonly weight: Int32Array;
  /** A search enters only the rows whose `mark` is the last one's, and marks them anew. */
  private readonly mark: Int32Array;
  private marks = 0;
  private readonly hops: Int32Array;
  private readonly queue: Int32Array;

  /** `rows` has each output's row in the network. */
  constructor({ size, conductances: { a, b, count } }: Network, rows: Int32Array) {
    const degree = new Int32Array(size + 1);
    for (const ends of [a, b]) for (let wire = 0; wire < count; wire++) degree[ends[wire] - FIXED]++;
    const isKept = (row: number): boolean => row !== FIXED && degree[row - FIXED] <= HUB_WIRES;
    const kept = new Int32Array(count).map((_, wire) => wire).filter((wire) => isKept(a[wire]) && isKept(b[wire]));
    const [row, column] = [a, b].map((ends) => kept.map((wire) => ends[wire]));
    this.wires = adjacencyOf(size, { count: kept.length, row, column, value: new Float64Array(kept.length) });
    this.patchOf = PATCH_SIZES.map(() => new Int32Array(size).fill(-1));
    [this.weight, this.mark, this.hops, this.queue] = [0, 1, 2, 3].map(() => new Int32Array(size));
    for (const own of rows) if (isKept(own)) this.weight[own]++;
    for (const own of rows) {
      if (!isKept(own) || this.mark[own] > 0) continue;
      const reached = this.spread(own, 0, ++this.marks, 0, 0);
      this.split(this.queue.slice(0, reached), PATCH_SIZES.length);
    }
  }

  /** Halves a set's outputs, by which of two distant rows they are nearer to, until it has a patch at each of `levels`. */
  private split(rows: Int32Array, levels: number): void {
    const { weight, hops } = this;
    const total = rows.reduce((sum, row) => sum + weight[row], 0);
    const isIndivisible = rows.some((row) => weight[row] === total);
    let open = levels;
    for (; open > 0 && (isIndivisible || total <= PATCH_SIZES[open - 1]); open--) {
      const patch = this.counts[open - 1]++;
      for (const row of rows) this.patchOf[open - 1][row] = patch;
    }
    if (open === 0) return;
    const far = this.search(rows, this.search(rows, rows[0]));
    const fromFirst = rows.map((row) => hops[row]);
    this.search(rows, far);
    // One native sort orders the rows by the difference of their two distances, and then by their place.
    const keys = new Float64Array(rows.length).map(
      (_, at) => (fromFirst[at] - hops[rows[at]] + rows.length) * rows.length + at,
    );
    keys.sort();
    const ordered = rows.map((_, rank) => rows[keys[rank] % rows.length]);
    let cut = 0;
    for (let taken = 0; taken === 0 || 2 * taken + weight[ordered[cut]] <= total; ) taken += weight[ordered[cut++]];
    this.split(ordered.subarray(0, cut), open);
    this.split(ordered.subarray(cut), open);
  }

  /** Sets `hops` within the set, and returns the farthest row. Pieces that are cut off come after the rest. */
  private search(rows: Int32Array, origin: number): number {
    const { mark, hops, queue } = this;
    const [inside, seen] = [++this.marks, ++this.marks];
    for (const row of rows) mark[row] = inside;
    let reached = this.spread(origin, inside, seen, 0, 0);
    for (const row of rows)
      if (mark[row] === inside) reached = this.spread(row, inside, seen, reached, hops[queue[reached - 1]] + 1);
    return queue[reached - 1];
  }

  /** A breadth-first search, which adds to the queue from `first` on and returns its new length. */
  private spread(origin: number, inside: number, seen: number, first: number, distance: number): number {
    const { mark, hops, queue } = this;
    const { start, index } = this.wires;
    let end = first + 1;
    [queue[first], mark[origin], hops[origin]] = [origin, seen, distance];
    for (let next = first; next < end; next++) {
      const row = queue[next];
      for (let entry = start[row]; entry < start[row + 1]; entry++) {
        const other = index[entry];
        if (mark[other] !== inside) continue;
        mark[other] = seen;
        hops[other] = hops[row] + 1;
        queue[end++] = other;
      }
    }
    return end;
  }
}
