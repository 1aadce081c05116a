// Whether the grid is fed more easily. A pad is the package's to give, so one that the grid gains is no repair of it.

import { type Circuit, elementLocation, GROUND, nameAt, nodeLocation } from "@gridgate/netlist";
import { measured } from "@gridgate/results";
import type { Grid } from "@gridgate/simulation";
import type { ListInNetlist } from "./loads.ts";

const SAME_VOLTS = 1e-9;

/** `nodeNow` finds a node of the past grid in the present one. */
export function easierSources(past: Grid, now: Grid, nodeNow: (node: number) => number, list: ListInNetlist): void {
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
  const [was, is] = [past, now].map(({ nets }) => nets.reduce((most, { volts }) => Math.max(most, Math.abs(volts)), 0));
  if (is > was + SAME_VOLTS) raised ??= { was, is };
  if (raised) {
    const where =
      raised.node === undefined ? "The highest supply" : `The supply at ${nameAt(circuit.nodes, raised.node)}`;
    const message = `${where} rose from ${measured(raised.was, "V", 6)} to ${measured(raised.is, "V", 6)}.`;
    list("source", message, raised.node === undefined ? {} : nodeLocation(circuit, raised.node));
  }

  const [pastPads, pads] = [padsOf(past.circuit), padsOf(circuit)];
  const before = new Map(pastPads.map((pad) => [nodeNow(pad.node), pad]));
  const unmatched = pads.filter(({ node }) => !before.has(node));
  // A pad on a new node may be an old one under another name, unless there are more pads than there were.
  const added = pads.length > pastPads.length ? unmatched : unmatched.filter(({ node }) => known[node]);
  const listPad = ({ node, source }: Pad, text: (name: string) => string): void =>
    list("source", text(nameAt(circuit.nodes, node)), elementLocation(circuit, circuit.voltageSources, source));
  if (added.length > 0) {
    listPad(added[0], (name) => `A new pad feeds ${name}. The grid had ${pastPads.length}, and has ${pads.length}.`);
  }
  const calmer = pads.find(({ node, waveform }) => (before.get(node)?.waveform || waveform) !== waveform);
  if (calmer) listPad(calmer, (name) => `The pad at ${name} no longer has its waveform, which may make less noise.`);
}

interface Pad {
  readonly source: number;
  readonly node: number;
  /** As text. Empty for a constant. */
  readonly waveform: string;
}

function padsOf({ voltageSources: { a, b, waveform }, waveforms: { kinds, starts, data } }: Circuit): Pad[] {
  const textOf = (index: number): string =>
    index < 0 ? "" : `${kinds[index]}:${data.subarray(starts[index], starts[index + 1])}`;
  const sources = a.map((_, source) => source).filter((source) => (a[source] === GROUND) !== (b[source] === GROUND));
  return Array.from(sources, (source) => ({
    source,
    node: a[source] || b[source],
    waveform: textOf(waveform[source]),
  }));
}
