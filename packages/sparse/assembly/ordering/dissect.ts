// Nested dissection. The order is filled from its end: a separator takes the last free places, and each connected
// piece that it leaves is then ordered in the same way. Placed nodes wall the pieces off from each other.
import { copyInts, Ints } from "../arrays";
import { Graph, newGraph } from "../graph";
import { NONE, newInts, newRecord, newUnset, stackTop, unwind } from "../stack";
import { LEAF_SIZE, orderLeaf } from "./leaf";
import { findSeparator } from "./separator";

/** A node of higher degree may be a hub, such as a package node. */
const HUB_DEGREE = 48;
const PLACED = -2;

@unmanaged
class Dissection {
  graph: Graph;
  order: Ints;
  /** `order` is filled from this index on. */
  unplaced: i32;
  /** The piece at hand, with unit weights, numbered breadth first. */
  piece: Graph;
  /** From the piece's nodes to the graph's. */
  members: Ints;
  /** From the graph's nodes to the piece's; otherwise `NONE` or `PLACED`. */
  local: Ints;
  /** Scratch of `orderLeaf`. */
  leafIndex: Ints;
}

export function dissect(graph: Graph, order: Ints): void {
  const state = newRecord<Dissection>();
  state.graph = graph;
  state.order = order;
  state.unplaced = graph.size;
  state.members = newInts(graph.size);
  state.local = newUnset(graph.size);
  state.leafIndex = newUnset(graph.size);
  state.piece = newGraph(graph.size, graph.edgeCount);
  const longest = max(graph.size, graph.edgeCount);
  const ones = newInts(longest);
  for (let index = 0; index < longest; index++) ones[index] = 1;
  state.piece.nodeWeight = ones;
  state.piece.edgeWeight = ones;

  placeHubs(state);
  for (let node = 0; node < graph.size; node++) {
    if (state.local[node] !== PLACED) dissectPiece(state, node);
  }
}

function place(state: Dissection, node: i32): void {
  state.unplaced -= 1;
  state.order[state.unplaced] = node;
  state.local[node] = PLACED;
}

/**
 * Hubs short-circuit the geometry that coarsening relies on, so they are placed last. They may fill in to a
 * clique, which is cheap while there are at most sqrt(size) of them.
 */
function placeHubs(state: Dissection): void {
  const graph = state.graph;
  let threshold = HUB_DEGREE;
  while (f64(countAbove(graph, threshold)) > sqrt(f64(graph.size))) threshold *= 2;
  for (let node = 0; node < graph.size; node++) {
    if (graph.degree(node) > threshold) place(state, node);
  }
}

function countAbove(graph: Graph, degree: i32): i32 {
  let count = 0;
  for (let node = 0; node < graph.size; node++) count += i32(graph.degree(node) > degree);
  return count;
}

/** Places all the unplaced nodes that `seed` reaches. */
function dissectPiece(state: Dissection, seed: i32): void {
  extractPiece(state, seed);
  const size = state.piece.size;
  const mark = stackTop();
  const members = newInts(size);
  copyInts(members, state.members, size);
  if (size <= LEAF_SIZE) {
    orderLeaf(state.graph, members, size, state.leafIndex, state.members);
    for (let step = size - 1; step >= 0; step--) place(state, state.members[step]);
  } else {
    const separator = state.members;
    const count = findSeparator(state.piece, separator);
    for (let node = 0; node < size; node++) state.local[members[node]] = NONE;
    for (let index = 0; index < count; index++) place(state, members[separator[index]]);
    // The node reached last lies on the rim, which makes it a good seed.
    for (let node = size - 1; node >= 0; node--) {
      if (state.local[members[node]] !== PLACED) dissectPiece(state, members[node]);
    }
  }
  unwind(mark);
}

export function extractPiece(state: Dissection, seed: i32): void {
  const start = state.graph.start;
  const neighbour = state.graph.neighbour;
  const members = state.members;
  const local = state.local;
  const pieceStart = state.piece.start;
  const pieceNeighbour = state.piece.neighbour;
  members[0] = seed;
  local[seed] = 0;
  let size = 1;
  let edges = 0;
  for (let visited = 0; visited < size; visited++) {
    const node = members[visited];
    pieceStart[visited] = edges;
    for (let edge = start[node], end = start[node + 1]; edge < end; edge++) {
      const other = neighbour[edge];
      let index = local[other];
      if (index === PLACED) continue;
      if (index === NONE) {
        index = size++;
        local[other] = index;
        members[index] = other;
      }
      pieceNeighbour[edges++] = index;
    }
  }
  pieceStart[size] = edges;
  state.piece.size = size;
}
