import { expect, test } from "vitest";
import { budgetsOf, randomWindow, unreducedMaximum } from "../../../test/reference/lp.ts";
import { forSeeds } from "../../../test/reference/random.ts";
import { buildPolytope, DRAWS, Greedy, RETURNS, UNLIMITED } from "../src/index.ts";

const group = (members, max, balanced = false) => ({
  members: Int32Array.from(members),
  max: { draw: max, return: max },
  average: UNLIMITED,
  balanced,
});

function fill(peak, weights, groups, side = peak.map(() => DRAWS)) {
  const polytope = buildPolytope({
    peak: Float64Array.from(peak),
    duty: Float64Array.from(peak, () => 1),
    side: Uint8Array.from(side),
    groups,
  });
  const greedy = new Greedy(polytope);
  const bySlot = new Float64Array(polytope.load.length);
  greedy.aim(
    Float64Array.from(polytope.load, (load) => weights[load]),
    0,
  );
  const { upper } = greedy.maximise(1, 0, bySlot);
  return { upper, exact: greedy.exact, currents: peak.map((_, load) => bySlot[polytope.load.indexOf(load)] ?? 0) };
}

test("fills nested groups best first", () => {
  const groups = [group([0, 1], 3), group([2, 3], 3), group([0, 1, 2, 3], 5)];
  expect(fill([2, 2, 2, 2], [4, 3, 2, 1], groups)).toEqual({ upper: 15, exact: true, currents: [2, 1, 2, 0] });
});

test("says that it is not exact for crossing groups, and stays above the true maximum of 4", () => {
  const { upper, exact } = fill([1, 1, 1], [2, 3, 2], [group([0, 1], 1), group([1, 2], 1)]);
  expect(exact).toBe(false);
  expect(upper).toBeGreaterThanOrEqual(4);
});

test("a balanced block returns current at a loss when drawing it gains more", () => {
  const sides = [DRAWS, DRAWS, RETURNS, RETURNS];
  const result = fill([1, 1, 1.5, 1], [5, 2, -1, -3], [group([0, 1, 2, 3], Infinity, true)], sides);
  expect(result).toEqual({ upper: 4.5, exact: true, currents: [1, 0.5, 1.5, 0] });
});

test("a cap counts the two sides separately, and a load with no peak takes no slot", () => {
  const result = fill([1, 1, 0], [1, 1, 9], [group([0, 1, 2], 0.5)], [DRAWS, RETURNS, DRAWS]);
  expect(result.currents).toEqual([0.5, 0.5, 0]);
});

test("greedy fill is exact for nested groups, balanced or not, and its bins bracket the same value", () =>
  forSeeds(80, (roll) => {
    const count = roll.pick([3, 12, 60, 700]);
    const shape = { count, steps: 1, wired: roll.chance(0.5) };
    const { polytope, response, sign, truth, noise, expectWitness } = randomWindow(buildPolytope, roll, shape);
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

test("with crossing groups and wired loads it stays above the LP, and claims to be exact only if it is", () =>
  forSeeds(250, (roll) => {
    const shape = { count: roll.integer(3, 10), steps: 1, crossing: true, wired: roll.chance(0.5) };
    const { polytope, response, sign, truth, noise, expectWitness } = randomWindow(buildPolytope, roll, shape);
    const [greedy, currents] = [new Greedy(polytope), new Float64Array(shape.count)];
    greedy.aim(response[0], 0);
    const { lower, upper } = greedy.maximise(sign, 0, currents);
    expect(upper).toBeGreaterThan(truth - noise);
    if (greedy.exact) expectWitness([currents], lower);
  }));

test("an average does not cap an instant", () => {
  const groups = [{ ...group([0, 1], 3), average: { draw: 1, return: 1 } }];
  expect(fill([2, 2], [2, 1], groups)).toEqual({ upper: 5, exact: true, currents: [2, 1] });
});

test("one instance, aimed again and again with any bins and lowered peaks, brackets a sorted knapsack", () =>
  forSeeds(40, (roll) => {
    const peaks = Array.from({ length: roll.pick([5, 5, 40, 40, 300, 300, 1500]) }, () => roll.around(0.1, 1));
    const cap = roll.between(0.02, 0.5) * peaks.length;
    const loads = peaks.map((peak) => ({ peak, duty: 1, draws: true, returns: false }));
    const groups = [{ members: [...peaks.keys()], max: [cap, cap], average: [Infinity, Infinity], balanced: false }];
    const greedy = new Greedy(buildPolytope(budgetsOf(loads, groups)));
    const currents = new Float64Array(peaks.length);
    for (let turn = 0; turn < 12; turn++) {
      const draw = roll.pick([
        () => roll.between(-1, 1),
        () => roll.around(1e-6, 1),
        () => -roll.around(1e-6, 1),
        () => roll.pick([-1, 0.5, 0.5, 1]) + roll.between(0, 1e-4),
        () => turn - 5,
        // So nearly equal that their mean rounds to the smallest or the largest.
        (_, load) => (load === 1 ? 1 + (turn % 2 ? 2 : -2) * Number.EPSILON : 1),
      ]);
      const weights = Float64Array.from(peaks, draw);
      const lowered = roll.chance(0.5) ? Float64Array.from(peaks, (peak) => peak * roll.pick([0, 0.3, 1])) : undefined;
      const amperes = lowered ?? peaks;
      greedy.aim(weights, roll.pick([0, 1e-3, 0.1, 100]), lowered);
      for (const sign of [1, -1]) {
        let [truth, room] = [0, cap];
        for (const load of [...peaks.keys()].sort((a, b) => sign * (weights[b] - weights[a]))) {
          truth += Math.max(0, sign * weights[load]) * Math.min(room, amperes[load]);
          room = Math.max(0, room - amperes[load]);
        }
        expect(greedy.maximise(sign, Infinity).upper).toBeGreaterThan(truth - 1e-9);
        const { lower } = greedy.maximise(sign, Infinity, currents);
        expect(currents.every((current, load) => current >= 0 && current <= amperes[load] + 1e-12)).toBe(true);
        expect(currents.reduce((sum, current) => sum + current)).toBeLessThan(cap + 1e-9);
        expect(currents.reduce((sum, current, load) => sum + sign * weights[load] * current, 0)).toBeCloseTo(lower, 9);
      }
    }
  }));

test("its duals prove its maximum: with the rows moved into the objective, the peaks alone allow no more", () =>
  forSeeds(120, (roll) => {
    const window = randomWindow(buildPolytope, roll, { count: roll.pick([4, 12, 40]), steps: 1 });
    const { loads, groups, signed, sign, noise } = window;
    if (groups.length > 0 && roll.chance(0.2)) roll.pick(groups).max = [0, 0];
    const polytope = buildPolytope(budgetsOf(loads, groups));
    const greedy = new Greedy(polytope);
    if (!greedy.exact) return;
    greedy.aim(window.response[0], 0);
    const reducedCosts = window.response[0].map((weight) => sign * weight);
    let bound = 0;
    for (const [row, dual] of greedy.duals(sign).entries()) {
      const { kind, plus, minus, limit } = polytope.rows[row];
      if (kind === "max") expect(dual).toBeGreaterThanOrEqual(0);
      bound += dual * limit;
      for (const bundle of [...plus, ...minus]) {
        const { start, end } = polytope.bundles[bundle];
        for (let slot = start; slot < end; slot++) reducedCosts[slot] -= plus.includes(bundle) ? dual : -dual;
      }
    }
    bound += reducedCosts.reduce((sum, cost, slot) => sum + Math.max(0, cost) * polytope.peak[slot], 0);
    expect(Math.abs(bound - unreducedMaximum(loads, groups, signed))).toBeLessThan(noise);
  }));

test("nested groups are exact in whatever order they are listed, with balances inside balances and caps", () => {
  const sides = [DRAWS, RETURNS, DRAWS, RETURNS];
  const groups = [
    group([0, 1, 2, 3], 3),
    group([0, 1, 2, 3], Infinity, true),
    group([0, 1], 1.5),
    group([0, 1], 9, true),
  ];
  for (const listed of [groups, groups.toReversed()])
    expect(fill([2, 2, 2, 2], [4, 3, 2, 1], listed, sides)).toEqual({
      upper: 15,
      exact: true,
      currents: [1.5, 1.5, 1.5, 1.5],
    });
});

test.each([
  [DRAWS, RETURNS],
  [RETURNS, DRAWS],
])("two balances that share a load of side %d are not exact", (shared, other) => {
  const sides = [shared, other, other, shared];
  for (const second of [
    [0, 2],
    [0, 2, 3],
  ]) {
    const groups = [group([0, 1], Infinity, true), group(second, Infinity, true)];
    expect(fill([1, 1, 1, 1], [1, 1, 1, 1], groups, sides).exact).toBe(false);
  }
});

/** 3,000 loads of 1 A with evenly spaced weights, under a cap of 997 A. */
const spaced = Float64Array.from({ length: 3000 }, (_, load) => (load + 1) / 3000);
const spacedMaximum = (997 * (2004 + 3000)) / 2 / 3000;
const manyLoads = () => {
  const ones = spaced.map(() => 1);
  const side = new Uint8Array(3000).fill(DRAWS);
  return new Greedy(buildPolytope({ peak: ones, duty: ones, side, groups: [group(spaced.keys(), 997)] }));
};

test.each([10, 0.1, 0.003])("bins leave a bracket on the maximum about as wide as a gap of %f", (gap) => {
  const greedy = manyLoads();
  greedy.aim(spaced, gap);
  const { lower, upper } = greedy.maximise(1, Infinity);
  expect(lower).toBeLessThan(spacedMaximum + 1e-9);
  expect(upper).toBeGreaterThan(spacedMaximum - 1e-9);
  expect(upper - lower).toBeGreaterThan(1e-9);
  // A bundle has at most 256 bins, which leave up to 3000 / (4 * 256^2).
  expect(upper - lower).toBeLessThanOrEqual(Math.max(gap, 0.012));
});

test("equal weights with every peak lowered to zero give no current", () => {
  const [greedy, currents] = [manyLoads(), spaced.slice()];
  greedy.aim(
    spaced.map(() => 1),
    0,
    new Float64Array(3000),
  );
  expect(greedy.maximise(1, 0, currents)).toEqual({ lower: 0, upper: 0 });
  expect(currents.every((current) => current === 0)).toBe(true);
});

test("bins narrower than rounding still bracket the maximum", () => {
  const greedy = manyLoads();
  greedy.aim(
    spaced.map((_, load) => 1 + (load % 2) * Number.EPSILON),
    1e-16,
  );
  const { lower, upper } = greedy.maximise(1, Infinity);
  expect(lower).toBeCloseTo(997, 9);
  expect(upper).toBeCloseTo(997, 9);
});
