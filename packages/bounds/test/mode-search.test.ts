import loadHighs from "highs";
import { expect, test } from "vitest";
import { permittedModes, randomRules } from "../../../test/reference/modes.ts";
import { forSeeds } from "../../../test/reference/random.ts";
import { BoxedSimplex } from "../src/boxed-simplex.ts";
import { isPermitted, searchModes } from "../src/index.ts";

const checkpoint = async () => Infinity;
const search = (rules, cuts, effort = 1e6) =>
  searchModes({ rules, cuts, reached: 0, slack: 1e-10, effort, checkpoint });
const dot = (a, b) => a.reduce((sum, value, index) => sum + value * b[index], 0);

test("finds the two small blocks that a greedy choice misses", async () => {
  const rules = [{ weights: Float64Array.of(6, 5, 5), most: 10 }];
  const { mode, upper } = await search(rules, [{ base: 0, gains: Float64Array.of(18, 14.5, 14.5) }]);
  expect([...mode]).toEqual([0, 1, 1]);
  expect(upper).toBeCloseTo(29, 9);
});

test("agrees with HiGHS's integer solver on 100 blocks, and stays above it when cut short", async () => {
  const highs = await loadHighs();
  await forSeeds(4, async (roll) => {
    const rules = randomRules(roll, 100, 20);
    const gains = rules[0].weights.map((weight) => weight * roll.around(0.5, 2));
    const sum = (weights) => [...weights].map((weight, block) => `+ ${weight.toFixed(14)} w${block}`).join(" ");
    const text = ["Maximize", sum(gains), "Subject To", ...rules.map((rule) => `${sum(rule.weights)} <= ${rule.most}`)];
    text.push("Binary", ...[...gains.keys()].map((block) => `w${block}`), "End");
    const truth = highs.solve(text.join("\n"), { output_flag: false, mip_rel_gap: 0 }).ObjectiveValue;
    const { mode, upper } = await search(rules, [{ base: 0, gains }]);
    expect(isPermitted(rules, mode)).toBe(true);
    expect(dot(gains, mode)).toBeCloseTo(truth, 6);
    expect(upper).toBeCloseTo(truth, 6);
    expect((await search(rules, [{ base: 0, gains }], 2)).upper).toBeGreaterThanOrEqual(truth - 1e-9);
  });
});

test("under several cuts it bounds every mode, whatever its slack, effort and starting value", () =>
  forSeeds(300, async (roll) => {
    const blocks = roll.integer(2, 9);
    const rules = randomRules(roll, blocks, roll.integer(0, 3));
    // Whole weights make modes that meet a rule exactly.
    if (roll.chance(0.5)) rules[0] = { weights: rules[0].weights.map(Math.round), most: Math.ceil(rules[0].most) };
    const volts = roll.pick([1e-3, 1, 50]);
    const cuts = Array.from({ length: roll.integer(1, 4) }, () => ({
      base: volts * roll.pick([0, roll.between(0, 2)]),
      gains: rules[0].weights.map(() => (roll.chance(0.15) ? 0 : volts * roll.around(0.1, 2))),
    }));
    const lowestCut = (mode) => Math.min(...cuts.map(({ base, gains }) => base + dot(gains, mode)));
    const truth = Math.max(...permittedModes(rules, blocks).map(lowestCut));
    for (const effort of [0, 1, 2, 3, 5, 1e6]) {
      const [reached, slack] = [truth * roll.pick([0, 0, 0.9, 1]), truth * roll.pick([0, 0.03, 0.3])];
      const { mode, upper, unfinished } = await searchModes({ rules, cuts, reached, slack, effort, checkpoint });
      expect(upper).toBeGreaterThanOrEqual(truth - 1e-12 * volts);
      if (mode) {
        expect(isPermitted(rules, mode)).toBe(true);
        expect([...mode.keys()].filter((block) => !mode[block] && isPermitted(rules, mode.with(block, 1)))).toEqual([]);
      }
      if (effort === 1e6) expect(unfinished).toBe(false);
      if (!unfinished) expect(upper).toBeLessThanOrEqual((mode ? lowestCut(mode) : reached) + slack + 1e-9 * volts);
    }
  }));

test("a mode is permitted only if it obeys every rule, and may meet one exactly", () => {
  const rules = [
    { weights: Float64Array.of(1, 1, 0), most: 1 },
    { weights: Float64Array.of(2, 3, 4), most: 6 },
  ];
  const permits = (...mode) => isPermitted(rules, Uint8Array.from(mode));
  expect([permits(1, 0, 1), permits(1, 1, 0), permits(0, 1, 1)]).toEqual([true, false, false]);
});

test("the simplex's bound holds before a solve, and meets a fractional knapsack's value after one", () => {
  // The last variable is at most 0.5 a + 0.3 b + 0.1 c, and a + b + c is at most 1.5.
  const simplex = new BoxedSimplex([Float64Array.of(1, 1, 1, 0), Float64Array.of(-0.5, -0.3, -0.1, 1)], [1.5, 0]);
  expect(simplex.bound()).toBeGreaterThanOrEqual(0.65);
  for (const [low, high, truth] of [
    [[0, 0, 0], [1, 1, 1], 0.65],
    [[0, 0, 0], [0, 1, 1], 0.35],
    [[0, 0, 1], [1, 1, 1], 0.35],
    [[0, 1, 0], [1, 1, 1], 0.55],
  ]) {
    simplex.low.set(low);
    simplex.high.set(high);
    expect(simplex.bound()).toBeGreaterThanOrEqual(truth - 1e-12);
    simplex.solve();
    expect(simplex.bound()).toBeCloseTo(truth, 12);
  }
});

test("the simplex's bound holds whatever is in its tableau", () =>
  forSeeds(100, (roll) => {
    // The last variable is at most 0.5 a, and the first row never binds.
    const simplex = new BoxedSimplex([Float64Array.of(1, 0), Float64Array.of(-0.5, 1)], [3, 0]);
    for (const line of simplex.tableau)
      line.set(line.map(() => roll.pick([roll.between(-2, 2), Number.NaN, -Infinity])));
    expect(simplex.bound()).toBeGreaterThanOrEqual(0.5 - 1e-12);
  }));

test("with a simplex that solves nothing, the search still finds the best mode, and heeds its effort and checkpoint", async () => {
  const { solve } = BoxedSimplex.prototype;
  BoxedSimplex.prototype.solve = () => {};
  try {
    await forSeeds(10, async (roll) => {
      const rules = randomRules(roll, 10, 0);
      const cuts = [{ base: 0, gains: rules[0].weights.map((weight) => weight * roll.between(0.9, 1.1)) }];
      const truth = Math.max(...permittedModes(rules, 10).map((mode) => dot(cuts[0].gains, mode)));
      const { mode, upper } = await search(rules, cuts);
      expect(dot(cuts[0].gains, mode)).toBeCloseTo(truth, 9);
      expect(upper).toBeCloseTo(truth, 9);
      expect((await search(rules, cuts, 3)).unfinished).toBe(true);
      const stop = () => Promise.reject(new Error("out of time"));
      const stopped = searchModes({ rules, cuts, reached: 0, slack: 0, effort: 1e6, checkpoint: stop });
      await expect(stopped).rejects.toThrow("out of time");
    });
  } finally {
    BoxedSimplex.prototype.solve = solve;
  }
});
