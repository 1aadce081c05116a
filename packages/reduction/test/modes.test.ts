import { buildPolytope, DRAWS, Greedy, RETURNS } from "@gridgate/bounds";
import { expect, test } from "vitest";
import { budgetsOf, byLoad, largestExcess, unreducedMaximum, valueAt } from "../../../test/reference/lp.ts";
import { maximalModes, onlyIn, permittedModes, randomRules } from "../../../test/reference/modes.ts";
import { forSeeds, randomGroups } from "../../../test/reference/random.ts";
import { maximiseWindow } from "../src/index.ts";
import { bendersCut, decompose, solveMode } from "../src/mode-parts.ts";
import { cutForSubsets } from "../src/modes.ts";

const checkpoint = async () => Infinity;

/** Blocks of four loads, and three loads that are always on. */
function randomBlocks(roll, most, { lengths = [1, 1, 4], chargeChance = 0.3, extra = () => [] } = {}) {
  const [count, steps, charge] = [roll.integer(2, most), roll.pick(lengths), roll.chance(chargeChance)];
  const loads = Array.from({ length: 4 * count + 3 }, () => {
    const side = roll.pick([DRAWS, DRAWS, RETURNS, RETURNS, DRAWS | RETURNS]);
    const duty = charge ? roll.pick([1, 0.4]) : 1;
    return { peak: roll.around(1e-4, 1e-3), duty, draws: side !== RETURNS, returns: side !== DRAWS };
  });
  const blocks = Array.from({ length: count }, (_, block) => [0, 1, 2, 3].map((load) => 4 * block + load));
  const groups = [
    ...blocks.map((members) => {
      const cap = roll.pick([Infinity, 5e-4]);
      return { members, max: [cap, cap], average: [Infinity, Infinity], balanced: roll.chance(0.3) };
    }),
    ...(roll.chance(0.75) ? randomGroups(roll, loads, { crossing: roll.chance(0.3), charge }) : []),
    ...extra([...loads.keys()]),
  ];
  const rules = randomRules(roll, count, 2);
  const polytope = buildPolytope(budgetsOf(loads, groups, { blocks: [...blocks.keys()], rules }));
  const sign = roll.pick([1, -1]);
  const weights = Array.from({ length: steps }, () => loads.map(() => roll.between(-3, 10)));
  const response = weights.map((step) => Float64Array.from(polytope.load, (load) => sign * step[load]));
  const maximumIn = (mode) => unreducedMaximum(onlyIn(mode, blocks, loads), groups, weights);
  const modes = maximalModes(rules, count);
  return {
    problem: { polytope, greedy: new Greedy(polytope), response, sign },
    count,
    maximumIn,
    truth: Math.max(...modes.map(maximumIn)),
    /** Asserts that some permitted mode allows the currents, and that they are worth `lower`. */
    expectWitness({ lower, currents }) {
      const amperes = byLoad(polytope, loads, currents());
      expect(valueAt(weights, amperes)).toBeCloseTo(lower, 12);
      const excesses = modes.map((mode) => largestExcess(onlyIn(mode, blocks, loads), groups, amperes));
      expect(Math.min(...excesses)).toBeLessThan(1e-12);
    },
  };
}

test("every cut bounds every mode, and the cut from a mode's own duals is tight at that mode", () =>
  forSeeds(25, async (roll) => {
    const average = roll.pick([Infinity, 4e-4]);
    const chip = (members) => [
      { members, max: [1.5e-3, 1.5e-3], average: [average, average], balanced: roll.chance(0.5) },
    ];
    const { problem, count, maximumIn } = randomBlocks(roll, 3, { lengths: [1, 3, 3], extra: chip });
    const { polytope, response } = problem;
    const decomposition = decompose(polytope, polytope.modes);
    const modes = permittedModes([], count);
    const [truths, own] = [modes.map(maximumIn), roll.integer(0, modes.length - 1)];
    const cutBy = async (duals, width) => {
      const { cut } = await bendersCut(problem, decomposition, duals, width, { checkpoint });
      const bounds = modes.map((mode) => mode.reduce((sum, on, block) => sum + on * cut.gains[block], cut.base));
      expect(Math.min(...bounds.map((bound, index) => bound - truths[index]))).toBeGreaterThan(-1e-10);
      return bounds;
    };
    await cutBy(undefined, 1e-3);
    await cutBy(new Float64Array(polytope.rows.length * response.length).fill(-5), 1e-3);
    const solved = await solveMode(problem, polytope.modes, Uint8Array.from(modes[own]), 1e-6, { checkpoint });
    expect(solved.upper).toBeGreaterThan(truths[own] - 1e-10);
    const duals = solved.rowDuals();
    const steps = response.length;
    for (const [row, { kind }] of polytope.rows.entries()) {
      const ofRow = duals.subarray(row * steps, (row + 1) * steps);
      if (kind !== "balance") expect(Math.min(...ofRow)).toBeGreaterThanOrEqual(0);
      if (kind === "average") expect(Math.min(...ofRow)).toBe(Math.max(...ofRow));
    }
    expect((await cutBy(duals, 1e-6))[own]).toBeLessThan(truths[own] + 1e-5);
  }));

test("a cut takes each shared row's dual at each step off that row's loads, and adds it times the limit", async () => {
  const none = [Infinity, Infinity];
  const loads = [true, false, true, false].map((draws) => ({ peak: 1, duty: 1, draws, returns: !draws }));
  const groups = [
    [0, 1],
    [2, 3],
  ].map((members) => ({ members, max: none, average: none, balanced: false }));
  groups.push({ members: [0, 1, 2, 3], max: [1.5, Infinity], average: none, balanced: true });
  const rules = [{ weights: Float64Array.of(1, 1), most: 1 }];
  const polytope = buildPolytope(budgetsOf(loads, groups, { blocks: [0, 1], rules }));
  expect(polytope.rows.map(({ kind }) => kind)).toEqual(["balance", "max"]);
  const response = [Float64Array.of(10, 1, 2, 5), Float64Array.of(4, 7, 20, 1)];
  const problem = { polytope, greedy: new Greedy(polytope), response, sign: 1 };
  // Drawing loads lose 1 + 2 at step 0 and -3 + 8 at step 1. Returning loads gain 1 and -3.
  const duals = Float64Array.of(1, -3, 2, 8);
  const { cut } = await bendersCut(problem, decompose(polytope, polytope.modes), duals, 0, { checkpoint });
  expect(cut).toEqual({ base: 1.5 * (2 + 8), gains: Float64Array.of(7 + 2 + 0 + 4, 0 + 6 + 15 + 0) });
});

test("the cut for a mode's subsets leaves every other mode the overall bound", () => {
  expect(cutForSubsets(Uint8Array.of(1, 0, 0), 3, 5)).toEqual({ base: 3, gains: Float64Array.of(0, 2, 2) });
  expect(cutForSubsets(Uint8Array.of(1, 0, 0), 6, 5)).toEqual({ base: 6, gains: Float64Array.of(0, 0, 0) });
});

test("a goal that asks for far less than its own tolerance is still met", () =>
  forSeeds(8, async (roll) => {
    const { problem, truth, expectWitness } = randomBlocks(roll, 4, { lengths: [4], chargeChance: 1 });
    const goal = { tolerance: truth, isMet: ({ lower, upper }) => upper - lower <= 1e-3 * truth, checkpoint };
    const maximum = await maximiseWindow(problem, goal);
    expect(maximum.upper).toBeGreaterThanOrEqual(truth - 1e-10);
    expect(goal.isMet(maximum)).toBe(true);
    expectWitness(maximum);
  }));

test("wherever the search is stopped, its bracket holds the best mode and one mode allows its currents", () =>
  forSeeds(30, async (roll) => {
    const { problem, truth, expectWitness } = randomBlocks(roll, 5);
    const stepWorth = problem.response.map((step) => {
      problem.greedy.aim(step, 0);
      return problem.greedy.maximise(problem.sign, 0).upper;
    });
    for (const last of [1, 3, 7]) {
      let asked = 0;
      const goal = { tolerance: truth * roll.pick([1, 0.05]), isMet: () => ++asked >= last, checkpoint };
      const maximum = await maximiseWindow({ ...problem, stepWorth: roll.pick([stepWorth, undefined]) }, goal);
      expect(maximum.upper).toBeGreaterThanOrEqual(truth - 1e-10);
      expectWitness(maximum);
    }
  }));

test("a window's bracket closes on the best of every mode's unreduced LP, with currents that one mode allows", () =>
  forSeeds(60, async (roll) => {
    const { problem, truth, expectWitness } = randomBlocks(roll, 5);
    const goal = { tolerance: 1e-7, isMet: ({ lower, upper }) => upper - lower <= 1e-7, checkpoint };
    const maximum = await maximiseWindow(problem, goal);
    expect(maximum.lower).toBeLessThanOrEqual(truth + 1e-10);
    expect(maximum.upper).toBeGreaterThanOrEqual(truth - 1e-10);
    expect(maximum.upper - maximum.lower).toBeLessThanOrEqual(1e-7);
    expectWitness(maximum);
  }));

test.each([
  ["a cap's dual is the weight of the load that it cuts short at that step", Infinity, [1, 2, 3, 4]],
  ["an average's dual is the same at every step", 0.6, [0, 0, 0, 0, 2, 2, 2, 2]],
])("%s", async (_, average, expected) => {
  const none = [Infinity, Infinity];
  const loads = [0, 1, 2].map(() => ({ peak: 1, duty: 1, draws: true, returns: false }));
  const groups = [
    { members: [0], max: none, average: none },
    { members: [1], max: none, average: none },
    { members: [2], max: [0.5, 0.5], average: none },
    { members: [0, 1, 2], max: [1.2, 1.2], average: [average, average] },
  ];
  const rules = [{ weights: Float64Array.of(1, 1), most: 1 }];
  const polytope = buildPolytope(budgetsOf(loads, groups, { blocks: [0, 1], rules }));
  const response = [1, 2, 3, 4].map((weight) => Float64Array.of(weight, 0, average < Infinity ? 0 : 10));
  const problem = { polytope, greedy: new Greedy(polytope), response, sign: 1 };
  const solved = await solveMode(problem, polytope.modes, Uint8Array.of(1, 0), 1e-6, { checkpoint });
  const shared = solved.rowDuals().subarray(4);
  expect(shared.length).toBe(expected.length);
  for (const [index, dual] of expected.entries()) expect(shared[index]).toBeCloseTo(dual, 3);
});
