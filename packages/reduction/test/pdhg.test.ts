import { buildPolytope, buildProgram, lowerFromCurrents, upperFromDuals } from "@gridgate/bounds";
import { expect, test } from "vitest";
import { budgetsOf, randomWindow } from "../../../test/reference/lp.ts";
import { dice } from "../../../test/reference/random.ts";
import { Pdhg } from "../src/pdhg.ts";

/** Runs PDHG until its duality gap is at most `gap`, and returns the rounds that took. */
function solve(program, gap, most) {
  const pdhg = new Pdhg(program);
  const scratch = new Float64Array(program.coefficients.length);
  let [rounds, lower, upper] = [0, 0, Infinity];
  for (; upper - lower > gap && rounds < most; rounds++) {
    pdhg.round();
    upper = Math.min(upper, upperFromDuals(program, pdhg.duals));
    lower = Math.max(lower, lowerFromCurrents(program, pdhg.fractions, scratch));
  }
  return { pdhg, rounds, lower, upper };
}

test("finds the known currents and duals of two loads under one cap and one duty", () => {
  const loads = [0.75, 1].map((duty) => ({ peak: 2, duty, draws: true, returns: false }));
  const groups = [{ members: [0, 1], max: [3, 3], average: [Infinity, Infinity], balanced: false }];
  const program = buildProgram(buildPolytope(budgetsOf(loads, groups)), [Float64Array.of(5, 1)], 1);
  const { pdhg, rounds, upper } = solve(program, 1e-3, 1000);
  expect(rounds).toBeLessThanOrEqual(40);
  expect(upper).toBeCloseTo(1.5 * 5 + 1.5 * 1, 2);
  for (const fraction of pdhg.fractions) expect(fraction).toBeCloseTo(0.75, 3);
  expect(pdhg.duals.constraint[0]).toBeCloseTo(1, 3);
  expect(pdhg.duals.duty[0]).toBeCloseTo(4, 2);
});

// The limits are about a quarter above the rounds measured, so a change that slows convergence shows here.
test.each([
  ["nested caps and balances", {}, 3400],
  ["duties and averages", { charge: true }, 1450],
  ["wired loads too", { charge: true, wired: true }, 5000],
])("with %s, the gap closes to a hundredth of the maximum in few rounds", (_, shape, limit) => {
  const each = [];
  for (let seed = 1; seed <= 8; seed++) {
    const window = randomWindow(buildPolytope, dice(seed), { count: 30, steps: 6, ...shape });
    const { polytope, response, sign, truth, noise } = window;
    const { rounds, lower, upper } = solve(buildProgram(polytope, response, sign), truth / 100 + noise, limit);
    expect(upper - lower).toBeLessThanOrEqual(truth / 100 + noise);
    expect(upper).toBeGreaterThan(truth - noise);
    expect(lower).toBeLessThan(truth + noise);
    each.push(rounds);
  }
  expect(each.reduce((total, rounds) => total + rounds)).toBeLessThanOrEqual(limit);
});

test("with crossing balances, whose currents scaling cannot always mend, its duals come within a tenth in 900 rounds", () => {
  for (let seed = 1; seed <= 8; seed++) {
    const shape = { count: 30, steps: 6, charge: true, crossing: true, wired: true };
    const { polytope, response, sign, truth, noise } = randomWindow(buildPolytope, dice(seed), shape);
    const program = buildProgram(polytope, response, sign);
    const pdhg = new Pdhg(program);
    for (let round = 0; round < 900; round++) pdhg.round();
    const upper = upperFromDuals(program, pdhg.duals);
    expect(upper).toBeGreaterThan(truth - noise);
    expect(upper).toBeLessThan(1.1 * truth + noise);
  }
});
