import type { Vectors } from "@gridgate/sparse";
import { type Complex, magnitude } from "./complex.ts";
import type { Mode } from "./modes.ts";
import type { KrylovPlan } from "./plan.ts";
import { driveOf, Signal, TAIL, TRIANGLE } from "./pulse.ts";

/** A mode as the loads see it: it adds `Re(signal * (shapes[first] + i shapes[first + 1]))`. A real one has one shape. */
export interface Term {
  readonly rate: Complex;
  readonly first: number;
  /** The peak norm of its shape. */
  readonly peakNorm: number;
  /** The step from which its response to a triangle has decayed enough to be dropped. */
  readonly life: number;
}

/** The voltages across the loads under any current in one source, exact in time but for `error`. Time is in steps. */
export interface ReducedModel {
  /** The memory that holds the shapes, and the loads that they cover, with their peaks. Other loads see no voltage. */
  readonly vectors: Vectors;
  readonly loads: Int32Array;
  readonly peak: Float64Array;
  /** Voltages by load. The first is multiplied by the current, the second by its slope, and the rest by the terms. */
  readonly shapes: readonly Float64Array[];
  /** The longest-lived first. */
  readonly terms: readonly Term[];
  /** By shape: a bound on its peak norm. */
  readonly norms: readonly number[];
  /** The time scale of the first solve, for `driveOf`. */
  readonly timeScale: number;
  /** A bound on the error in the source's voltage, at any instant of the horizon, under any currents up to the peaks. */
  readonly error: number;
}

/** The share of the plan's error that dropping decayed terms may add. */
const DROPPED_SHARE = 1 / 16;

interface Parts extends Pick<ReducedModel, "vectors" | "loads" | "peak"> {
  readonly modes: readonly Mode[];
  /** The loads' voltages in each solve. They are overwritten. */
  readonly outputs: readonly Float64Array[];
  /** As in `FirstSolve`. */
  readonly inductive: Float64Array;
  readonly error: number;
}

export function reducedModel(plan: KrylovPlan, parts: Parts): ReducedModel {
  const { vectors, loads, peak, modes, outputs, inductive, error } = parts;
  const timeScale = plan.systems[0].dynamics.timeScale / plan.step;
  const weights = modes.flatMap(({ rate, re, im }) => (rate.im === 0 ? [re] : [re, im]));
  const unsorted = outputs.slice(1, 1 + weights.length);
  vectors.combineInto(unsorted, outputs, weights);

  const dropped = DROPPED_SHARE * plan.error;
  const drive = driveOf(TRIANGLE, timeScale);
  const found = modes.map(({ rate }) => {
    const own = unsorted.splice(0, rate.im === 0 ? 1 : 2);
    const peakNorm = peakNormOf(peak, own[0], own[1]);
    const all = (peakNorm * magnitude(new Signal(rate, drive).at(TAIL, 0))) / -Math.expm1(-rate.re);
    const wait = rate.re > 0 ? Math.log((all * modes.length) / dropped) / rate.re : Infinity;
    return { rate, peakNorm, own, life: TAIL + Math.max(0, Math.ceil(wait)) };
  });
  for (let load = 0; load < inductive.length; load++) inductive[load] /= plan.step;
  const shapes = [outputs[0], inductive];
  const terms = found
    .sort((a, b) => Number(b.life > a.life) - Number(b.life < a.life))
    .map(({ own, ...term }): Term => ({ ...term, first: shapes.push(...own) - own.length }));
  const norms = [
    ...[outputs[0], inductive].map((shape) => peakNormOf(peak, shape)),
    ...found.flatMap(({ own, peakNorm }) => own.map(() => peakNorm)),
  ];
  const total = error + (modes.length > 0 ? dropped : 0);
  return { vectors, loads, peak, shapes, terms, norms, timeScale, error: total };
}

/** The peak norm of voltages by load is `sum of peak * |volts|`. By reciprocity it bounds their effect on the source. */
function peakNormOf(peak: Float64Array, re: Float64Array, im?: Float64Array): number {
  let sum = 0;
  if (im) for (let load = 0; load < re.length; load++) sum += peak[load] * Math.sqrt(re[load] ** 2 + im[load] ** 2);
  else for (let load = 0; load < re.length; load++) sum += peak[load] * Math.abs(re[load]);
  return sum;
}
