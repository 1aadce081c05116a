import { exponential } from "./shapes/exponential.ts";
import { pulse, pulseAt } from "./shapes/pulse.ts";
import { pwl, repeatingPwl } from "./shapes/pwl.ts";
import type { CornerVisitor, Range, Repeats, Shape } from "./shapes/shape.ts";
import { sine } from "./shapes/sine.ts";

export const PULSE = 0;
export const PWL = 1;
export const REPEATING_PWL = 2;
export const SINE = 3;
export const EXPONENTIAL = 4;

/** By kind. */
export const SHAPES: readonly Shape[] = [pulse, pwl, repeatingPwl, sine, exponential];

/** Source waveforms. The numbers of waveform `w` are `data` from `starts[w]` up to `starts[w + 1]`. */
export interface Waveforms {
  readonly count: number;
  readonly kinds: Uint8Array;
  readonly starts: Uint32Array;
  readonly data: Float64Array;
}

export function waveformAt({ kinds, starts, data }: Waveforms, index: number, time: number): number {
  return SHAPES[kinds[index]].valueAt(data, starts[index], starts[index + 1], time);
}

/** Writes every waveform's value at `time` to `out`. */
export function sampleWaveforms(waveforms: Waveforms, time: number, out: Float64Array): void {
  const { count, kinds, starts, data } = waveforms;
  for (let index = 0; index < count; index++) {
    if (kinds[index] === PULSE) out[index] = pulseAt(data, starts[index], time);
    else out[index] = waveformAt(waveforms, index, time);
  }
}

/** Bounds on a waveform over all time, never narrower than the truth. */
export function waveformRange({ kinds, starts, data }: Waveforms, index: number): Range {
  return SHAPES[kinds[index]].range(data, starts[index], starts[index + 1]);
}

/** Whether a waveform bends between its corners. */
export function isCurved({ kinds }: Waveforms, index: number): boolean {
  return SHAPES[kinds[index]].isCurved === true;
}

/** Corners this close, relative to their time, differ only by rounding. */
const SAME_TIME = 8 * Number.EPSILON;

/**
 * Visits a waveform's breakpoints and extrema in [from, stop], ascending, until `visit` returns true.
 * A jump is two corners at one time.
 */
export function waveformCorners(
  waveforms: Waveforms,
  index: number,
  stop: number,
  visit: CornerVisitor,
  from = 0,
): void {
  const { kinds, starts, data } = waveforms;
  let lastTime = -1;
  let lastValue = Number.NaN;
  SHAPES[kinds[index]].corners(data, starts[index], starts[index + 1], from, (time, value) => {
    if (time < from) return false;
    if (!(time <= stop * (1 + SAME_TIME)) || time === Number.POSITIVE_INFINITY) return true;
    if (time - lastTime > SAME_TIME * time) lastTime = Math.min(time, stop);
    else if (value === lastValue) return false;
    lastValue = value;
    return visit(lastTime, value) === true;
  });
}

/** How a waveform repeats, if it has a second cycle and starts by `stop`. */
export function waveformRepeats({ kinds, starts, data }: Waveforms, index: number, stop: number): Repeats | undefined {
  const repeats = SHAPES[kinds[index]].repeats?.(data, starts[index], starts[index + 1]);
  return repeats && repeats.cycles > 1 && repeats.from <= stop * (1 + SAME_TIME) ? repeats : undefined;
}

/** A period under this share of the times that it is added to is lost in their rounding. */
const SHORTEST_PERIOD = 2 ** -40;

/**
 * About how many corners a waveform's repeats have in [0, stop], found without visiting them. It is infinite if its
 * cycles cannot be told apart: `waveformCorners` may then never end, so ask this first.
 */
export function repeatedCorners(waveforms: Waveforms, index: number, stop: number): number {
  const repeats = waveformRepeats(waveforms, index, stop);
  if (!repeats) return 0;
  const { from, period, cycles, corners } = repeats;
  if (!(period >= SHORTEST_PERIOD * Math.max(stop, -from))) return Infinity;
  const cyclesBy = (time: number): number => Math.min(cycles, Math.max(0, time - from) / period);
  return corners * (cyclesBy(stop) - cyclesBy(0));
}

/** As `waveformCorners`, but ends after a few cycles, which show every edge and level that the rest have. */
export function openingCorners(waveforms: Waveforms, index: number, stop: number, visit: CornerVisitor): void {
  const repeats = waveformRepeats(waveforms, index, stop);
  const end = repeats ? Math.min(stop, Math.max(0, repeats.from) + 3 * repeats.period) : stop;
  waveformCorners(waveforms, index, end, visit);
}

/** Waveform `w` is the (time, value) pairs of `points` from `starts[w]` up to `starts[w + 1]`, counted in pairs. */
export function pwlWaveforms(starts: Uint32Array, points: Float64Array): Waveforms {
  const count = Math.max(0, starts.length - 1);
  return { count, kinds: new Uint8Array(count).fill(PWL), starts: starts.map((pair) => 2 * pair), data: points };
}

export function scaleLevels(kind: number, data: Float64Array, start: number, end: number, factor: number): void {
  for (let at = start; at < end; at++) if (SHAPES[kind].isLevel(at - start)) data[at] *= factor;
}
