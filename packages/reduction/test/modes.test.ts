import { buildPolytope, DRAWS, Greedy, RETURNS } from "@gridgate/bounds";
import { expect, test } from "vitest";
import { budgetsOf, byLoad, largestExcess, unreducedMaximum, valueAt } from "../../../test/reference/lp.ts";
import { maximalModes, onlyIn, permittedModes, randomRules } from "../../../test/reference/modes.ts";
import { forSeeds, randomGroups } from "../../../test/reference/random.ts";
import { maximiseWindow } from "../src/index.ts";
import { bendersCut, decompose, solveMode } from "../src/mode-parts.ts";

const checkpoint = async () => Infinity;

/** Blocks of four loads, and three loads that are always on. */
function randomBlocks(roll, most) {
  const [count, steps, charge] = [roll.integer(2, most), roll.pick([1, 1, 4]), roll.chance(0.3)];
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
    const { problem, count, maximumIn } = randomBlocks(roll, 3);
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
    const solved = await solveMode(problem, polytope.modes, Uint8Array.from(modes[own]), 1e-6, { checkpoint });
    expect(solved.upper).toBeGreaterThan(truths[own] - 1e-10);
    const bounds = await cutBy(solved.rowDuals(), 1e-6);
    if (response.length === 1) expect(bounds[own]).toBeLessThan(truths[own] + 1e-5);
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
