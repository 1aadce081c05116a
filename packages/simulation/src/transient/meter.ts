import { FIXED } from "../system/network.ts";
import { noiseAt, type Terminals } from "../system/terminals.ts";
import { STAGES } from "./laguerre.ts";
import type { Piece } from "./transient.ts";

/** What to measure of a voltage up to `stop`. With `step`, peaks and means are of its samples at multiples of that. */
export interface Measure {
  readonly kind: "peak" | "mean" | "rms";
  readonly stop: number;
  readonly step?: number;
}

/** Pairs of rows. Each is read as `offset + gain * voltage`. */
export interface Channels extends Terminals {
  readonly gain: ArrayLike<number>;
  readonly offset: Float64Array;
}

/** A peak inside a step is found to this share of the step's own swing. */
const PEAK_PRECISION = 1e-7;
/** The integral over [0, 1] of the product of quartic Bernstein polynomials i and j is `C(4,i) C(4,j) / (9 C(8,i+j))`. */
const FOURS = [1, 4, 6, 4, 1];
const EIGHTS = [1, 8, 28, 56, 70, 56, 28, 8, 1];

/** Takes a measure of each channel from the pieces of a transient, exactly. */
export class Meter {
  /** By channel: when it peaks. */
  readonly peakAt: Float64Array;
  private readonly totals: Float64Array;
  private readonly control = new Float64Array(STAGES);

  constructor(
    private readonly channels: Channels,
    private readonly measure: Measure,
  ) {
    this.totals = channels.offset.map(() => (measure.kind === "peak" ? -Infinity : 0));
    this.peakAt = new Float64Array(channels.offset.length);
  }

  /** A peak holds for the pieces so far, and the other measures once all have been read. */
  get values(): Float64Array {
    return this.measure.kind === "rms" ? this.totals.map(Math.sqrt) : this.totals;
  }

  read(piece: Piece): void {
    const { kind, step, stop } = this.measure;
    const { totals, control, peakAt } = this;
    const { from, to, gain, offset } = this.channels;
    const { start, end, quartics } = piece;
    const samples = step === undefined ? undefined : samplesIn(piece, step).map(({ weights }) => weights);
    const skips = kind === "peak";
    const [b0, b1, b2, b3, b4] = quartics;
    for (let channel = 0; channel < totals.length; channel++) {
      // Most channels are one row's, and in most steps stay below their peak so far.
      const row = to[channel];
      if (skips && row !== FIXED && from[channel] === FIXED) {
        const own = gain[channel];
        const room = totals[channel] - offset[channel];
        if (
          own * b4[row] < room &&
          own * b3[row] < room &&
          own * b2[row] < room &&
          own * b1[row] < room &&
          own * b0[row] < room
        )
          continue;
      }
      let highest = -Infinity;
      for (let point = 0; point < STAGES; point++) {
        const across = noiseAt(quartics[point], to[channel]) - noiseAt(quartics[point], from[channel]);
        control[point] = offset[channel] + gain[channel] * across;
        if (control[point] > highest) highest = control[point];
      }
      if (samples) {
        for (const weights of samples) {
          const value = weights.reduce((sum, weight, point) => sum + weight * control[point], 0);
          totals[channel] =
            kind === "peak" ? Math.max(totals[channel], value) : totals[channel] + (value * (step as number)) / stop;
        }
      } else if (kind !== "peak") {
        totals[channel] += ((end - start) / stop) * (kind === "mean" ? meanOf(control) : meanSquareOf(control));
      } else if (highest === control[STAGES - 1] && highest > totals[channel]) {
        totals[channel] = highest;
        peakAt[channel] = end;
      } else if (highest > totals[channel]) {
        this.bisect(channel, [...control], start, end, PEAK_PRECISION * (highest - Math.min(...control)));
      }
    }
  }

  /** Bisects a quartic by de Casteljau's rule wherever its coefficients leave room for a higher peak. */
  private bisect(channel: number, control: readonly number[], start: number, end: number, precision: number): void {
    const { totals, peakAt } = this;
    if (control[0] > totals[channel]) [totals[channel], peakAt[channel]] = [control[0], start];
    if (control[STAGES - 1] > totals[channel]) [totals[channel], peakAt[channel]] = [control[STAGES - 1], end];
    if (!(Math.max(...control) > totals[channel] + precision + 8 * Number.EPSILON * Math.abs(totals[channel]))) return;
    const [left, right]: number[][] = [[], [...control]];
    for (let count = STAGES - 1; count >= 0; count--) {
      left.push(right[0]);
      for (let point = 0; point < count; point++) right[point] = (right[point] + right[point + 1]) / 2;
    }
    this.bisect(channel, left, start, (start + end) / 2, precision);
    this.bisect(channel, right, (start + end) / 2, end, precision);
  }
}

/** The multiples of `step` in a piece, its end included, each with the weights of the quartics' coefficients there. */
export function samplesIn({ start, end }: Piece, step: number): { index: number; weights: number[] }[] {
  const [before, last] = [start, end].map((time) => Math.floor(time / step + 1e-9));
  return Array.from({ length: last - before }, (_, rank) => {
    const index = before + 1 + rank;
    const x = Math.min(1, (index * step - start) / (end - start));
    return { index, weights: FOURS.map((count, point) => count * x ** point * (1 - x) ** (STAGES - 1 - point)) };
  });
}

/** A row's noise at one of `samplesIn`. */
export function sampleOf({ quartics }: Piece, weights: readonly number[], row: number): number {
  let sum = 0;
  for (let point = 0; point < STAGES; point++) sum += weights[point] * noiseAt(quartics[point], row);
  return sum;
}

/** The voltage across each pair at one of `samplesIn`. */
export function sampleAcross(
  { quartics }: Piece,
  weights: readonly number[],
  { from, to }: Terminals,
  volts: Float64Array,
): void {
  volts.fill(0);
  for (const [point, weight] of weights.entries()) {
    // A sample at a step's end, where most are, has one weight that counts.
    if (weight < Number.EPSILON ** 0.75) continue;
    const own = quartics[point];
    for (let pair = 0; pair < volts.length; pair++)
      volts[pair] += weight * ((to[pair] === FIXED ? 0 : own[to[pair]]) - (from[pair] === FIXED ? 0 : own[from[pair]]));
  }
}

function meanOf(control: Float64Array): number {
  return (control[0] + control[1] + control[2] + control[3] + control[4]) / STAGES;
}

function meanSquareOf(control: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < STAGES; i++) {
    for (let j = 0; j < STAGES; j++) sum += (FOURS[i] * FOURS[j] * control[i] * control[j]) / EIGHTS[i + j];
  }
  return Math.max(0, sum / 9);
}
