import { type Constraints, forEachLoad, type Prices, type Program, priceCells } from "./program.ts";

/**
 * An upper bound from any prices at all, by weak duality: charge each limit its price, and let every variable do as it
 * likes within its own range. Prices of the wrong sign count as zero, so no solver's accuracy is relied on.
 */
export function upperFromPrices(program: Program, prices: Prices): number {
  const { constraints, coefficients, polytope, steps } = program;
  const valid = prices.constraint.map((price, row) => (constraints.equality[row] ? price : Math.max(0, price)));
  const cellPrice = priceCells(program, valid, new Float64Array(program.cellStep.length));
  let upper = valid.reduce((sum, price, row) => sum + price * constraints.limit[row], 0);
  forEachLoad(program, (slot, variable, firstCell, cells) => {
    const dutyPrice = Math.max(0, prices.duty[slot]);
    let twice = 0;
    for (let cell = 0; cell < cells; cell++) {
      const profit = coefficients[variable + cell] - cellPrice[firstCell + cell] - dutyPrice;
      twice += profit + Math.abs(profit);
    }
    upper += polytope.peak[slot] * (twice / 2 + dutyPrice * polytope.duty[slot] * steps);
  });
  return Number.isNaN(upper) ? Infinity : upper;
}

/**
 * A lower bound from any currents at all: scales them down until they meet every budget, writes them to `feasible`
 * and returns their value. Scaling down never breaks a cap, so the balances, which it can break, are mended last.
 */
export function lowerFromCurrents(program: Program, fractions: Float64Array, feasible: Float64Array): number {
  const { coefficients, polytope, steps } = program;
  const current = new Float64Array(program.cellStep.length);
  forEachLoad(program, (slot, variable, firstCell, cells) => {
    let charge = 0;
    for (let index = variable; index < variable + cells; index++) {
      const fraction = fractions[index];
      feasible[index] = fraction > 0 ? Math.min(1, fraction) : 0;
      charge += feasible[index];
    }
    const allowed = polytope.duty[slot] * steps;
    const scale = charge > allowed ? allowed / charge : 1;
    const peak = polytope.peak[slot];
    for (let cell = 0; cell < cells; cell++) {
      feasible[variable + cell] *= scale;
      current[firstCell + cell] += peak * feasible[variable + cell];
    }
  });
  const scale = scaleCells(program.constraints, current);
  let lower = 0;
  forEachLoad(program, (slot, variable, firstCell, cells) => {
    let sum = 0;
    for (let cell = 0; cell < cells; cell++) {
      feasible[variable + cell] *= scale[firstCell + cell];
      sum += coefficients[variable + cell] * feasible[variable + cell];
    }
    lower += polytope.peak[slot] * sum;
  });
  return lower;
}

/** Balances that share no cell settle in one pass; crossing ones need more, and may not settle at all. */
const MAX_PASSES = 200;
const ROUNDING = 1e-12;

function scaleCells(constraints: Constraints, current: Float64Array): Float64Array {
  const { count, start, cell, sign, limit, equality } = constraints;
  const scale = new Float64Array(current.length).fill(1);
  for (let pass = 0, changed = true; changed; pass++) {
    changed = false;
    for (let row = 0; row < count; row++) {
      let plus = 0;
      let minus = 0;
      for (let entry = start[row]; entry < start[row + 1]; entry++) {
        const amperes = scale[cell[entry]] * current[cell[entry]];
        if (sign[entry] > 0) plus += amperes;
        else minus += amperes;
      }
      const heavier = equality[row] && minus > plus ? -1 : 1;
      const used = heavier > 0 ? plus : minus;
      const allowed = equality[row] ? Math.min(plus, minus) : limit[row];
      if (used <= allowed * (1 + ROUNDING)) continue;
      changed = true;
      const giveUp = pass >= MAX_PASSES;
      for (let entry = start[row]; entry < start[row + 1]; entry++) {
        if (giveUp) scale[cell[entry]] = 0;
        else if (sign[entry] === heavier) scale[cell[entry]] *= allowed / used;
      }
    }
  }
  return scale;
}
