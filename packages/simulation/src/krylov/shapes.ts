import { combineInto } from "@gridgate/sparse";
import { absoluteSum, deduct, dot, scale, worthAtPeak } from "./vectors.ts";

/** A response as a few patterns of voltage across the loads. */
export interface Shapes {
  readonly shapes: readonly Float64Array[];
  /** By tick, the weights of the first so many shapes. A late tick has few, or none. */
  readonly weights: readonly (readonly number[])[];
  /** By tick, a bound on what it and all later ticks are worth. */
  readonly rest: Float64Array;
}

/**
 * Rewrites `ticks`, the weights of `outputs`, in fewer terms, and uses them up. What is left out of a tick is worth at
 * most `allowed` with every load at its peak.
 *
 * Each output is scaled to a worth of 1, so the absolute sum of what is left of a tick's weights bounds its worth. Shapes
 * are chosen by Gram-Schmidt with pivoting, on halves of time from the last to the first: the slow modes come first, and
 * each tick stops at the shape that makes it good enough.
 */
export function findShapes(
  outputs: readonly Float64Array[],
  ticks: readonly Float64Array[],
  peak: Float64Array,
  allowed: number,
): Shapes {
  const worths = outputs.map((output) => worthAtPeak(output, peak));
  for (const tick of ticks) for (let index = 0; index < tick.length; index++) tick[index] *= worths[index];
  const directions: Float64Array[] = [];
  const weights = ticks.map((): number[] => []);
  const left = ticks.map(absoluteSum);
  for (let end = ticks.length; end > 0; end >>= 1) {
    let open = Array.from({ length: end - (end >> 1) }, (_, index) => (end >> 1) + index);
    for (let rank = 0; ; rank++) {
      open = open.filter((tick) => left[tick] > allowed);
      if (open.length === 0) break;
      if (rank === directions.length) {
        const pivot = ticks[open.reduce((best, tick) => (left[tick] > left[best] ? tick : best))];
        directions.push(scale(pivot.slice(), 1 / Math.sqrt(dot(pivot, pivot))));
      }
      for (const tick of open) {
        const weight = dot(directions[rank], ticks[tick]);
        weights[tick].push(weight);
        left[tick] = deduct(ticks[tick], weight, directions[rank]);
      }
    }
  }

  const shapes = directions.map(() => new Float64Array(peak.length));
  const unscaled = (weight: number, index: number): number => (worths[index] > 0 ? weight / worths[index] : 0);
  combineInto(
    shapes,
    outputs,
    directions.map((direction) => direction.map(unscaled)),
  );
  const shapeWorths = shapes.map((shape) => worthAtPeak(shape, peak));
  const rest = new Float64Array(ticks.length + 1);
  for (let tick = ticks.length - 1; tick >= 0; tick--) {
    rest[tick] = weights[tick].reduce(
      (sum, weight, rank) => sum + Math.abs(weight) * shapeWorths[rank],
      rest[tick + 1],
    );
  }
  return { shapes, weights, rest };
}
