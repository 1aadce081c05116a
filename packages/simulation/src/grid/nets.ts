import { type Circuit, GROUND, nameAt } from "@gridgate/netlist";
import { type Potentials, SAME_VOLTS, suppliesOf } from "./potentials.ts";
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

export interface Nets extends Pick<Potentials, "pieceOf"> {
  readonly nets: readonly Net[];
  readonly netOf: Int32Array;
}

const RAIL_NAME = /^[ad]?(vdd|vss|vcc|vee|gnd|vpwr|vgnd)[a-z0-9_]{0,12}$/i;

/**
 * A net is a connected piece of wiring with a pad. Pieces that reach node 0 only through resistors or inductors form one
 * ground net together. If a load draws from such a piece as from a supply, it is a supply that lost its pad, and floats.
 */
export function findNets(circuit: Circuit, { nominal, pieceOf }: Potentials): Nets {
  const pads = findPads(circuit, pieceOf);
  const nets: { -readonly [Key in keyof Net]: Net[Key] }[] = [];
  const taken = new Map<string, number>();
  let drained: Set<number> | undefined;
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

  const netOfPiece = (piece: number): number => {
    if (pads.has(piece)) return addNet(nominal[piece], pads.get(piece));
    drained ??= findDrained(circuit, nominal, pieceOf);
    if (drained.has(piece)) return FLOATING;
    if (padless === FLOATING) padless = addNet(0, undefined);
    return padless;
  };

  // `netOf` first holds each piece's size at the piece's first node, then its net, which is copied to the other nodes.
  const netOf = new Int32Array(pieceOf.length);
  for (const piece of countNodes(pieceOf, netOf)) {
    const net = piece === GROUND || Number.isNaN(nominal[piece]) ? FLOATING : netOfPiece(piece);
    if (net !== FLOATING) nets[net].nodes += netOf[piece];
    netOf[piece] = net;
  }
  copyFromPieces(pieceOf, netOf);
  return { nets, netOf, pieceOf };
}

/** Adds each piece's number of nodes to its entry of `sizes`, and returns the pieces in order. */
function countNodes(pieceOf: Int32Array, sizes: Int32Array): number[] {
  const pieces: number[] = [];
  for (let node = 0; node < pieceOf.length; node++) if (sizes[pieceOf[node]]++ === 0) pieces.push(node);
  return pieces;
}

/** Gives every node the value of its piece's first node. */
function copyFromPieces(pieceOf: Int32Array, values: Int32Array): void {
  for (let node = 0; node < pieceOf.length; node++) values[node] = values[pieceOf[node]];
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

/** The pieces that loads treat as a supply: current leaves a positive supply and enters a negative one. */
function findDrained(circuit: Circuit, nominal: Float64Array, pieceOf: Int32Array): Set<number> {
  const { a, b, count } = circuit.currentSources;
  const { highest, lowest } = suppliesOf(circuit, nominal);
  const isNegative = lowest < 0 && highest === 0;
  const drained = new Set<number>();
  for (let index = 0; index < count; index++) {
    const { min, max } = sourceRange(circuit, circuit.currentSources, index);
    if (min === 0 && max === 0) continue;
    const [from, to] = max >= -min ? [a[index], b[index]] : [b[index], a[index]];
    if (isNegative) drained.add(pieceOf[to]);
    else if (!(nominal[to] < -SAME_VOLTS)) drained.add(pieceOf[from]);
  }
  return drained;
}
