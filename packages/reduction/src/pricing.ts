import { type Candidate, type Prices, type Program, priceCells } from "@gridgate/bounds";

const T = (name: string, d: number): number => Number(process.env[name] ?? d);
const OMEGA = T("OMEGA", 1);
const SIGMA = T("SIGMA", 1);
const MIX = T("MIX", 0.25);
const GLOB = T("GLOB", 0.1);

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

  private chooseRates(): void {
    const { polytope, constraints, coefficients, cellStart, variableStart } = this.program;
    const cells = this.cellRate.length;
    const mean = new Float64Array(cells);
    const deviation = new Float64Array(cells);
    const amperes = new Float64Array(cells);
    for (const [bundle, { start, end, totalPeak }] of polytope.bundles.entries()) {
      const first = cellStart[bundle];
      const count = cellStart[bundle + 1] - first;
      amperes.fill(totalPeak, first, first + count);
      const stride = 1 + ((end - start) >> 7);
      const samples = Math.ceil((end - start) / stride);
      for (let pass = 0; pass < 2; pass++) {
        for (let load = 0; load < end - start; load += stride) {
          for (let cell = 0; cell < count; cell++) {
            const coefficient = coefficients[variableStart[bundle] + load * count + cell];
            if (pass === 0) mean[first + cell] += coefficient / samples;
            else deviation[first + cell] += Math.abs(coefficient - mean[first + cell]) / samples;
          }
        }
      }
    }
    const { count, start, cell, sign, equality } = constraints;
    const rowsOfCell = new Int32Array(cells);
    for (const index of cell) rowsOfCell[index]++;
    for (let row = 0; row < count; row++) {
      if (!equality[row]) continue;
      let sum = 0;
      for (let entry = start[row]; entry < start[row + 1]; entry++) sum += sign[entry] * mean[cell[entry]];
      this.prices.constraint[row] = sum / (start[row + 1] - start[row]);
    }
    priceCells(this.program, this.prices.constraint, this.cellPrice);
    const scale = deviation.map((value, index) => value + MIX * Math.abs(mean[index] - this.cellPrice[index]));
    const typical = scale.reduce((sum, value) => sum + value, 0) / cells || 1;
    for (let index = 0; index < cells; index++) this.cellRate[index] = OMEGA / (scale[index] + GLOB * typical);
    for (let row = 0; row < count; row++) {
      let sum = 0;
      for (let entry = start[row]; entry < start[row + 1]; entry++) {
        sum += this.cellRate[cell[entry]] * amperes[cell[entry]] * rowsOfCell[cell[entry]];
      }
      this.priceRate[row] = SIGMA / sum;
    }
  }
}

/** To the unit interval, without a branch to mispredict. */
function clamp(value: number): number {
  return (Math.abs(value) - Math.abs(value - 1) + 1) / 2;
}
