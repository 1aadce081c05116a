import { Ints } from "../arrays";
import { Graph } from "../graph";
import { newInts, newRecord, newUnset, stackTop, unwind } from "../stack";
import { PANEL_WIDTH, SUPERNODE_WIDTH } from "../structure";

/** A column may join the first panel of a supernode if it pads each column there with at most this many zeros. */
const FREE_PADDING = 2;
/** Otherwise the padding must stay under one entry in this many, and under one column in all. */
const PADDING_RATIO = 8;

@unmanaged
export class Supernodes {
  count: i32;
  /** The first column of each supernode, and then the matrix's size. */
  firstColumn: Ints;
  /** Where each supernode's rows start in the list of all rows, and then that list's length. */
  firstRow: Ints;
  panelCount: i32;
  valueBytes: u64;
}

/** Cuts the columns into supernodes: paths of the tree whose columns have nearly the same rows. */
export function findSupernodes(size: i32, parent: Ints, columnCount: Ints): Supernodes {
  const result = newRecord<Supernodes>();
  result.firstColumn = newInts(size + 1);
  result.firstRow = newInts(size + 1);
  let count = 0;
  let rows = 0;
  let panels = 0;
  let values: u64 = 0;
  for (let first = 0; first < size; ) {
    const width = supernodeWidth(first, parent, columnCount);
    const height = width - 1 + columnCount[first + width - 1];
    result.firstColumn[count] = first;
    result.firstRow[count++] = rows;
    rows += height;
    for (let done = 0; done < width; done += PANEL_WIDTH) {
      panels++;
      values += u64(height - done) * min(PANEL_WIDTH, width - done);
    }
    first += width;
  }
  result.firstColumn[count] = size;
  result.firstRow[count] = rows;
  result.count = count;
  result.panelCount = panels;
  result.valueBytes = values << 3;
  return result;
}

function supernodeWidth(first: i32, parent: Ints, columnCount: Ints): i32 {
  let width = 1;
  let padding = 0;
  for (let last = first; width < SUPERNODE_WIDTH && parent[last] === last + 1; last++) {
    const height = columnCount[last + 1];
    const newRows = height - (columnCount[last] - 1);
    padding += newRows * width;
    const free = newRows === 0 || (width < PANEL_WIDTH && newRows <= FREE_PADDING);
    if (!free && padding * PADDING_RATIO > height * min(width + 1, 2 * PANEL_WIDTH)) break;
    width++;
  }
  return width;
}

/** Lists each supernode's rows in ascending order: row i joins the supernodes on the paths from its neighbours. */
export function listRows(graph: Graph, order: Ints, position: Ints, parent: Ints, supernodes: Supernodes): Ints {
  const rows = newInts(supernodes.firstRow[supernodes.count]);
  const mark = stackTop();
  const owner = newInts(graph.size);
  const nextSlot = newInts(supernodes.count);
  const exit = newInts(supernodes.count);
  const latestRow = newUnset(supernodes.count);
  for (let supernode = 0; supernode < supernodes.count; supernode++) {
    const end = supernodes.firstColumn[supernode + 1];
    let slot = supernodes.firstRow[supernode];
    for (let column = supernodes.firstColumn[supernode]; column < end; column++) {
      owner[column] = supernode;
      rows[slot++] = column;
    }
    nextSlot[supernode] = slot;
    exit[supernode] = parent[end - 1];
  }
  for (let row = 0; row < graph.size; row++) {
    const node = order[row];
    latestRow[owner[row]] = row;
    for (let edge = graph.start[node], end = graph.start[node + 1]; edge < end; edge++) {
      const column = position[graph.neighbour[edge]];
      if (column > row) continue;
      for (let supernode = owner[column]; latestRow[supernode] !== row; supernode = owner[exit[supernode]]) {
        latestRow[supernode] = row;
        rows[nextSlot[supernode]] = row;
        nextSlot[supernode] += 1;
      }
    }
  }
  unwind(mark);
  return rows;
}
