// Eliminates nodes of low degree ahead of the dissection: taps, wire segments and via stacks. Each round removes
// an independent set of them and joins the neighbours of each, so a chain halves with every round.
import { Ints } from "../arrays";
import { Graph, newGraph } from "../graph";
import { newInts, newUnset, stackTop, unwind } from "../stack";

/** At most 3: up to that degree, an elimination adds no more edges than it removes. */
const DEGREE_LIMIT = 2;
/** A round must remove one node in this many to be worth a copy of the graph. */
const WORTHWHILE = 32;
const PEELED = -2;

/**
 * Writes the peeled nodes to the front of `order` and returns the graph that remains. `original` names the nodes
 * of `graph` on entry, and those of the result on return.
 */
export function peel(graph: Graph, original: Ints, order: Ints): Graph {
  const renumbered = newInts(graph.size);
  let spare = newGraph(graph.size, graph.edgeCount);
  let nextSpare = newGraph(graph.size, graph.edgeCount);
  let current = graph;
  let ordered = 0;
  for (let limit = 1; limit <= DEGREE_LIMIT; ) {
    const remaining = choosePeeled(current, limit, renumbered);
    if (current.size - remaining <= current.size / WORTHWHILE) {
      limit++;
      continue;
    }
    for (let node = 0; node < current.size; node++) {
      if (renumbered[node] === PEELED) order[ordered++] = original[node];
      else original[renumbered[node]] = original[node];
    }
    spare.size = remaining;
    eliminatePeeled(current, renumbered, spare);
    current = spare;
    spare = nextSpare;
    nextSpare = current;
  }
  return current;
}

/** Marks an independent set of nodes of degree at most `limit`, numbers the others, and counts those. */
export function choosePeeled(graph: Graph, limit: i32, renumbered: Ints): i32 {
  let remaining = 0;
  for (let node = 0; node < graph.size; node++) {
    let free = graph.degree(node) <= limit;
    for (let edge = graph.start[node]; free && edge < graph.start[node + 1]; edge++) {
      const other = graph.neighbour[edge];
      free = other > node || renumbered[other] !== PEELED;
    }
    renumbered[node] = free ? PEELED : remaining++;
  }
  return remaining;
}

export function eliminatePeeled(graph: Graph, renumbered: Ints, result: Graph): void {
  const mark = stackTop();
  const seenFrom = newUnset(result.size);
  const start = graph.start;
  const neighbour = graph.neighbour;
  let edges = 0;
  for (let node = 0; node < graph.size; node++) {
    const self = renumbered[node];
    if (self === PEELED) continue;
    result.start[self] = edges;
    seenFrom[self] = self;
    for (let edge = start[node], end = start[node + 1]; edge < end; edge++) {
      // An edge to a peeled node stands for all that node's edges.
      const through = neighbour[edge];
      const peeled = renumbered[through] === PEELED;
      const last = peeled ? start[through + 1] : edge + 1;
      for (let onward = peeled ? start[through] : edge; onward < last; onward++) {
        const other = renumbered[neighbour[onward]];
        if (seenFrom[other] === self) continue;
        seenFrom[other] = self;
        result.neighbour[edges++] = other;
      }
    }
  }
  result.start[result.size] = edges;
  unwind(mark);
}
