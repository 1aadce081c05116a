import { buildPolytope } from "@gridgate/bounds";
import { buildIterativeSystem } from "@gridgate/simulation";
import { describe, expect, test } from "vitest";
import { blackWear } from "../src/black.ts";
import { envelopes } from "../src/envelope.ts";
import { lifetime, worstLifetime } from "../src/index.ts";
import { findWiring } from "../src/wiring.ts";
import { BLACK, budgetsOf, build, dropLimits, KORHONEN, last, meshCards, nodeNoise, pause } from "./support.ts";

const built = build(meshCards(4, [2, 5, 11]));
const { grid, wiring, wires } = built;

const BUDGETS = {
  free: [],
  nested: [[[0, 1, 2], 7.5e-3]],
  crossing: [
    [[0, 1], 5e-3],
    [[1, 2], 7.5e-3],
  ],
};
const allows = (caps, currents) =>
  currents.every((amperes) => amperes >= 0 && amperes <= 5e-3) &&
  caps.every(([members, cap]) => members.reduce((sum, load) => sum + currents[load], 0) <= cap * (1 + 1e-9));

/** Every workload in steps of half a peak, which takes in each corner of the budgets. */
const sweep = (caps) =>
  Array.from({ length: 27 }, (_, code) =>
    Float64Array.of(1, 3, 9).map((digit) => 2.5e-3 * (Math.floor(code / digit) % 3)),
  ).filter((currents) => allows(caps, currents));

describe.each(Object.entries(BUDGETS))("%s budgets", (name, caps) => {
  const budgets = budgetsOf(grid, caps);

  test("bound each wire's density by its worst corner", async () => {
    const { a, b, value } = grid.circuit.resistors;
    const noises = sweep(caps).map((currents) => nodeNoise(grid, currents));
    const { most } = await last(envelopes(wiring, blackWear(wiring, BLACK).probes, buildPolytope(budgets), pause));
    for (const [wire, index] of wiring.resistor.entries()) {
      const volts = Math.max(...noises.map((noise) => Math.abs(noise[a[index]] - noise[b[index]])));
      const ratio = most[wire] / (volts / value[index] / wires.area[index]);
      expect(ratio).toBeGreaterThanOrEqual(1 - 1e-12);
      if (name !== "crossing") expect(ratio).toBeLessThan(1.01);
    }
  });

  test.each([
    ["Black", { ...BLACK, blech: 2e5 }],
    ["Korhonen", { ...KORHONEN, criticalStress: 1e8 }],
  ])("bracket the shortest first failure under %s's law", async (_, metal) => {
    const problem = { wiring, metal, share: 0.1, error: 0.05, pause };
    let shortest = Infinity;
    const loaded = sweep(caps).filter((currents) => currents[0] + currents[1] + currents[2] > 7e-3);
    for (const currents of loaded) shortest = Math.min(shortest, (await last(lifetime(problem, currents))).upper);
    const { lower, upper, currents } = await last(worstLifetime(problem, budgets));
    expect(allows(caps, currents)).toBe(true);
    expect(upper).toBe((await last(lifetime(problem, currents))).upper);
    expect(lower).toBeLessThanOrEqual(shortest);
    expect(lower).toBeGreaterThan(shortest / 3);
    expect(upper / shortest).toBeLessThan(name === "crossing" ? 1.3 : 1.05);
  });
});

test("the mesh life of every workload lies above the bracket's lower end, and the worst is near its upper end", async () => {
  const mesh = { limits: dropLimits(grid, 0.05), confidence: 0.99, seed: 1 };
  const problem = { wiring, metal: BLACK, share: 0.5, mesh, error: 0.05, pause };
  const { lower, upper, sampled } = await last(worstLifetime(problem, budgetsOf(grid, BUDGETS.nested)));
  let shortest = Infinity;
  for (const currents of sweep(BUDGETS.nested)) {
    shortest = Math.min(shortest, (await last(lifetime(problem, currents))).upper);
  }
  expect(sampled.upper).toBe(upper);
  expect(lower).toBeLessThan(shortest);
  expect(upper / shortest).toBeLessThan(1.2);
});

test("one wire's bracket closes, at Blech's limit too", async () => {
  const line = build(["V1 m1_0_0 0 1", "R1 m1_0_0 m1_200_0 8", "I1 m1_200_0 0 20m"]);
  const bracket = async (blech) => {
    const problem = { wiring: line.wiring, metal: { ...BLACK, blech }, share: 0.5, error: 0.05, pause };
    const { lower, upper } = await last(worstLifetime(problem, budgetsOf(line.grid, [[[0], 5e-3]])));
    return [lower, upper];
  };
  expect(await bracket(1.98e6)).toEqual([expect.closeTo(1, 6), expect.closeTo(1, 6)]);
  expect(await bracket(2.02e6)).toEqual([Infinity, Infinity]);
});

test("screening never undercuts a wire's own solve", async () => {
  const large = build(meshCards(24));
  const polytope = buildPolytope(budgetsOf(large.grid, []));
  const { probes } = blackWear(large.wiring, BLACK);
  const screened = (await envelopes(large.wiring, probes, polytope, pause).next()).value;
  const { a, b, value } = large.grid.circuit.resistors;
  const [forward, backward] = [0, 1].map(() => new Float64Array(large.wiring.count));
  for (const load of large.currents.keys()) {
    const noise = nodeNoise(
      large.grid,
      large.currents.map((amperes, other) => (other === load ? amperes : 0)),
      large.system,
    );
    for (const [wire, index] of large.wiring.resistor.entries()) {
      const density = (noise[a[index]] - noise[b[index]]) / value[index] / large.wires.area[index];
      (density > 0 ? forward : backward)[wire] += Math.abs(density);
    }
  }
  expect(screened.done).toBeLessThan(probes.count / 4);
  expect(Math.min(...screened.most.map((bound, wire) => bound / Math.max(forward[wire], backward[wire])))).toBeCloseTo(
    1,
    9,
  );
});

test("an envelope counts the error of iterative solves that stop early", async () => {
  const large = build(meshCards(16));
  const polytope = buildPolytope(budgetsOf(large.grid, []));
  const { factor, ...rest } = buildIterativeSystem(large.grid);
  const crude = { ...rest, factor: { ...factor, iteration: { ...factor.iteration, accuracy: 0.02 } } };
  const [found, exact] = await Promise.all(
    [crude, large.system].map(async (system) => {
      const wiring = findWiring(large.grid, system, large.wires);
      const { low, most } = await last(envelopes(wiring, blackWear(wiring, BLACK).probes, polytope, pause));
      return [...most, ...Array.from(wiring.row, (row) => -low[row])];
    }),
  );
  expect(Math.min(...found.map((bound, index) => bound - (1 - 1e-9) * exact[index]))).toBeGreaterThanOrEqual(0);
});

test("the worst workload keeps to the modes, and the bound lets them take turns", async () => {
  const alone = [0, 1, 2].map((load) => [[load], Infinity]);
  const modes = { blocks: [0, 1], rules: [{ weights: Float64Array.of(1, 1), most: 1 }] };
  const problem = { wiring, metal: BLACK, share: 0.5, error: 0.05, pause };
  const { lower, currents } = await last(worstLifetime(problem, { ...budgetsOf(grid, alone), modes }));
  expect([currents[0] * currents[1], currents[0] + currents[1], currents[2]]).toEqual([0, 5e-3, 5e-3]);
  expect(lower).toBeLessThan((await last(lifetime(problem, Float64Array.of(2.5e-3, 2.5e-3, 5e-3)))).lower);
});
