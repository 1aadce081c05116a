// Most supernodes are a column or two with a few rows, and in postorder their shapes alternate at random, so a
// solve spends its time on mispredicted branches and on waiting for the supernode just before. Any order that keeps
// children ahead of parents gives the same factor. This one sorts each window of the postorder by level in the tree
// and then by shape: neighbours are alike and independent, and a window of a block still fits the cache.
import { accumulate, copyInts, Ints, takeSlot } from "../arrays";
import { NONE, newInts, newZeros, stackTop, unwind } from "../stack";
import { Supernodes } from "./supernodes";
import { renumber } from "./tree";

/** In supernodes. */
const WINDOW = 1024;
/** Supernodes at this level or above stay in postorder, after the others. */
const LEVEL_LIMIT = 6;
/** The shape of a single column is its height, up to one less than this. All wider supernodes have shape 0. */
const SHAPES = 16;
const KEYS = LEVEL_LIMIT * SHAPES + 1;

/** Reorders the supernodes within each component, and renumbers `parent` and `order` to match. */
export function regroup(supernodes: Supernodes, parent: Ints, order: Ints): void {
  const mark = stackTop();
  const count = supernodes.count;
  const size = supernodes.firstColumn[count];
  const sorted = newInts(count);
  const level = newZeros(size);
  for (let from = 0, to = 1; to <= count; to++) {
    if (to - from < WINDOW && parent[supernodes.firstColumn[to] - 1] !== NONE) continue;
    sortWindow(supernodes, parent, level, from, to, sorted.from(from));
    from = to;
  }

  const moved = newInts(size);
  const firstColumn = newInts(count);
  const firstRow = newInts(count);
  for (let index = 0, place = 0, rows = 0; index < count; index++) {
    const supernode = sorted[index];
    firstColumn[index] = place;
    firstRow[index] = rows;
    const end = supernodes.firstColumn[supernode + 1];
    for (let column = supernodes.firstColumn[supernode]; column < end; column++) moved[column] = place++;
    rows += supernodes.firstRow[supernode + 1] - supernodes.firstRow[supernode];
  }
  copyInts(supernodes.firstColumn, firstColumn, count);
  copyInts(supernodes.firstRow, firstRow, count);
  renumber(size, moved, parent, order);
  unwind(mark);
}

/** A stable counting sort. A column's `level` is one more than that of its highest child in the window. */
export function sortWindow(supernodes: Supernodes, parent: Ints, level: Ints, from: i32, to: i32, sorted: Ints): void {
  sorted[0] = from;
  if (to - from === 1) return;
  const mark = stackTop();
  const key = newInts(to - from);
  const ends = newZeros(KEYS + 1);
  for (let supernode = from; supernode < to; supernode++) {
    const first = supernodes.firstColumn[supernode];
    const last = supernodes.firstColumn[supernode + 1] - 1;
    let own = 0;
    for (let column = first; column <= last; column++) own = max(own, level[column]);
    const above = parent[last];
    if (above !== NONE && above < supernodes.firstColumn[to]) level[above] = max(level[above], own + 1);
    const height = supernodes.firstRow[supernode + 1] - supernodes.firstRow[supernode];
    const shape = first === last ? min(height, SHAPES - 1) : 0;
    key[supernode - from] = min(own * SHAPES + shape, KEYS - 1);
    ends[key[supernode - from]] += 1;
  }
  accumulate(ends, KEYS);
  for (let supernode = to - 1; supernode >= from; supernode--)
    sorted[takeSlot(ends, key[supernode - from])] = supernode;
  unwind(mark);
}
