import { buildPolytope, buildProgram, currentsOf, Greedy } from "@gridgate/bounds";
import { expect, test } from "vitest";
import { byLoad, randomWindow, valueAt } from "../../../test/reference/lp.ts";
import { forSeeds } from "../../../test/reference/random.ts";
import { maximiseWindow } from "../src/index.ts";
import { refill } from "../src/refill.ts";

const checkpoint = async () => Infinity;
const anyShape = (roll, counts, steps) => ({
  count: roll.pick(counts),
  steps: roll.integer(1, steps),
  crossing: roll.chance(0.5),
  charge: roll.chance(0.7),
  wired: roll.chance(0.5),
});

test("wherever the refinement is stopped, its bracket holds the unreduced LP and its currents meet the budgets", () =>
  forSeeds(100, async (roll) => {
    const { polytope, response, sign, truth, noise, expectWitness } = randomWindow(
      buildPolytope,
      roll,
      anyShape(roll, [4, 12], 12),
    );
    const problem = { polytope, greedy: new Greedy(polytope), response, sign };
    for (const last of [1, 2, 4, 12]) {
      let asked = 0;
      const goal = { tolerance: truth * roll.pick([1, 0.01]) + noise, isMet: () => ++asked >= last, checkpoint };
      const { lower, upper, currents } = await maximiseWindow(problem, goal);
      expect(upper).toBeGreaterThan(truth - noise);
      expectWitness(currents(), lower);
    }
  }));

test("the refinement brackets the unreduced LP within any tolerance, with currents that meet the budgets", () =>
  forSeeds(150, async (roll) => {
    const { polytope, response, sign, truth, noise, expectWitness } = randomWindow(
      buildPolytope,
      roll,
      anyShape(roll, [4, 15, 70], 12),
    );
    const tolerance = truth * roll.pick([0.1, 1e-2, 1e-5]) + 10 * noise;
    const goal = { tolerance, isMet: ({ lower, upper }) => upper - lower <= tolerance, checkpoint };
    const { lower, upper, currents } = await maximiseWindow(
      { polytope, greedy: new Greedy(polytope), response, sign },
      goal,
    );
    expect(lower).toBeLessThan(truth + noise);
    expect(upper).toBeGreaterThan(truth - noise);
    expect(upper - lower).toBeLessThanOrEqual(tolerance);
    expectWitness(currents(), lower);
  }));

test("a refill keeps to the duties and nested caps, and never loses value", () =>
  forSeeds(40, (roll) => {
    const window = randomWindow(buildPolytope, roll, { count: 10, steps: 5, charge: true });
    const { loads, signed, polytope, response, sign, truth, noise } = window;
    const greedy = new Greedy(polytope);
    if (!greedy.exact || polytope.rows.some(({ kind }) => kind === "average")) return;
    const program = buildProgram(polytope, response, sign);
    const fractions = new Float64Array(program.coefficients.length);
    let least = truth / 10;
    for (let pass = 0; pass < 3; pass++) {
      refill(program, greedy, response, sign, fractions, 0);
      const currents = currentsOf(program, fractions);
      const value = valueAt(signed, byLoad(polytope, loads, currents));
      window.expectWitness(currents, value);
      expect(value).toBeGreaterThan(least - noise);
      least = value;
    }
  }));
