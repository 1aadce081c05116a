// Proved bounds on the errors that iteration leaves. Each is 0 for the direct solver. docs/solver.md derives them.
import { solveDc } from "./dc.ts";
import type { System } from "./system.ts";
import { addGross, largest, type Terminals } from "./terminals.ts";

/** The error in any row of a DC solution. */
export function solveError({ factor: { iteration } }: System, solution: Float64Array): number {
  return iteration ? iteration.accuracy * largest(solution) : 0;
}

/**
 * The error in the DC voltage between two rows, for any currents from zero to `peak` in the loads, whether that voltage
 * comes from a response or from a solve of the currents.
 *
 * Let U be the largest entry of `inv(G) p`, where p has each peak at both ends of its load, so that the currents' true
 * noise v has `|v| <= U`. A response with the residual r weighs them wrongly by exactly `r' v`, and
 * `sum |r| <= 2 accuracy`. A solve is off by at most `accuracy * U / (1 - accuracy)` at each of the two rows.
 */
export function responseError(system: System, loads: Terminals, peak: Float64Array): number {
  const { iteration } = system.factor;
  if (!iteration) return 0;
  const gross = solveDc(system, (rhs) => addGross(rhs, loads, peak));
  const { accuracy } = iteration;
  return (2 * accuracy * (largest(gross) + solveError(system, gross))) / (1 - accuracy);
}

/**
 * The error in the DC current of any resistor, for any currents between pairs of rows up to the given ones.
 *
 * No resistor carries more than all that is injected, so a solve is off by at most its `sum |r|`. A response to an
 * ampere across R stays within R volts, so it is off by at most `accuracy * R / (1 - accuracy)` at each end of a load.
 */
export function currentError({ factor: { iteration } }: System, currents: Float64Array): number {
  if (!iteration) return 0;
  const gross = 2 * currents.reduce((sum, amperes) => sum + Math.abs(amperes), 0);
  return (iteration.accuracy * gross) / (1 - iteration.accuracy);
}

/** The share of a result to allow for rounding. */
export function roundingOf(system: System): number {
  return 1e-10 + 4 * system.rounding;
}
