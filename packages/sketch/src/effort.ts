// How much to spend on a sketch, counted in solves of one node. None of it bears on whether a bound holds.

import { PATCH_SIZES } from "./bisection.ts";

/** The numbers of runs after which a sketch may stop. Each takes an equal part of its risk. */
export const STOPS = [32, 64, 96, 128, 192, 256, 384, 512, 768, 1024, 1536, 2048];
/** What a patch costs; and the share of the open nodes' solves that a stage must save to be worth its trouble. */
const [PATCH_COST, LEAST_SAVING] = [1.3, 0.25];
/** A forecast's scatter, as a logarithm. */
const SCATTER = 0.2;

/** The level that is forecast to save the most solves, if any saves some. `room` is by level, and then by sampled probe. */
export function bestLevel(
  room: Float64Array,
  forecast: (runs: number) => Float64Array,
  open: number,
  runCost: number,
  patchCount: (level: number) => number,
): number | undefined {
  const size = room.length / PATCH_SIZES.length;
  const forecasts = STOPS.map(forecast);
  let best: { level?: number; gain: number } = { gain: LEAST_SAVING * open };
  for (const level of [...PATCH_SIZES.keys()].reverse()) {
    const gains = forecasts.map((excess, stop) => {
      let share = 0;
      for (let own = level * size; own < (level + 1) * size; own++)
        share += room[own] > 0 ? 1 / (1 + (excess[own] / room[own]) ** (1 / SCATTER)) / size : 0;
      return share * open - runCost * STOPS[stop];
    });
    if (Math.max(...gains) - open / PATCH_SIZES[level] <= best.gain) continue;
    const gain = Math.max(...gains) - PATCH_COST * patchCount(level);
    if (gain > best.gain) best = { level, gain };
  }
  return best.level;
}

/** Whether some later stop is forecast to settle more differences than its runs cost. */
export function isWorthMore(
  stop: number,
  room: Float64Array,
  excessAt: (runs: number) => Float64Array,
  runCost: number,
): boolean {
  const gainOf = (runs: number): number =>
    excessAt(runs).reduce((settled, volts, own) => settled + Number(volts <= room[own]), -runCost * runs);
  const gain = gainOf(STOPS[stop]);
  return STOPS.slice(stop + 1).some((runs) => gainOf(runs) > gain);
}
