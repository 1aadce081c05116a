import type { Polytope } from "@gridgate/bounds";
import { type Location, quoted } from "@gridgate/netlist";
import type { System, Terminals } from "@gridgate/simulation";
import { type Calibration, calibrate } from "./calibrate.ts";
import { boundArcs, type Envelope, type Ranges } from "./envelope.ts";
import type { Graph } from "./graph.ts";
import { type Endpoint, Ledger } from "./ledger.ts";
import { type NodeBounds, rangesOf } from "./ranges.ts";
import { type Aim, Search } from "./search.ts";
import { refuse } from "./source.ts";
import { estimateMismatch, latestEnd, type Mismatch, pathTo, quietRails, type Timing, timeGraph } from "./sta.ts";
import { type Checkpoint, Supply, type Window } from "./supply.ts";
import { idleLoads, type Switching } from "./switching.ts";

/** The grid in time. Each cell sees its rails at the breakpoint nearest to its nominal arrival, the last at the end. */
export interface Timeline {
  readonly step: number;
  readonly steps: number;
  /** The fewest internal steps worth trying. */
  readonly substeps: number;
  systemAt(substeps: number): System;
  /** As in `@gridgate/simulation`, for the loads' peaks. */
  stepGain(system: System): number;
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
  /** Under these budgets, or under any that allow more. */
  readonly bounds: NodeBounds;
  readonly checkpoint: Checkpoint;
}

/** What is known so far. It holds at every moment, so it can be reported when a checkpoint has thrown. */
export interface Study {
  readonly graph: Graph;
  readonly nominal: Timing;
  readonly mismatch: Mismatch;
  readonly ledger: Ledger;
  ranges?: Ranges;
  envelope?: Envelope;
  calibration?: Calibration;
}

const SAMPLED_PATHS = 4;

export function startStudy(graph: Graph, endpoints: readonly Endpoint[]): Study {
  const rails = quietRails(graph);
  const nominal = timeGraph(graph, rails);
  const mismatch = estimateMismatch(graph, nominal);
  return { graph, nominal, mismatch, ledger: new Ledger(graph, endpoints, mismatch, rails, nominal) };
}

/** Brackets each endpoint's delay over all currents within the budgets. */
export async function narrowStudy(study: Study, conditions: Conditions): Promise<void> {
  const { graph, ledger } = study;
  const { polytope, loads, grid, bounds, checkpoint } = conditions;
  study.ranges = rangesOf(graph, bounds);
  const envelope = boundArcs(graph, study.ranges, study.mismatch);
  study.envelope = envelope;
  if ("factor" in grid) {
    const window = { polytope, loads, steps: 1, lag: new Int32Array(graph.site.length) };
    study.calibration = {
      supply: new Supply(graph, window, grid, checkpoint, () => 0),
      volts: 0,
      converged: true,
      lingering: 0,
    };
  } else {
    const window = windowOf(study, envelope, grid, conditions);
    const supplyAt = (substeps: number): Supply => {
      const system = grid.systemAt(substeps);
      return new Supply(graph, window, system, checkpoint, () => grid.stepGain(system));
    };
    study.calibration = await calibrate(
      supplyAt,
      grid.substeps,
      samplePaths(study),
      envelope.slopes,
      conditions.tolerance,
    );
  }
  const { supply, volts } = study.calibration;
  const highest = graph.volts[graph.volts.length - 1];
  ledger.allow(volts + supply.error + highest * (1e-10 + 4 * supply.system.rounding), envelope);
  await new Search(graph, envelope, supply, ledger, conditions).run();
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
    const span = `${Number((1e9 * (end - times[early])).toPrecision(3))} ns`;
    const message = `The window does not reach back to ${quoted(graph.pin[early])}, which switches ${span} before the last cell.`;
    refuse(
      timeline.place ?? {},
      "window-too-short",
      message,
      "Make it a period long, plus the time that the grid rings.",
    );
  }
  const idle = switching && idleLoads(graph, nominal, envelope, switching, { end, step, steps }, polytope);
  return { polytope, loads, steps, lag, idle };
}

function samplePaths({ graph, nominal, ledger }: Study): number[][] {
  return ledger.endpoints
    .map(({ ends }) => latestEnd(ends, nominal))
    .sort((a, b) => nominal.arrival[b] - nominal.arrival[a])
    .slice(0, SAMPLED_PATHS)
    .map((end) => pathTo(graph, nominal, end));
}
