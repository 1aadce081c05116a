import {
  type DominantMatrix,
  directBytes,
  MEMORY_BYTES,
  precondition,
  threadsThatFit,
  type Width,
} from "@gridgate/sparse";
import { solveDc } from "./dc.ts";
import type { Grid } from "./grid.ts";
import { type Branches, buildNetwork, Entries, FIXED, type Network } from "./network.ts";
import { asRefusal } from "./refusals.ts";
import { LANES } from "./response.ts";
import type { System } from "./system.ts";
import type { Terminals } from "./terminals.ts";

/** What the direct solver needs beside its factor: a narrow block and a single lane, on each of two threads. */
const BLOCK_BYTES_PER_ROW = 2 * 8 * (4 + 1);

/** Whether the direct solver is predicted to fit. It goes by the grid alone, so it is the same on every machine. */
export function fitsDirect({ size, conductances }: Network): boolean {
  return directBytes(size, conductances.count) + BLOCK_BYTES_PER_ROW * size <= MEMORY_BYTES;
}

/** A DC system whose solves iterate. Whatever bounds a result with it must add `solveError` or `responseError`. */
export function buildIterativeSystem(grid: Grid, network: Network = buildNetwork(grid, "shorted")): System {
  try {
    const factor = precondition(dominantMatrix(network.size, network.conductances));
    const rowOf = network.rowOf.map((row) => (row === FIXED ? FIXED : factor.position[row]));
    return { factor, rowOf, rounding: 0 };
  } catch (error) {
    throw asRefusal(error, grid);
  }
}

/** The nodal matrix of some branches. Those to fixed nodes make up the excess. */
export function dominantMatrix(size: number, { a, b, value, count }: Branches): DominantMatrix {
  const excess = new Float64Array(size);
  const links = new Entries(count);
  for (let index = 0; index < count; index++) {
    if (a[index] === FIXED) excess[b[index]] += value[index];
    else if (b[index] === FIXED) excess[a[index]] += value[index];
    else if (value[index] > 0) links.add(a[index], b[index], value[index]);
  }
  return { size, excess, links };
}

/** A proved bound on the error that iteration left in any row of a solution. It is 0 for the direct solver. */
export function solveError({ factor: { iteration } }: System, solution: Float64Array): number {
  return iteration ? iteration.accuracy * largest(solution) : 0;
}

/**
 * A proved bound on the error that iteration leaves in the voltage between two rows, for any currents from zero to
 * `peak` in the loads, whether that voltage comes from a response or from a solve of the currents.
 *
 * Let U be the largest entry of `inv(G) p`, where p has each peak at both ends of its load, so that the currents' true
 * noise v has `|v| <= U`. A response with the residual r weighs them wrongly by exactly `r' v`, and
 * `sum |r| <= 2 accuracy`. A solve is off by at most `accuracy * U / (1 - accuracy)` at each of the two rows.
 */
export function responseError(system: System, { from, to }: Terminals, peak: Float64Array): number {
  const { iteration } = system.factor;
  if (!iteration) return 0;
  const gross = solveDc(system, (rhs) => {
    for (const ends of [from, to]) {
      for (let load = 0; load < peak.length; load++) if (ends[load] !== FIXED) rhs[ends[load]] += peak[load];
    }
  });
  const { accuracy } = iteration;
  return (2 * accuracy * (largest(gross) + solveError(system, gross))) / (1 - accuracy);
}

/** How many probes to solve together. Iteration gains nothing from more than four, and a large grid has no room. */
export function lanesFor({ factor, dynamics }: System): Width {
  return !dynamics && (factor.iteration || threadsThatFit(factor, LANES, 1) < 2) ? 4 : LANES;
}

/** How many threads the solver's memory can serve at once. */
export function threadsFor(system: System): number {
  return Math.max(1, threadsThatFit(system.factor, lanesFor(system), system.dynamics ? 2 : 1));
}

function largest(values: Float64Array): number {
  let most = 0;
  for (let index = 0; index < values.length; index++) most = Math.max(most, Math.abs(values[index]));
  return most;
}
