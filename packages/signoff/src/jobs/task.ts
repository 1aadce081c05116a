import { type Bracket, Greedy, type Polytope } from "@gridgate/bounds";
import type { TimeGoal } from "@gridgate/reduction";
import type { KrylovPlan, Pulse, System, Terminals } from "@gridgate/simulation";
import { meanOfSamples, meanOverTime, modelWork, passesPerSolve, roundingOf, TRIANGLE } from "@gridgate/simulation";
import type { Sketch } from "@gridgate/sketch";
import { checkpoint, type Stop } from "./stop.ts";

/** All that a thread needs to bracket probes. It is plain data, sent to each worker once. */
export interface Task {
  /** In time, any of the window's, as they all have the same rows. */
  readonly system: System;
  readonly polytope: Polytope;
  /** The loads' rows, by slot. */
  readonly loads: Terminals;
  /** Absent at DC. */
  readonly window?: Window;
  readonly tolerance: number;
  /** Room for the error of iteration at DC, in volts. In time each model brings its own. */
  readonly allowance: number;
  /** The system that screening works on, if there is one. */
  readonly screen?: System;
  /** The rows of every probe in the check. */
  readonly probes: Terminals;
  /** Present in the task of a sketch's runs. */
  readonly sketch?: Sketch;
}

export interface Window {
  /** Its steps are the window's, and infinite for unlimited time. */
  readonly plan: KrylovPlan;
  /** The width to aim for, which is less than the tolerance where the noise is small beside that. */
  readonly aim: number;
  readonly mean: boolean;
  /** Whether the noise counts at every instant, or only at multiples of the step. */
  readonly everyInstant: boolean;
}

/** The current whose response gives the window's measure. */
export function pulseOf({ plan, mean, everyInstant }: Window): Pulse {
  return !mean ? TRIANGLE : everyInstant ? meanOverTime(plan.steps) : meanOfSamples(plan.steps);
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
  /** A bracket that decides the verdict need not be narrowed further if its upper end is at most this. */
  readonly enough: number;
}

/** Reports round a bracket outwards, and it must still be within the tolerance then. */
const WITHIN = 0.995;

/** A bracket that no claim needs, and that is only used to screen others, may be this many times as wide. */
const UNCLAIMED = 3;

/** Turns a bracket on a response that is off by up to `error` into one on the real grid. */
export function widen({ lower, upper }: Bracket, error: number, system: System): Bracket {
  const margin = (value: number): number => error + roundingOf(system) * value;
  return { lower: Math.max(0, lower - margin(lower)), upper: upper + margin(upper) };
}

/**
 * The goal of a bracket that is as narrow as the targets need, and that tells each from its limit if it can. `error` is
 * that of the response.
 */
export function goalOf(task: Task, targets: readonly Target[], stop: Stop, error = task.allowance): TimeGoal {
  const { tolerance, system } = task;
  const meets = (bracket: Bracket, { limit, enough }: Target): boolean => {
    const { lower, upper } = widen(bracket, error, system);
    const width = bracket.upper - bracket.lower;
    if (upper > limit && lower <= limit) return width <= Math.min(tolerance / 4, Math.max(error / 4, 1e-7 * limit));
    return upper <= enough || upper - lower <= WITHIN * tolerance || width <= Math.max(tolerance / 4, error);
  };
  const least = Math.min(...targets.flatMap(({ limit, enough }) => [limit, enough]));
  return {
    tolerance: task.window ? Math.max(task.window.aim * (targets.length > 0 ? 1 : UNCLAIMED), error) : tolerance,
    enough: (least - error) / (1 + roundingOf(system)),
    isMet: (bracket) => targets.every((target) => meets(bracket, target)),
    checkpoint: () => checkpoint(stop),
  };
}

const greedies = new WeakMap<Polytope, Greedy>();

/** A thread runs one job at a time, so its jobs can share the scratch space. */
export function greedyOf({ polytope }: Task): Greedy {
  const greedy = greedies.get(polytope) ?? new Greedy(polytope);
  greedies.set(polytope, greedy);
  return greedy;
}

/** In most windows, no more than this many time steps need a greedy fill of their own. */
const TYPICAL_LAGS = 1000;

/** A rough count of the operations that one probe takes. Every decision made from it is reproducible. */
export function workPerProbe({ system, polytope, window }: Task): number {
  const slots = polytope.peak.length;
  const fill = (polytope.limitsCharge ? 60 : 15) * slots;
  if (!window) return passesPerSolve(system) * (system.factor.entries + 8 * system.factor.size) + fill;
  return (
    modelWork(window.plan, slots) + Math.min(window.plan.steps, TYPICAL_LAGS) * (fill + (window.plan.order / 2) * slots)
  );
}
