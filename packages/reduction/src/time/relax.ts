import type { WindowDuals } from "../problem.ts";
import type { TimeProblem, TimeResponse } from "./problem.ts";

/**
 * The Lagrangian relaxation of a finite window's duties and averages. By weak duality, whatever the duals and at
 * any phase, the window's maximum is at most `constant` plus the sum of the new problem's maxima at each lag.
 */
export function relaxChargeLimits(problem: TimeProblem, duals: WindowDuals): [relaxed: TimeProblem, constant: number] {
  const { polytope, response, sign, steps } = problem;
  const { peak, duty, rows, bundles } = polytope;
  const perAmpere = duals.duty.map((dual) => Math.max(0, dual));
  let constant = perAmpere.reduce((sum, dual, slot) => sum + dual * peak[slot] * duty[slot] * steps, 0);
  for (const [index, dual] of duals.constraint.entries()) {
    const row = rows[Math.floor(duals.origin[index] / steps)];
    if (row?.kind !== "average" || !(dual > 0)) continue;
    constant += dual * row.limit * steps;
    for (const { start, end } of row.plus.map((bundle) => bundles[bundle])) {
      for (let slot = start; slot < end; slot++) perAmpere[slot] += dual;
    }
  }
  const reducedCosts: TimeResponse = {
    life: response.life,
    deviation: (from, to) => response.deviation(from, to),
    read(instants, targets): void {
      response.read(instants, targets);
      for (const weights of targets.slice(0, instants.length)) subtract(weights, sign, perAmpere);
    },
  };
  return [{ ...problem, response: reducedCosts }, constant];
}

/** Turns weights into reduced costs. */
export function subtract(weights: Float64Array, sign: number, duals: Float64Array): void {
  for (let slot = 0; slot < weights.length; slot++) weights[slot] -= sign * duals[slot];
}
