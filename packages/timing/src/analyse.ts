import type { Polytope } from "@gridgate/bounds";
import { type Location, quoted } from "@gridgate/netlist";
import { type GridInTime, roundingOf, type System, type Terminals } from "@gridgate/simulation";
import { type Endpoint, EndpointBrackets } from "./endpoint-brackets.ts";
import { boundArcs, delayPerVolt, type Envelope, type Ranges } from "./envelope.ts";
import type { Graph } from "./graph.ts";
import type { Checkpoint, Window } from "./rail-model.ts";
import { RailsAtDc } from "./rails-at-dc.ts";
import { RailsInTime } from "./rails-in-time.ts";
import { type NodeBounds, rangesOf } from "./ranges.ts";
import { type Aim, Search } from "./search.ts";
import { nanoseconds, refuse } from "./source.ts";
import { estimateMismatch, longestSums, type Mismatch, quietRails, type Timing, timeGraph } from "./sta.ts";
import { Supply } from "./supply.ts";
import { idleLoads, type Switching } from "./switching.ts";

/** The grid in time. Each cell sees its rails at the breakpoint nearest to its nominal arrival, the last at the end. */
export interface Timeline {
  readonly step: number;
  readonly steps: number;
  readonly grid: GridInTime;
  readonly switching?: Switching;
  /** Where the window is set. */
  readonly place?: Partial<Location>;
}

export interface Conditions extends Aim {
  readonly polytope: Polytope;
  /** The loads' nodes. */
  readonly loads: Terminals;
  /** A DC system, or the grid in time. */
  readonly grid: System | Timeline;
  /** Bounds on the noise under these budgets, or under any that allow more. */
  readonly bounds: NodeBounds;
  readonly checkpoint: Checkpoint;
}

/** What is known so far. It holds at every moment, so it can be reported when a checkpoint has thrown. */
export interface Study {
  readonly graph: Graph;
  readonly nominal: Timing;
  readonly mismatch: Mismatch;
  readonly brackets: EndpointBrackets;
  ranges?: Ranges;
  envelope?: Envelope;
  supply?: Supply;
  /** As `Search.lingering`. */
  lingering?: number;
}

export function startStudy(graph: Graph, endpoints: readonly Endpoint[]): Study {
  const rails = quietRails(graph);
  const nominal = timeGraph(graph, rails);
  const mismatch = estimateMismatch(graph, nominal);
  return { graph, nominal, mismatch, brackets: new EndpointBrackets(graph, endpoints, mismatch, rails, nominal) };
}

/** By endpoint: its delay if every cell on the way had its worst rails at once. No currents make it longer. */
export function longestDelays({ graph, mismatch, brackets }: Study, bounds: NodeBounds): number[] {
  const { most } = boundArcs(graph, rangesOf(graph, bounds), mismatch);
  const sums = longestSums(graph, (arc) => most[arc]);
  return brackets.endpoints.map(({ ends }) => ends.reduce((longest, end) => Math.max(longest, sums[end]), 0));
}

/** Brackets each endpoint's delay over all currents within the budgets. */
export async function narrowStudy(study: Study, conditions: Conditions): Promise<void> {
  const { graph, brackets } = study;
  const { polytope, loads, grid, bounds, checkpoint } = conditions;
  study.ranges = rangesOf(graph, bounds);
  const envelope = boundArcs(graph, study.ranges, study.mismatch);
  study.envelope = envelope;
  const isDc = "factor" in grid;
  const window = isDc
    ? { polytope, loads, steps: 1, lag: new Int32Array(graph.site.length) }
    : windowOf(study, envelope, grid, conditions);
  const perVolt = delayPerVolt(graph, envelope).reduce((most, sum) => Math.max(most, sum), 0);
  const model = isDc
    ? new RailsAtDc(graph, window, grid, checkpoint)
    : new RailsInTime(graph, window, grid.grid, grid.step, conditions.tolerance / perVolt, checkpoint);
  study.supply = new Supply(window, model, checkpoint);
  const highest = graph.volts[graph.volts.length - 1];
  brackets.allow(model.error + highest * roundingOf(isDc ? grid : grid.grid.system), envelope);
  const search = new Search(graph, envelope, study.supply, brackets, conditions);
  await search.run();
  study.lingering = search.lingering;
}

function windowOf({ graph, nominal }: Study, envelope: Envelope, timeline: Timeline, conditions: Conditions): Window {
  const { step, steps, switching } = timeline;
  const { polytope, loads } = conditions;
  const times = graph.time.map((time, vertex) => (Number.isNaN(time) ? nominal.arrival[vertex] : time));
  // An endpoint switches with its data, not a setup time later.
  for (const end of graph.ends) if (Number.isNaN(graph.time[end])) times[end] = times[graph.from[graph.first[end]]];
  const end = times.reduce((latest, time) => Math.max(latest, time), -Infinity);
  const lag = Int32Array.from(times, (time) => Math.min(steps, Math.round((end - time) / step)));
  const early = lag.indexOf(steps);
  if (early >= 0) {
    const span = nanoseconds(end - times[early], 3);
    const message = `The window does not reach back to ${quoted(graph.pin[early])}, which switches ${span} before the last cell.`;
    const hint = "Make it a period long, plus the time that the grid rings.";
    refuse(timeline.place ?? {}, "window-too-short", message, hint);
  }
  const idle = switching && idleLoads(graph, nominal, envelope, switching, { end, step, steps }, polytope);
  return { polytope, loads, steps, lag, idle };
}
