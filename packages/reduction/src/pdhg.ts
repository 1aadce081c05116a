import { type Candidate, type Duals, type LinearProgram, sumCellDuals } from "@gridgate/bounds";

/** A round moves a current by this share of its peak if its reduced cost equals its cell's scale. Set by experiment. */
const STRIDE = 0.2;
/** A cell's scale is its coefficients' spread, plus these shares of their mean and of the average cell's scale. */
const MEAN_SHARE = 0.05;
const TYPICAL_SHARE = 0.3;
const SAMPLED_LOADS = 128;

/**
 * Solves the LP approximately by the primal-dual hybrid gradient method (PDHG), with diagonal step sizes.
 *
 * A round is one pass over the variables. Each load's currents move along their reduced costs, and are projected back
 * within its peak and duty. Each constraint's dual then moves with its violation. The iterates prove nothing: they
 * become a bracket only through `upperFromDuals` and `lowerFromCurrents`.
 */
export class Pdhg implements Candidate {
  readonly fractions: Float64Array;
  readonly duals: Duals;
  private readonly program: LinearProgram;
  /** Step sizes: for each cell per unit of reduced cost, and for each constraint per ampere of violation. */
  private readonly primalRate: Float64Array;
  private readonly dualRate: Float64Array;
  private readonly cellDual: Float64Array;
  private current: Float64Array;
  private previous: Float64Array;
  private readonly unprojected: Float64Array;

  constructor(program: LinearProgram) {
    const cells = program.cellStep.length;
    this.program = program;
    this.fractions = new Float64Array(program.coefficients.length);
    this.duals = {
      constraint: new Float64Array(program.constraints.count),
      duty: new Float64Array(program.polytope.peak.length),
    };
    this.primalRate = new Float64Array(cells);
    this.dualRate = new Float64Array(program.constraints.count);
    this.cellDual = new Float64Array(cells);
    this.current = new Float64Array(cells);
    this.previous = new Float64Array(cells);
    this.unprojected = new Float64Array(program.steps);
    this.chooseRates();
  }

  round(): void {
    const { program, duals } = this;
    [this.current, this.previous] = [this.previous.fill(0), this.current];
    sumCellDuals(program, duals.constraint, this.cellDual);
    for (let bundle = 0; bundle < program.polytope.bundles.length; bundle++) this.moveLoads(bundle);
    const { count, start, cell, sign, limit, equality } = program.constraints;
    for (let row = 0; row < count; row++) {
      let violation = -limit[row];
      for (let entry = start[row]; entry < start[row + 1]; entry++) {
        violation += sign[entry] * (2 * this.current[cell[entry]] - this.previous[cell[entry]]);
      }
      const dual = duals.constraint[row] + this.dualRate[row] * violation;
      duals.constraint[row] = equality[row] || dual > 0 ? dual : 0;
    }
  }

  private moveLoads(bundle: number): void {
    const { fractions, primalRate, cellDual, current, unprojected, program } = this;
    const { coefficients, polytope, steps } = program;
    const { start, end } = polytope.bundles[bundle];
    const first = program.cellStart[bundle];
    const cells = program.cellStart[bundle + 1] - first;
    let variable = program.variableStart[bundle];
    for (let slot = start; slot < end; slot++, variable += cells) {
      for (let cell = 0; cell < cells; cell++) {
        const reducedCost = coefficients[variable + cell] - cellDual[first + cell];
        unprojected[cell] = fractions[variable + cell] + primalRate[first + cell] * reducedCost;
      }
      const allowed = polytope.duty[slot] * steps;
      const dual = allowed < cells ? this.dutyDual(first, cells, allowed, this.duals.duty[slot]) : 0;
      this.duals.duty[slot] = dual;
      const peak = polytope.peak[slot];
      for (let cell = 0; cell < cells; cell++) {
        const fraction = clamp(unprojected[cell] - primalRate[first + cell] * dual);
        fractions[variable + cell] = fraction;
        current[first + cell] += peak * fraction;
      }
    }
  }

  /** The least duty dual at which a load's fractions add up to at most `allowed`, by safeguarded Newton steps. */
  private dutyDual(first: number, cells: number, allowed: number, guess: number): number {
    const { unprojected, primalRate } = this;
    let low = -1;
    let high = Infinity;
    let dual = guess;
    for (let attempt = 0; attempt < 30; attempt++) {
      let excess = -allowed;
      let slope = 0;
      for (let cell = 0; cell < cells; cell++) {
        const rate = primalRate[first + cell];
        const fraction = unprojected[cell] - rate * dual;
        excess += clamp(fraction);
        slope += rate * Number(Math.abs(fraction - 0.5) < 0.5);
      }
      if (Math.abs(excess) < 1e-5 * allowed || (dual === 0 && excess < 0)) break;
      if (excess > 0) low = dual;
      else high = dual;
      if (high === Infinity && slope === 0) {
        high = 0;
        for (let cell = 0; cell < cells; cell++) high = Math.max(high, unprojected[cell] / primalRate[first + cell]);
      }
      const newton = Math.max(0, dual + excess / slope);
      if (newton > low && newton < high) {
        dual = newton;
        if (Math.abs(excess) < 0.02 * allowed) break;
      } else {
        dual = low < 0 ? 0 : (low + high) / 2;
      }
    }
    return dual;
  }

  /**
   * Starts each balance's dual where it cancels what its two sides' coefficients have in common, and scales the primal
   * step sizes to what is left. Each dual step size is then the largest for which PDHG is known to converge.
   */
  private chooseRates(): void {
    const { program, primalRate, cellDual } = this;
    const { count, start, cell, sign, equality } = program.constraints;
    const { mean, deviation, amperes } = describeCells(program);
    const sumOver = (row: number, term: (cell: number, sign: number) => number): number => {
      let sum = 0;
      for (let entry = start[row]; entry < start[row + 1]; entry++) sum += term(cell[entry], sign[entry]);
      return sum;
    };
    for (let row = 0; row < count; row++) {
      if (!equality[row]) continue;
      this.duals.constraint[row] = sumOver(row, (index, side) => side * mean[index]) / (start[row + 1] - start[row]);
    }
    sumCellDuals(program, this.duals.constraint, cellDual);
    const scale = deviation.map((value, index) => value + MEAN_SHARE * Math.abs(mean[index] - cellDual[index]));
    const typical = scale.reduce((sum, value) => sum + value, 0) / scale.length || 1;
    for (let index = 0; index < scale.length; index++)
      primalRate[index] = STRIDE / (scale[index] + TYPICAL_SHARE * typical);

    const rowsOf = new Int32Array(scale.length);
    for (const index of cell) rowsOf[index]++;
    for (let row = 0; row < count; row++) {
      this.dualRate[row] = 1 / sumOver(row, (index) => primalRate[index] * amperes[index] * rowsOf[index]);
    }
  }
}

/** Each cell's summed peaks and, from a sample of its loads, the mean and mean deviation of its coefficients. */
function describeCells(program: LinearProgram): Record<"mean" | "deviation" | "amperes", Float64Array> {
  const { polytope, coefficients, cellStart, variableStart } = program;
  const [mean, deviation, amperes] = [0, 1, 2].map(() => new Float64Array(program.cellStep.length));
  for (const [bundle, { start, end, totalPeak }] of polytope.bundles.entries()) {
    const first = cellStart[bundle];
    const cells = cellStart[bundle + 1] - first;
    const stride = Math.ceil((end - start) / SAMPLED_LOADS) * cells;
    const samples = Math.ceil(((end - start) * cells) / stride);
    amperes.fill(totalPeak, first, first + cells);
    for (let variable = variableStart[bundle]; variable < variableStart[bundle + 1]; variable += stride) {
      for (let cell = 0; cell < cells; cell++) mean[first + cell] += coefficients[variable + cell] / samples;
    }
    for (let variable = variableStart[bundle]; variable < variableStart[bundle + 1]; variable += stride) {
      for (let cell = 0; cell < cells; cell++) {
        deviation[first + cell] += Math.abs(coefficients[variable + cell] - mean[first + cell]) / samples;
      }
    }
  }
  return { mean, deviation, amperes };
}

/** Clamps to [0, 1], without a branch to mispredict. */
function clamp(value: number): number {
  return (Math.abs(value) - Math.abs(value - 1) + 1) / 2;
}
