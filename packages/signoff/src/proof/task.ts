import { type Bracket, Greedy, type Polytope } from "@gridgate/bounds";
import type { Goal } from "@gridgate/reduction";
import { type KrylovPlan, passesPerSolve, Response, type System, type Terminals } from "@gridgate/simulation";
import { checkpoint, type Stop } from "../stop.ts";

/** All that a thread needs to bracket probes. It is plain data, sent to each worker once. */
export interface Task {
  readonly system: System;
  readonly polytope: Polytope;
  /** The loads' rows, by slot. */
  readonly loads: Terminals;
  /** 1 at DC, and infinite for an unlimited window, which `tailGain` closes. */
  readonly steps: number;
  readonly tailGain: number;
  /** What a unit of a response's drift can be worth over the window. Present if the steps iterate. */
  readonly driftGain?: number;
  readonly mean: boolean;
  /** Present if the window is long enough for reduced models to pay. */
  readonly krylov?: KrylovPlan;
  readonly tolerance: number;
  /** The system that screening works on, if there is one. */
  readonly screen?: System;
  /** The rows of every probe in the check. */
  readonly probes: Terminals;
}

/** The voltage between two rows. Each side that is listed gets a bracket: index 0 for its rise, 1 for its fall. */
export interface Probe {
  readonly from: number;
  readonly to: number;
  /** What a branch's voltage is multiplied by, in its responses and so in its brackets. */
  readonly gain?: number;
  readonly sides: readonly (readonly Target[] | undefined)[];
}

export const SIGNS = [1, -1] as const;

export function sideOf(sign: number): number {
  return sign > 0 ? 0 : 1;
}

/** What one claim wants from a bracket. */
export interface Target {
  readonly limit: number;
  /** A settled bracket whose upper end is no higher than this need not be narrow. */
  readonly enough: number;
  readonly allowance: Allowance;
}

/** Room for the error of the time step, or of iteration: `volts` for values up to `scale`, and in proportion above it. */
export interface Allowance {
  readonly volts: number;
  readonly scale: number;
  /** Further room, in volts, for the error of a reduced model. */
  readonly model?: number;
}

/** Reports round a bracket outwards, and it must still be within the tolerance then. */
const WITHIN = 0.995;

export const NO_ALLOWANCE: Allowance = { volts: 0, scale: 1 };

export function roundingOf(system: System): number {
  return 1e-10 + 4 * system.rounding;
}

/** Turns a bracket on the computed response into one on the real grid. */
export function widen({ lower, upper }: Bracket, { volts, scale, model = 0 }: Allowance, system: System): Bracket {
  const margin = (value: number): number =>
    (volts > 0 ? volts * Math.max(1, value / scale) : 0) + model + roundingOf(system) * value;
  return { lower: Math.max(0, lower - margin(lower)), upper: upper + margin(upper) };
}

/** The goal of a bracket that is as narrow as the targets need, and that tells each from its limit if it can. */
export function goalOf(task: Task, targets: readonly Target[], stop: Stop): Goal {
  const { tolerance } = task;
  const meets = (bracket: Bracket, { limit, enough, allowance }: Target): boolean => {
    const { lower, upper } = widen(bracket, allowance, task.system);
    const width = bracket.upper - bracket.lower;
    if (upper > limit && lower <= limit)
      return width <= Math.min(tolerance / 4, Math.max(allowance.volts / 4, 1e-7 * limit));
    return upper <= enough || upper - lower <= WITHIN * tolerance || width <= tolerance / 4;
  };
  return {
    tolerance,
    isMet: (bracket) => targets.every((target) => meets(bracket, target)),
    checkpoint: () => checkpoint(stop),
  };
}

/** The caller releases the response's simulator. */
export function respond(task: Task, probes: readonly Pick<Probe, "from" | "to" | "gain">[]): Response {
  const rows = { from: Int32Array.from(probes, ({ from }) => from), to: Int32Array.from(probes, ({ to }) => to) };
  const gains = Float64Array.from(probes, ({ gain = 1 }) => gain);
  return new Response(task.system, rows, task.mean ? task.steps : undefined, gains);
}

const greedies = new WeakMap<Polytope, Greedy>();

/** A thread runs one job at a time, so its jobs can share the scratch space. */
export function greedyOf({ polytope }: Task): Greedy {
  const greedy = greedies.get(polytope) ?? new Greedy(polytope);
  greedies.set(polytope, greedy);
  return greedy;
}

/** A rough count of the operations that one probe takes. Every decision made from it is reproducible. */
export function workPerProbe({ system, polytope, steps }: Task): number {
  const solves = (system.dynamics ? 2 * system.dynamics.substeps : 1) * passesPerSolve(system);
  const perSlot = polytope.limitsCharge ? 60 : 15;
  return (
    (Number.isFinite(steps) ? steps : 1000) *
    (solves * (system.factor.entries + 8 * system.factor.size) + perSlot * polytope.peak.length)
  );
}
