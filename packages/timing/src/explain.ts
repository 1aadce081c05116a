import type { Study } from "./analyse.ts";
import { NO_SITE } from "./graph.ts";
import { RISE } from "./liberty/cell.ts";
import { WEIGHT_SECONDS } from "./rail-model.ts";
import { mismatchDelay, pathTo, swingOf, tableDelay, timeGraph } from "./sta.ts";

/** One pin of the critical path. Its delays are from the pin before it. */
export interface PathStep {
  readonly pin: string;
  readonly cell: string;
  readonly edge: "rise" | "fall";
  /** The supply across the cell in the witness. */
  readonly volts: number;
  readonly nominal: number;
  readonly delay: number;
}

export interface Explanation {
  /** The latest endpoint with no noise, and with every cell at the deepest loss of swing that any one may see. */
  readonly nominal: number;
  readonly allLow: number;
  readonly loss: number;
  /** The part of the witness's delay that rests on the estimate for rails that differ from their driver's. */
  readonly mismatch: number;
  readonly path: readonly PathStep[];
}

export function explain({ graph, nominal, mismatch, brackets, ranges }: Study): Explanation | undefined {
  if (!ranges) return undefined;
  const { drop, bounce } = ranges.high;
  const loss = drop.reduce((most, volts, vertex) => Math.max(most, volts + bounce[vertex]), 0);
  const flat = drop.map((_, vertex) => Math.min(loss, Math.max(0, swingOf(graph, vertex) - 0.99 * graph.volts[0])));
  const low = timeGraph(graph, { drop: flat, bounce: new Float64Array(flat.length) });
  const latest = (arrival: Float64Array): number =>
    brackets.endpoints.flatMap(({ ends }) => ends).reduce((most, end) => Math.max(most, arrival[end]), -Infinity);

  const { end, rails, timing } = brackets.worst;
  const arcs = pathTo(graph, timing, end);
  const path = arcs.map((arc): PathStep => {
    const [from, to] = [graph.from[arc], graph.to[arc]];
    return {
      pin: graph.pin[to],
      cell: graph.tables[arc] && graph.site[to] !== NO_SITE ? graph.sites[graph.site[to]].cell : "",
      edge: graph.edge[to] === RISE ? "rise" : "fall",
      volts: swingOf(graph, to) - rails.drop[to] - rails.bounce[to],
      nominal: tableDelay(graph, arc, nominal.ramp[graph.driver[arc]], swingOf(graph, to)),
      delay: timing.arrival[to] - timing.arrival[from],
    };
  });
  const estimated = arcs.reduce((sum, arc) => sum + mismatchDelay(graph, arc, rails, mismatch), 0);
  return { nominal: latest(nominal.arrival), allLow: latest(low.arrival), loss, mismatch: estimated, path };
}

/** By slot: an estimate, from the planes, of the seconds that its current in the witness adds to the critical path. */
export async function costBySlot({ graph, brackets, envelope, supply }: Study): Promise<Float64Array | undefined> {
  const { end, timing, currents } = brackets.worst;
  if (!currents || !envelope || !supply) return undefined;
  const [{ byLag: weights }] = await supply.weigh([pathTo(graph, timing, end)], envelope.slopes);
  const costs = new Float64Array(currents[0].length);
  for (const [lag, step] of currents.entries()) {
    for (let slot = 0; slot < costs.length; slot++) costs[slot] += WEIGHT_SECONDS * weights[lag][slot] * step[slot];
  }
  return costs;
}
