import { type Circuit, findName, GROUND, nameAt, Partition } from "@gridgate/netlist";
import { nameMapper } from "../compare/baseline.ts";

/** How two versions of a circuit correspond. */
export interface NodePairs {
  /** What a node of the past circuit is in the present one, or -1. */
  nodeNow(node: number): number;
  /** One node that stands for all those of the present circuit that 0 V sources join to this one. */
  shorted(node: number): number;
}

/** A chain of renamed nodes is followed this many elements from a node that kept its name. */
const ROUNDS = 8;

/**
 * Pairs nodes by name. A node whose name is gone is then paired with a new one if a resistor or an inductor leads to each
 * under the same name, from nodes that are paired or with the same value, or else if a load kept its name and value.
 */
export function pairNodes(past: Circuit, now: Circuit): NodePairs {
  const byName = nameMapper(past.nodes, now.nodes);
  const pairs = new Int32Array(past.nodes.count).map((_, node) => byName(node));
  const taken = new Uint8Array(now.nodes.count);
  for (const node of pairs) if (node >= 0) taken[node] = 1;
  const [wasLoaded, isLoaded] = [past, now].map(({ currentSources: { a, b } }) => new Set([...a, ...b]));
  const isFree = (old: number, node: number): boolean => pairs[old] < 0 && !taken[node];
  for (let round = 0, grew = pairs.includes(-1); grew && round < ROUNDS; round++) {
    grew = false;
    for (const kind of ["resistors", "inductors"] as const) {
      const [before, after] = [past[kind], now[kind]];
      for (let old = 0; old < before.count; old++) {
        const [a, b] = [before.a[old], before.b[old]];
        const same = pairs[a] < 0 || pairs[b] < 0 ? findName(after.names, nameAt(before.names, old)) : -1;
        if (same < 0) continue;
        const [c, d] = [after.a[same], after.b[same]];
        const isEqual = before.value[old] === after.value[same];
        const isAlike = isEqual && isFree(a, c) && isFree(b, d);
        for (const [from, to, isLed] of [
          [a, c, pairs[b] === d],
          [b, d, pairs[a] === c],
        ] as const) {
          if (!isFree(from, to) || !(isLed || isAlike)) continue;
          // An extractor gives old numbers to other wires.
          if (!isEqual && wasLoaded.has(from) !== isLoaded.has(to)) continue;
          [pairs[from], taken[to], grew] = [to, 1, true];
        }
      }
    }
  }
  if (pairs.includes(-1)) {
    const [before, after] = [past.currentSources, now.currentSources];
    for (let old = 0; old < before.count; old++) {
      const same = findName(after.names, nameAt(before.names, old));
      if (same < 0 || before.value[old] !== after.value[same]) continue;
      for (const end of ["a", "b"] as const) {
        const [from, to] = [before[end][old], after[end][same]];
        if (isFree(from, to)) [pairs[from], taken[to]] = [to, 1];
      }
    }
  }
  const shorts = new Partition(now.nodes.count);
  const { a, b, value, waveform, count } = now.voltageSources;
  for (let source = 0; source < count; source++) {
    if (value[source] === 0 && waveform[source] < 0 && a[source] !== GROUND && b[source] !== GROUND)
      shorts.join(a[source], b[source]);
  }
  return { nodeNow: (node) => pairs[node] ?? -1, shorted: (node) => (node < 0 ? node : shorts.find(node)) };
}
