import { type Bracket, Greedy, type Polytope } from "@gridgate/bounds";
import { maximiseWindow } from "@gridgate/reduction";
import {
  addCurrents,
  FIXED,
  lanesFor,
  noiseAt,
  passesPerSolve,
  readAcross,
  requireDrift,
  responseError,
  type Simulator,
  type System,
  simulate,
  type Terminals,
  terminalsOf,
  voltsPerDrift,
  widthFor,
  withDrift,
} from "@gridgate/simulation";
import { type Graph, NO_SITE } from "./graph.ts";
import { slopeSize } from "./ledger.ts";
import { quietRails, type Rails } from "./sta.ts";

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

export interface Worst extends Bracket {
  /** Within the budgets, or undefined if none were found. */
  currents(): ByLag | undefined;
}

/** Weights are in this many seconds per ampere, which gives them about the size of the ohms that the solvers expect. */
export const WEIGHT_SECONDS = 1e-10;
const MAX_HELD_WEIGHTS = 2e7;
/** What iterative steps may leave in any rail, and the share of it that they aim for. */
const DRIFT_VOLTS = 1e-5;
const DRIFT_AIM = 1 / 16;

/** The grid as the timing graph sees it: currents to rails, and back from a path's slopes to a weight on each current. */
export class Supply {
  readonly window: Window;
  readonly system: System;
  /** How many paths `weigh` takes at once. */
  readonly lanes: number;
  /** A bound on what iteration leaves in any rail, whether that comes from `weigh` or from `replay`. */
  readonly error: number;
  /** In time: the volts that a unit of drift can be worth to a path's weights, and to a rail. */
  private readonly perDrift = { weights: 0, rails: 0 };
  private readonly graph: Graph;
  private readonly loads: Terminals;
  private readonly greedy: Greedy;
  private readonly checkpoint: Checkpoint;
  private readonly supplyRow: Int32Array;
  private readonly groundRow: Int32Array;
  private readonly held: Float64Array[][] = [];

  /** `stepGain` is asked for only if the system iterates in time. */
  constructor(graph: Graph, window: Window, system: System, checkpoint: Checkpoint, stepGain: () => number) {
    const { polytope, steps } = window;
    const rows = (rail: "supply" | "ground"): Int32Array =>
      graph.site.map((site) => (site === NO_SITE ? FIXED : system.rowOf[graph.sites[site][rail]]));
    this.graph = graph;
    this.window = window;
    this.system = system;
    this.checkpoint = checkpoint;
    this.loads = terminalsOf(system, window.loads, polytope.load);
    this.greedy = new Greedy(polytope);
    this.supplyRow = rows("supply");
    this.groundRow = rows("ground");
    this.lanes = [lanesFor(system), 4].find((lanes) => lanes * steps * polytope.peak.length <= MAX_HELD_WEIGHTS) ?? 1;
    const across = voltsPerDrift(system);
    this.error = across ? DRIFT_VOLTS : responseError(system, this.loads, polytope.peak);
    if (!across) return;
    this.perDrift.weights = steps * stepGain();
    for (const rail of [this.supplyRow, this.groundRow]) {
      for (const row of rail) this.perDrift.rails = Math.max(this.perDrift.rails, across(FIXED, row));
    }
  }

  /** A rough count of the operations that one path takes. Every decision made from it is reproducible. */
  get work(): number {
    const { factor, dynamics } = this.system;
    const { polytope, steps } = this.window;
    const perSlot = polytope.modes || polytope.limitsCharge || !this.greedy.exact ? 1500 : 30;
    const passes = (dynamics ? 2 * dynamics.substeps : 1) * passesPerSolve(this.system);
    return steps * (passes * factor.entries + perSlot * polytope.peak.length);
  }

  /**
   * What each current adds to each path's plane, valid until the next call. The grid is reciprocal, so one simulation
   * does it: each slope enters at its rail as a triangular pulse, as long after the start as its vertex is before the end.
   */
  async weigh(paths: readonly (readonly number[])[], slopes: Float64Array): Promise<ByLag[]> {
    const { polytope, steps, lag } = this.window;
    const { to, driver } = this.graph;
    while (this.held.length < paths.length) {
      this.held.push(Array.from({ length: steps }, () => new Float64Array(polytope.peak.length)));
    }
    const weights = this.held.slice(0, paths.length);
    const amperes = paths.map((arcs) => arcs.reduce((sum, arc) => sum + slopeSize(slopes, arc), 0) / WEIGHT_SECONDS);
    const affordable = amperes.map((size) => (size > 0 ? (DRIFT_VOLTS * size) / this.perDrift.weights : Infinity));
    const simulator = this.simulate(affordable);
    const { width } = simulator;
    const inject = (rhs: Float64Array, time: number): void => {
      const add = (vertex: number, slope: number, lane: number): void => {
        const pulse = Math.max(0, 1 - Math.abs(time - 1 - lag[vertex])) / WEIGHT_SECONDS;
        const [supply, ground] = [this.supplyRow[vertex], this.groundRow[vertex]];
        if (supply !== FIXED) rhs[supply * width + lane] -= pulse * slopes[slope];
        if (ground !== FIXED) rhs[ground * width + lane] += pulse * slopes[slope + 1];
      };
      for (const [lane, arcs] of paths.entries()) {
        for (const arc of arcs) {
          add(to[arc], 4 * arc, lane);
          add(driver[arc], 4 * arc + 2, lane);
        }
      }
    };
    try {
      for (let step = 0; step < steps; step++) {
        await this.checkpoint();
        simulator.advance((rhs, fraction) => inject(rhs, step + fraction));
        const lanes = weights.map((path) => path[step]);
        readAcross(simulator.noise, width, this.loads, lanes);
      }
    } finally {
      simulator.release();
    }
    requireDrift(simulator, affordable);
    for (const path of weights) this.forbidIdle(path);
    return weights;
  }

  /** For each lag, a bound in seconds on what its currents can add. */
  worthByLag(weights: ByLag, tolerance: number): number[] {
    return weights.map((step) => {
      this.greedy.aim(step, tolerance / WEIGHT_SECONDS / weights.length);
      const seconds = WEIGHT_SECONDS * this.greedy.maximise(1, Infinity).upper;
      if (!Number.isFinite(seconds)) throw new Error("A path's response is not finite.");
      return seconds;
    });
  }

  /** Whether `worthByLag` adds up to the maximum itself. */
  get isGreedy(): boolean {
    const { modes, limitsCharge } = this.window.polytope;
    return this.greedy.exact && !modes && !limitsCharge;
  }

  /** The most that the currents add, in seconds. The search ends early if that is shown to be no more than `enough`. */
  async maximise(weights: ByLag, tolerance: number, enough = -Infinity): Promise<Worst> {
    const { polytope, idle } = this.window;
    const width = tolerance / WEIGHT_SECONDS;
    const found = await maximiseWindow(
      { polytope, greedy: this.greedy, response: weights, sign: 1 },
      {
        tolerance: width,
        isMet: ({ lower, upper }) => upper - lower <= width || WEIGHT_SECONDS * upper <= enough,
        checkpoint: this.checkpoint,
      },
    );
    const currents = (): ByLag | undefined => {
      const byLag = found.currents();
      const isOff = (lag: number, slot: number): boolean => idle?.[lag][slot] === 1;
      if (!idle || !byLag.some((step, lag) => step.some((amperes, slot) => amperes > 0 && isOff(lag, slot))))
        return byLag;
      // Taking current away keeps every cap, but could break a balance.
      if (polytope.rows.some(({ kind }) => kind === "balance")) return undefined;
      return byLag.map((step, lag) => step.map((amperes, slot) => (isOff(lag, slot) ? 0 : amperes)));
    };
    return { lower: WEIGHT_SECONDS * found.lower, upper: WEIGHT_SECONDS * found.upper, currents };
  }

  /** Runs currents through the grid from rest. `watch` sees the noise by row after each step. */
  async replay(currents: ByLag, watch?: (noise: Float64Array) => void): Promise<Rails> {
    const { steps, lag } = this.window;
    const rails = quietRails(this.graph);
    const affordable = [DRIFT_VOLTS / this.perDrift.rails];
    const simulator = this.simulate(affordable);
    try {
      for (let now = steps - 1; now >= 0; now--) {
        await this.checkpoint();
        simulator.advance((rhs, fraction) => {
          addCurrents(rhs, this.loads, currents[now], fraction);
          if (now < steps - 1 && fraction < 1) addCurrents(rhs, this.loads, currents[now + 1], 1 - fraction);
        });
        const { noise } = simulator;
        watch?.(noise);
        for (let vertex = 0; vertex < lag.length; vertex++) {
          if (lag[vertex] !== now) continue;
          rails.drop[vertex] = -noiseAt(noise, this.supplyRow[vertex]);
          rails.bounce[vertex] = noiseAt(noise, this.groundRow[vertex]);
        }
      }
    } finally {
      simulator.release();
    }
    requireDrift(simulator, affordable);
    return rails;
  }

  /** A simulator with a lane for each drift that can be afforded over the window. */
  private simulate(affordable: readonly number[]): Simulator {
    const drift = (DRIFT_AIM * Math.min(...affordable)) / this.window.steps;
    return simulate(withDrift(this.system, drift), widthFor(affordable.length));
  }

  /** A current that must be zero may have any weight without changing the maximum, so it gets one that deters. */
  private forbidIdle(weights: ByLag): void {
    for (const [lag, idle] of this.window.idle?.entries() ?? []) {
      const step = weights[lag];
      const penalty = -2 * step.reduce((most, weight) => Math.max(most, Math.abs(weight)), 0);
      for (let slot = 0; slot < step.length; slot++) if (idle[slot]) step[slot] = penalty;
    }
  }
}
