import { FIXED, type System } from "@gridgate/simulation";
import { type Graph, NO_SITE } from "./graph.ts";
import type { Rails } from "./sta.ts";
import { type ByLag, type Replayed, WEIGHT_SECONDS, type Weights } from "./supply.ts";

/** From currents to rails, and back from a path's slopes to a weight on each current. The grid is reciprocal. */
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

  /** Visits the currents into rows whose response is a path's weights, each with the vertex that sees that row. */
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
