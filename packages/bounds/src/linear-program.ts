import type { Polytope } from "./polytope.ts";

/**
 * The linear program `max c.i` over a window. A cell is one bundle at one step; cells that are left out carry nothing.
 *
 * Each variable is a load's current at one step, as a fraction of its peak. Bundle b has the cells from `cellStart[b]`
 * up to `cellStart[b + 1]`. Its variables start at `variableStart[b]` and run load by load, each load over those cells.
 */
export interface LinearProgram {
  readonly polytope: Polytope;
  readonly steps: number;
  readonly cellStart: Int32Array;
  readonly cellStep: Int32Array;
  readonly variableStart: Int32Array;
  /** Volts per ampere. */
  readonly coefficients: Float64Array;
  readonly constraints: Constraints;
}

/** The polytope's rows at each step, over cells: `sum(sign * current of cell)` is at most, or equals, `limit`. */
export interface Constraints {
  readonly count: number;
  readonly start: Int32Array;
  readonly cell: Int32Array;
  readonly sign: Int8Array;
  readonly limit: Float64Array;
  readonly equality: Uint8Array;
  /** Where each comes from, as `row * steps + step`. An average covers all steps, and is listed under the last. */
  readonly origin: Int32Array;
}

/** Lagrange multipliers in volts per ampere, for each constraint and for each slot's duty. */
export interface Duals {
  readonly constraint: Float64Array;
  readonly duty: Float64Array;
}

/** `response[step]` holds that step's coefficients by slot. The objective is `sign * response`. */
export function buildProgram(
  polytope: Polytope,
  response: readonly Float64Array[],
  sign: 1 | -1,
  keeps: (bundle: number, step: number) => boolean = () => true,
): LinearProgram {
  const { bundles } = polytope;
  const steps = response.length;
  const cellStart = new Int32Array(bundles.length + 1);
  const variableStart = new Int32Array(bundles.length + 1);
  const kept: number[] = [];
  const cellAt = new Int32Array(bundles.length * steps).fill(-1);
  for (const [index, { start, end }] of bundles.entries()) {
    for (let step = 0; step < steps; step++) if (keeps(index, step)) cellAt[index * steps + step] = kept.push(step) - 1;
    cellStart[index + 1] = kept.length;
    variableStart[index + 1] = variableStart[index] + (end - start) * (kept.length - cellStart[index]);
  }
  const coefficients = new Float64Array(variableStart[bundles.length]);
  for (const [index, { start, end }] of bundles.entries()) {
    const cells = cellStart[index + 1] - cellStart[index];
    // A tile of loads at a time keeps the transposed writes in cache.
    for (let tile = start; tile < end; tile += 64) {
      const tileEnd = Math.min(end, tile + 64);
      for (let cell = 0; cell < cells; cell++) {
        const source = response[kept[cellStart[index] + cell]];
        let variable = variableStart[index] + (tile - start) * cells + cell;
        for (let slot = tile; slot < tileEnd; slot++, variable += cells) coefficients[variable] = sign * source[slot];
      }
    }
  }
  const constraints = buildConstraints(polytope, steps, cellAt);
  return { polytope, steps, cellStart, cellStep: Int32Array.from(kept), variableStart, coefficients, constraints };
}

/** Inequalities come first, then the balances. */
function buildConstraints(polytope: Polytope, steps: number, cellAt: Int32Array): Constraints {
  const start = [0];
  const cell: number[] = [];
  const sign: number[] = [];
  const limit: number[] = [];
  const equality: number[] = [];
  const origin: number[] = [];
  const include = (bundles: readonly number[], step: number, direction: number): void => {
    for (const bundle of bundles) {
      if (cellAt[bundle * steps + step] < 0) continue;
      cell.push(cellAt[bundle * steps + step]);
      sign.push(direction);
    }
  };
  const rows = [...polytope.rows.entries()];
  rows.sort(([, a], [, b]) => Number(a.kind === "balance") - Number(b.kind === "balance"));
  for (const [index, row] of rows) {
    for (let step = 0; step < steps; step++) {
      include(row.plus, step, 1);
      include(row.minus, step, -1);
      if ((row.kind === "average" && step < steps - 1) || cell.length === start[start.length - 1]) continue;
      start.push(cell.length);
      limit.push(row.kind === "average" ? row.limit * steps : row.limit);
      equality.push(Number(row.kind === "balance"));
      origin.push(index * steps + step);
    }
  }
  return {
    count: limit.length,
    start: Int32Array.from(start),
    cell: Int32Array.from(cell),
    sign: Int8Array.from(sign),
    limit: Float64Array.from(limit),
    equality: Uint8Array.from(equality),
    origin: Int32Array.from(origin),
  };
}

/** Calls `visit` for each load with its first variable and its cells, `firstCell` up to `firstCell + cells`. */
export function forEachLoad(
  program: LinearProgram,
  visit: (slot: number, firstVariable: number, firstCell: number, cells: number) => void,
): void {
  const { cellStart, variableStart, polytope } = program;
  for (const [index, { start, end }] of polytope.bundles.entries()) {
    const cells = cellStart[index + 1] - cellStart[index];
    if (cells === 0) continue;
    for (let slot = start; slot < end; slot++) {
      visit(slot, variableStart[index] + (slot - start) * cells, cellStart[index], cells);
    }
  }
}

/** Writes each cell's signed sum of its constraints' duals. A reduced cost is a coefficient less that sum. */
export function sumCellDuals({ constraints }: LinearProgram, duals: Float64Array, sums: Float64Array): Float64Array {
  sums.fill(0);
  for (let row = 0; row < constraints.count; row++) {
    for (let entry = constraints.start[row]; entry < constraints.start[row + 1]; entry++) {
      sums[constraints.cell[entry]] += constraints.sign[entry] * duals[row];
    }
  }
  return sums;
}

/** A solution as amperes, `[step][slot]`. */
export function currentsOf(program: LinearProgram, fractions: Float64Array): Float64Array[] {
  const { peak } = program.polytope;
  const currents = Array.from({ length: program.steps }, () => new Float64Array(peak.length));
  forEachLoad(program, (slot, variable, firstCell, cells) => {
    for (let cell = 0; cell < cells; cell++) {
      currents[program.cellStep[firstCell + cell]][slot] = peak[slot] * fractions[variable + cell];
    }
  });
  return currents;
}
