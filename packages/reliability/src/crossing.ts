/** A root search. It yields a time, is sent the function's value there, and finally returns the root. */
export type Search = Generator<number, number, number>;

/** Samples below this hide no crossing: between times a factor of 2 apart, diffusion rises far less than the gap to 1. */
const NEAR_PEAK = 0.9;
/** A peak this close to 1 counts as reaching it, which covers the error in the values. */
const TOUCHING = 0.999;
const PRECISION = 1e-4;
const MOST_STEPS = 24;

/**
 * The first time at which a function that starts at 0 reaches 1, or infinity if it has not by `end`. It need not be
 * monotonic, but must be smooth in the logarithm of time, and must not have risen and fallen again before `start`.
 */
export function* firstCrossing(start: number, end: number): Search {
  let time = start;
  let value = yield time;
  while (value >= NEAR_PEAK) {
    time /= 4;
    value = yield time;
  }
  for (let before = 0; time < end; time *= 2) {
    const after = yield 2 * time;
    if (!(after < 1)) return yield* narrow(time, value, 2 * time, after);
    if (value >= NEAR_PEAK && value > before && value >= after) {
      const peakTime = time * 2 ** ((after - before) / (2 * (2 * value - before - after)));
      const height = yield peakTime;
      if (height >= 1) return yield* narrow(time / 2, before, peakTime, height);
      if (height >= TOUCHING) return peakTime;
    }
    [before, value] = [value, after];
  }
  return value >= TOUCHING ? time : Infinity;
}

/** False position in the logarithm of time, with the Illinois rule. */
function* narrow(early: number, low: number, late: number, high: number): Search {
  let [under, over, side] = [1 - low, high - 1, 0];
  let [from, to] = [early, late];
  for (let step = 0; step < MOST_STEPS && Number.isFinite(over); step++) {
    const time = from * (to / from) ** (under / (under + over));
    const miss = (yield time) - 1;
    if (Math.abs(miss) < PRECISION) return time;
    if (miss < 0) [from, under, over, side] = [time, -miss, side < 0 ? over / 2 : over, -1];
    else [to, over, under, side] = [time, miss, side > 0 ? under / 2 : under, 1];
  }
  return from;
}
