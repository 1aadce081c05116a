// One level of coarsening: nodes are paired along heavy edges, and each pair becomes a node of the summed weight.
import { Ints } from "../arrays";
import { Graph, newGraph } from "../graph";
import { NONE, newInts, newUnset, stackTop, unwind } from "../stack";

/** Returns the coarse graph and writes each node's coarse node to `coarseOf`. No pair outweighs `weightLimit`. */
export function coarsen(graph: Graph, weightLimit: i32, coarseOf: Ints): Graph {
  const mate = newUnset(graph.size);
  const size = matchNodes(graph, weightLimit, mate, coarseOf);
  const coarse = newGraph(size, graph.edgeCount);
  coarse.nodeWeight = newInts(size);
  coarse.edgeWeight = newInts(graph.edgeCount);
  contract(graph, mate, coarseOf, coarse);
  return coarse;
}

/** Pairs each node with the free neighbour of the greatest edge weight per node weight, or with itself. */
export function matchNodes(graph: Graph, weightLimit: i32, mate: Ints, coarseOf: Ints): i32 {
  const start = graph.start;
  const neighbour = graph.neighbour;
  const nodeWeight = graph.nodeWeight;
  const edgeWeight = graph.edgeWeight;
  let pairs = 0;
  for (let node = 0, size = graph.size; node < size; node++) {
    if (mate[node] !== NONE) continue;
    const room = weightLimit - nodeWeight[node];
    let best = node;
    let bestEdge: i64 = 0;
    let bestWeight: i64 = 1;
    for (let edge = start[node], end = start[node + 1]; edge < end; edge++) {
      const other = neighbour[edge];
      if (mate[other] !== NONE) continue;
      const weight = nodeWeight[other];
      if (weight > room || i64(edgeWeight[edge]) * bestWeight <= bestEdge * weight) continue;
      best = other;
      bestEdge = edgeWeight[edge];
      bestWeight = weight;
    }
    mate[node] = best;
    mate[best] = node;
    coarseOf[node] = pairs;
    coarseOf[best] = pairs++;
  }
  return pairs;
}

export function contract(graph: Graph, mate: Ints, coarseOf: Ints, coarse: Graph): void {
  const mark = stackTop();
  const start = graph.start;
  const neighbour = graph.neighbour;
  const edgeWeight = graph.edgeWeight;
  const coarseNeighbour = coarse.neighbour;
  const coarseWeight = coarse.edgeWeight;
  // Where the latest edge to each coarse node is; it belongs to the current node if it is at `first` or later.
  const slotOf = newUnset(coarse.size);
  let edges = 0;
  for (let node = 0, size = graph.size; node < size; node++) {
    const partner = mate[node];
    if (partner < node) continue;
    const self = coarseOf[node];
    const first = edges;
    let weight = 0;
    for (let member = node; ; member = partner) {
      weight += graph.nodeWeight[member];
      for (let edge = start[member], end = start[member + 1]; edge < end; edge++) {
        const other = coarseOf[neighbour[edge]];
        if (other === self) continue;
        const slot = slotOf[other];
        if (slot >= first) {
          coarseWeight[slot] += edgeWeight[edge];
        } else {
          slotOf[other] = edges;
          coarseNeighbour[edges] = other;
          coarseWeight[edges++] = edgeWeight[edge];
        }
      }
      if (member === partner) break;
    }
    coarse.start[self] = first;
    coarse.nodeWeight[self] = weight;
  }
  coarse.start[coarse.size] = edges;
  unwind(mark);
}
