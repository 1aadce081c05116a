import { type Constraints, type Duals, forEachLoad, type LinearProgram, sumCellDuals } from "./linear-program.ts";

/**
 * An upper bound on the LP's maximum from any duals (Lagrange multipliers), by weak duality. Each constraint and duty
 * moves into the objective, weighted by its dual. What is left is largest with each variable at 1 if its reduced cost
 * is positive, and at 0 if not. Duals of the wrong sign count as zero, so no solver's accuracy is relied on.
 */
export function upperFromDuals(program: LinearProgram, duals: Duals): number {
  const { constraints, coefficients, polytope, steps } = program;
  const valid = duals.constraint.map((dual, row) => (constraints.equality[row] ? dual : Math.max(0, dual)));
  const cellDual = sumCellDuals(program, valid, new Float64Array(program.cellStep.length));
  let upper = valid.reduce((sum, dual, row) => sum + dual * constraints.limit[row], 0);
  forEachLoad(program, (slot, variable, firstCell, cells) => {
    const dutyDual = Math.max(0, duals.duty[slot]);
    let twice = 0;
    for (let cell = 0; cell < cells; cell++) {
      const reducedCost = coefficients[variable + cell] - cellDual[firstCell + cell] - dutyDual;
      twice += reducedCost + Math.abs(reducedCost);
    }
    upper += polytope.peak[slot] * (twice / 2 + dutyDual * polytope.duty[slot] * steps);
  });
  return Number.isNaN(upper) ? Infinity : upper;
}

/**
 * A lower bound from any currents, as fractions of the peaks: scales them down until they meet every budget, writes
 * them to `feasible` and returns their value. Scaling down can break a balance but no cap, so balances come last.
 */
export function lowerFromCurrents(program: LinearProgram, fractions: Float64Array, feasible: Float64Array): number {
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

/** A factor for each cell's current that makes every constraint hold. Rows that do not settle lose all current. */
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
