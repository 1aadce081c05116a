import type { Polytope } from "@gridgate/bounds";
import type { Envelope } from "./envelope.ts";
import { type Graph, NO_SITE } from "./graph.ts";
import { longestSums, type Timing } from "./sta.ts";

/** A window's breakpoints on the cycle's clock: the one at lag k is at `end - k * step`. */
export interface Breakpoints {
  readonly end: number;
  readonly step: number;
  readonly steps: number;
}

export interface Switching {
  readonly period: number;
  /** By site: the loads that are its own current. */
  readonly loads: readonly (readonly number[])[];
}

/**
 * Where each load is idle, by lag and slot. A cell draws from the start of its earliest input's ramp to the end of its
 * latest output's, in every cycle. Those times hold for any rails within their ranges, so they need no iteration. Cells
 * see the rails at their nominal times, so each window is widened by the most that any arrival can move. Registers and
 * whatever the clock drives are never idle.
 */
export function idleLoads(
  graph: Graph,
  nominal: Timing,
  { most, least, slowestRamp }: Envelope,
  { period, loads }: Switching,
  { end, step, steps }: Breakpoints,
  polytope: Polytope,
): Uint8Array[] {
  const { from, to, site, tables } = graph;
  const latest = longestSums(graph, (arc) => most[arc]);
  const soonestLast = longestSums(graph, (arc) => least[arc]);
  const earliest = longestSums(graph, (arc) => -least[arc]).map((time) => -time);
  const shift = nominal.arrival.reduce(
    (largest, time, vertex) => Math.max(largest, latest[vertex] - time, time - soonestLast[vertex]),
    0,
  );
  const opens = new Float64Array(loads.length).fill(Infinity);
  const closes = new Float64Array(loads.length).fill(-Infinity);
  const clocked = new Uint8Array(site.length);
  for (const vertex of graph.clocks) clocked[vertex] = 1;
  for (let arc = 0; arc < from.length; arc++) {
    const [input, output] = [from[arc], to[arc]];
    const own = site[output];
    clocked[output] ||= clocked[input];
    if (own === NO_SITE || !tables[arc]) continue;
    const start = Math.min(earliest[input] - slowestRamp[input], earliest[output] - slowestRamp[output]);
    const finish = Math.max(latest[input] + slowestRamp[input], latest[output] + slowestRamp[output]);
    opens[own] = Math.min(opens[own], start - shift - step);
    closes[own] = Math.max(
      closes[own],
      clocked[output] || tables[arc]?.kind !== "gate" ? Infinity : finish + shift + step,
    );
  }

  const owners = new Map<number, number[]>();
  for (const [own, list] of loads.entries())
    for (const load of list) owners.set(load, [...(owners.get(load) ?? []), own]);
  return Array.from({ length: steps }, (_, lag) => {
    const isIdle = (own: number): boolean => {
      const since = end - lag * step - opens[own];
      return since - period * Math.floor(since / period) > closes[own] - opens[own];
    };
    return Uint8Array.from(polytope.load, (load) => Number(owners.get(load)?.every(isIdle) ?? false));
  });
}
