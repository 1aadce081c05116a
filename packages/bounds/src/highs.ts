import type { Highs } from "highs";
import { type Duals, forEachLoad, type LinearProgram } from "./linear-program.ts";

/** A solver's answer. It proves nothing until `upperFromDuals` and `lowerFromCurrents` have evaluated it. */
export interface Candidate {
  readonly fractions: Float64Array;
  readonly duals: Duals;
}

let loading: Promise<Highs> | undefined;

/** HiGHS is large, and most checks never need it. */
export function loadHighs(): Promise<Highs> {
  loading ??= import("highs").then((module) => module.default());
  return loading;
}

/**
 * Solves the LP with HiGHS. Rows and costs are scaled to order one, since loads of a microampere lie below its
 * tolerances. Each cell's summed current is an extra variable, which keeps a load's variables to two rows each.
 */
export async function solveWithHighs(program: LinearProgram, seconds: number): Promise<Candidate> {
  const highs = await loadHighs();
  const { polytope, constraints, coefficients, cellStart, steps } = program;
  const variables = coefficients.length;
  const cells = program.cellStep.length;
  const slots = polytope.peak.length;

  const cellUnit = new Float64Array(cells);
  for (const [index, { start, end, totalPeak }] of polytope.bundles.entries()) {
    cellUnit.fill(totalPeak / (end - start), cellStart[index], cellStart[index + 1]);
  }
  const rows = new Rows(2 * variables + cells + constraints.cell.length);
  const cost = new Float64Array(variables + cells);
  const dutyRow = new Int32Array(slots).fill(-1);
  forEachLoad(program, (slot, variable, _, count) => {
    for (let index = variable; index < variable + count; index++)
      cost[index] = polytope.peak[slot] * coefficients[index];
    if (polytope.duty[slot] * steps >= count) return;
    for (let index = variable; index < variable + count; index++) rows.add(index, 1);
    dutyRow[slot] = rows.close(-Infinity, polytope.duty[slot] * steps);
  });
  for (const [index, { start, end }] of polytope.bundles.entries()) {
    const count = cellStart[index + 1] - cellStart[index];
    for (let cell = 0; cell < count; cell++) {
      for (let slot = start; slot < end; slot++) {
        const variable = program.variableStart[index] + (slot - start) * count + cell;
        rows.add(variable, polytope.peak[slot] / cellUnit[cellStart[index]]);
      }
      rows.add(variables + cellStart[index] + cell, -1);
      rows.close(0, 0);
    }
  }
  const firstConstraint = rows.lower.length;
  const rowUnit = new Float64Array(constraints.count);
  for (let row = 0; row < constraints.count; row++) {
    const entries = constraints.cell.subarray(constraints.start[row], constraints.start[row + 1]);
    rowUnit[row] = entries.reduce((sum, cell) => sum + cellUnit[cell], 0) / entries.length;
    entries.forEach((cell, entry) => {
      rows.add(variables + cell, (constraints.sign[constraints.start[row] + entry] * cellUnit[cell]) / rowUnit[row]);
    });
    rows.close(constraints.equality[row] ? 0 : -Infinity, constraints.limit[row] / rowUnit[row]);
  }

  const costUnit = cost.reduce((sum, value) => sum + Math.abs(value), 0) / variables || 1;
  const [numRows, numCols] = [rows.lower.length, variables + cells];
  const model = highs.createModel({
    numCols,
    numRows,
    colCost: cost.map((value) => -value / costUnit),
    colLower: new Float64Array(numCols),
    colUpper: new Float64Array(numCols).fill(1).fill(Infinity, variables),
    rowLower: rows.lower,
    rowUpper: rows.upper,
    matrix: { format: "csr", numRows, numCols, ...rows.matrix() },
  });
  try {
    model.options.set({ output_flag: false, presolve: "off" });
    if (Number.isFinite(seconds)) model.options.set("time_limit", Math.max(seconds, 1e-3));
    model.run();
    const { colValue, rowDual } = model.getSolution();
    return {
      fractions: colValue.subarray(0, variables),
      duals: {
        constraint: rowUnit.map((unit, row) => (-rowDual[firstConstraint + row] * costUnit) / unit),
        duty: polytope.peak.map((peak, slot) => (dutyRow[slot] < 0 ? 0 : (-rowDual[dutyRow[slot]] * costUnit) / peak)),
      },
    };
  } finally {
    model.dispose();
  }
}

/** A row-major sparse matrix with row bounds, built one row at a time. */
class Rows {
  readonly lower: number[] = [];
  readonly upper: number[] = [];
  private readonly starts = [0];
  private readonly indices: Int32Array;
  private readonly values: Float64Array;
  private count = 0;

  constructor(capacity: number) {
    this.indices = new Int32Array(capacity);
    this.values = new Float64Array(capacity);
  }

  add(column: number, value: number): void {
    this.indices[this.count] = column;
    this.values[this.count++] = value;
  }

  /** Ends the row and returns its index. */
  close(lower: number, upper: number): number {
    this.starts.push(this.count);
    this.upper.push(upper);
    return this.lower.push(lower) - 1;
  }

  matrix(): { starts: number[]; indices: Int32Array; values: Float64Array } {
    const { starts, indices, values, count } = this;
    return { starts, indices: indices.subarray(0, count), values: values.subarray(0, count) };
  }
}
