import { rangeOf, type Shape } from "./shape.ts";

/** The numbers are: initial, pulsed, delay, rise, fall, width, period, pulses. The last three may be infinite. */
export function pulseAt(data: Float64Array, start: number, time: number): number {
  const initial = data[start];
  const period = data[start + 6];
  let phase = time - data[start + 2];
  if (phase > period) {
    const cycles = Math.floor(phase / period);
    if (cycles >= data[start + 7]) return initial;
    phase -= cycles * period;
  }
  const rise = data[start + 3];
  const fall = data[start + 4];
  const fallStart = rise + data[start + 5];
  if (phase <= 0 || phase >= fallStart + fall) return initial;
  const pulsed = data[start + 1];
  if (phase < rise) return initial + ((pulsed - initial) * phase) / rise;
  return phase <= fallStart ? pulsed : pulsed + ((initial - pulsed) * (phase - fallStart)) / fall;
}

export const pulse: Shape = {
  valueAt: (data, start, _end, time) => pulseAt(data, start, time),
  range: (data, start) => rangeOf(data[start], data[start + 1]),
  isLevel: (position) => position < 2,
  repeats: (data, start) => ({ from: data[start + 2], period: data[start + 6], cycles: data[start + 7], corners: 4 }),
  corners(data, start, end, from, visit): void {
    const [initial, pulsed, delay, rise, fall, width, period, pulses] = data.subarray(start, end);
    const phases = [0, rise, rise + width, rise + width + fall];
    const levels = [initial, pulsed, pulsed, initial];
    // A period shorter than the pulse cuts it off, and the value jumps back.
    const cut = phases.findIndex((phase) => phase > period);
    if (cut > 0) {
      const share = (period - phases[cut - 1]) / (phases[cut] - phases[cut - 1]);
      levels.splice(cut, 4, levels[cut - 1] + (levels[cut] - levels[cut - 1]) * share);
      phases.splice(cut, 4, period);
    }
    for (let cycle = Math.max(0, Math.floor((from - delay) / period) - 1); cycle < pulses; cycle++) {
      const begin = cycle === 0 ? delay : delay + cycle * period;
      for (let corner = 0; corner < phases.length; corner++) if (visit(begin + phases[corner], levels[corner])) return;
    }
  },
};
