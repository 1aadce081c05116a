import { type CoordinateSettings, nodeCoordinates } from "@gridgate/inputs";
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

/** The pairs found so far between the nodes of two circuits. */
class Pairing {
  readonly past: Circuit;
  readonly now: Circuit;
  readonly pairs: Int32Array;
  private readonly taken: Uint8Array;

  constructor(past: Circuit, now: Circuit) {
    [this.past, this.now] = [past, now];
    const byName = nameMapper(past.nodes, now.nodes);
    this.pairs = new Int32Array(past.nodes.count).map((_, node) => byName(node));
    this.taken = new Uint8Array(now.nodes.count);
    for (const node of this.pairs) if (node >= 0) this.taken[node] = 1;
  }

  isFree(old: number, node: number): boolean {
    return this.pairs[old] < 0 && !this.taken[node];
  }

  /** Pairs two nodes, and says so, unless one has a pair already. */
  join(old: number, node: number): boolean {
    if (!this.isFree(old, node)) return false;
    [this.pairs[old], this.taken[node]] = [node, 1];
    return true;
  }
}

/** Pairs nodes by name, and those whose name is gone by the first of four signs that fits. */
export function pairNodes(past: Circuit, now: Circuit, coordinates?: CoordinateSettings): NodePairs {
  const pairing = new Pairing(past, now);
  for (const pair of [byWiring, byWireNames, byPosition, byLoadNames]) {
    if (pairing.pairs.includes(-1)) pair(pairing, coordinates);
  }
  const shorts = new Partition(now.nodes.count);
  const { a, b, value, waveform, count } = now.voltageSources;
  for (let source = 0; source < count; source++) {
    if (value[source] === 0 && waveform[source] < 0 && a[source] !== GROUND && b[source] !== GROUND)
      shorts.join(a[source], b[source]);
  }
  return { nodeNow: (node) => pairing.pairs[node] ?? -1, shorted: (node) => (node < 0 ? node : shorts.find(node)) };
}

/** The resistors, in their order, make the same graph, and so only names have changed. */
function byWiring(pairing: Pairing): void {
  const [before, after] = [pairing.past.resistors, pairing.now.resistors];
  if (before.count !== after.count) return;
  const pairs = pairing.pairs.slice();
  for (const end of ["a", "b"] as const) {
    for (let index = 0; index < before.count; index++) {
      const [old, node] = [before[end][index], after[end][index]];
      if (pairs[old] < 0 && pairing.isFree(old, node)) pairs[old] = node;
      if (pairs[old] !== node) return;
    }
  }
  for (const [old, node] of pairs.entries()) if (node >= 0) pairing.join(old, node);
}

/** A resistor or an inductor leads to each under the same name, from nodes that are paired or with the same value. */
function byWireNames(pairing: Pairing): void {
  const { past, now, pairs } = pairing;
  const [wasLoaded, isLoaded] = [past, now].map(({ currentSources: { a, b } }) => new Set([...a, ...b]));
  for (let round = 0, grew = true; grew && round < ROUNDS; round++) {
    grew = false;
    for (const kind of ["resistors", "inductors"] as const) {
      const [before, after] = [past[kind], now[kind]];
      for (let old = 0; old < before.count; old++) {
        const [a, b] = [before.a[old], before.b[old]];
        const same = pairs[a] < 0 || pairs[b] < 0 ? findName(after.names, nameAt(before.names, old)) : -1;
        if (same < 0) continue;
        const [c, d] = [after.a[same], after.b[same]];
        const isEqual = before.value[old] === after.value[same];
        const isAlike = isEqual && pairing.isFree(a, c) && pairing.isFree(b, d);
        for (const [from, to, isLed] of [
          [a, c, pairs[b] === d],
          [b, d, pairs[a] === c],
        ] as const) {
          // An extractor gives old numbers to other wires.
          const isPlausible = isEqual || wasLoaded.has(from) === isLoaded.has(to);
          if ((isLed || isAlike) && isPlausible && pairing.join(from, to)) grew = true;
        }
      }
    }
  }
}

/** They lie at the same point of the same layer, where no other node of either circuit does. */
function byPosition(pairing: Pairing, settings?: CoordinateSettings): void {
  const [before, after] = [pairing.past, pairing.now].map((circuit) => {
    const { x, y, layer, layers } = nodeCoordinates(circuit, settings);
    const nodeAt = new Map<string, number>();
    for (let node = 0; node < x.length; node++) {
      const place = `${layers[layer[node]]} ${x[node]} ${y[node]}`;
      if (!Number.isNaN(x[node] + y[node])) nodeAt.set(place, nodeAt.has(place) ? -1 : node);
    }
    return nodeAt;
  });
  for (const [place, old] of before) {
    const node = after.get(place) ?? -1;
    if (old >= 0 && node >= 0) pairing.join(old, node);
  }
}

/** A load on each kept its name and its value. */
function byLoadNames(pairing: Pairing): void {
  const [before, after] = [pairing.past.currentSources, pairing.now.currentSources];
  for (let old = 0; old < before.count; old++) {
    const same = findName(after.names, nameAt(before.names, old));
    if (same < 0 || before.value[old] !== after.value[same]) continue;
    for (const end of ["a", "b"] as const) pairing.join(before[end][old], after[end][same]);
  }
}
