import {
  isCurved,
  sampleWaveforms,
  type Waveforms,
  waveformAt,
  waveformCorners,
  waveformRepeats,
} from "@gridgate/netlist";

/** Corners closer than this share of the whole span are one. */
const SAME_TIME = 1e-13;
/** A change at one time under this share of the values is rounding, and no jump. */
const SAME_VALUE = 1e-9;
/** Three-point Gauss-Legendre, on [0, 1]. */
const GAUSS = [
  [0.5 - Math.sqrt(0.15), 5 / 18],
  [0.5, 8 / 18],
  [0.5 + Math.sqrt(0.15), 5 / 18],
];
/** The fit's largest error lies between those points, and is less than this many times the largest at them. */
const BETWEEN_POINTS = 1.5;
/** A step spans about this many corners of repeating waveforms at most, or else this many cycles of each. */
const [MOST_CORNERS, FEWEST_CYCLES] = [2 ** 16, 16];

function reachOf(waveforms: Waveforms, stop: number): Float64Array {
  const reach = new Float64Array(waveforms.count);
  const corners = reach.reduce((sum, _, index) => sum + (waveformRepeats(waveforms, index, stop)?.corners ?? 0), 0);
  const cycles = Math.max(FEWEST_CYCLES, MOST_CORNERS / corners);
  return reach.map((_, index) => cycles * (waveformRepeats(waveforms, index, stop)?.period ?? Infinity));
}

/**
 * Each waveform over one time step, as `start + (end - start) x + 6 bulge x (1 - x)` for x from 0 to 1. That has the
 * waveform's own values at both ends, and its own charge. It is exact where the waveform is straight.
 */
export class InputFit {
  start: Float64Array;
  end: Float64Array;
  readonly bulge: Float64Array;
  /** Each waveform's largest distance from its fit. */
  readonly fitError: Float64Array;
  /** Whether any waveform is not straight in this step. */
  isBent = false;
  /** Times closer than this count as the same. */
  readonly sameTime: number;
  /** By waveform, its first corner after the step's start. */
  private readonly next: Float64Array;
  /** By waveform, how far past that corner a step may go. */
  private readonly reach: Float64Array;
  /** For the waveforms with a corner in the step: their value just after it, and their next corner then. */
  private passed: [waveform: number, after: number, next: number][] = [];

  constructor(
    private readonly waveforms: Waveforms,
    private readonly stop: number,
  ) {
    const { count } = waveforms;
    [this.start, this.end, this.bulge, this.fitError, this.next] = [0, 1, 2, 3, 4].map(() => new Float64Array(count));
    this.sameTime = SAME_TIME * stop;
    this.reach = reachOf(waveforms, stop);
    sampleWaveforms(waveforms, 0, this.start);
    this.fit(-2 * this.sameTime, 0);
  }

  /** The first few distinct times of the waveforms' next corners, and then infinity. */
  corners(count: number): number[] {
    const { next, sameTime } = this;
    const first = new Array<number>(count).fill(Infinity);
    for (let index = 0; index < next.length; index++) {
      const time = next[index];
      if (!(time < first[count - 1])) continue;
      let rank = 0;
      while (first[rank] < time - sameTime) rank++;
      if (first[rank] <= time + sameTime) continue;
      first.copyWithin(rank + 1, rank)[rank] = time;
    }
    return first;
  }

  /** The latest end for a step. A fit visits every corner in it, and cannot be interrupted. */
  latestEnd(): number {
    const { next, reach } = this;
    let latest = Infinity;
    for (let index = 0; index < next.length; index++) latest = Math.min(latest, next[index] + reach[index]);
    return latest;
  }

  fit(from: number, to: number): void {
    const { waveforms, next, sameTime } = this;
    sampleWaveforms(waveforms, to, this.end);
    if (this.isBent) for (const column of [this.bulge, this.fitError]) column.fill(0);
    this.isBent = false;
    this.passed = [];
    for (let index = 0; index < next.length; index++) {
      const inside = next[index] <= to + sameTime ? this.walk(index, from, to) : undefined;
      if (to > 0 && (inside?.length || isCurved(waveforms, index))) this.bend(index, [from, ...(inside ?? []), to]);
    }
  }

  /** Moves on to the end of the last fit, and returns whether a waveform jumps there. */
  advance(): boolean {
    [this.start, this.end] = [this.end, this.start];
    let jumps = false;
    for (const [index, after, next] of this.passed) {
      jumps ||= Math.abs(after - this.start[index]) > SAME_VALUE * Math.abs(after + this.start[index]);
      this.start[index] = after;
      this.next[index] = next;
    }
    return jumps;
  }

  /** Returns the times of the corners inside the step. One at its end gives the value there, which a sample may miss. */
  private walk(index: number, from: number, to: number): number[] {
    const { sameTime, end } = this;
    const inside: number[] = [];
    let [after, next] = [Number.NaN, Infinity];
    const visit = (time: number, value: number): boolean => {
      if (time > to + sameTime) next = time;
      else if (time < to - sameTime) inside.push(time);
      else {
        if (Number.isNaN(after) && to > 0) end[index] = value;
        after = value;
      }
      return time > to + sameTime;
    };
    waveformCorners(this.waveforms, index, this.stop, visit, Math.max(0, Math.min(from + sameTime, this.next[index])));
    this.passed.push([index, Number.isNaN(after) ? end[index] : after, next]);
    return inside;
  }

  /** The waveform is smooth between the times. */
  private bend(index: number, times: readonly number[]): void {
    const [from, length] = [times[0], times[times.length - 1] - times[0]];
    const [start, change] = [this.start[index], this.end[index] - this.start[index]];
    const offLine = (x: number): number => waveformAt(this.waveforms, index, from + x * length) - start - change * x;
    const points: [x: number, off: number][] = [];
    let bulge = 0;
    for (let piece = 1; piece < times.length; piece++) {
      const [left, width] = [(times[piece - 1] - from) / length, (times[piece] - times[piece - 1]) / length];
      if (piece > 1) points.push([left, offLine(left)]);
      for (const [place, weight] of GAUSS) {
        const off = offLine(left + place * width);
        points.push([left + place * width, off]);
        bulge += weight * width * off;
      }
    }
    const miss = points.reduce((most, [x, off]) => Math.max(most, Math.abs(off - 6 * bulge * x * (1 - x))), 0);
    this.bulge[index] = bulge;
    this.fitError[index] = BETWEEN_POINTS * miss;
    this.isBent ||= miss > 0 || bulge !== 0;
  }
}
