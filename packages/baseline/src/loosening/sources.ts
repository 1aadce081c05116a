// Whether the grid is fed more easily. A pad is the package's to give, so one that the grid gains is no repair of it.

import type { Location } from "@gridgate/netlist";
import { elementLocation, GROUND, nameAt, nodeLocation } from "@gridgate/netlist";
import { measured } from "@gridgate/results";
import type { Grid } from "@gridgate/simulation";
import type { ListInNetlist } from "./facts.ts";
import type { NodePairs } from "./node-pairs.ts";

const SAME_VOLTS = 1e-9;

export function easierSources(past: Grid, now: Grid, { nodeNow }: NodePairs, list: ListInNetlist): void {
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
  // A pad on a new node may be an old one under another name, unless there are more pads than there were.
  const added = feeding.find(([node]) => !before.has(node) && (known[node] || feeding.length > pastPads.size));
  if (!added) return;
  const message = `A new pad feeds ${nameAt(circuit.nodes, added[0])}. The grid had ${pastPads.size}, and has ${pads.size}.`;
  list("source", message, added[1]());
}

/** The nodes of loaded nets that a source ties to node 0, and of ground nets that a resistor or an inductor does. */
function padsOf({ circuit, nets, netOf, pieceOf, loads }: Grid): Map<number, () => Location> {
  const isLoaded = new Set([...loads.from, ...loads.to].map((node) => pieceOf[node]));
  const pads = new Map<number, () => Location>();
  for (const elements of [circuit.resistors, circuit.inductors, circuit.voltageSources]) {
    for (let index = 0; index < elements.count; index++) {
      const node = elements.a[index] || elements.b[index];
      if ((elements.a[index] === GROUND) === (elements.b[index] === GROUND) || !isLoaded.has(pieceOf[node])) continue;
      const isPad = elements === circuit.voltageSources || nets[netOf[node]]?.kind === "ground";
      if (isPad) pads.set(node, () => elementLocation(circuit, elements, index));
    }
  }
  return pads;
}
