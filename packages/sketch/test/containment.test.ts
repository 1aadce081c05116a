import { expect, test } from "vitest";
import { budgetsOf, unreducedMaximum } from "../../../test/reference/lp.ts";
import { forSeeds, randomGroups } from "../../../test/reference/random.ts";
import { containment } from "../src/index.ts";

const named = (loads, groups) =>
  budgetsOf(
    loads,
    groups.map((group, index) => ({ name: `g${index}`, ...group })),
  );

test("whenever a scale is given, no objective is larger under the present budgets than that times its past maximum", async () => {
  const outcomes = { scale: 0, obstacle: 0 };
  await forSeeds(240, (roll) => {
    const anyLoad = (draws = roll.chance(0.5)) => ({
      peak: roll.around(0.1, 1),
      duty: roll.pick([1, 0.3]),
      draws,
      returns: !draws,
    });
    const loads = Array.from({ length: roll.integer(3, 9) }, () => anyLoad());
    const groups = randomGroups(roll, loads, { crossing: roll.chance(0.3), charge: true });
    const moved = (value) => (roll.chance(0.15) ? value * roll.pick([0, 0.7, 1.5, 1.5]) : value);
    const now = loads.map((load) =>
      roll.chance(0.02) ? anyLoad() : { ...load, peak: moved(load.peak), duty: Math.min(1, moved(load.duty)) },
    );
    if (roll.chance(0.3)) now.push(anyLoad());
    const cap = (amperes) => (roll.chance(0.02) || amperes === Infinity ? Infinity : moved(amperes));
    const nowGroups = groups.map(({ members, max, average, balanced }) => ({
      members: [...now.keys()].filter(
        (load) => members.includes(load) !== roll.chance(load < loads.length ? 0.01 : 0.5),
      ),
      max: max.map(cap),
      average: average.map(cap),
      balanced: balanced !== roll.chance(0.05),
    }));
    const pastOf = Int32Array.from(now, (_, load) => (load < loads.length ? load : -1));
    const found = containment(named(loads, groups), named(now, nowGroups), pastOf);
    outcomes["scale" in found ? "scale" : "obstacle"]++;
    for (let trial = 0; trial < 3 && "scale" in found; trial++) {
      const weights = [0, 1, 2].map(() => loads.map(() => roll.between(-0.5, 1)));
      const present = unreducedMaximum(
        now,
        nowGroups,
        weights.map((step) => now.map((_, load) => step[load] ?? 0)),
      );
      expect(present).toBeLessThanOrEqual(found.scale * unreducedMaximum(loads, groups, weights) + 1e-7);
    }
  });
  expect(outcomes.scale).toBeGreaterThan(outcomes.obstacle);
  expect(outcomes.obstacle).toBeGreaterThan(5);
});

test("the same budgets have a scale of 1, unless their modes differ", () => {
  const loads = [0, 1].map(() => ({ peak: 1, duty: 1, draws: true, returns: false }));
  const groups = [0, 1].map((load) => ({
    members: [load],
    max: [0.5, Infinity],
    average: [Infinity, Infinity],
    balanced: false,
  }));
  const withModes = (most) => ({
    ...named(loads, groups),
    modes: { blocks: [0, 1], rules: [{ weights: Float64Array.of(1, 1), most }] },
  });
  const pairs = Int32Array.of(0, 1);
  expect(containment(withModes(1), withModes(1), pairs)).toEqual({ scale: 1 });
  expect(containment(named(loads, groups), withModes(1), pairs)).toEqual({ scale: 1 });
  expect(containment(withModes(1), withModes(2), pairs)).toEqual({ obstacle: "the modes have changed" });
  expect(containment(withModes(1), named(loads, groups), pairs)).toEqual({ obstacle: "the modes have changed" });
});
