import { basename } from "node:path";
import { type Extent, extentOf, indicesOf, nodeCoordinates, refuseRow } from "@gridgate/inputs";
import { type Circuit, GROUND, InputError, type Location, nameAt, quoted } from "@gridgate/netlist";
import type { Coordinates } from "@gridgate/results";
import { FLOATING, type Net, type Nets, railIn, terminalOf } from "@gridgate/simulation";
import type { GridConfig } from "../../config/config.ts";
import { topLayer } from "./top-layer.ts";

/** A square around (x, y), in microns. */
export interface Pad {
  readonly x: number;
  readonly y: number;
  readonly size: number;
  readonly volts: number;
}

export interface Site {
  readonly nodes: readonly number[];
  readonly layer?: string;
  /** In microns, if the pad covers no node and the nearest stands in. */
  readonly distance?: number;
}

/** What a connected piece of wiring is known to be. */
interface RailGuess {
  readonly kind: Net["kind"];
  readonly volts?: number;
  readonly name?: string;
}

/** The nodes that pads of one voltage may land on, by ascending x. */
interface Landing {
  readonly nodes: Int32Array;
  readonly layer?: string;
}

/** All pads together may cover this many nodes, and every node this many times more. */
const [FREE_COVERED, MOST_OVERLAP] = [1_000_000, 16];

const BY_NODE = 'A pad can also be given by its node, under the header "node,volts".';

/**
 * Finds the nodes under a pad. As in OpenROAD, they are those of the net's top layer inside the square, or else the
 * nearest one. Where nodes have no layers, a via stack cannot be told apart, so a pad takes ports or a single node.
 */
export class PadSites {
  private readonly circuit: Circuit;
  private readonly pieceOf: Int32Array;
  private readonly coordinates: Coordinates;
  private readonly extent: Extent;
  private readonly dbu: number;
  private readonly guesses: ReadonlyMap<number, RailGuess>;
  private readonly ports: ReadonlySet<number>;
  private readonly landings = new Map<number | string, Landing>();
  private readonly voltages: ReadonlySet<number | undefined>;
  private readonly place: Partial<Location>;
  private covered = 0;

  constructor(circuit: Circuit, nets: Nets, config: GridConfig) {
    this.place = config.locate("pads");
    this.circuit = circuit;
    this.pieceOf = nets.pieceOf;
    this.coordinates = nodeCoordinates(circuit, config.coordinates);
    const [extent, { dbu }] = [extentOf(this.coordinates), this.coordinates];
    if (!extent) {
      const hint = `Say how the names hold positions: coordinates: { pattern: "*_{layer}_{x}_{y}" }. ${BY_NODE}`;
      const message = "No node has a position, so the pads cannot be placed.";
      throw new InputError({ code: "no-positions", message, hint, ...config.locate("pads") });
    }
    if (dbu === undefined) {
      const hint =
        "Add coordinates: { dbu: 2000 } to the grid, with the number after UNITS DISTANCE MICRONS in the DEF.";
      const message = "The pads are in microns, and the netlist does not say what unit its node names use.";
      throw new InputError({ code: "missing-key", message, hint, ...config.locate("pads") });
    }
    this.extent = extent;
    this.dbu = dbu;
    this.guesses = guessRails(circuit, nets);
    this.voltages = new Set([...this.guesses.values()].map(({ volts }) => volts));
    this.ports = new Set(circuit.layout?.ports);
  }

  under(pad: Pad): Site {
    const { x, y } = this.coordinates;
    const [padX, padY, half] = [pad.x, pad.y, pad.size / 2].map((microns) =>
      Number((microns * this.dbu).toPrecision(12)),
    );
    this.checkReach(padX, padY, half);
    const { nodes, layer } = this.landingFor(pad.volts);
    const reach = half + 1e-9 * (half + Math.abs(padX) + Math.abs(padY));
    let inside: number[] = [];
    for (let at = firstFrom(nodes, x, padX - reach); at < nodes.length && x[nodes[at]] <= padX + reach; at++) {
      if (Math.abs(y[nodes[at]] - padY) <= reach) inside.push(nodes[at]);
    }
    this.countCovered(inside.length);
    const away = (node: number): number => Math.hypot(x[node] - padX, y[node] - padY);
    if (inside.length === 0) {
      const node = nearestOf(nodes, x, padX, away);
      if (layer !== undefined) return { nodes: [node], layer, distance: away(node) / this.dbu };
      refuseRow("misplaced-pad", `The pad covers no node. The nearest is ${this.name(node)}.`, BY_NODE);
    }
    if (layer === undefined) {
      const ports = inside.filter((node) => this.ports.has(node));
      if (ports.length > 0) inside = ports;
      else if (inside.length > 1) this.refuseBoth(inside[0], inside[1], "and their layers are not known");
    }
    const other = inside.find((node) => !this.isSameNet(inside[0], node));
    if (other !== undefined) this.refuseBoth(inside[0], other, "which are not connected");
    return { nodes: inside, layer };
  }

  /** Pads that each cover much of the grid would take the product of the two sizes. */
  private countCovered(count: number): void {
    this.covered += count;
    if (this.covered <= FREE_COVERED + MOST_OVERLAP * this.pieceOf.length) return;
    const message = `The pads so far cover the grid's nodes more than ${MOST_OVERLAP} times over.`;
    const hint = 'Check their sizes, which are in microns, and "dbu".';
    throw new InputError({ code: "misplaced-pad", message, hint, ...this.place });
  }

  private name(node: number): string {
    return quoted(nameAt(this.circuit.nodes, node));
  }

  private refuseBoth(first: number, second: number, reason: string): never {
    const message = `The pad covers both ${this.name(first)} and ${this.name(second)}, ${reason}.`;
    return refuseRow("ambiguous-pad", message, BY_NODE);
  }

  private isSameNet(first: number, second: number): boolean {
    const [a, b] = [first, second].map((node) => this.pieceOf[node]);
    const name = this.guesses.get(a)?.name;
    return a === b || (name !== undefined && name === this.guesses.get(b)?.name);
  }

  /** A pad further from the grid than half the grid's size is taken for a mistake of units. */
  private checkReach(x: number, y: number, half: number): void {
    const { x0, y0, x1, y1 } = this.extent;
    if (Math.max(x0 - x, x - x1, y0 - y, y - y1) - half <= Math.max(x1 - x0, y1 - y0) / 2) return;
    const span = [x0, y0, x1, y1].map((value) => Number((value / this.dbu).toPrecision(6))).join(", ");
    refuseRow("misplaced-pad", `The pad is far outside the grid, which spans [${span}] um.`, 'Check it, and "dbu".');
  }

  private landingFor(volts: number): Landing {
    const kind = volts === 0 ? "ground" : "supply";
    const key = this.voltages.has(volts) ? volts : kind;
    const landing = this.landings.get(key) ?? this.findLanding(kind, key === volts ? volts : undefined);
    this.landings.set(key, landing);
    if (landing.nodes.length === 0) {
      refuseRow("misplaced-pad", `The netlist has no ${kind} net with positions for a pad at ${volts} V.`, BY_NODE);
    }
    return landing;
  }

  private findLanding(kind: Net["kind"], volts: number | undefined): Landing {
    const { circuit, coordinates, guesses, pieceOf } = this;
    const { x, layer, layers } = coordinates;
    const flags = new Uint8Array(x.length);
    for (let node = 1; node < x.length; node++) {
      const guess = guesses.get(pieceOf[node]);
      const fits = !guess || (guess.kind === kind && (volts === undefined || volts === (guess.volts ?? volts)));
      flags[node] = Number(fits && !Number.isNaN(x[node]));
    }
    for (const pin of circuit.layout?.pins.nodes ?? []) flags[pin] = 0;
    const possible = indicesOf(flags);
    const byX = (nodes: Int32Array): Int32Array => nodes.sort((a, b) => x[a] - x[b] || a - b);
    const layered = possible.filter((node) => layer[node] >= 0);
    if (layered.length === 0) return { nodes: byX(possible) };
    // The top layer is that of the whole net, so that a pad cannot reach down and feed an island.
    const fed = layered.filter((node) => guesses.get(pieceOf[node])?.volts !== undefined);
    const top = topLayer(circuit, coordinates, fed.length > 0 ? fed : layered);
    if (top === undefined)
      refuseRow("ambiguous-pad", "The names and vias do not tell which layer is the top one.", BY_NODE);
    return { nodes: byX(layered.filter((node) => layer[node] === top)), layer: layers[top] };
  }
}

/** By piece: from its own pads, else its nodes' names, else its file's name, else the loads that flow into it. */
function guessRails(circuit: Circuit, { nets, netOf, pieceOf }: Nets): Map<number, RailGuess> {
  const guesses = new Map<number, RailGuess>();
  for (let node = 1; node < pieceOf.length; node++) {
    if (guesses.has(pieceOf[node])) continue;
    const net = netOf[node] === FLOATING ? undefined : nets[netOf[node]];
    const guess = net?.pads ? { kind: net.kind, volts: net.volts } : railIn(terminalOf(nameAt(circuit.nodes, node)));
    if (guess) guesses.set(pieceOf[node], guess);
  }
  const files = circuit.files.map(({ path }) => railIn(basename(path)));
  for (let piece = 1; piece < pieceOf.length; piece++) {
    const guess = files[circuit.nodeFile[piece]];
    if (guess && pieceOf[piece] === piece && !guesses.has(piece)) guesses.set(piece, guess);
  }
  const { count, b, value } = circuit.currentSources;
  for (let load = 0; load < count; load++) {
    const piece = pieceOf[b[load]];
    if (value[load] > 0 && piece !== GROUND && !guesses.has(piece)) guesses.set(piece, { kind: "ground" });
  }
  return guesses;
}

/** The first of the nearest of `nodes`. They ascend in x, so the search goes outwards from the pad until x rules them out. */
function nearestOf(nodes: Int32Array, x: Float64Array, padX: number, away: (node: number) => number): number {
  const middle = firstFrom(nodes, x, padX);
  let [best, least] = [0, Infinity];
  const isNear = (at: number): boolean => at >= 0 && at < nodes.length && Math.abs(x[nodes[at]] - padX) <= least;
  for (let left = middle - 1, right = middle; isNear(left) || isNear(right); left--, right++) {
    for (const at of [left, right]) {
      if (!isNear(at)) continue;
      const distance = away(nodes[at]);
      if (distance < least || (distance === least && at < best)) [best, least] = [at, distance];
    }
  }
  return nodes[best];
}

/** The position of the first of `nodes` whose x is at least `from`. */
function firstFrom(nodes: Int32Array, x: Float64Array, from: number): number {
  let [low, high] = [0, nodes.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (x[nodes[middle]] < from) low = middle + 1;
    else high = middle;
  }
  return low;
}
