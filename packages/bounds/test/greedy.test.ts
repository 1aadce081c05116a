import { expect, test } from "vitest";
import { buildPolytope, DRAWS, Greedy, meanBudgets, RETURNS, UNLIMITED } from "../src/index.ts";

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
