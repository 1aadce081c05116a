// A multilevel vertex separator: coarsen the graph, split the coarsest one, and refine the split at each level on
// the way back.
import { copyInts, Ints } from "../arrays";
import { Graph } from "../graph";
import { newInts, stackTop, unwind } from "../stack";
import { coarsen } from "./coarsen";
import { refine } from "./refine";
import { copySplit, newSplit, SEPARATOR, Split } from "./split";

const COARSEST_SIZE = 30;
const SEEDS = 4;

/** Writes a separator of a connected graph with unit weights to `nodes`, and returns its size, which is not 0. */
export function findSeparator(graph: Graph, nodes: Ints): i32 {
  const mark = stackTop();
  const split = newSplit(graph.size);
  splitByLevels(graph, graph.size, split);
  const count = split.separatorCount;
  copyInts(nodes, split.separator, count);
  unwind(mark);
  return count;
}

function splitByLevels(graph: Graph, totalWeight: i32, split: Split): void {
  if (graph.size <= COARSEST_SIZE) {
    splitFromSeeds(graph, totalWeight, split);
    return;
  }
  const mark = stackTop();
  const coarseOf = newInts(graph.size);
  const coarse = coarsen(graph, (2 * totalWeight) / COARSEST_SIZE, coarseOf);
  if (coarse.size > graph.size - graph.size / 10) {
    splitFromSeeds(graph, totalWeight, split);
  } else {
    const coarseSplit = newSplit(coarse.size);
    splitByLevels(coarse, totalWeight, coarseSplit);
    project(coarseSplit, coarseOf, graph.size, split);
    refine(graph, split);
  }
  unwind(mark);
}

export function project(coarse: Split, coarseOf: Ints, size: i32, split: Split): void {
  const coarseSide = coarse.side;
  const side = split.side;
  let count = 0;
  for (let node = 0; node < size; node++) {
    const inherited = coarseSide[coarseOf[node]];
    side[node] = inherited;
    if (inherited === SEPARATOR) split.separator[count++] = node;
  }
  split.separatorCount = count;
  copyInts(split.weight, coarse.weight, 3);
}

/** The best of several refined splits, grown from seeds spread over the graph. */
function splitFromSeeds(graph: Graph, totalWeight: i32, best: Split): void {
  const mark = stackTop();
  const trial = newSplit(graph.size);
  for (let attempt = 0; attempt < SEEDS; attempt++) {
    growSide(graph, totalWeight, i32((i64(graph.size - 1) * attempt) / (SEEDS - 1)), trial);
    refine(graph, trial);
    if (attempt === 0 || trial.cost < best.cost) copySplit(best, trial, graph.size);
  }
  unwind(mark);
}

/** Grows side 0 breadth first until it is as heavy as side 1. The search's queue is the separator. */
function growSide(graph: Graph, totalWeight: i32, seed: i32, split: Split): void {
  const side = split.side;
  const queue = split.separator;
  for (let node = 0; node < graph.size; node++) side[node] = 1;
  side[seed] = SEPARATOR;
  queue[0] = seed;
  let head = 0;
  let tail = 1;
  let grown = 0;
  let unreached = totalWeight - graph.nodeWeight[seed];
  while (grown < unreached) {
    const node = queue[head++];
    side[node] = 0;
    grown += graph.nodeWeight[node];
    for (let edge = graph.start[node], end = graph.start[node + 1]; edge < end; edge++) {
      const other = graph.neighbour[edge];
      if (side[other] !== 1) continue;
      side[other] = SEPARATOR;
      unreached -= graph.nodeWeight[other];
      queue[tail++] = other;
    }
  }
  split.separatorCount = tail - head;
  copyInts(queue, queue.from(head), tail - head);
  split.weight[0] = grown;
  split.weight[1] = unreached;
  split.weight[SEPARATOR] = totalWeight - grown - unreached;
}
