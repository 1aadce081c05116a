// Approximate minimum fill on a bit matrix, for the small pieces that end the dissection. Neighbours include the
// halo (the separator nodes around the piece), so the interior goes first and the nodes along the separators last.
import { Ints } from "../arrays";
import { Graph } from "../graph";
import { NONE, newInts, reserve, stackTop, unwind } from "../stack";

export const LEAF_SIZE = 256;
/** Halo nodes beyond this many columns are not counted. */
const COLUMN_LIMIT = 1024;
const ROW_BITS = 10;
const ELIMINATED = i32.MAX_VALUE;

/** Writes `members` to `order` in elimination order. `column` is scratch, `NONE` throughout on entry and return. */
export function orderLeaf(graph: Graph, members: Ints, size: i32, column: Ints, order: Ints): void {
  const mark = stackTop();
  const nodeOf = newInts(COLUMN_LIMIT);
  const columns = numberColumns(graph, members, size, column, nodeOf);
  const rowBytes = usize((columns + 63) >> 6) << 3;
  const bits = reserve(u64(rowBytes) * size);
  memory.fill(bits, 0, rowBytes * size);

  // A row holds the node itself and its neighbours.
  const key = newInts(size + 3);
  for (let row = 0; row < size; row++) {
    const node = members[row];
    const address = bits + row * rowBytes;
    flipBit(address, row);
    for (let edge = graph.start[node]; edge < graph.start[node + 1]; edge++) {
      const other = column[graph.neighbour[edge]];
      if (other !== NONE) flipBit(address, other);
    }
    key[row] = keyOf(row, mergeRow(address, address, rowBytes), 1);
  }
  for (let row = size; row < size + 3; row++) key[row] = ELIMINATED;

  for (let step = 0; step < size; step++) {
    const pivot = smallest(key, size) & ((1 << ROW_BITS) - 1);
    order[step] = members[pivot];
    eliminate(bits, rowBytes, size, pivot, key);
  }
  for (let index = 0; index < columns; index++) column[nodeOf[index]] = NONE;
  unwind(mark);
}

/** Gives a column to each member and then to each halo node, and returns how many there are. */
function numberColumns(graph: Graph, members: Ints, size: i32, column: Ints, nodeOf: Ints): i32 {
  for (let row = 0; row < size; row++) {
    column[members[row]] = row;
    nodeOf[row] = members[row];
  }
  let columns = size;
  for (let row = 0; row < size; row++) {
    const node = members[row];
    for (let edge = graph.start[node]; edge < graph.start[node + 1]; edge++) {
      const other = graph.neighbour[edge];
      if (column[other] !== NONE || columns === COLUMN_LIMIT) continue;
      column[other] = columns;
      nodeOf[columns++] = other;
    }
  }
  return columns;
}

/** Makes a clique of the pivot's neighbours, and removes the pivot. */
function eliminate(bits: usize, rowBytes: usize, size: i32, pivot: i32, key: Ints): void {
  const pivotRow = bits + pivot * rowBytes;
  key[pivot] = ELIMINATED;
  flipBit(pivotRow, pivot);
  const clique = mergeRow(pivotRow, pivotRow, rowBytes);
  for (let first = 0; first < size; first += 64) {
    for (let word = load<u64>(pivotRow + (first >> 3)); word !== 0; word &= word - 1) {
      const row = first + i32(ctz(word));
      if (row >= size) break;
      const address = bits + row * rowBytes;
      flipBit(address, pivot);
      key[row] = keyOf(row, mergeRow(address, pivotRow, rowBytes), clique);
    }
  }
}

/**
 * Orders rows by a bound on their fill: the pairs of their neighbours, less those within the latest clique that
 * they joined (Rothberg and Eisenstat). Both counts include the node itself.
 */
function keyOf(row: i32, count: i32, clique: i32): i32 {
  const fill = (count - 1) * (count - 2) - (clique - 1) * (clique - 2);
  return (fill << ROW_BITS) | row;
}

function flipBit(row: usize, column: i32): void {
  const address = row + (usize(column >> 6) << 3);
  store<u64>(address, load<u64>(address) ^ (u64(1) << u64(column)));
}

/** Adds the bits of `source` to `target`, and counts the result. */
function mergeRow(target: usize, source: usize, rowBytes: usize): i32 {
  let count = 0;
  for (let offset: usize = 0; offset < rowBytes; offset += 8) {
    const word = load<u64>(target + offset) | load<u64>(source + offset);
    store<u64>(target + offset, word);
    count += i32(popcnt(word));
  }
  return count;
}

function smallest(key: Ints, size: i32): i32 {
  let least = i32x4.splat(ELIMINATED);
  for (let row = 0; row < size; row += 4) least = i32x4.min_s(least, v128.load(changetype<usize>(key.from(row))));
  return min(
    min(i32x4.extract_lane(least, 0), i32x4.extract_lane(least, 1)),
    min(i32x4.extract_lane(least, 2), i32x4.extract_lane(least, 3)),
  );
}
