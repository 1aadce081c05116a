import { type Candidate, type Prices, type Program, priceCells } from "@gridgate/bounds";

/** How far a load moves in a round, in peaks, for a profit as large as its cell's scale. Found by experiment. */
const STRIDE = 0.2;
/** A cell's scale is the spread of its coefficients, plus these shares of their mean and of the typical cell's scale. */
const MEAN_SHARE = 0.05;
const TYPICAL_SHARE = 0.3;
const SAMPLED_LOADS = 128;

/**
 * Searches for good prices and currents together, by the primal-dual hybrid gradient method.
 *
 * In each round every load moves towards the steps that pay best at today's prices, staying within its peak and duty,
 * and every constraint's price moves with its overuse. A round is one pass over the variables. Nothing here is trusted:
 * the candidate becomes a bracket only through `upperFromPrices` and `lowerFromCurrents`.
 */
export class Pricing implements Candidate {
  readonly fractions: Float64Array;
  readonly prices: Prices;
  private readonly program: Program;
  /** Step sizes: per volt of profit for each cell, per ampere of overuse for each constraint. */
  private readonly cellRate: Float64Array;
  private readonly priceRate: Float64Array;
  private readonly cellPrice: Float64Array;
  private current: Float64Array;
  private previous: Float64Array;
  private readonly wish: Float64Array;

  constructor(program: Program) {
    const cells = program.cellStep.length;
    this.program = program;
    this.fractions = new Float64Array(program.coefficients.length);
    this.prices = {
      constraint: new Float64Array(program.constraints.count),
      duty: new Float64Array(program.polytope.peak.length),
    };
    this.cellRate = new Float64Array(cells);
    this.priceRate = new Float64Array(program.constraints.count);
    this.cellPrice = new Float64Array(cells);
    this.current = new Float64Array(cells);
    this.previous = new Float64Array(cells);
    this.wish = new Float64Array(program.steps);
    this.chooseRates();
  }

  round(): void {
    const { program, prices } = this;
    [this.current, this.previous] = [this.previous.fill(0), this.current];
    priceCells(program, prices.constraint, this.cellPrice);
    for (let bundle = 0; bundle < program.polytope.bundles.length; bundle++) this.moveLoads(bundle);
    const { count, start, cell, sign, limit, equality } = program.constraints;
    for (let row = 0; row < count; row++) {
      let overuse = -limit[row];
      for (let entry = start[row]; entry < start[row + 1]; entry++) {
        overuse += sign[entry] * (2 * this.current[cell[entry]] - this.previous[cell[entry]]);
      }
      const price = prices.constraint[row] + this.priceRate[row] * overuse;
      prices.constraint[row] = equality[row] || price > 0 ? price : 0;
    }
  }

  private moveLoads(bundle: number): void {
    const { fractions, cellRate, cellPrice, current, wish, program } = this;
    const { coefficients, polytope, steps } = program;
    const { start, end } = polytope.bundles[bundle];
    const first = program.cellStart[bundle];
    const cells = program.cellStart[bundle + 1] - first;
    let variable = program.variableStart[bundle];
    for (let slot = start; slot < end; slot++, variable += cells) {
      for (let cell = 0; cell < cells; cell++) {
        const profit = coefficients[variable + cell] - cellPrice[first + cell];
        wish[cell] = fractions[variable + cell] + cellRate[first + cell] * profit;
      }
      const allowed = polytope.duty[slot] * steps;
      const price = allowed < cells ? this.dutyPrice(first, cells, allowed, this.prices.duty[slot]) : 0;
      this.prices.duty[slot] = price;
      const peak = polytope.peak[slot];
      for (let cell = 0; cell < cells; cell++) {
        const fraction = clamp(wish[cell] - cellRate[first + cell] * price);
        fractions[variable + cell] = fraction;
        current[first + cell] += peak * fraction;
      }
    }
  }

  /** The least price at which the wishes add up to no more than `allowed`, by safeguarded Newton steps from `guess`. */
  private dutyPrice(first: number, cells: number, allowed: number, guess: number): number {
    const { wish, cellRate } = this;
    let low = -1;
    let high = Infinity;
    let price = guess;
    for (let attempt = 0; attempt < 30; attempt++) {
      let excess = -allowed;
      let slope = 0;
      for (let cell = 0; cell < cells; cell++) {
        const rate = cellRate[first + cell];
        const fraction = wish[cell] - rate * price;
        excess += clamp(fraction);
        slope += rate * Number(Math.abs(fraction - 0.5) < 0.5);
      }
      if (Math.abs(excess) < 1e-5 * allowed || (price === 0 && excess < 0)) break;
      if (excess > 0) low = price;
      else high = price;
      if (high === Infinity && slope === 0) {
        high = 0;
        for (let cell = 0; cell < cells; cell++) high = Math.max(high, wish[cell] / cellRate[first + cell]);
      }
      const newton = Math.max(0, price + excess / slope);
      if (newton > low && newton < high) {
        price = newton;
        if (Math.abs(excess) < 0.02 * allowed) break;
      } else {
        price = low < 0 ? 0 : (low + high) / 2;
      }
    }
    return price;
  }

  /**
   * Starts each balance at the price that cancels what its two sides have in common, and then scales the steps to what
   * is left. A price's rate is the largest for which the method is known to converge.
   */
  private chooseRates(): void {
    const { program, cellRate, cellPrice } = this;
    const { count, start, cell, sign, equality } = program.constraints;
    const { mean, deviation, amperes } = describeCells(program);
    const sumOver = (row: number, term: (cell: number, sign: number) => number): number => {
      let sum = 0;
      for (let entry = start[row]; entry < start[row + 1]; entry++) sum += term(cell[entry], sign[entry]);
      return sum;
    };
    for (let row = 0; row < count; row++) {
      if (!equality[row]) continue;
      this.prices.constraint[row] = sumOver(row, (index, side) => side * mean[index]) / (start[row + 1] - start[row]);
    }
    priceCells(program, this.prices.constraint, cellPrice);
    const scale = deviation.map((value, index) => value + MEAN_SHARE * Math.abs(mean[index] - cellPrice[index]));
    const typical = scale.reduce((sum, value) => sum + value, 0) / scale.length || 1;
    for (let index = 0; index < scale.length; index++)
      cellRate[index] = STRIDE / (scale[index] + TYPICAL_SHARE * typical);

    const rowsOf = new Int32Array(scale.length);
    for (const index of cell) rowsOf[index]++;
    for (let row = 0; row < count; row++) {
      this.priceRate[row] = 1 / sumOver(row, (index) => cellRate[index] * amperes[index] * rowsOf[index]);
    }
  }
}

/** Each cell's summed peaks and, from a sample of its loads, the mean and mean deviation of its coefficients. */
function describeCells(program: Program): Record<"mean" | "deviation" | "amperes", Float64Array> {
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

/** To the unit interval, without a branch to mispredict. */
function clamp(value: number): number {
  return (Math.abs(value) - Math.abs(value - 1) + 1) / 2;
}
