import type { Bundle, Polytope } from "./polytope.ts";

/** For each bundle, a run of (value, amount) steps in ascending order of value, starting at its first slot. */
export interface Steps {
  readonly count: Int32Array;
  readonly value: Float64Array;
  readonly amount: Float64Array;
}

const MAX_BINS = 256;
/** With fewer loads to a bin than this, sorting is as quick. */
const LOADS_PER_BIN = 3;
/** A bin with more loads than this is not left to insertion sort. */
const CROWDED = 32;

/**
 * Orders each bundle's loads by coefficient for the greedy fill, exactly or, where that is quicker, in bins.
 *
 * Bins give two staircases in one pass. In `reached`, a bin's loads move together at their mean coefficient. Real
 * currents do that, so it gives a lower bound. In `spread`, each load's amperes are split between its bin's two edges
 * so as to keep its mean. The greedy maximum is convex in the coefficients, so that gives an upper bound.
 *
 * Bins are even in `u = t / (t + skew * (1 - t))`, where t runs from 0 at the smallest coefficient to 1 at the largest.
 * The skew follows the mean, so that if a few nearby loads have large coefficients, the many others get narrow bins.
 */
export class Ranking {
  readonly reached: Steps;
  private readonly edges: Steps;
  private readonly polytope: Polytope;
  private coefficients: Float64Array;
  private amperes: Float64Array;
  private readonly binned: Uint8Array;
  private readonly binOf: Int32Array;
  /** For each step of `reached`: its slot in a sorted bundle, its bin in a binned one. */
  private readonly source: Int32Array;
  private readonly binStart: Int32Array;
  private readonly binAmount = new Float64Array(MAX_BINS);
  private readonly binValue = new Float64Array(MAX_BINS);
  /** Each bundle's smallest and largest coefficient, its skew, and a weight to which its bin count is proportional. */
  private readonly min: Float64Array;
  private readonly max: Float64Array;
  private readonly skew: Float64Array;
  private readonly weight: Float64Array;

  constructor(polytope: Polytope) {
    const { bundles, peak } = polytope;
    const steps = (): Steps => ({
      count: new Int32Array(bundles.length),
      value: new Float64Array(peak.length),
      amount: new Float64Array(peak.length),
    });
    this.polytope = polytope;
    this.coefficients = this.amperes = peak;
    this.reached = steps();
    this.edges = steps();
    this.binned = new Uint8Array(bundles.length);
    [this.min, this.max, this.skew, this.weight] = [0, 1, 2, 3].map(() => new Float64Array(bundles.length));
    this.binOf = new Int32Array(peak.length);
    this.source = new Int32Array(peak.length);
    this.binStart = new Int32Array(peak.length + 1);
  }

  /**
   * Picks bin counts to leave about `gap` between the two bounds, and returns whether they coincide. With n even bins a
   * bundle adds at most `amperes * range / (4 n^2)`, so bins are fewest with n as the cube root of that numerator.
   */
  rank(coefficients: Float64Array, amperes: Float64Array, gap: number): boolean {
    const { bundles } = this.polytope;
    this.coefficients = coefficients;
    this.amperes = amperes;
    let total = 0;
    for (let index = 0; index < bundles.length; index++) total += this.measure(bundles[index], index);
    const binsPerWeight = Math.sqrt(total / (4 * gap));
    let exact = true;
    for (let index = 0; index < bundles.length; index++) {
      const isLevel = this.max[index] === this.min[index];
      const bins = Math.min(MAX_BINS, 1 + Math.floor(binsPerWeight * this.weight[index]));
      const isBinned = isLevel || (gap > 0 && bins * LOADS_PER_BIN <= bundles[index].end - bundles[index].start);
      this.binned[index] = Number(isBinned);
      if (isLevel) this.level(bundles[index], index);
      else if (isBinned) this.bin(bundles[index], index, bins);
      else this.sort(bundles[index], index);
      exact &&= isLevel || !isBinned;
    }
    return exact;
  }

  /** The steps of a bundle that bound its value from above. */
  spread(index: number): Steps {
    return this.edges.count[index] > 0 ? this.edges : this.reached;
  }

  /** Spends `flow` on a bundle's best steps of `reached`, and writes its loads' currents. */
  fill(index: number, sign: 1 | -1, flow: number, currents: Float64Array): void {
    const { reached, source, binOf, amperes, binAmount: share } = this;
    const { start, end } = this.polytope.bundles[index];
    const count = reached.count[index];
    if (this.binned[index]) share.fill(0);
    let left = flow;
    for (let rank = 0; rank < count; rank++) {
      const step = start + (sign > 0 ? count - 1 - rank : rank);
      const taken = Math.min(left, reached.amount[step]);
      left -= taken;
      if (this.binned[index]) share[source[step]] = taken / reached.amount[step];
      else currents[source[step]] = taken;
    }
    if (this.binned[index])
      for (let slot = start; slot < end; slot++) currents[slot] = amperes[slot] * share[binOf[slot]];
  }

  /** Sets a bundle's `min`, `max`, `skew` and `weight`, and returns the weight. */
  private measure({ start, end, totalPeak }: Bundle, index: number): number {
    const { coefficients } = this;
    let min = coefficients[start];
    let max = min;
    let sum = 0;
    for (let slot = start; slot < end; slot++) {
      const coefficient = coefficients[slot];
      if (coefficient < min) min = coefficient;
      if (coefficient > max) max = coefficient;
      sum += coefficient;
    }
    const mean = sum / (end - start);
    const odds = mean > min && mean < max ? (mean - min) / (max - mean) : 1;
    this.min[index] = min;
    this.max[index] = max;
    this.skew[index] = odds * Math.sqrt(Math.sqrt(odds));
    this.weight[index] = Math.cbrt(totalPeak * (max - min));
    return this.weight[index];
  }

  private assignBins({ start, end }: Bundle, index: number, bins: number): void {
    const { coefficients, binOf } = this;
    const min = this.min[index];
    const max = this.max[index];
    const skew = this.skew[index];
    const top = bins * (1 - 1e-15);
    for (let slot = start; slot < end; slot++) {
      const above = coefficients[slot] - min;
      binOf[slot] = (top * (above / (above + skew * (max - coefficients[slot])))) | 0;
    }
  }

  /** A counting sort into as many bins as loads, then an insertion sort, which has little left to do. */
  private sort(bundle: Bundle, index: number): void {
    const { coefficients, amperes, binOf, binStart, source } = this;
    const { value, amount, count } = this.reached;
    const { start, end } = bundle;
    const bins = end - start;
    this.assignBins(bundle, index, bins);
    for (let bin = 0; bin < bins; bin++) binStart[bin] = 0;
    for (let slot = start; slot < end; slot++) binStart[binOf[slot]]++;
    let fullest = 0;
    for (let bin = 0, next = start; bin < bins; bin++) {
      if (binStart[bin] > fullest) fullest = binStart[bin];
      binStart[bin] = next += binStart[bin];
    }
    binStart[bins] = end;
    for (let slot = start; slot < end; slot++) source[--binStart[binOf[slot]]] = slot;
    if (fullest > CROWDED) this.sortCrowded(bins);
    for (let next = start; next < end; next++) {
      const slot = source[next];
      const coefficient = coefficients[slot];
      let step = next;
      for (; step > start && value[step - 1] > coefficient; step--) {
        value[step] = value[step - 1];
        source[step] = source[step - 1];
      }
      value[step] = coefficient;
      source[step] = slot;
    }
    for (let step = start; step < end; step++) amount[step] = amperes[source[step]];
    count[index] = bins;
    this.edges.count[index] = 0;
  }

  private sortCrowded(bins: number): void {
    const { coefficients, binStart, source } = this;
    for (let bin = 0; bin < bins; bin++) {
      if (binStart[bin + 1] - binStart[bin] <= CROWDED) continue;
      source.subarray(binStart[bin], binStart[bin + 1]).sort((a, b) => coefficients[a] - coefficients[b]);
    }
  }

  /** One step for a bundle whose coefficients are all equal, as on a net that the response does not reach. */
  private level({ start, end, totalPeak }: Bundle, index: number): void {
    const { amperes, reached } = this;
    let amount = totalPeak;
    if (amperes !== this.polytope.peak) amount = amperes.subarray(start, end).reduce((sum, own) => sum + own, 0);
    this.binOf.fill(0, start, end);
    this.source[start] = 0;
    reached.value[start] = this.min[index];
    reached.amount[start] = amount;
    reached.count[index] = Number(amount > 0);
    this.edges.count[index] = 0;
  }

  private bin(bundle: Bundle, index: number, bins: number): void {
    const { coefficients, amperes, binAmount, binValue, binOf, reached, edges } = this;
    const { start, end } = bundle;
    const min = this.min[index];
    const max = this.max[index];
    const skew = this.skew[index];
    this.assignBins(bundle, index, bins);
    for (let bin = 0; bin < bins; bin++) binAmount[bin] = binValue[bin] = 0;
    // Neighbouring loads often share a bin, so a run of them is summed in registers.
    for (let slot = start; slot < end; ) {
      const bin = binOf[slot];
      let amount = 0;
      let value = 0;
      do {
        amount += amperes[slot];
        value += amperes[slot] * coefficients[slot];
      } while (++slot < end && binOf[slot] === bin);
      binAmount[bin] += amount;
      binValue[bin] += value;
    }

    let step = start;
    let low = min;
    let carried = 0;
    for (let bin = 0; bin < bins; bin++) {
      const high = min + ((max - min) * (bin + 1) * skew) / ((bin + 1) * skew + bins - bin - 1);
      const amount = binAmount[bin];
      let raised = 0;
      if (amount > 0) {
        const mean = Math.min(high, Math.max(low, binValue[bin] / amount));
        if (mean > low) raised = amount * ((mean - low) / (high - low));
        this.source[step] = bin;
        reached.value[step] = mean;
        reached.amount[step++] = amount;
      }
      edges.value[start + bin] = low;
      edges.amount[start + bin] = carried + (amount - raised);
      carried = raised;
      low = high;
    }
    reached.count[index] = step - start;
    edges.count[index] = bins + 1;
    edges.value[start + bins] = low;
    edges.amount[start + bins] = carried;
  }
}
