import type { Range, Repeats, Shape } from "./shape.ts";

/** The numbers are (time, value) pairs. The first value holds before them and the last after. */
function pwlAt(data: Float64Array, start: number, end: number, time: number): number {
  if (start === end) return 0;
  if (time <= data[start]) return data[start + 1];
  if (time >= data[end - 2]) return data[end - 1];
  const before = pointBefore(data, start, end, time);
  const after = before + 2;
  if (time === data[after]) return data[after + 1];
  const share = (time - data[before]) / (data[after] - data[before]);
  return data[before + 1] + (data[after + 1] - data[before + 1]) * share;
}

/** The last point but one at most that comes before `time`, or else the first. */
function pointBefore(data: Float64Array, start: number, end: number, time: number): number {
  let before = start;
  let after = end - 2;
  while (after - before > 2) {
    const middle = before + (((after - before) >>> 2) << 1);
    if (data[middle] < time) before = middle;
    else after = middle;
  }
  return before;
}

function pwlRange(data: Float64Array, start: number, end: number): Range {
  let min = start === end ? 0 : data[start + 1];
  let max = min;
  for (let at = start + 3; at < end; at += 2) {
    min = Math.min(min, data[at]);
    max = Math.max(max, data[at]);
  }
  return { min, max };
}

export const pwl: Shape = {
  valueAt: pwlAt,
  range: pwlRange,
  isLevel: (position) => position % 2 === 1,
  corners(data, start, end, from, visit): void {
    for (let at = pointBefore(data, start, end, from); at < end; at += 2) if (visit(data[at], data[at + 1])) return;
  },
};

/** Pairs as for `pwl`, then the time of the point from which they repeat for ever. */
export const repeatingPwl: Shape = {
  valueAt(data, start, end, time): number {
    const from = data[end - 1];
    const last = data[end - 3];
    return pwlAt(data, start, end - 1, time <= last ? time : from + ((time - from) % (last - from)));
  },
  range: (data, start, end) => pwlRange(data, start, end - 1),
  isLevel: pwl.isLevel,
  repeats(data, start, end): Repeats {
    const from = data[end - 1];
    const corners = (end - 1 - pointBefore(data, start, end - 1, from)) / 2;
    return { from, period: data[end - 3] - from, cycles: Infinity, corners };
  },
  corners(data, start, end, from, visit): void {
    const loop = data[end - 1];
    const period = data[end - 3] - loop;
    for (let cycle = Math.max(0, Math.floor((from - loop) / period) - 1); ; cycle++) {
      const first = cycle === 0 ? from : Math.max(loop, from - cycle * period);
      for (let at = pointBefore(data, start, end - 1, first); at < end - 1; at += 2) {
        if (cycle > 0 && data[at] < loop) continue;
        if (visit(data[at] + cycle * period, data[at + 1])) return;
      }
    }
  },
};
