import { expect, test } from "vitest";
import { budgetsOf, randomWindow } from "../../../test/reference/lp.ts";
import { forSeeds } from "../../../test/reference/random.ts";
import {
  buildPolytope,
  buildProgram,
  currentsOf,
  lowerFromCurrents,
  solveWithHighs,
  upperFromDuals,
} from "../src/index.ts";

const NONE = [Infinity, Infinity];
const load = (peak, duty = 1, draws = true) => ({ peak, duty, draws, returns: !draws });
const programOf = (loads, groups, weights) => {
  const polytope = buildPolytope(budgetsOf(loads, groups));
  return buildProgram(
    polytope,
    weights.map((step) => Float64Array.from(polytope.load, (at) => step[at])),
    1,
  );
};

test("the dual bound of two loads under one cap follows its closed form, and ignores negative duals", () => {
  const groups = [{ members: [0, 1], max: [3, 3], average: NONE, balanced: false }];
  const program = programOf([load(2, 0.75), load(2)], groups, [[5, 1]]);
  const upperAt = (cap, duty) =>
    upperFromDuals(program, { constraint: Float64Array.of(cap), duty: Float64Array.of(duty, 0) });
  expect(upperAt(1, 4)).toBe(1.5 * 5 + 1.5 * 1);
  expect(upperAt(2, 1)).toBe(2 * 3 + 1 * 1.5 + 2 * (5 - 2 - 1));
  expect([upperAt(0, 0), upperAt(-1, 0), upperAt(0, -1)]).toEqual([12, 12, 12]);
  expect([upperAt(Number.NaN, 0), upperAt(0, Number.NaN), upperAt(Infinity, 0)]).toEqual([
    Infinity,
    Infinity,
    Infinity,
  ]);
});

test("HiGHS's answer closes the gap, and no corruption of it can cross the true value", () =>
  forSeeds(60, async (roll) => {
    const shape = { count: 20, steps: 5, crossing: true, charge: true, wired: true };
    const { polytope, response, sign, truth, noise } = randomWindow(buildPolytope, roll, shape);
    const program = buildProgram(polytope, response, sign);
    const { duals, fractions } = await solveWithHighs(program, Infinity);
    const scratch = new Float64Array(fractions.length);
    expect(upperFromDuals(program, duals) - lowerFromCurrents(program, fractions, scratch)).toBeLessThan(10 * noise);
    expect(upperFromDuals(program, duals)).toBeGreaterThan(truth - noise);
    const shake = (values) => values.map((value) => value + roll.between(-0.1, 0.1));
    const shaken = { constraint: shake(duals.constraint), duty: shake(duals.duty) };
    expect(upperFromDuals(program, shaken)).toBeGreaterThan(truth - noise);
    expect(lowerFromCurrents(program, shake(fractions), scratch)).toBeLessThan(truth + noise);
  }));

test("any numbers at all become currents within the budgets, whichever cells are left out", () =>
  forSeeds(100, (roll) => {
    const shape = { count: roll.pick([6, 20]), steps: 3, crossing: true, charge: true, wired: roll.chance(0.5) };
    const { polytope, response, sign, expectWitness } = randomWindow(buildPolytope, roll, shape);
    const share = roll.pick([1, 0.7]);
    const program = buildProgram(polytope, response, sign, () => roll.chance(share));
    const wild = program.coefficients.map(() => roll.pick([Number.NaN, Infinity, -1, roll.between(0, 1), 1, 2]));
    const feasible = new Float64Array(wild.length);
    const lower = lowerFromCurrents(program, wild, feasible);
    expectWitness(currentsOf(program, feasible), lower);
  }));

test("balances that scaling cannot settle still hold in the end", () => {
  const balance = (members) => ({ members, max: NONE, average: NONE, balanced: true });
  const loads = [load(1), load(1, 1, false), load(1), load(1), load(1, 1, false)];
  const program = programOf(loads, [balance([0, 1, 3]), balance([0, 1, 2, 4]), balance([0, 4])], [[1, 1, 1, 1, 1]]);
  const feasible = new Float64Array(5).fill(1);
  lowerFromCurrents(program, feasible, feasible);
  const [a, b, c, d, e] = feasible;
  for (const gap of [a + d - b, a + c - b - e, a - e])
    expect(Math.abs(gap)).toBeLessThanOrEqual(1e-11 * Math.max(...feasible));
});

test("a program holds each load's coefficient at each step that is kept, and says where its constraints come from", () => {
  const loads = Array.from({ length: 150 }, () => load(1));
  const polytope = buildPolytope(
    budgetsOf(loads, [{ members: [...loads.keys()], max: [9, 9], average: [2, 2], balanced: false }]),
  );
  const response = [0, 1, 2].map((step) => Float64Array.from(loads, (_, slot) => 10 * slot + step + 1));
  const { coefficients, constraints } = buildProgram(polytope, response, -1, (_, step) => step !== 1);
  expect([...coefficients]).toEqual(loads.flatMap((_, slot) => [-10 * slot - 1, -10 * slot - 3]));
  expect([...constraints.limit]).toEqual([9, 9, 3 * 2]);
  expect([...constraints.origin]).toEqual([0, 2, 1 * 3 + 2]);
});

test("currents over a cap or out of balance are scaled down just enough", () => {
  const groups = [
    { members: [0, 1], max: [2, 2], average: NONE, balanced: false },
    { members: [2, 3], max: NONE, average: NONE, balanced: true },
  ];
  const program = programOf([load(1), load(3), load(1), load(4, 1, false)], groups, [[1, 1, 1, 1]]);
  const feasible = new Float64Array(4).fill(1);
  expect(lowerFromCurrents(program, feasible, feasible)).toBe(4);
  expect([...feasible]).toEqual([0.5, 0.5, 1, 0.25]);
});
