// The elimination tree and the column counts of L, in time almost linear in the size of the matrix.
import { copyInts, Ints } from "../arrays";
import { Graph } from "../graph";
import { NONE, newInts, newUnset, newZeros, stackTop, unwind } from "../stack";

export function invert(order: Ints, size: i32, position: Ints): void {
  for (let column = 0; column < size; column++) position[order[column]] = column;
}

/** The parent of a column is the first row below its diagonal in L, or `NONE`. */
export function eliminationTree(graph: Graph, order: Ints, position: Ints): Ints {
  const parent = newUnset(graph.size);
  const mark = stackTop();
  const shortcut = newUnset(graph.size);
  for (let row = 0; row < graph.size; row++) {
    const node = order[row];
    for (let edge = graph.start[node], end = graph.start[node + 1]; edge < end; edge++) {
      // The row adopts the root of each earlier neighbour's tree.
      for (let column = position[graph.neighbour[edge]]; column < row; ) {
        const next = shortcut[column];
        shortcut[column] = row;
        if (next === NONE) {
          parent[column] = row;
          break;
        }
        column = next;
      }
    }
  }
  unwind(mark);
  return parent;
}

/** Renumbers the columns so that every subtree, and so every component, is a run. The fill does not change. */
export function postorder(size: i32, parent: Ints, order: Ints): void {
  const mark = stackTop();
  const descendants = newZeros(size);
  for (let column = 0; column < size; column++) {
    if (parent[column] !== NONE) descendants[parent[column]] += descendants[column] + 1;
  }
  // From the roots down, each subtree takes the last free places of its parent's run.
  const moved = newInts(size);
  const freeEnd = newInts(size + 1).from(1);
  freeEnd[NONE] = size;
  for (let column = size - 1; column >= 0; column--) {
    const above = parent[column];
    const place = freeEnd[above] - 1;
    freeEnd[above] = place - descendants[column];
    freeEnd[column] = place;
    moved[column] = place;
  }
  renumber(size, moved, parent, order);
  unwind(mark);
}

/** Moves each column to `moved[column]`. */
export function renumber(size: i32, moved: Ints, parent: Ints, order: Ints): void {
  const mark = stackTop();
  const newParent = newInts(size);
  const newOrder = newInts(size);
  for (let column = 0; column < size; column++) {
    const above = parent[column];
    newParent[moved[column]] = above === NONE ? NONE : moved[above];
    newOrder[moved[column]] = order[column];
  }
  copyInts(parent, newParent, size);
  copyInts(order, newOrder, size);
  unwind(mark);
}

/**
 * The nonzeros of each column of L, with the diagonal, for a postordered tree.
 *
 * Row i of L is the union of the tree paths from i's earlier neighbours up to i. Put +1 on each of those and on i,
 * -1 on the lowest common ancestor of each consecutive two, and -1 on i's parent: the sum over a column's subtree
 * is then 1 if the column is in the row, and 0 if not (Gilbert, Ng and Peyton).
 */
export function columnCounts(graph: Graph, order: Ints, position: Ints, parent: Ints): Ints {
  const size = graph.size;
  const count = newZeros(size);
  const mark = stackTop();
  const previous = newUnset(size);
  // Finished columns point towards their parents, so a search from one ends at its first unfinished ancestor.
  const ancestor = newUnset(size);
  for (let column = 0; column < size; column++) {
    const node = order[column];
    if (previous[column] === NONE) count[column] += 1;
    for (let edge = graph.start[node], end = graph.start[node + 1]; edge < end; edge++) {
      const row = position[graph.neighbour[edge]];
      if (row < column) continue;
      count[column] += 1;
      if (previous[row] !== NONE) count[findRoot(ancestor, previous[row])] -= 1;
      previous[row] = column;
    }
    const above = parent[column];
    ancestor[column] = above;
    if (above !== NONE) count[above] += count[column] - 1;
  }
  unwind(mark);
  return count;
}

function findRoot(ancestor: Ints, column: i32): i32 {
  let root = column;
  while (ancestor[root] !== NONE) root = ancestor[root];
  for (let walker = column; walker !== root; ) {
    const next = ancestor[walker];
    ancestor[walker] = root;
    walker = next;
  }
  return root;
}
