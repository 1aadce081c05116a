import { buildPolytope, DRAWS, Greedy, lowerFromCurrents, RETURNS, solveWithHighs, UNLIMITED } from "@gridgate/bounds";
import { expect, test } from "vitest";
import { budgetsOf, randomWindow, unreducedMaximum } from "../../../test/reference/lp.ts";
import { forSeeds } from "../../../test/reference/random.ts";
import { maximiseWindow } from "../src/index.ts";
import { reduceVariables } from "../src/variable-reduction.ts";

const STEPS = 20;

/** Eight balanced blocks of one supply and one ground load, which matter less with distance and with age. */
const polytope = buildPolytope({
  peak: new Float64Array(16).fill(1),
  duty: new Float64Array(16).fill(0.25),
  side: Uint8Array.from({ length: 16 }, (_, load) => (load % 2 ? RETURNS : DRAWS)),
  groups: Array.from({ length: 8 }, (_, block) => ({
    members: Int32Array.of(2 * block, 2 * block + 1),
    max: UNLIMITED,
    average: UNLIMITED,
    balanced: true,
  })),
});
const weight = (step, block) => 0.6 ** step * 0.4 ** block;
/** The two sides share a large common part, which balance cancels. */
const response = Array.from({ length: STEPS }, (_, step) =>
  Float64Array.from(polytope.load, (load) => (load % 2 ? -5 : 5 + weight(step, load >> 1))),
);
/** Each block spends its charge on the five most recent steps. */
const truth = ((1 - 0.6 ** 5) / 0.4) * ((1 - 0.4 ** 8) / 0.6);

test.each([0, 0.01, 0.2])("removes at most %f of worth, and the rest brackets the maximum", async (allowance) => {
  const stepWorth = response.map((_, step) => (0.6 ** step * (1 - 0.4 ** 8)) / 0.6);
  const { program, remainder } = reduceVariables(polytope, response, 1, stepWorth, allowance);
  const { fractions } = await solveWithHighs(program, Infinity);
  const reduced = lowerFromCurrents(program, fractions, fractions.slice());
  expect(remainder).toBeLessThanOrEqual(allowance);
  expect(reduced).toBeLessThan(truth + 1e-6);
  expect(reduced + remainder).toBeGreaterThan(truth - 1e-6);
  if (allowance > 0) expect(program.coefficients.length).toBeLessThan((16 * STEPS) / 2);
});

test("the refinement stops at once when the goal accepts the greedy bound, and when told to", async () => {
  const problem = { polytope, greedy: new Greedy(polytope), response, sign: 1 };
  const checkpoint = () => Promise.reject(new Error("out of time"));
  const loose = await maximiseWindow(problem, { tolerance: 1e-9, isMet: ({ upper }) => upper < 2 * truth, checkpoint });
  expect(loose.upper).toBeGreaterThan(1.05 * truth);
  await expect(maximiseWindow(problem, { tolerance: 1e-9, isMet: () => false, checkpoint })).rejects.toThrow(
    "out of time",
  );
});

test("on any budgets, what is kept and the bound on what is removed add up to the unreduced LP or more", () =>
  forSeeds(80, async (roll) => {
    const shape = {
      count: roll.pick([4, 10]),
      steps: 4,
      crossing: roll.chance(0.3),
      charge: roll.chance(0.3),
      wired: roll.chance(0.3),
    };
    const window = randomWindow(buildPolytope, roll, shape);
    const stepWorth = window.signed.map((step) =>
      unreducedMaximum(
        window.loads.map((load) => ({ ...load, duty: 1 })),
        window.groups.map((group) => ({ ...group, average: [Infinity, Infinity] })),
        [step],
      ),
    );
    const allowance = window.truth * roll.between(0, 0.8);
    const { program, remainder } = reduceVariables(window.polytope, window.response, window.sign, stepWorth, allowance);
    const { fractions } = program.coefficients.length > 0 ? await solveWithHighs(program, Infinity) : { fractions: [] };
    expect(remainder).toBeLessThanOrEqual(allowance);
    expect(lowerFromCurrents(program, fractions, fractions) + remainder).toBeGreaterThan(
      window.truth - 10 * window.noise,
    );
  }));

test("where only peaks limit the loads, the bound on what is removed is exactly what it is worth", () =>
  forSeeds(40, (roll) => {
    const loads = Array.from({ length: 4 }, () => ({ peak: 1, duty: 1, draws: true, returns: false }));
    const none = [Infinity, Infinity];
    const apart = buildPolytope(
      budgetsOf(
        loads,
        loads.map((_, load) => ({ members: [load], max: none, average: none })),
      ),
    );
    const weights = Array.from({ length: 3 }, () => apart.peak.map(() => roll.around(0.01, 1)));
    const sum = (values) => values.reduce((total, value) => total + value, 0);
    const whole = sum(weights.map(sum));
    const { program, remainder } = reduceVariables(apart, weights, 1, weights.map(sum), whole * roll.between(0, 1));
    expect(sum(program.coefficients) + remainder).toBeCloseTo(whole, 12);
  }));
