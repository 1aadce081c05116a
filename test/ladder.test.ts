import {
  buildPolytope,
  buildProgram,
  DRAWS,
  Greedy,
  lowerFromCurrents,
  RETURNS,
  solveWithHighs,
  upperFromDuals,
} from "@gridgate/bounds";
import { maximiseWindow } from "@gridgate/reduction";
import { expect, test } from "vitest";
import { largestExcess, unreducedMaximum } from "./reference/lp.ts";
import { forSeeds, randomGroups } from "./reference/random.ts";

function randomProblem(roll, { count, steps, crossing, charge, wired }) {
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
  const sided = ([drawn, returned]) => ({ draw: drawn, return: returned });
  const polytope = buildPolytope({
    peak: Float64Array.from(loads, (load) => load.peak),
    duty: Float64Array.from(loads, (load) => load.duty),
    side: Uint8Array.from(loads, (load) => load.draws * DRAWS + load.returns * RETURNS),
    groups: groups.map((group) => ({
      ...group,
      members: Int32Array.from(group.members),
      max: sided(group.max),
      average: sided(group.average),
    })),
  });
  const sign = roll.pick([1, -1]);
  const signed = weights.map((step) => step.map((weight) => sign * weight));
  return {
    polytope,
    sign,
    response: weights.map((step) => Float64Array.from(polytope.load, (load) => step[load])),
    truth: unreducedMaximum(loads, groups, signed),
    noise: 1e-7 * amperes * count,
    /** Asserts that the currents, by slot, are within the budgets and are worth `value`. */
    expectWitness(bySlot, value) {
      const currents = bySlot.map((step) => loads.map((_, load) => step[polytope.load.indexOf(load)]));
      const worth = currents.reduce(
        (sum, step, k) => sum + step.reduce((inner, i, load) => inner + i * signed[k][load], 0),
        0,
      );
      expect(largestExcess(loads, groups, currents)).toBeLessThan(1e-10 * amperes * count);
      expect(Math.abs(worth - value)).toBeLessThan(1e-10 * amperes * count);
    },
  };
}

test("greedy fill is exact for nested groups, balanced or not, and its bins bracket the same value", () =>
  forSeeds(80, (roll) => {
    const count = roll.pick([3, 12, 60, 700]);
    const { polytope, response, sign, truth, noise, expectWitness } = randomProblem(roll, {
      count,
      steps: 1,
      wired: roll.chance(0.5),
    });
    const greedy = new Greedy(polytope);
    greedy.aim(response[0], noise * roll.around(1, 1e7));
    for (const slack of [Infinity, 0]) {
      const currents = new Float64Array(count);
      const { lower, upper } = greedy.maximise(sign, slack, currents);
      expect(upper).toBeGreaterThan(truth - noise);
      expect(upper - lower).toBeLessThanOrEqual(slack);
      if (greedy.exact) expectWitness([currents], lower);
    }
  }));

test("the ladder brackets the unreduced LP within any tolerance, with currents that meet the budgets", () =>
  forSeeds(150, async (roll) => {
    const shape = {
      count: roll.pick([4, 15, 70]),
      steps: roll.integer(1, 12),
      crossing: roll.chance(0.5),
      charge: roll.chance(0.7),
      wired: roll.chance(0.5),
    };
    const { polytope, response, sign, truth, noise, expectWitness } = randomProblem(roll, shape);
    const tolerance = truth * roll.pick([0.1, 1e-2, 1e-5]) + 10 * noise;
    const goal = {
      tolerance,
      isMet: ({ lower, upper }) => upper - lower <= tolerance,
      checkpoint: async () => Infinity,
    };
    const { lower, upper, currents } = await maximiseWindow(
      { polytope, greedy: new Greedy(polytope), response, sign },
      goal,
    );
    expect(lower).toBeLessThan(truth + noise);
    expect(upper).toBeGreaterThan(truth - noise);
    expect(upper - lower).toBeLessThanOrEqual(tolerance);
    expectWitness(currents(), lower);
  }));

test("HiGHS's answer closes the gap, and no corruption of it can cross the true value", () =>
  forSeeds(60, async (roll) => {
    const { polytope, response, sign, truth, noise } = randomProblem(roll, {
      count: 20,
      steps: 5,
      crossing: true,
      charge: true,
      wired: true,
    });
    const program = buildProgram(polytope, response, sign);
    const { duals, fractions } = await solveWithHighs(program, Infinity);
    const scratch = new Float64Array(fractions.length);
    expect(upperFromDuals(program, duals) - lowerFromCurrents(program, fractions, scratch)).toBeLessThan(10 * noise);
    const shake = (values) => values.map((value) => value + roll.between(-0.1, 0.1));
    expect(upperFromDuals(program, { constraint: shake(duals.constraint), duty: shake(duals.duty) })).toBeGreaterThan(
      truth - noise,
    );
    expect(lowerFromCurrents(program, shake(fractions), scratch)).toBeLessThan(truth + noise);
  }));
