import { type Circuit, GROUND, nameAt, Partition } from "@gridgate/netlist";
import { OPEN_OHMS, type Potentials, SAME_VOLTS } from "./potentials.ts";
import { sourceRange } from "./sources.ts";

/** In `netOf`: no path to a pad. Node 0 belongs to no net either. */
export const FLOATING = -1;

export interface Net {
  readonly name: string;
  readonly kind: "supply" | "ground";
  readonly volts: number;
  readonly nodes: number;
  readonly pads: number;
}

export interface Nets {
  readonly nets: readonly Net[];
  readonly netOf: Int32Array;
  /** The first node of the connected piece of wiring that each node lies on. */
  readonly pieceOf: Int32Array;
}

const RAIL_NAME = /^[ad]?(vdd|vss|vcc|vee|gnd|vpwr|vgnd)[a-z0-9_]{0,12}$/i;

/**
 * A net is a connected piece of wiring with a pad. The pieces that reach node 0 through resistors or inductors alone
 * are one ground net together, unless a load pulls current out of one: that is a supply that lost its pad.
 */
export function findNets(circuit: Circuit, potentials: Potentials): Nets {
  const { nominal } = potentials;
  const pieceOf = findPieces(circuit, potentials);
  const pads = findPads(circuit, pieceOf);
  const drained = findDrained(circuit, pieceOf);
  const nets: { -readonly [Key in keyof Net]: Net[Key] }[] = [];
  const taken = new Map<string, number>();
  const netOf = new Int32Array(circuit.nodes.count).fill(FLOATING);
  let padless = FLOATING;

  const addNet = (volts: number, pad: Pads | undefined): number => {
    const kind = Math.abs(volts) < SAME_VOLTS ? "ground" : "supply";
    const padName = pad ? nameAt(circuit.nodes, pad.node) : "";
    const stem = RAIL_NAME.test(padName) ? padName : kind === "supply" ? "VDD" : pad ? "VSS" : "GND";
    const copy = (taken.get(stem.toLowerCase()) ?? 0) + 1;
    taken.set(stem.toLowerCase(), copy);
    const name = copy > 1 ? `${stem}#${copy}` : stem;
    return nets.push({ name, kind, volts: kind === "ground" ? 0 : volts, nodes: 0, pads: pad?.count ?? 0 }) - 1;
  };

  for (let node = 1; node < netOf.length; node++) {
    if (Number.isNaN(nominal[node])) continue;
    if (pieceOf[node] !== node) {
      netOf[node] = netOf[pieceOf[node]];
    } else if (pads.has(node)) {
      netOf[node] = addNet(nominal[node], pads.get(node));
    } else if (!drained.has(node)) {
      if (padless === FLOATING) padless = addNet(0, undefined);
      netOf[node] = padless;
    }
    if (netOf[node] !== FLOATING) nets[netOf[node]].nodes++;
  }
  return { nets, netOf, pieceOf };
}

function findPieces(circuit: Circuit, { leaks }: Potentials): Int32Array {
  const { resistors, inductors, voltageSources } = circuit;
  const pieces = new Partition(circuit.nodes.count);
  const isLeak = new Uint8Array(resistors.count);
  for (const index of leaks) isLeak[index] = 1;
  for (const elements of [resistors, inductors, voltageSources]) {
    const { a, b, value, count } = elements;
    for (let index = 0; index < count; index++) {
      if (a[index] === GROUND || b[index] === GROUND) continue;
      if (elements === resistors && (isLeak[index] || value[index] >= OPEN_OHMS)) continue;
      if (elements === voltageSources && value[index] !== 0) continue;
      pieces.join(a[index], b[index]);
    }
  }
  const pieceOf = new Int32Array(circuit.nodes.count);
  for (let node = 0; node < pieceOf.length; node++) pieceOf[node] = pieces.find(node);
  return pieceOf;
}

interface Pads {
  readonly node: number;
  count: number;
}

/** A pad is a terminal of a voltage source whose other terminal lies off the piece. */
function findPads({ voltageSources: { a, b, count } }: Circuit, pieceOf: Int32Array): Map<number, Pads> {
  const pads = new Map<number, Pads>();
  for (let index = 0; index < count; index++) {
    if (pieceOf[a[index]] === pieceOf[b[index]]) continue;
    for (const node of [a[index], b[index]]) {
      const found = pads.get(pieceOf[node]);
      if (found) found.count++;
      else pads.set(pieceOf[node], { node, count: 1 });
    }
  }
  return pads;
}

function findDrained(circuit: Circuit, pieceOf: Int32Array): Set<number> {
  const { a, b, count } = circuit.currentSources;
  const drained = new Set<number>();
  for (let index = 0; index < count; index++) {
    const { min, max } = sourceRange(circuit, circuit.currentSources, index);
    if (min < 0 || max > 0) drained.add(pieceOf[max >= -min ? a[index] : b[index]]);
  }
  return drained;
}
