import { buildGrid, buildIterativeSystem, sharpened } from "@gridgate/simulation";
import { describe, expect, test } from "vitest";
import { DamagedGrid } from "../src/damaged-grid.ts";
import { Ageing, lifetime, strengths, withOpens } from "../src/index.ts";
import { meshLife } from "../src/mesh-life.ts";
import { quantileInterval } from "../src/quantile.ts";
import { paddedRow } from "../src/wiring.ts";
import { BLACK, build, dropLimits, last, meshCards, nodeNoise, pause } from "./support.ts";

/** Two wires side by side, each at the reference density. The drop is 20 mV, and 40 mV with one of them. */
const PAIR = ["V1 m1_0_0 0 1", "R1 m1_0_0 m1_100_0 4", "R2 m1_0_0 m1_100_0 4", "I1 m1_100_0 0 10m"];

function meshProblem({ grid, wiring }, volts, changes = {}) {
  const mesh = { limits: dropLimits(grid, volts), confidence: 0.99, seed: 1 };
  return { wiring, metal: BLACK, share: 0.5, error: 0.02, mesh, pause, ...changes };
}

/** Ages a chip with a new grid and factor for each open. */
function ageFromScratch({ grid, wires, wiring, currents }, exponent, volts, strength) {
  const { a, b, value } = grid.circuit.resistors;
  const used = new Float64Array(wiring.count);
  const opened = [];
  for (let life = 0; ; ) {
    const damaged = buildGrid(withOpens(grid, opened).circuit);
    if (damaged.islands.length > 0) return { life, opened, cut: true };
    const noise = nodeNoise(damaged, currents);
    if (grid.loads.from.some((node) => -noise[node] > volts)) return { life, opened, cut: false };
    const rates = [...wiring.resistor].map((index) => {
      const amperes = opened.includes(index) ? 0 : Math.abs(noise[a[index]] - noise[b[index]]) / value[index];
      return (amperes / wires.area[index] / 1e10) ** exponent;
    });
    const waits = rates.map((rate, wire) => (rate > 0 ? (strength[wire] - used[wire]) / rate : Infinity));
    const wait = Math.min(...waits);
    for (const [wire, rate] of rates.entries()) used[wire] += rate * wait;
    opened.push(wiring.resistor[waits.indexOf(wait)]);
    life += wait;
  }
}

describe("a damaged grid", () => {
  test.each([
    [100, "direct"],
    [3, "direct"],
    [3, "iterative"],
  ])("matches a new factor after each open, with the rank held to %i: %s", (rank, solver) => {
    const { grid, system: direct, wiring, currents } = build(meshCards(7));
    const system = solver === "direct" ? direct : sharpened(buildIterativeSystem(grid));
    const damaged = new DamagedGrid(grid, system, currents, rank);
    for (const offset of [0, 2]) {
      damaged.reset();
      for (let wire = offset; wire < wiring.count; wire += 7) {
        expect(damaged.open(wiring.resistor[wire])).toBe(true);
        const errors = nodeNoise(withOpens(grid, damaged.opened), currents).map((volts, node) =>
          Math.abs(volts - damaged.noise[paddedRow(system, node)]),
        );
        expect(Math.max(...errors)).toBeLessThan(1e-12);
      }
    }
  });

  test("counts a load that hangs on a leak as cut off", () => {
    const { grid, system, currents } = build([...PAIR, "Rleak m1_100_0 0 198"]);
    const damaged = new DamagedGrid(grid, system, currents);
    expect([damaged.open(0), damaged.open(1)]).toEqual([true, false]);
  });

  test("tells a cut from a detour of a billion times the resistance", () => {
    const { grid, system, currents, node } = build([
      ...PAIR.with(1, "R1 m1_0_0 m1_100_0 1e-6").with(2, "R2 m1_0_0 m1_100_0 1k"),
    ]);
    const damaged = new DamagedGrid(grid, system, currents);
    expect(damaged.open(0)).toBe(true);
    expect(damaged.noise[paddedRow(system, node("m1_100_0"))]).toBeCloseTo(-10, 9);
    expect(damaged.open(1)).toBe(false);
  });
});

describe("one chip", () => {
  test("the survivor of a pair wears faster by its new current", async () => {
    const { grid, wiring, currents } = build(PAIR);
    const run = (volts, horizon = Infinity) =>
      new Ageing(wiring, { ...BLACK, exponent: 2 }, dropLimits(grid, volts), currents).run(
        Float64Array.of(3, 1),
        horizon,
        pause,
      );
    expect(await run(0.01)).toEqual({ life: 0, opened: [], broken: 0 });
    expect(await run(0.03)).toEqual({ life: expect.closeTo(1, 9), opened: [1], broken: 0 });
    expect(await run(0.05)).toEqual({ life: expect.closeTo(1.5, 9), opened: [1, 0] });
    expect(await run(0.05, 1.2)).toEqual({ life: Infinity, opened: [1] });
  });

  test("a resistor between nets wears the metal, and is no part of the drop", async () => {
    const { grid, wiring, currents } = build([...PAIR, "Rleak m1_100_0 0 198"]);
    const ageing = new Ageing(wiring, BLACK, dropLimits(grid, 0.02), currents);
    const amperes = (0.01 * 198 + 1) / 200;
    expect((await ageing.run(Float64Array.of(3, 1), Infinity, pause)).life).toBeCloseTo(0.01 / amperes, 9);
  });

  test("diverted current makes an immortal tree mortal", async () => {
    const detour = ["Rup m1_0_0 m2_0_0 2", "R2 m2_0_0 m2_100_0 4", "Rdown m2_100_0 m1_100_0 2"];
    const { grid, wiring, currents } = build([...PAIR.toSpliced(2, 1), ...detour]);
    const run = (blech) =>
      new Ageing(wiring, { ...BLACK, blech }, dropLimits(grid, 1), currents).run(
        Float64Array.of(1, 1),
        Infinity,
        pause,
      );
    expect((await run(1e6)).life).toBeCloseTo(0.75 + 0.5, 9);
    expect(await run(1.5e6)).toEqual({ life: Infinity, opened: [] });
  });

  test.each([
    [1, 0.07],
    [1.7, 0.2],
    [2, 10],
  ])("agrees with refactoring from scratch, at exponent %f and a limit of %f V", async (exponent, volts) => {
    const built = build(meshCards(5));
    const ageing = new Ageing(built.wiring, { ...BLACK, exponent }, dropLimits(built.grid, volts), built.currents);
    const draw = strengths(built.wiring, 0.5, 7);
    for (let chip = 0; chip < 4; chip++) {
      const strength = draw();
      const fate = await ageing.run(strength, Infinity, pause);
      const reference = ageFromScratch(built, exponent, volts, strength);
      expect(fate.opened.length).toBeGreaterThan(0);
      expect([fate.opened, fate.broken === undefined]).toEqual([reference.opened, reference.cut]);
      expect(fate.life / reference.life).toBeCloseTo(1, 8);
    }
  });
});

describe("sampling", () => {
  test("the interval's ranks are those of the binomial tables", () => {
    const ranks = (count) => Float64Array.from({ length: count }, (_, index) => index + 1);
    expect(quantileInterval(ranks(100), 0.5, 0.05)).toEqual({ lower: 40, upper: 61 });
    expect(quantileInterval(ranks(5), 0.5, 0.05)).toEqual({ lower: 0, upper: Infinity });
    expect(quantileInterval(ranks(368), 0.01, 0.05).lower).toBe(1);
    expect(quantileInterval(ranks(367), 0.01, 0.05).lower).toBe(0);
  });

  test("a pair that hardly feels its current has the mean of the larger of two lognormals", async () => {
    const { grid, wiring, currents } = build(PAIR);
    const ageing = new Ageing(wiring, { ...BLACK, exponent: 1e-9 }, dropLimits(grid, 1), currents);
    const draw = strengths(wiring, 0.3, 3);
    let sum = 0;
    for (let chip = 0; chip < 20_000; chip++) sum += (await ageing.run(draw(), Infinity, pause)).life;
    expect(sum / 20_000 / Math.exp(0.045)).toBeCloseTo(1.167996, 2);
  });

  test("the intervals hold the true life as often as they say", async () => {
    const { grid, wiring, currents } = build(PAIR);
    // Either open breaks the limit, so a quarter of the chips last until both wires' medians.
    const problem = { wiring, black: BLACK, limits: dropLimits(grid, 0.03), share: 0.75, confidence: 0.8, error: 0.08 };
    let misses = 0;
    for (let seed = 0; seed < 100; seed++) {
      const { lower, upper } = await last(meshLife({ ...problem, seed }, currents, pause));
      expect((upper - lower) / (upper + lower)).toBeLessThanOrEqual(0.08);
      if (lower > 1 || upper < 1) misses++;
    }
    expect(misses).toBeLessThanOrEqual(20);
  });

  test("a mesh outlives its first wire, and the same seed gives the same bracket", async () => {
    const built = build(meshCards(5));
    const life = await last(lifetime(meshProblem(built, 0.2), built.currents));
    expect(life.lower).toBeGreaterThan(1.1 * life.firstFailure);
    expect(life.upper / life.lower).toBeLessThanOrEqual(1.02 / 0.98);
    expect(await last(lifetime(meshProblem(built, 0.2), built.currents))).toEqual(life);
  });

  test("a grid that fails when new has no life, and one that cannot wear needs no samples", async () => {
    const built = build(PAIR);
    const metal = { ...BLACK, blech: 1e9 };
    const bracket = async (volts) => {
      const { lower, upper, sampled } = await last(lifetime(meshProblem(built, volts, { metal }), built.currents));
      return [lower, upper, sampled];
    };
    expect(await bracket(0.01)).toEqual([0, 0, undefined]);
    expect(await bracket(0.03)).toEqual([Infinity, Infinity, undefined]);
  });
});
