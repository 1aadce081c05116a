import { stepGain } from "../decay.ts";
import { positionsOf } from "../network.ts";
import { LANES } from "../response.ts";
import { buildTimeSystem, type Dynamics, type RlcNetwork, type System } from "../system.ts";
import type { Terminals } from "../terminals.ts";

/** What a thread needs to finish responses from Krylov models. It is plain data. */
export interface KrylovPlan {
  /** The same network at a far longer step, whose resolvent spans the models. */
  readonly slow: System;
  /** The capacitors' rows. */
  readonly capacitors: Terminals;
  readonly rootFarads: Float64Array;
  /** The steps that are taken in full first. The fast modes die out in them. */
  readonly lead: number;
  /** The steps that a window must have, or an unlimited one must seem to have left, for models to be made. */
  readonly breakEven: number;
  /** The most vectors that a model may have. */
  readonly order: number;
  /** A bound on what the next step is worth, for each unit of a state's energy norm. */
  readonly stepGain: number;
  /** The most that a model's errors may be worth, in volts, over all steps and with every load at its peak. */
  readonly error: number;
}

const LEAD_STEPS = 24;
/** The slow system's step, in steps. */
const SLOW_STEPS = 32;
const MAX_ORDER = 128;
/** The most numbers that a thread keeps for models. */
const MAX_NUMBERS = 1.2e8;

/** A model takes about as long as this many internal steps, or as this many passes over an entry of the factor. */
const MODEL_SUBSTEPS = 800;
const MODEL_ENTRIES = 1e8;
/** Below these, following a model takes about as long as stepping, or it is unlikely to get accurate enough. */
const MIN_STEPS = 400;
const MIN_ENTRIES = 30_000;
const MIN_ORDER = 48;
/** From about here, rounding takes more than its share of a model's error. */
const MAX_ROUNDING = 1e-10;

/** Whether Krylov models are likely to be quicker than stepping. `steps` is infinite for an unlimited window. */
export function krylovPays(network: RlcNetwork, system: System, steps: number): boolean {
  const { factor, rounding } = system;
  // The models' proof has no term for a residual.
  if (factor.iteration) return false;
  const suits = factor.entries >= MIN_ENTRIES && rounding <= MAX_ROUNDING && orderOf(network) >= MIN_ORDER;
  return suits && steps >= breakEven(system);
}

function breakEven({ factor, dynamics }: System): number {
  return Math.max(
    MIN_STEPS,
    Math.max(MODEL_SUBSTEPS, MODEL_ENTRIES / factor.entries) / (dynamics as Dynamics).substeps,
  );
}

/** `peak` is by load. `like` is the plan for another division of the same step, which has the same slow system. */
export function planKrylov(
  network: RlcNetwork,
  system: System,
  peak: Float64Array,
  error: number,
  like?: KrylovPlan,
): KrylovPlan {
  const own = { stepGain: stepGain(network, system, peak), breakEven: breakEven(system), error };
  if (like) return { ...like, ...own };
  const { a, b, value, count } = network.capacitances;
  const place = (rows: Int32Array): Int32Array => positionsOf(rows.subarray(0, count), system.factor.position);
  return {
    slow: buildTimeSystem(network, SLOW_STEPS * (system.dynamics as Dynamics).step, 1, system),
    capacitors: { from: place(b), to: place(a) },
    rootFarads: value.subarray(0, count).map(Math.sqrt),
    lead: LEAD_STEPS,
    order: orderOf(network),
    ...own,
  };
}

/** The most numbers that a thread keeps for the models of a plan, with this many loads. */
export function modelNumbers({ rootFarads, slow, order }: KrylovPlan, loads: number): number {
  return order * numbersPerVector(rootFarads.length, (slow.dynamics as Dynamics).inductors, loads);
}

function orderOf({ capacitances, inductance, grid: { loads } }: RlcNetwork): number {
  const numbers = numbersPerVector(capacitances.count, inductance.coils.count, loads.count);
  return Math.min(MAX_ORDER, Math.floor(MAX_NUMBERS / numbers));
}

/** Four models are made together, beside those of the other lanes, which keep about a shape for every two vectors. */
function numbersPerVector(capacitors: number, inductors: number, loads: number): number {
  return 4 * (capacitors + 2 * inductors + loads) + (LANES / 2) * loads;
}
