import { excessesOver } from "@gridgate/sparse";
import type { Instant, PulseResponse } from "./pulse-response.ts";

/** A smaller duty is rounded up to this many steps, so that the kernel can divide by it. */
const LEAST_QUOTA = 1e-6;

/** The loads in runs that share their duals, with each load's share of the window for which it may be at its peak. */
export interface BundledLoads {
  readonly bundles: readonly { readonly start: number; readonly end: number; readonly totalPeak: number }[];
  readonly duty: Float64Array;
}

export interface ReducedCosts {
  /** By instant: a bound on the sum over loads of `peak * max(0, sign * volts - dual - dutyDual)`. */
  readonly over: Float64Array;
  /** A bound on the sum over loads of `peak * dutyDual * duty * steps`. */
  readonly charged: number;
  /** By load. They are chosen to make the counted sum of the two about as low as the duals allow. */
  dutyDuals(): Float64Array;
}

/**
 * Returns a function from duals, as `[bundle * instants + instant]`, to the sums of the positive reduced costs. An instant
 * stands for `counts` of the window's `steps`. Single precision does the work, and its rounding is in the bounds.
 */
export function reducedCostsOf(
  response: PulseResponse,
  { bundles, duty }: BundledLoads,
  { instants, counts, steps }: { instants: readonly Instant[]; counts: readonly number[]; steps: number },
  sign: 1 | -1,
): (duals: Float64Array) => ReducedCosts {
  const { model } = response;
  const { loads, peak } = model;
  let next = 0;
  let hasDuty = false;
  const quotas = new Float64Array(loads.length);
  const segments = bundles.map(({ end, totalPeak }) => {
    const start = next;
    let moved = 0;
    for (; next < loads.length && loads[next] < end; next++) {
      moved += peak[next];
      quotas[next] = Math.max(LEAST_QUOTA, duty[loads[next]] * steps);
      hasDuty ||= duty[loads[next]] < 1;
    }
    return { start, end: next, unmoved: Math.max(0, totalPeak - moved) };
  });
  const weights = instants.map((instant) => response.weightsAt(instant).map((weight) => sign * weight));
  const excesses = excessesOver(model, {
    weights,
    segments,
    factors: peak,
    counts,
    quotas: hasDuty ? quotas : undefined,
  });
  return (duals) => {
    const { over, charged, cutOf } = excesses(duals);
    for (const [bundle, { unmoved }] of segments.entries()) {
      for (let at = 0; at < over.length; at++) over[at] += unmoved * Math.max(0, -duals[bundle * over.length + at]);
    }
    const dutyDuals = (): Float64Array => {
      const own = new Float64Array(duty.length);
      for (let rank = 0; rank < loads.length; rank++) own[loads[rank]] = cutOf(rank);
      return own;
    };
    return { over, charged, dutyDuals };
  };
}
