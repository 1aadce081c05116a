// Proved bounds on the errors that iteration leaves. Each is 0 for the direct solver. docs/solver.md derives them.
import { ConvergenceError, inverseDiagonal } from "@gridgate/sparse";
import { solveDc } from "./dc.ts";
import { FIXED } from "./network.ts";
import type { Simulator } from "./simulator.ts";
import { STAGE, type System } from "./system.ts";
import { addGross, type Terminals } from "./terminals.ts";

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

/**
 * The error in the voltage between two rows in time, for each unit of a simulator's `drift`. `ohms` is that of a
 * resistor between them, if there is one. Returns nothing for the direct solver.
 *
 * With M and k as in `Dynamics`, the error e has `e' M e <= 2 drift^2 / k`. By the Cauchy-Schwarz inequality, it is
 * then at most `drift * sqrt(2 R / k)` across a pair that has the resistance R in M.
 */
export function voltsPerDrift({ factor, dynamics }: System): VoltsPerDrift | undefined {
  if (!factor.iteration || !dynamics) return undefined;
  const scale = Math.sqrt((2 * dynamics.substeps) / (STAGE * dynamics.step));
  const resistance = inverseDiagonal(factor);
  const at = (row: number): number => (row === FIXED ? 0 : resistance[row]);
  return (from, to, ohms = Infinity) => (from === to ? 0 : scale * Math.sqrt(Math.min(ohms, at(from) + at(to))));
}

export type VoltsPerDrift = (from: number, to: number, ohms?: number) => number;

/** For a caller that has set room aside beforehand: throws unless each lane's drift is within its own `most`. */
export function requireDrift({ drift }: Simulator, most: readonly number[]): void {
  if (!most.every((allowed, lane) => drift[lane] <= allowed)) throw new ConvergenceError();
}

function largest(values: Float64Array): number {
  let most = 0;
  for (let index = 0; index < values.length; index++) most = Math.max(most, Math.abs(values[index]));
  return most;
}
