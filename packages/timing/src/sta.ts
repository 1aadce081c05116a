import { type Graph, NO_SITE, valueAt } from "./graph.ts";
import { RISE } from "./liberty/cell.ts";

/** By vertex, in volts: how far its supply has dropped, and how far its ground has risen. */
export interface Rails {
  readonly drop: Float64Array;
  readonly bounce: Float64Array;
}

/** By arc, in seconds per volt: the cost of the driver's drop above the cell's, and of the cell's bounce above the driver's. */
export interface Mismatch {
  readonly supply: Float64Array;
  readonly ground: Float64Array;
}

export interface Timing {
  readonly arrival: Float64Array;
  readonly ramp: Float64Array;
  /** The arc that arrives last, or -1 where paths start. */
  readonly latest: Int32Array;
}

export function quietRails({ site }: Graph): Rails {
  return { drop: new Float64Array(site.length), bounce: new Float64Array(site.length) };
}

export function swingOf({ site, sites }: Graph, vertex: number): number {
  return site[vertex] === NO_SITE ? 0 : sites[site[vertex]].swing;
}

/** Static timing from the tables, with each cell at its own swing. A pin takes the slowest ramp of any of its arcs. */
export function timeGraph(graph: Graph, rails: Rails, mismatch?: Mismatch): Timing {
  const { first, from, driver, tables, rampOffset } = graph;
  const count = graph.site.length;
  const arrival = new Float64Array(count);
  const ramp = graph.startRamp.slice();
  const latest = new Int32Array(count).fill(-1);
  for (let vertex = 0; vertex < count; vertex++) {
    const swing = swingOf(graph, vertex) - rails.drop[vertex] - rails.bounce[vertex];
    for (let arc = first[vertex]; arc < first[vertex + 1]; arc++) {
      const input = ramp[driver[arc]];
      const delay = tableDelay(graph, arc, input, swing);
      const time = arrival[from[arc]] + delay + (mismatch ? mismatchDelay(graph, arc, rails, mismatch) : 0);
      if (latest[vertex] < 0 || time > arrival[vertex]) {
        arrival[vertex] = time;
        latest[vertex] = arc;
      }
      ramp[vertex] = Math.max(ramp[vertex], valueAt(graph, vertex, tables[arc]?.slew, input, swing) + rampOffset[arc]);
    }
  }
  return { arrival, ramp, latest };
}

export function tableDelay(graph: Graph, arc: number, ramp: number, swing: number): number {
  return graph.gain[arc] * valueAt(graph, graph.to[arc], graph.tables[arc]?.delay, ramp, swing) + graph.offset[arc];
}

export function mismatchDelay({ driver, to }: Graph, arc: number, { drop, bounce }: Rails, mismatch: Mismatch): number {
  return (
    mismatch.supply[arc] * (drop[driver[arc]] - drop[to[arc]]) +
    mismatch.ground[arc] * (bounce[to[arc]] - bounce[driver[arc]])
  );
}

/**
 * Estimates the delay due to a cell's rails differing from its driver's, which Liberty does not tabulate. An offset
 * moves the input's midpoint along its ramp, by `q = ramp / (2 swing)` seconds per volt of either rail. In a single
 * stage the input also sets the overdrive, so the arc's own sensitivity `k` follows the driver's rail on that side.
 */
export function estimateMismatch(graph: Graph, nominal: Timing): Mismatch {
  const { driver, to, site, gain } = graph;
  const supply = new Float64Array(to.length);
  const ground = new Float64Array(to.length);
  const PROBE_VOLTS = 1e-3;
  for (const [arc, tables] of graph.tables.entries()) {
    if (!tables || tables.kind === "setup" || site[driver[arc]] === NO_SITE) continue;
    const ramp = nominal.ramp[driver[arc]];
    const swing = swingOf(graph, to[arc]);
    const delayAt = (volts: number): number => valueAt(graph, to[arc], tables.delay, ramp, volts);
    const q = ramp / (2 * swing);
    const k = tables.singleStage ? (delayAt(swing - PROBE_VOLTS) - delayAt(swing)) / PROBE_VOLTS : 0;
    supply[arc] = gain[arc] * (tables.fromEdge === RISE ? k + q : -q);
    ground[arc] = gain[arc] * (tables.fromEdge === RISE ? q : -k - q);
  }
  return { supply, ground };
}

/** The arcs of the latest path to a vertex, from its start. */
export function pathTo({ from }: Graph, { latest }: Timing, end: number): number[] {
  const arcs: number[] = [];
  for (let arc = latest[end]; arc >= 0; arc = latest[from[arc]]) arcs.push(arc);
  return arcs.reverse();
}

export function latestEnd(ends: ArrayLike<number> & Iterable<number>, { arrival }: Timing): number {
  let worst = ends[0];
  for (const end of ends) if (arrival[end] > arrival[worst]) worst = end;
  return worst;
}

/** The largest sum of the arcs' values along any path to each vertex. */
export function longestSums({ first, from, site }: Graph, value: (arc: number) => number): Float64Array {
  const sums = new Float64Array(site.length);
  for (let vertex = 0; vertex < site.length; vertex++) {
    for (let arc = first[vertex]; arc < first[vertex + 1]; arc++) {
      const sum = sums[from[arc]] + value(arc);
      if (arc === first[vertex] || sum > sums[vertex]) sums[vertex] = sum;
    }
  }
  return sums;
}
