import { expect, test } from "vitest";
import { randomWindow, unreducedMaximum } from "../../../test/reference/lp.ts";
import { forSeeds } from "../../../test/reference/random.ts";
import {
  buildPolytope,
  buildProgram,
  DRAWS,
  evenCurrents,
  Greedy,
  hasChargeLimits,
  instantBudgets,
  lowerFromCurrents,
  meanBudgets,
  partOf,
  RETURNS,
  solveWithHighs,
  UNLIMITED,
  upperFromDuals,
} from "../src/index.ts";

const group = (members, max, average = UNLIMITED) => ({
  members: Int32Array.from(members),
  max: { draw: max, return: max },
  average,
  balanced: false,
});
const budgets = (peak, rest = {}) => ({
  peak: Float64Array.from(peak),
  duty: Float64Array.from(peak, () => 1),
  side: Uint8Array.from(peak, () => DRAWS),
  groups: [],
  ...rest,
});
const eitherOf = (most) => ({ blocks: [0, 1], rules: [{ weights: Float64Array.of(1, 1), most }] });
const twoBlocks = [group([0], Infinity), group([1], Infinity)];

test("the long-run mean takes the duty as its peak and the average as its cap", () => {
  const groups = [{ ...group([0], 3), average: { draw: 1, return: 5 } }];
  const mean = meanBudgets({
    peak: Float64Array.of(8),
    duty: Float64Array.of(0.25),
    side: Uint8Array.of(DRAWS),
    groups,
  });
  expect([...mean.peak, ...mean.duty]).toEqual([2, 1]);
  expect(mean.groups[0].max).toEqual({ draw: 1, return: 3 });
});

test.each([
  ["no charge limit", {}, false],
  ["one load's duty", { duty: Float64Array.of(1, 0.5) }, true],
  ["an average on drawing", { groups: [twoBlocks[0], group([1], 9, { draw: 0.5, return: Infinity })] }, true],
  [
    "an average on returning",
    { side: Uint8Array.of(DRAWS, RETURNS), groups: [twoBlocks[0], group([1], 9, { draw: Infinity, return: 0.5 })] },
    true,
  ],
])("with %s, an instant has none, and modes apply to the mean only if they cannot take turns", (_, rest, limited) => {
  const given = budgets([1, 1], { groups: twoBlocks, modes: eitherOf(1), ...rest });
  expect([hasChargeLimits(given), buildPolytope(given).limitsCharge]).toEqual([limited, limited]);
  expect(partOf(buildPolytope(given), [0, 1], () => true).polytope.limitsCharge).toBe(limited);
  expect(meanBudgets(given).modes).toBe(limited ? undefined : given.modes);
  expect(instantBudgets(given)).toMatchObject({ peak: given.peak, duty: Float64Array.of(1, 1), modes: given.modes });
  expect(buildPolytope(instantBudgets(given))).toMatchObject({ limitsCharge: false, rows: [] });
});

test("even currents meet the inner cap first, and count each side apart", () => {
  const groups = [{ ...group([0, 1, 2, 3], 0), max: { draw: 3, return: 1 } }, group([0, 1], 2), group([2], 9)];
  const side = Uint8Array.of(DRAWS, DRAWS, DRAWS, RETURNS);
  const given = budgets([2, 6, 4, 4], { side, groups });
  expect([...evenCurrents(given)]).toEqual([0.25, 0.75, 2, 1]);
  expect([...given.peak]).toEqual([2, 6, 4, 4]);
});

test("a polytope has modes only if a rule can bind, and greedy fill is then not exact", () => {
  const withModes = (modes) => buildPolytope(budgets([1, 1, 1], { groups: twoBlocks, modes }));
  expect(withModes(eitherOf(2)).modes).toBeUndefined();
  const polytope = withModes(eitherOf(1));
  expect(polytope.modes).toEqual({ blocks: 2, blockOf: Int32Array.of(0, 1, 2), rules: eitherOf(1).rules });
  expect(new Greedy(polytope).exact).toBe(false);
});

test("a part's LP is the whole one with the other loads off", () =>
  forSeeds(80, async (roll) => {
    const shape = { count: 12, steps: 3, crossing: true, charge: roll.chance(0.7), wired: true };
    const { loads, groups, signed, polytope, noise } = randomWindow(buildPolytope, roll, shape);
    const chosen = [...polytope.bundles.keys()].filter((bundle) => bundle === 0 || roll.chance(0.6));
    const part = partOf(polytope, chosen, () => true);
    const { load: own, duty, rows, limitsCharge } = part.polytope;
    expect(part.rows.map((row) => polytope.rows[row].limit)).toEqual(rows.map((row) => row.limit));
    expect(limitsCharge).toBe(Math.min(...duty) < 1 || rows.some((row) => row.kind === "average"));
    expect(partOf(polytope, chosen, () => false).polytope.rows).toEqual([]);
    const response = signed.map((step) => Float64Array.from(own, (load) => step[load]));
    const program = buildProgram(part.polytope, response, 1);
    const { duals, fractions } = await solveWithHighs(program, Infinity);
    const running = loads.map((load, index) => (own.includes(index) ? load : { ...load, peak: 0 }));
    const truth = unreducedMaximum(running, groups, signed);
    expect(Math.abs(upperFromDuals(program, duals) - truth)).toBeLessThan(10 * noise);
    expect(Math.abs(lowerFromCurrents(program, fractions, fractions) - truth)).toBeLessThan(10 * noise);
  }));

test("a cap with no average still caps the long-run mean", () => {
  expect(meanBudgets(budgets([8], { groups: [group([0], 3)] })).groups[0].max).toEqual({ draw: 3, return: 3 });
});

test("loads in the same groups share a bundle, one with no peak has no slot, and a cap is no charge limit", () => {
  const polytope = buildPolytope(budgets([1, 2, 0, 4, 8], { groups: [group([0, 2, 3], 2)] }));
  expect([...polytope.load]).toEqual([0, 3, 1, 4]);
  expect(polytope.bundles.map(({ totalPeak }) => totalPeak)).toEqual([5, 10]);
  expect(polytope.limitsCharge).toBe(false);
});

test("a part limits charge if any one of its rows is an average", () => {
  const polytope = buildPolytope(budgets([2, 2], { groups: [group([0, 1], 3, { draw: 1, return: 1 })] }));
  expect(partOf(polytope, [0], () => true).polytope.limitsCharge).toBe(true);
});
