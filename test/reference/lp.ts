import loadHighs from "highs";
import { expect } from "vitest";
import { randomGroups } from "./random.ts";

const highs = await loadHighs();

/**
 * The whole window's LP, written out from the definition of the budgets, with a variable for every load and step.
 * `loads[l]` is { peak, duty, draws, returns }, `groups[g]` is { members, max, average, balanced } with the caps as
 * [draw, return] in amperes, and `weights[step][l]` is the objective. Returns the maximum.
 */
export function unreducedMaximum(loads, groups, weights) {
  const steps = [...weights.keys()];
  const unit = Math.max(...loads.map((load) => load.peak));
  const gain = Math.max(...weights.flatMap((step) => [...step].map(Math.abs)), 1e-30) / 100;
  const term = (factor, step, load) => `${factor < 0 ? "-" : "+"} ${Math.abs(factor).toFixed(14)} x${step}_${load}`;
  const rows = [];
  const add = (terms, relation, limit) => {
    if (terms.length > 0 && limit < Infinity) rows.push(`${terms.join(" ")} ${relation} ${(limit / unit).toFixed(14)}`);
  };
  for (const [load, { peak, duty }] of loads.entries()) {
    add(
      steps.map((step) => term(1, step, load)),
      "<=",
      duty * peak * steps.length,
    );
  }
  for (const { members, max, average, balanced } of groups) {
    for (const [side, key] of ["draws", "returns"].entries()) {
      const at = (step) => members.filter((load) => loads[load][key]).map((load) => term(1, step, load));
      for (const step of steps) add(at(step), "<=", max[side]);
      add(steps.flatMap(at), "<=", average[side] * steps.length);
    }
    const oneSided = members.filter((load) => balanced && loads[load].draws !== loads[load].returns);
    for (const step of steps)
      add(
        oneSided.map((load) => term(loads[load].draws ? 1 : -1, step, load)),
        "=",
        0,
      );
  }
  const objective = steps.flatMap((step) => loads.map((_, load) => term(weights[step][load] / gain, step, load)));
  const bounds = steps.flatMap((step) =>
    loads.map(({ peak }, load) => `0 <= x${step}_${load} <= ${(peak / unit).toFixed(14)}`),
  );
  const text = ["Maximize", ...objective, "Subject To", ...rows, "Bounds", ...bounds, "End"].join("\n");
  const solution = highs.solve(text, {
    output_flag: false,
    primal_feasibility_tolerance: 1e-9,
    dual_feasibility_tolerance: 1e-9,
  });
  if (solution.Status !== "Optimal") throw new Error(`The reference LP is ${solution.Status}`);
  return solution.ObjectiveValue * unit * gain;
}

/** The largest amount by which `currents[step][load]` breaks a budget, in amperes. */
export function largestExcess(loads, groups, currents) {
  const sum = (values) => values.reduce((total, value) => total + value, 0);
  const excesses = loads.flatMap(({ peak, duty }, load) => {
    const wave = currents.map((step) => step[load]);
    return [-Math.min(...wave), Math.max(...wave) - peak, sum(wave) / wave.length - duty * peak];
  });
  for (const { members, max, average, balanced } of groups) {
    const [drawn, returned] = ["draws", "returns"].map((key) =>
      currents.map((step) => sum(members.filter((load) => loads[load][key]).map((load) => step[load]))),
    );
    for (const [side, totals] of [drawn, returned].entries()) {
      excesses.push(Math.max(...totals) - max[side], sum(totals) / totals.length - average[side]);
    }
    if (balanced) excesses.push(...drawn.map((amperes, step) => Math.abs(amperes - returned[step])));
  }
  return Math.max(...excesses);
}

/** The same loads and groups as the argument of `buildPolytope`. */
export function budgetsOf(loads, groups, modes = undefined) {
  const sided = ([drawn, returned]) => ({ draw: drawn, return: returned });
  return {
    peak: Float64Array.from(loads, (load) => load.peak),
    duty: Float64Array.from(loads, (load) => load.duty),
    side: Uint8Array.from(loads, (load) => load.draws + 2 * load.returns),
    groups: groups.map((group) => ({
      ...group,
      members: Int32Array.from(group.members),
      max: sided(group.max),
      average: sided(group.average),
    })),
    modes,
  };
}

/** `values[step][slot]` as `[step][load]`. */
export function byLoad(polytope, loads, values) {
  return values.map((step) => loads.map((_, load) => step[polytope.load.indexOf(load)] ?? 0));
}

export function valueAt(weights, currents) {
  return currents.reduce((sum, step, k) => sum + step.reduce((own, i, load) => own + i * weights[k][load], 0), 0);
}

/**
 * A random window of `count` loads, with its `truth` from the unreduced LP, good to `noise`. `crossing` adds groups
 * that do not nest, `charge` duties and averages, and `wired` loads that both draw and return.
 */
export function randomWindow(buildPolytope, roll, { count, steps, crossing, charge, wired }) {
  const amperes = roll.pick([1e-7, 1e-3, 1]);
  const loads = Array.from({ length: count }, () => {
    const both = wired && roll.chance(0.3);
    const draws = both || roll.chance(0.5);
    const duty = charge && roll.chance(0.7) ? roll.between(0.05, 0.6) : 1;
    return { peak: amperes * roll.around(0.1, 1), duty, draws, returns: both || !draws };
  });
  const groups = randomGroups(roll, loads, { crossing, charge });
  const draw = roll.pick([
    () => roll.between(-1, 1),
    () => roll.around(1e-6, 1),
    () => roll.integer(-2, 3),
    () => 1 + roll.between(0, 1e-3),
  ]);
  const weights = Array.from({ length: steps }, (_, step) => loads.map(() => draw() * 0.7 ** step));
  const polytope = buildPolytope(budgetsOf(loads, groups));
  const sign = roll.pick([1, -1]);
  const signed = weights.map((step) => step.map((weight) => sign * weight));
  return {
    loads,
    groups,
    signed,
    polytope,
    sign,
    response: weights.map((step) => Float64Array.from(polytope.load, (load) => step[load])),
    truth: unreducedMaximum(loads, groups, signed),
    noise: 1e-7 * amperes * count,
    /** Asserts that the currents, by slot, are within the budgets and are worth `value`. */
    expectWitness(bySlot, value) {
      const currents = byLoad(polytope, loads, bySlot);
      expect(largestExcess(loads, groups, currents)).toBeLessThan(1e-10 * amperes * count);
      expect(Math.abs(valueAt(signed, currents) - value)).toBeLessThan(1e-10 * amperes * count);
    },
  };
}
