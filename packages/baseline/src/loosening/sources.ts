// Whether the grid is fed more easily. A pad is the package's to give, so one that the grid gains is no repair of it.

import type { Circuit, Location } from "@gridgate/netlist";
import { elementLocation, GROUND, nameAt, nodeLocation } from "@gridgate/netlist";
import { measured } from "@gridgate/results";
import type { Grid } from "@gridgate/simulation";
import type { ListInNetlist } from "./facts.ts";
import type { NodePairs } from "./node-pairs.ts";

const SAME_VOLTS = 1e-9;
/** A leak has this many times the ohms of its net's strongest tie to node 0, and at least this many ohms. */
const LEAK_RATIO = 10;

/** Returns whether there is a new pad. */
export function easierSources(past: Grid, now: Grid, { nodeNow }: NodePairs, list: ListInNetlist): boolean {
  const { circuit } = now;
  const known = new Uint8Array(circuit.nodes.count);
  let raised: { node?: number; was: number; is: number } | undefined;
  for (let old = 0; old < past.circuit.nodes.count; old++) {
    const node = nodeNow(old);
    if (node < 0) continue;
    known[node] = 1;
    const [was, is] = [Math.abs(past.nominal[old]), Math.abs(now.nominal[node])];
    if (is > was + SAME_VOLTS) raised ??= { node, was, is };
  }
  const [pastPads, pads] = [padsOf(past), padsOf(now)];
  const [was, is] = [past, now].map(({ nets }) => nets.reduce((most, { volts }) => Math.max(most, Math.abs(volts)), 0));
  const isRebuilt = [...pastPads.keys()].some((node) => nodeNow(node) < 0);
  if (isRebuilt && is > was + SAME_VOLTS) raised ??= { was, is };
  if (raised) {
    const where =
      raised.node === undefined ? "The highest supply" : `The supply at ${nameAt(circuit.nodes, raised.node)}`;
    const message = `${where} rose from ${measured(raised.was, "V", 6)} to ${measured(raised.is, "V", 6)}.`;
    list("source", message, raised.node === undefined ? {} : nodeLocation(circuit, raised.node));
  }

  // A net of new nodes alone is a new supply, unless it may be an old one under other names.
  const oldNets = new Set(now.netOf.filter((_, node) => known[node] || isRebuilt));
  const before = new Set([...pastPads.keys()].map(nodeNow));
  const feeding = [...pads].filter(([node]) => oldNets.has(now.netOf[node]));
  // A pad on a new node may be an old one, renamed or behind a new element, unless there are more pads than there were
  // or it leads elsewhere.
  const lost = new Set([...pastPads.keys()].filter((node) => nodeNow(node) < 0));
  const entries = new Set([...before, ...linksOf(past.circuit, lost).map(([, next]) => nodeNow(next))]);
  const links = linksOf(circuit, new Set(pads.keys()));
  const moved = new Set(
    links.filter(([, next]) => (known[next] || !isRebuilt) && !entries.has(next)).map(([pad]) => pad),
  );
  const added = feeding.find(
    ([node]) => !before.has(node) && (known[node] || moved.has(node) || feeding.length > pastPads.size),
  );
  if (added) {
    const message = `A new pad feeds ${nameAt(circuit.nodes, added[0])}. The grid had ${pastPads.size}, and has ${pads.size}.`;
    list("source", message, added[1]());
    return true;
  }
  const [pastBumps, bumps] = [bumpCount(past.circuit, pastPads), bumpCount(circuit, pads)];
  if (pastBumps > 0 && bumps > pastBumps && pads.size <= pastPads.size)
    list("source", `The pads feed the grid through ${bumps} inductors, up from ${pastBumps}.`, {});
  return false;
}

/** The inductors that end at a pad, or one element from it. */
function bumpCount(circuit: Circuit, pads: ReadonlyMap<number, unknown>): number {
  const near = new Set([...pads.keys(), ...linksOf(circuit, new Set(pads.keys())).map(([, next]) => next)]);
  const { a, b } = circuit.inductors;
  return a.filter((end, index) => near.has(end) || near.has(b[index])).length;
}

/** Each of `nodes` with each node but 0 that a resistor, an inductor or a source joins it to. */
function linksOf(circuit: Circuit, nodes: ReadonlySet<number>): [number, number][] {
  const links: [number, number][] = [];
  for (const { a, b, count } of [circuit.resistors, circuit.inductors, circuit.voltageSources]) {
    for (let index = 0; index < count; index++) {
      if (nodes.has(a[index]) && b[index] !== GROUND) links.push([a[index], b[index]]);
      if (nodes.has(b[index]) && a[index] !== GROUND) links.push([b[index], a[index]]);
    }
  }
  return links;
}

/**
 * The nodes of loaded nets that a source ties to node 0 or to a lower rail, and of ground nets that a resistor or an
 * inductor ties to node 0. A resistor that is far weaker than its net's strongest tie is a leak, and no pad.
 */
function padsOf({ circuit, nets, netOf, nominal, pieceOf, loads }: Grid): Map<number, () => Location> {
  const isLoaded = new Set([...loads.from, ...loads.to].map((node) => pieceOf[node]));
  const ties: { node: number; ohms: number; locate: () => Location }[] = [];
  const strongest = new Map<number, number>();
  for (const elements of [circuit.resistors, circuit.inductors, circuit.voltageSources]) {
    const isSource = elements === circuit.voltageSources;
    for (let index = 0; index < elements.count; index++) {
      const [a, b] = [elements.a[index], elements.b[index]];
      if ((a === GROUND) === (b === GROUND) && !(isSource && elements.value[index] !== 0)) continue;
      const node = a === GROUND || Math.abs(nominal[b]) > Math.abs(nominal[a]) ? b : a;
      const isPad = isLoaded.has(pieceOf[node]) && (isSource || nets[netOf[node]]?.kind === "ground");
      if (!isPad) continue;
      const ohms = elements === circuit.resistors ? elements.value[index] : 0;
      ties.push({ node, ohms, locate: () => elementLocation(circuit, elements, index) });
      strongest.set(netOf[node], Math.min(ohms, strongest.get(netOf[node]) ?? Infinity));
    }
  }
  const pads = ties.filter(({ node, ohms }) => ohms < LEAK_RATIO * Math.max(1, strongest.get(netOf[node]) ?? 0));
  return new Map(pads.map(({ node, locate }) => [node, locate]));
}
