import type { Polytope } from "@gridgate/bounds";
import { FIXED, type System, type Terminals } from "@gridgate/simulation";
import { type Graph, NO_SITE } from "./graph.ts";
import type { Rails } from "./sta.ts";

/** Called between units of work. It may throw to end them. Resolves to the seconds that remain. */
export type Checkpoint = () => Promise<number>;

/** A value for each slot of the polytope at each lag: the number of breakpoints before the window's end. */
export type ByLag = readonly Float64Array[];

/** The window that the currents fill. At DC it has one step. */
export interface Window {
  readonly polytope: Polytope;
  /** The loads' nodes. */
  readonly loads: Terminals;
  readonly steps: number;
  /** By vertex: the lag at which it sees its rails. */
  readonly lag: Int32Array;
  /** By lag and slot: 1 where a load may not draw. */
  readonly idle?: readonly Uint8Array[];
}

/** Weights are in this many seconds per ampere, which gives them about the size of the ohms that the solvers expect. */
export const WEIGHT_SECONDS = 1e-10;

/** What each current adds to a path's delay plane, and a bound in seconds on the effect of the weights' errors. */
export interface Weights {
  readonly byLag: ByLag;
  readonly error: number;
}

/** Every vertex's rails under some currents, each off by up to `error` volts. */
export interface Replayed {
  readonly rails: Rails;
  readonly error: number;
}

/** Maps currents to rail voltages and, by reciprocity, a path's slopes in its rails to a weight on each current. */
export interface RailModel {
  /** How many paths `weigh` takes at once, and a rough count of the operations that each takes. */
  readonly lanes: number;
  readonly work: number;
  /** A bound on an error that any rail may have, beside those that `weigh` and `replay` give. */
  readonly error: number;
  /** In time: a fixed step that would have resolved the last replay. */
  readonly resolution?: number;
  /** Valid until the next call. */
  weigh(paths: readonly (readonly number[])[], slopes: Float64Array): Promise<Weights[]>;
  /** Runs currents through the grid from rest. */
  replay(currents: ByLag): Promise<Replayed>;
}

/** Each vertex's rails, as rows of a system. */
export class RailRows {
  private readonly graph: Graph;
  private readonly supply: Int32Array;
  private readonly ground: Int32Array;

  constructor(graph: Graph, { rowOf }: System) {
    const rows = (rail: "supply" | "ground"): Int32Array =>
      graph.site.map((site) => (site === NO_SITE ? FIXED : rowOf[graph.sites[site][rail]]));
    this.graph = graph;
    this.supply = rows("supply");
    this.ground = rows("ground");
  }

  /** Visits the adjoint sources of a path: currents into rows, whose response at the loads is the path's weights. */
  forEachSource(
    arcs: readonly number[],
    slopes: Float64Array,
    visit: (row: number, amperes: number, vertex: number) => void,
  ): void {
    const add = (vertex: number, slope: number): void => {
      if (this.supply[vertex] !== FIXED) visit(this.supply[vertex], -slopes[slope] / WEIGHT_SECONDS, vertex);
      if (this.ground[vertex] !== FIXED) visit(this.ground[vertex], slopes[slope + 1] / WEIGHT_SECONDS, vertex);
    };
    for (const arc of arcs) {
      add(this.graph.to[arc], 4 * arc);
      add(this.graph.driver[arc], 4 * arc + 2);
    }
  }

  /** Sets a vertex's rails from the noise by row. */
  read(rails: Rails, vertex: number, noiseOf: (row: number) => number): void {
    rails.drop[vertex] = -noiseOf(this.supply[vertex]);
    rails.bounce[vertex] = noiseOf(this.ground[vertex]);
  }
}
