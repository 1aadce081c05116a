import { delayPerVolt, type Envelope } from "./envelope.ts";
import type { Graph } from "./graph.ts";
import type { ByLag, Replayed } from "./rail-model.ts";
import { latestEnd, type Mismatch, type Rails, type Timing, timeGraph } from "./sta.ts";

/** A pin at which paths end, with a vertex for each edge or reported path. */
export interface Endpoint {
  readonly ends: readonly number[];
  readonly limit: number;
}

/** The replayed currents that have brought any endpoint nearest to its limit so far. */
export interface Replay {
  readonly endpoint: number;
  readonly end: number;
  readonly rails: Rails;
  readonly timing: Timing;
  readonly currents?: ByLag;
}

/** Relative error of summing a path's delays in another order. */
const ROUNDING = 1e-12;

/** Each endpoint's bracket. `lower` rises only by table-based timing of rails that real currents cause. */
export class EndpointBrackets {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** By endpoint: whether one of its paths had a solve of its own. */
  readonly solved: Uint8Array;
  /** By endpoint, in seconds: room for the error of the computed rails. */
  readonly allowance: Float64Array;
  /** By endpoint: the most that its delay moves if every rail moves by a volt. */
  private readonly sensitivity: Float64Array;
  worst: Replay;
  private readonly graph: Graph;
  private readonly mismatch: Mismatch;
  readonly endpoints: readonly Endpoint[];

  /** Starts from no current at all, which every budget allows. */
  constructor(graph: Graph, endpoints: readonly Endpoint[], mismatch: Mismatch, rails: Rails, timing: Timing) {
    this.graph = graph;
    this.endpoints = endpoints;
    this.mismatch = mismatch;
    this.lower = Float64Array.from(endpoints, ({ ends }) => timing.arrival[latestEnd(ends, timing)]);
    this.upper = new Float64Array(endpoints.length).fill(Infinity);
    this.solved = new Uint8Array(endpoints.length);
    this.allowance = new Float64Array(endpoints.length);
    this.sensitivity = new Float64Array(endpoints.length);
    this.worst = { ...this.latest(timing), rails, timing };
  }

  /** Sets each endpoint's allowance for an error of `volts` in every rail, on the path where that counts most. */
  allow(volts: number, envelope: Envelope): void {
    const reach = delayPerVolt(this.graph, envelope);
    for (const [index, { ends, limit }] of this.endpoints.entries()) {
      this.sensitivity[index] = ends.reduce((most, end) => Math.max(most, reach[end]), 0);
      this.allowance[index] = volts * this.sensitivity[index] + ROUNDING * limit;
    }
  }

  /** Times the rails that `currents` cause. */
  take(currents: ByLag, { rails, error }: Replayed): Timing {
    const timing = timeGraph(this.graph, rails, this.mismatch);
    for (const [index, { ends }] of this.endpoints.entries()) {
      const room = this.allowance[index] + error * this.sensitivity[index];
      this.lower[index] = Math.max(this.lower[index], timing.arrival[latestEnd(ends, timing)] - room);
    }
    const found = { ...this.latest(timing), rails, timing, currents };
    if (this.usage(found) > this.usage(this.worst)) this.worst = found;
    return timing;
  }

  private usage({ endpoint, end, timing }: Omit<Replay, "rails">): number {
    return timing.arrival[end] / this.endpoints[endpoint].limit;
  }

  private latest(timing: Timing): Omit<Replay, "rails"> {
    return this.endpoints
      .map(({ ends }, endpoint) => ({ endpoint, end: latestEnd(ends, timing), timing }))
      .reduce((worst, other) => (this.usage(other) > this.usage(worst) ? other : worst));
  }
}
