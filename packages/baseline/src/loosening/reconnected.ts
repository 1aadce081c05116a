// A load that hangs from the grid by one wire moves when that wire does, though it keeps its node.

import { type Circuit, GROUND, nameAt, nodeLocation } from "@gridgate/netlist";
import type { Grid } from "@gridgate/simulation";
import type { ListInNetlist } from "./facts.ts";
import type { NodePairs } from "./node-pairs.ts";

export function reconnectedLoads(past: Grid, now: Grid, { nodeNow, shorted }: NodePairs, list: ListInNetlist): void {
  const [before, after] = [past, now].map(({ circuit }) => branchesOf(circuit));
  const isLoaded = new Uint8Array(past.circuit.nodes.count);
  for (const ends of [past.loads.from, past.loads.to]) for (const node of ends) isLoaded[node] = 1;
  for (const node of before.order) isLoaded[before.parent[node]] |= isLoaded[node];
  const isOld = new Uint8Array(now.circuit.nodes.count);
  for (let old = 0; old < isLoaded.length; old++) if (nodeNow(old) >= 0) isOld[nodeNow(old)] = 1;
  const was = pairedAncestors(before, (node) => nodeNow(node) >= 0);
  const is = pairedAncestors(after, (node) => isOld[node] === 1);
  for (const old of before.order) {
    const node = nodeNow(old);
    if (!isLoaded[old] || node < 0 || was[old] < 0 || is[node] < 0) continue;
    if (shorted(nodeNow(was[old])) === shorted(is[node])) continue;
    const [own, from, to] = [node, nodeNow(was[old]), is[node]].map((one) => nameAt(now.circuit.nodes, one));
    list("load", `The load behind ${own} moved from ${from} to ${to}.`, nodeLocation(now.circuit, node));
    return;
  }
}

/** The nodes that lie on no loop and lead to no pad, leaves first, each with its neighbour towards the grid. */
interface Branches {
  readonly order: readonly number[];
  readonly parent: Int32Array;
}

function branchesOf({ nodes, resistors, inductors, voltageSources }: Circuit): Branches {
  const wires = new Int32Array(nodes.count);
  // Each node's neighbours are XORed together, which leaves the last one once the others are taken out.
  const parent = new Int32Array(nodes.count);
  for (const { a, b, count } of [resistors, inductors, voltageSources]) {
    for (let index = 0; index < count; index++) {
      for (const [end, other] of [
        [a, b],
        [b, a],
      ]) {
        wires[end[index]] += other[index] === GROUND ? 2 : 1;
        parent[end[index]] ^= other[index];
      }
    }
  }
  const order: number[] = [];
  for (let leaf = 1; leaf < nodes.count; leaf++) {
    for (let node = leaf; wires[node] === 1; node = parent[node]) {
      order.push(node);
      wires[node] = 0;
      wires[parent[node]]--;
      parent[parent[node]] ^= node;
    }
  }
  return { order, parent };
}

/** By node: the nearest node towards the grid that both versions have, or -1 off the branches. */
function pairedAncestors({ order, parent }: Branches, isPaired: (node: number) => boolean): Int32Array {
  const ancestor = new Int32Array(parent.length).fill(-1);
  for (const node of order.toReversed())
    ancestor[node] = isPaired(parent[node]) ? parent[node] : ancestor[parent[node]];
  return ancestor;
}
