import type { Diagnostic, Location } from "@gridgate/netlist";
import type { Arc } from "./liberty/cell.ts";
import { lookUp, segment, type Table } from "./liberty/table.ts";

/** Where an instance meets the grid: two nodes, and the unloaded voltage between them. */
export interface Tap {
  readonly supply: number;
  readonly ground: number;
  readonly swing: number;
}

/** An instance that takes time. */
export interface Site extends Tap, Location {
  readonly name: string;
  readonly cell: string;
}

/** Finds an instance on the grid, or throws. `place` is where the design names it. */
export type Placer = (instance: string, place: Location) => Tap;

/** In `site`: a port or an ideal clock, which the grid does not reach. */
export const NO_SITE = -1;

/** A vertex is one edge at one pin. Every arc leads from a lower vertex to a higher one. */
export interface Graph {
  /** The libraries' voltages. */
  readonly volts: Float64Array;
  readonly sites: readonly Site[];
  readonly site: Int32Array;
  readonly pin: readonly string[];
  readonly edge: Uint8Array;
  /** The tables' second argument, at `[vertex * volts.length + corner]`. */
  readonly load: Float64Array;
  /** The ramp of a vertex with no arcs, where paths start. */
  readonly startRamp: Float64Array;
  /** When it switches, if that is not its arrival time; otherwise NaN. */
  readonly time: Float64Array;
  /** Vertex v's arcs are those from `first[v]` up to `first[v + 1]`. */
  readonly first: Int32Array;
  readonly from: Int32Array;
  readonly to: Int32Array;
  /** The vertex whose ramp and rails drive the arc. It is `from`, except where a report's clock paths branch. */
  readonly driver: Int32Array;
  /** The arc takes `gain * table + offset`, and gives a ramp of `table + rampOffset`. */
  readonly tables: readonly (Arc | undefined)[];
  readonly gain: Float64Array;
  readonly offset: Float64Array;
  readonly rampOffset: Float64Array;
  /** Where paths end. Each has a site: the register, or the cell that drives the output. */
  readonly ends: Int32Array;
  /** The starts that are the clock's own input, and so also switch in mid-cycle. */
  readonly clocks: Int32Array;
  readonly diagnostics: readonly Diagnostic[];
}

export interface NewArc {
  readonly from: number;
  readonly driver?: number;
  readonly tables?: Arc;
  readonly gain?: number;
  readonly offset?: number;
  readonly rampOffset?: number;
}

export interface NewVertex {
  readonly site: number;
  readonly pin: string;
  readonly edge: number;
  readonly load?: readonly number[];
  readonly startRamp?: number;
  readonly time?: number;
  readonly isEnd?: boolean;
  readonly isClock?: boolean;
  readonly arcs: readonly NewArc[];
}

export function packGraph(
  volts: Float64Array,
  sites: readonly Site[],
  vertices: readonly NewVertex[],
  diagnostics: readonly Diagnostic[],
): Graph {
  const arcs = vertices.flatMap((vertex) => vertex.arcs);
  const first = new Int32Array(vertices.length + 1);
  const to = new Int32Array(arcs.length);
  const load = new Float64Array(vertices.length * volts.length);
  for (const [index, vertex] of vertices.entries()) {
    first[index + 1] = first[index] + vertex.arcs.length;
    to.fill(index, first[index], first[index + 1]);
    if (vertex.load) load.set(vertex.load, index * volts.length);
  }
  return {
    volts,
    sites,
    site: new Int32Array(vertices.map(({ site }) => site)),
    pin: vertices.map(({ pin }) => pin),
    edge: new Uint8Array(vertices.map(({ edge }) => edge)),
    load,
    startRamp: new Float64Array(vertices.map(({ startRamp = 0 }) => startRamp)),
    time: new Float64Array(vertices.map(({ time = Number.NaN }) => time)),
    first,
    from: new Int32Array(arcs.map(({ from }) => from)),
    to,
    driver: new Int32Array(arcs.map(({ from, driver = from }) => driver)),
    tables: arcs.map(({ tables }) => tables),
    gain: new Float64Array(arcs.map(({ gain = 1 }) => gain)),
    offset: new Float64Array(arcs.map(({ offset = 0 }) => offset)),
    rampOffset: new Float64Array(arcs.map(({ rampOffset = 0 }) => rampOffset)),
    ends: Int32Array.from(vertices.keys()).filter((index) => vertices[index].isEnd),
    clocks: Int32Array.from(vertices.keys()).filter((index) => vertices[index].isClock),
    diagnostics,
  };
}

/** A value from the tables of the two voltages around `swing`, linear between them. No tables give 0. */
export function valueAt(
  { volts, load }: Pick<Graph, "volts" | "load">,
  vertex: number,
  tables: readonly Table[] | undefined,
  ramp: number,
  swing: number,
): number {
  if (!tables || tables.length === 0) return 0;
  const corner = segment(volts, swing);
  const at = vertex * volts.length + corner;
  const low = lookUp(tables[corner], ramp, load[at]);
  const high = lookUp(tables[corner + 1], ramp, load[at + 1]);
  return low + ((swing - volts[corner]) / (volts[corner + 1] - volts[corner])) * (high - low);
}
