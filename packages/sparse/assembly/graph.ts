import { accumulate, Ints, takeSlot } from "./arrays";
import { newInts, newRecord, newUnset, newZeros, stackTop, unwind } from "./stack";

/** An undirected graph with no loops or repeated edges. Node v's edges are `start[v]` up to `start[v + 1]`. */
@unmanaged
export class Graph {
  size: i32;
  start: Ints;
  neighbour: Ints;
  /** Weights exist only in the graphs that a separator is sought in. */
  nodeWeight: Ints;
  edgeWeight: Ints;

  @inline
  degree(node: i32): i32 {
    return this.start[node + 1] - this.start[node];
  }

  @inline
  get edgeCount(): i32 {
    return this.start[this.size];
  }
}

/** An unfilled graph with room for `edges` directed edges. */
export function newGraph(size: i32, edges: i32): Graph {
  const graph = newRecord<Graph>();
  graph.size = size;
  graph.start = newInts(size + 1);
  graph.neighbour = newInts(edges);
  return graph;
}

/** The graph of a symmetric matrix whose off-diagonal pairs are given in either triangle, possibly repeated. */
export function graphOfPairs(size: i32, count: i32, row: Ints, column: Ints): Graph {
  const graph = newGraph(size, 2 * count);
  const mark = stackTop();
  const start = newZeros(size + 1);
  const neighbour = graph.neighbour;
  for (let pair = 0; pair < count; pair++) {
    start[row[pair]] += 1;
    start[column[pair]] += 1;
  }
  accumulate(start, size);
  for (let pair = count - 1; pair >= 0; pair--) {
    neighbour[takeSlot(start, row[pair])] = column[pair];
    neighbour[takeSlot(start, column[pair])] = row[pair];
  }

  const seenFrom = newUnset(size);
  let kept = 0;
  for (let node = 0; node < size; node++) {
    graph.start[node] = kept;
    for (let edge = start[node], end = start[node + 1]; edge < end; edge++) {
      const other = neighbour[edge];
      if (seenFrom[other] === node) continue;
      seenFrom[other] = node;
      neighbour[kept++] = other;
    }
  }
  graph.start[size] = kept;
  unwind(mark);
  return graph;
}
