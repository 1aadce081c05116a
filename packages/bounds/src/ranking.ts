import type { Bundle, Polytope } from "./polytope.ts";

/** For each bundle, a run of (value, amount) steps in ascending order of value, starting at `Ranking.start`. */
export interface Steps {
  readonly count: Int32Array;
  readonly value: Float64Array;
  readonly amount: Float64Array;
}

/** Bundles up to this size are sorted even when bins are allowed. */
const SMALL_BUNDLE = 48;
const MAX_BINS = 256;
/** Bins are logarithmic down to this many octaves below a bundle's largest coefficient. */
const OCTAVES = 16;
const OCTAVE = 1 << 20;

const word = new Int32Array(2);
const double = new Float64Array(word.buffer);

/**
 * Orders each bundle's loads by coefficient, exactly or in bins.
 *
 * Bins give two orderings in one pass. In `reached`, a bin's loads move together at their mean coefficient, which is a
 * real choice of currents. In `spread`, each load's amount is split between its bin's edges so as to keep its mean.
 * The greedy maximum is convex in the coefficients, so `spread` can only raise it.
 */
export class Ranking {
  readonly reached: Steps;
  readonly spread: Steps;
  /** For a sorted bundle, the slot of each step. For a binned one, the step of each slot. */
  private readonly link: Int32Array;
  private readonly binned: Uint8Array;
  private readonly keys: Float64Array;
  private readonly keyWords: Int32Array;
  private readonly binAmount = new Float64Array(MAX_BINS);
  private readonly binValue = new Float64Array(MAX_BINS);
  private readonly polytope: Polytope;
  private amperes: Float64Array;
  /** The bin behind each step of `reached`, in a binned bundle. */
  private readonly binOfStep: Uint8Array;

  constructor(polytope: Polytope) {
    const slots = polytope.peak.length;
    const steps = (): Steps => ({
      count: new Int32Array(polytope.bundles.length),
      value: new Float64Array(slots),
      amount: new Float64Array(slots),
    });
    this.polytope = polytope;
    this.amperes = polytope.peak;
    this.reached = steps();
    this.spread = steps();
    this.link = new Int32Array(slots);
    this.binOfStep = new Uint8Array(slots);
    this.binned = new Uint8Array(polytope.bundles.length);
    this.keys = new Float64Array(polytope.bundles.reduce((most, { start, end }) => Math.max(most, end - start), 0));
    this.keyWords = new Int32Array(this.keys.buffer);
  }

  /** Returns whether the order is exact, so that `spread` equals `reached`. */
  rank(coefficients: Float64Array, amperes: Float64Array, allowBins: boolean): boolean {
    this.amperes = amperes;
    const words = new Int32Array(coefficients.buffer, coefficients.byteOffset, 2 * coefficients.length);
    let exact = true;
    this.polytope.bundles.forEach((bundle, index) => {
      this.binned[index] = Number(allowBins && bundle.end - bundle.start > SMALL_BUNDLE);
      if (this.binned[index]) {
        this.bin(coefficients, words, bundle, index);
        exact = false;
      } else {
        this.sort(coefficients, bundle, index);
      }
    });
    return exact;
  }

  /** Spends `flow` on a bundle's best steps of `reached`, and writes its loads' currents. */
  fill(index: number, sign: 1 | -1, flow: number, currents: Float64Array): void {
    const { start, end } = this.polytope.bundles[index];
    const count = this.reached.count[index];
    const share = this.binAmount.fill(0);
    let left = flow;
    for (let rank = 0; rank < count; rank++) {
      const step = start + (sign > 0 ? count - 1 - rank : rank);
      const taken = Math.min(left, this.reached.amount[step]);
      left -= taken;
      if (this.binned[index]) share[this.binOfStep[step]] = taken / this.reached.amount[step];
      else currents[this.link[step]] = taken;
    }
    if (!this.binned[index]) return;
    for (let slot = start; slot < end; slot++) currents[slot] = this.amperes[slot] * share[this.link[slot]];
  }

  /** The native sort takes bare numbers, so each carries its slot in its last bits; insertion then mends near ties. */
  private sort(coefficients: Float64Array, { start, end }: Bundle, index: number): void {
    const { link, keys, keyWords, reached, spread } = this;
    const count = end - start;
    const mask = (1 << (32 - Math.clz32(count))) - 1;
    if (count > SMALL_BUNDLE) {
      for (let item = 0; item < count; item++) {
        keys[item] = coefficients[start + item] + 0;
        keyWords[2 * item] = (keyWords[2 * item] & ~mask) | item;
      }
      keys.subarray(0, count).sort();
    }
    const { value } = reached;
    for (let item = 0; item < count; item++) {
      const slot = start + (count > SMALL_BUNDLE ? keyWords[2 * item] & mask : item);
      const coefficient = coefficients[slot];
      const nearest = Math.max(start, start + item - SMALL_BUNDLE);
      let step = start + item;
      for (; step > nearest && value[step - 1] > coefficient; step--) {
        value[step] = value[step - 1];
        link[step] = link[step - 1];
      }
      value[step] = coefficient;
      link[step] = slot;
    }
    for (let step = start; step < end; step++) {
      spread.value[step] = value[step];
      spread.amount[step] = reached.amount[step] = this.amperes[link[step]];
    }
    spread.count[index] = reached.count[index] = count;
  }

  private bin(coefficients: Float64Array, words: Int32Array, { start, end }: Bundle, index: number): void {
    const { amperes, binAmount, binValue, link, reached, spread } = this;
    let min = Infinity;
    let max = -Infinity;
    for (let slot = start; slot < end; slot++) {
      const coefficient = coefficients[slot];
      if (coefficient < min) min = coefficient;
      if (coefficient > max) max = coefficient;
    }
    const floor = Math.max(0, highWord(Math.max(max, -min)) - OCTAVES * OCTAVE);
    const first = keyOf(highWord(min), floor);
    const range = keyOf(highWord(max), floor) - first;
    const wanted = Math.min(MAX_BINS, Math.max(SMALL_BUNDLE - 1, (end - start) >> 3));
    const shift = 32 - Math.clz32(Math.floor(range / wanted));
    const bins = (range >> shift) + 1;
    binAmount.fill(0, 0, bins);
    binValue.fill(0, 0, bins);
    for (let slot = start; slot < end; slot++) {
      const bin = (keyOf(words[2 * slot + 1], floor) - first) >> shift;
      link[slot] = bin;
      binAmount[bin] += amperes[slot];
      binValue[bin] += amperes[slot] * coefficients[slot];
    }

    let step = start;
    let edge = start;
    spread.value[edge] = min;
    spread.amount[edge] = 0;
    for (let bin = 0; bin < bins; bin++) {
      const low = spread.value[edge];
      const high = bin === bins - 1 ? max : edgeOf(first + ((bin + 1) << shift), floor);
      const amount = binAmount[bin];
      let above = 0;
      if (amount > 0) {
        const mean = Math.min(high, Math.max(low, binValue[bin] / amount));
        if (mean > low) above = (amount * (mean - low)) / (high - low);
        this.binOfStep[step] = bin;
        reached.value[step] = mean;
        reached.amount[step++] = amount;
      }
      spread.amount[edge] += amount - above;
      if (spread.amount[edge] > 0) edge++;
      spread.value[edge] = high;
      spread.amount[edge] = above;
    }
    reached.count[index] = step - start;
    spread.count[index] = edge + 1 - start;
  }
}

function highWord(value: number): number {
  double[0] = value;
  return word[1];
}

/** A signed logarithm that never decreases with the value: its exponent and leading bits, 0 at or below `floor`. */
function keyOf(high: number, floor: number): number {
  const negative = high >> 31;
  const excess = (high & 0x7fffffff) - floor;
  return ((excess & ~(excess >> 31)) ^ negative) - negative;
}

/** The boundary between the values with keys below `key` and the rest. */
function edgeOf(key: number, floor: number): number {
  word[0] = 0;
  word[1] = floor + (key > 0 ? key : 1 - key);
  return key > 0 ? double[0] : -double[0];
}
