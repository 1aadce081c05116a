import { buildPolytope, DRAWS, Greedy, isPermitted, RETURNS, searchModes } from "@gridgate/bounds";
import { maximiseWindow } from "@gridgate/reduction";
import loadHighs from "highs";
import { expect, test } from "vitest";
import { largestExcess, unreducedMaximum } from "./reference/lp.ts";
import { maximalModes, onlyIn, randomRules } from "./reference/modes.ts";
import { forSeeds, randomGroups } from "./reference/random.ts";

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

test("a window's bracket closes on the best of every mode's unreduced LP, with currents that one mode allows", () =>
  forSeeds(60, async (roll) => {
    const [count, steps, charge] = [roll.integer(2, 5), roll.pick([1, 1, 4]), roll.chance(0.3)];
    const loads = Array.from({ length: 4 * count + 3 }, () => {
      const side = roll.pick([DRAWS, DRAWS, RETURNS, RETURNS, DRAWS | RETURNS]);
      const duty = charge ? roll.pick([1, 0.4]) : 1;
      return { peak: roll.around(1e-4, 1e-3), duty, side, draws: side !== RETURNS, returns: side !== DRAWS };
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
    const sided = ([draw, back]) => ({ draw, return: back });
    const polytope = buildPolytope({
      peak: Float64Array.from(loads, (load) => load.peak),
      duty: Float64Array.from(loads, (load) => load.duty),
      side: Uint8Array.from(loads, (load) => load.side),
      groups: groups.map((group) => ({
        ...group,
        members: Int32Array.from(group.members),
        max: sided(group.max),
        average: sided(group.average),
      })),
      modes: { blocks: [...blocks.keys()], rules },
    });
    const sign = roll.pick([1, -1]);
    const weights = Array.from({ length: steps }, () => loads.map(() => roll.between(-3, 10)));
    const response = weights.map((step) => Float64Array.from(polytope.load, (load) => sign * step[load]));
    const { lower, upper, currents } = await maximiseWindow(
      { polytope, greedy: new Greedy(polytope), response, sign },
      { tolerance: 1e-7, isMet: (bracket) => bracket.upper - bracket.lower <= 1e-7, checkpoint },
    );

    const modes = maximalModes(rules, count).map((mode) => onlyIn(mode, blocks, loads));
    const truth = Math.max(...modes.map((running) => unreducedMaximum(running, groups, weights)));
    expect(lower).toBeLessThanOrEqual(truth + 1e-10);
    expect(upper).toBeGreaterThanOrEqual(truth - 1e-10);
    expect(upper - lower).toBeLessThanOrEqual(1e-7);
    const byLoad = currents().map((step) => loads.map((_, load) => step[polytope.load.indexOf(load)]));
    expect(dot(byLoad.flat(), weights.flat())).toBeCloseTo(lower, 12);
    expect(Math.min(...modes.map((running) => largestExcess(running, groups, byLoad)))).toBeLessThan(1e-12);
  }));
