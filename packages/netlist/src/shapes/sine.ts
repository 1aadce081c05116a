import { rangeOf, type Shape } from "./shape.ts";

const RADIANS_PER_DEGREE = Math.PI / 180;

/** The numbers are: offset, amplitude, frequency, delay, damping, phase in degrees. */
function sineAt(data: Float64Array, start: number, _end: number, time: number): number {
  const elapsed = Math.max(0, time - data[start + 3]);
  const angle = 2 * Math.PI * data[start + 2] * elapsed + data[start + 5] * RADIANS_PER_DEGREE;
  return data[start] + data[start + 1] * Math.sin(angle) * Math.exp(-elapsed * data[start + 4]);
}

export const sine: Shape = {
  valueAt: sineAt,
  range: (data, start) => rangeOf(data[start] - data[start + 1], data[start] + data[start + 1]),
  isLevel: (position) => position < 2,
  isCurved: true,
  repeats: (data, start) => ({ from: data[start + 3], period: 1 / data[start + 2], cycles: Infinity, corners: 2 }),
  corners(data, start, end, from, visit): void {
    const [, , frequency, delay, damping, degrees] = data.subarray(start, end);
    if (visit(delay, sineAt(data, start, end, delay))) return;
    // The slope is zero where tan(angle) = speed / damping, which is every half turn.
    const speed = 2 * Math.PI * frequency;
    const first = Math.atan2(speed, damping) - (degrees % 360) * RADIANS_PER_DEGREE;
    for (let turn = Math.floor((Math.max(0, from - delay) * speed - first) / Math.PI) + 1; ; turn++) {
      const time = delay + (first + turn * Math.PI) / speed;
      if (visit(time, sineAt(data, start, end, time))) return;
    }
  },
};
