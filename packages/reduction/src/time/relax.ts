import type { Priced } from "../problem.ts";
import type { TimeProblem, TimeResponse } from "./problem.ts";

/**
 * The Lagrangian relaxation of a finite window's duties and averages. By weak duality, whatever the prices and at
 * any phase, the window's maximum is at most `constant` plus the sum of the new problem's maxima at each lag.
 */
export function relaxChargeLimits(problem: TimeProblem, priced: Priced): { problem: TimeProblem; constant: number } {
  const { polytope, response, sign, steps } = problem;
  const { peak, duty, rows, bundles } = polytope;
  const perAmpere = priced.duty.map((price) => Math.max(0, price));
  let constant = perAmpere.reduce((sum, price, slot) => sum + price * peak[slot] * duty[slot] * steps, 0);
  for (const [index, price] of priced.prices.entries()) {
    const row = rows[Math.floor(priced.origin[index] / steps)];
    if (row?.kind !== "average" || !(price > 0)) continue;
    constant += price * row.limit * steps;
    for (const { start, end } of row.plus.map((bundle) => bundles[bundle])) {
      for (let slot = start; slot < end; slot++) perAmpere[slot] += price;
    }
  }
  const profits: TimeResponse = {
    life: response.life,
    deviation: (from, to) => response.deviation(from, to),
    read(instants, targets): void {
      response.read(instants, targets);
      for (const weights of targets.slice(0, instants.length)) {
        for (let slot = 0; slot < weights.length; slot++) weights[slot] -= sign * perAmpere[slot];
      }
    },
  };
  return { problem: { ...problem, response: profits }, constant };
}
