import { maximiseWindow } from "../maximise.ts";
import { type Goal, sum, within } from "../problem.ts";
import { Lags, middleOf } from "./lags.ts";
import type { TimeProblem } from "./problem.ts";
import { WholeWindow } from "./whole-window.ts";

export interface WorstCurrents {
  /** `[lag][slot]`. Lags with the same currents may share an array. */
  readonly byLag: readonly Float64Array[];
  /** The noise that they cause, and each slot's part of it. */
  readonly value: number;
  readonly shares: Float64Array;
}

/** The most currents that a window may have, over all loads and steps. */
export const MAX_WINDOW_NUMBERS = 2e8;
/** Over unlimited time, the currents end once they cause this share of the whole noise, or after this many steps. */
const [STEADY_SHARE, MAX_STEADY_STEPS] = [0.999, 2 ** 22];

/** Currents within the budgets that cause the most noise at a phase. In a finite window their value meets the goal. */
export async function worstCurrents(problem: TimeProblem, phase: number, goal: Goal): Promise<WorstCurrents> {
  const { polytope, greedy, response, sign, steps } = problem;
  const shares = new Float64Array(polytope.peak.length);
  if (Number.isFinite(steps)) {
    const window = new WholeWindow(problem);
    const { lower, currents } = await window.maximise(phase, goal);
    const byLag = currents();
    for (const [lag, amperes] of byLag.entries()) addShares(shares, sign, window.weights[lag], amperes);
    return { byLag, value: lower, shares };
  }

  const lags = new Lags(problem, goal, goal.tolerance / 16);
  const runs = await lags.runs();
  const whole = sum(await lags.lowersAt(runs, phase));
  const eachRun = within(goal.tolerance / 16 / runs.length, goal);
  const weights = new Float64Array(shares.length);
  const byLag: Float64Array[] = [];
  let value = 0;
  for (const run of runs.slice(0, MAX_WINDOW_NUMBERS / shares.length)) {
    const length = run.to - run.from;
    if (run.from > 0 && (value >= STEADY_SHARE * whole || run.to > MAX_STEADY_STEPS)) break;
    await goal.checkpoint();
    response.read([middleOf(run, phase)], [weights]);
    const one = { polytope, greedy, response: [weights], sign };
    const { lower, currents } = await maximiseWindow(one, eachRun);
    const [amperes] = currents();
    addShares(shares, sign * length, weights, amperes);
    value += length * (lower - 2 * run.deviation);
    while (byLag.length < run.to) byLag.push(amperes);
  }
  return { byLag, value, shares };
}

/** Adds each slot's contribution to the noise, times `scale`, to `shares`. */
export function addShares(shares: Float64Array, scale: number, weights: Float64Array, amperes: Float64Array): void {
  for (let slot = 0; slot < shares.length; slot++) shares[slot] += scale * weights[slot] * amperes[slot];
}
