import { rangeOf, type Shape } from "./shape.ts";

/** The numbers are: initial, pulsed, rise delay, rise time constant, fall delay, fall time constant. */
function exponentialAt(data: Float64Array, start: number, _end: number, time: number): number {
  const risen = -Math.expm1(-Math.max(0, time - data[start + 2]) / data[start + 3]);
  const fallen = -Math.expm1(-Math.max(0, time - data[start + 4]) / data[start + 5]);
  return data[start] + (data[start + 1] - data[start]) * (risen - fallen);
}

/** The two delays, and the time after them at which the two exponentials' slopes cancel, if there is one. */
function turningTimes(data: Float64Array, start: number, end: number): number[] {
  const [, , riseDelay, rise, fallDelay, fall] = data.subarray(start, end);
  const wait = (Math.log(rise / fall) + (fallDelay - riseDelay) / rise) / (1 / fall - 1 / rise);
  return wait > 0 && Number.isFinite(wait) ? [riseDelay, fallDelay, fallDelay + wait] : [riseDelay, fallDelay];
}

export const exponential: Shape = {
  valueAt: exponentialAt,
  range: (data, start, end) =>
    rangeOf(...turningTimes(data, start, end).map((time) => exponentialAt(data, start, end, time))),
  isLevel: (position) => position < 2,
  isCurved: true,
  corners(data, start, end, _from, visit): void {
    // One time constant past each delay is no breakpoint, but it shows a caller how fast the edge is.
    const [, , riseDelay, rise, fallDelay, fall] = data.subarray(start, end);
    const times = [...turningTimes(data, start, end), riseDelay + rise, fallDelay + fall];
    times.sort((left, right) => left - right).some((time) => visit(time, exponentialAt(data, start, end, time)));
  },
};
