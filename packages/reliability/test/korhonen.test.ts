import { describe, expect, test } from "vitest";
import { firstCrossing } from "../src/crossing.ts";
import { lifetime } from "../src/index.ts";
import { build, KORHONEN, last, nodeNoise, pause } from "./support.ts";

const kT = 1.380649e-23 * 373;
const KAPPA = (5e-5 * Math.exp((-0.9 * 1.602176634e-19) / kT) * 3e10 * 1.2e-29) / kT;
/** Pascals per volt. */
const BETA = (4 * 1.602176634e-19) / 1.2e-29;

const lifeOf = ({ wiring, currents }, criticalStress) =>
  last(lifetime({ wiring, metal: { ...KORHONEN, criticalStress }, share: 0.5, pause }, currents));

/** The highest stress after each step of explicit finite differences, on cells of 2 um. */
function* finiteDifferences({ grid, wires, wiring, currents }) {
  const { a, b } = grid.circuit.resistors;
  const noise = nodeNoise(grid, currents);
  const cell = 2e-6;
  const links = [];
  let points = noise.length;
  for (const index of wiring.resistor) {
    const cells = Math.round(wires.length[index] / cell);
    const wind = (BETA * (noise[b[index]] - noise[a[index]])) / cells;
    for (let part = 0, near = a[index]; part < cells; part++) {
      const far = part === cells - 1 ? b[index] : points++;
      links.push({ near, far, wind, area: wires.area[index] });
      near = far;
    }
  }
  const [stress, section] = [new Float64Array(points), new Float64Array(points)];
  for (const { near, far, area } of links) for (const end of [near, far]) section[end] += area / 2;
  for (let step = 1; ; step++) {
    const flows = links.map(({ near, far, wind, area }) => (area * (stress[far] - stress[near] + wind)) / 6);
    for (const [link, { near, far }] of links.entries()) {
      stress[near] += flows[link] / section[near];
      stress[far] -= flows[link] / section[far];
    }
    yield { time: (step * cell ** 2) / 6 / KAPPA, peak: Math.max(...stress) };
  }
}

describe("one blocked wire", () => {
  const wire = build(["V1 m1_0_0 0 1", "R1 m1_0_0 m1_200_0 8", "I1 m1_200_0 0 5m"]);
  const swing = BETA * 0.04;

  test.each([1e-4, 0.05, 0.3])("voids when Korhonen's series says, at kappa t / L^2 = %f", async (time) => {
    let share = 0.5;
    for (let m = 1; m < 999; m += 2) share -= (4 * Math.exp(-((m * Math.PI) ** 2) * time)) / (m * Math.PI) ** 2;
    const { lower } = await lifeOf(wire, share * swing);
    expect((lower * KAPPA) / 200e-6 ** 2 / time).toBeCloseTo(1, 2);
  });

  test("is immortal under Blech's condition", async () => {
    expect((await lifeOf(wire, 0.503 * swing)).lower).toBe(Infinity);
    expect((await lifeOf(wire, 0.497 * swing)).lower).toBeLessThan(Infinity);
  });
});

describe("a tree", () => {
  const LOOP = [
    "V1 m1_0_0 0 1",
    "R1 m1_0_0 m1_60_0 1",
    "R2 m1_60_0 m1_60_40 3",
    "R3 m1_0_0 m1_0_40 2",
    "R4 m1_0_40 m1_60_40 1.5",
    "R5 m1_60_40 m1_100_40 2",
    "R6 m1_60_0 m1_90_0 0.7",
    "I1 m1_100_40 0 4m",
    "I2 m1_60_0 0 9m",
  ];
  /** A short, hard-driven stub beside a wide reservoir: its stress peaks early and then relaxes. */
  const RELAXING = [
    "V1 m1_20_0 0 1",
    "R1 m1_20_0 m1_0_0 2",
    "R2 m1_20_0 m1_80_0 6",
    "R3 m1_80_0 m1_180_0 1",
    "I1 m1_0_0 0 6m",
    "I2 m1_80_0 0 2m",
  ];

  test.each([1e8, 3e8, 4.5e8])(
    "with a loop and uneven widths reaches %f Pa when finite differences do",
    async (stress) => {
      const built = build(LOOP);
      const history = [];
      for (const state of finiteDifferences(built)) if (history.push(state) > 1e5 || state.peak >= stress) break;
      const { lower, medians } = await lifeOf(built, stress);
      expect(Math.abs(lower / history.at(-1).time - 1)).toBeLessThan(0.02);
      expect([...medians].map(Number.isFinite)).toEqual([false, false, false, false, true, false]);
    },
  );

  test("that would settle below the critical stress still voids on the way", async () => {
    const built = build(RELAXING);
    const history = [];
    for (const state of finiteDifferences(built)) if (history.push(state) > 30_000) break;
    const highest = history.reduce((most, { peak }) => Math.max(most, peak), 0);
    expect(history.at(-1).peak).toBeLessThan(0.7 * highest);
    const reached = history.find(({ peak }) => peak >= 0.97 * highest).time;
    expect(Math.abs((await lifeOf(built, 0.97 * highest)).lower / reached - 1)).toBeLessThan(0.02);
    expect((await lifeOf(built, 1.01 * highest)).lower).toBe(Infinity);
  });
});

test("the search finds a crossing that lies between its samples", () => {
  const hump = (time) => 1.005 * Math.exp(-(Math.log(time / 11.3) ** 2) / 8);
  const search = firstCrossing(1, 1000);
  let step = search.next();
  while (!step.done) step = search.next(hump(step.value));
  expect(step.value / (11.3 * Math.exp(-Math.sqrt(8 * Math.log(1.005))))).toBeCloseTo(1, 2);
});
