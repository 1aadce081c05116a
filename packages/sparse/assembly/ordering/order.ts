import { Ints } from "../arrays";
import { Graph } from "../graph";
import { newInts, stackTop, unwind } from "../stack";
import { dissect } from "./dissect";
import { peel } from "./peel";

/** A fill-reducing elimination order: `order[k]` is the node eliminated k-th. */
export function orderNodes(graph: Graph): Ints {
  const order = newInts(graph.size);
  const mark = stackTop();
  const original = newInts(graph.size);
  for (let node = 0; node < graph.size; node++) original[node] = node;

  const core = peel(graph, original, order);
  const coreOrder = order.from(graph.size - core.size);
  dissect(core, coreOrder);
  for (let step = 0; step < core.size; step++) coreOrder[step] = original[coreOrder[step]];
  unwind(mark);
  return order;
}
