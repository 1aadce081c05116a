// The parts of a reduced model's error bound, one by one. The whole bound has so much slack that `models.test.ts`, which
// compares it with real errors, would not miss a single term. Time is in steps, and a step is a second.
import { Vectors } from "@gridgate/sparse";
import { expect, test } from "vitest";
import { forSeeds, randomGrid } from "../../../test/reference/random.ts";
import { buildDcSystem, buildIterativeTimeSystem, FIXED, memoryOf, planKrylov, terminalsOf } from "../src/index.ts";
import { Arnoldi } from "../src/krylov/arnoldi.ts";
import { modelError } from "../src/krylov/model-error.ts";
import { findModes } from "../src/krylov/modes.ts";
import { stateSpaceOf } from "../src/krylov/plan.ts";
import { States } from "../src/krylov/states.ts";
import { crude, gridFrom, gridOf, inTime, sum } from "./support.ts";

const NEARLY = 1 - 1e-9;

/** The formula of docs/method.md, for a gain of 1. */
const voltsOf = ({ area, variation }, k, memory) => memory * (area + k * variation) + k * (area + variation);

/** Hands `use` the grid's solver of states, and the first solve from its first load. */
function withStates(timed, systems, use) {
  const vectors = Vectors.take();
  const loads = terminalsOf(timed.system, timed.network.grid.loads);
  const states = new States(stateSpaceOf(timed, systems), loads, 1, vectors);
  try {
    return use(states, states.start(0, [{ from: FIXED, to: loads.from[0] }])[0].solve);
  } finally {
    states.release();
    vectors.release();
  }
}

/** A model of a ladder with too few solves to be exact. */
function withPoorModel(roll, use) {
  const farads = roll.around(0.3, 30);
  const rungs = [1, 2, 3, 4, 5].map(
    (at) => `R${at} n${at - 1} n${at} ${roll.around(0.5, 2)}; C${at} n${at} 0 ${farads}`,
  );
  const timed = inTime(gridOf(`V1 p 0 1; L1 p n0 ${roll.around(1, 30)}; ${rungs.join("; ")}; I1 n3 0 1`), 1);
  const k = roll.around(0.5, 8);
  withStates(timed, [timed.at(k)], (states, first) => {
    const arnoldi = new Arnoldi(states);
    arnoldi.extend(first);
    for (let order = roll.integer(1, 3); order > 0; order--) arnoldi.extend(states.step(0, [arnoldi.newest])[0]);
    use(arnoldi, findModes(arnoldi, [k]), k);
  });
}

const SUBSTEPS = 40;

/** Each solve's weight and its slope under a triangle, sampled by the trapezoidal rule on `s' + rate s = u' - u / k`. */
function sampleWeights(modes, solves, k, steps) {
  const h = 1 / SUBSTEPS;
  const signals = modes.map(() => [0, 0]);
  const samples = [];
  for (let tick = 0; tick < steps * SUBSTEPS; tick++) {
    const time = (tick + 0.5) * h;
    const [level, slope] = time < 1 ? [time, 1] : time < 2 ? [2 - time, -1] : [0, 0];
    const [weights, slopes] = [level, slope].map((first) => new Float64Array(solves).fill(first, 0, 1));
    for (const [mode, { rate, re, im }] of modes.entries()) {
      const [x, y] = signals[mode];
      const [p, q] = [slope - level / k - rate.re * x + rate.im * y, -rate.re * y - rate.im * x];
      const [a, b] = [1 + (h * rate.re) / 2, (h * rate.im) / 2];
      const [dx, dy] = [(p * a + q * b) / (a * a + b * b), (q * a - p * b) / (a * a + b * b)];
      signals[mode] = [x + h * dx, y + h * dy];
      for (let solve = 1; solve < solves; solve++) {
        weights[solve] += (x + (h * dx) / 2) * re[solve] - (y + (h * dy) / 2) * im[solve];
        slopes[solve] += dx * re[solve] - dy * im[solve];
      }
    }
    samples.push({ weights, slopes });
  }
  return samples;
}

/** The area and the total variation of sampled vectors that start from zero. */
function sizeOf(vectors) {
  const steps = vectors.map((vector, tick) => vector.map((entry, row) => entry - (vectors[tick - 1]?.[row] ?? 0)));
  const [area, variation] = [vectors, steps].map((all) => sum(all.map((vector) => Math.hypot(...vector))));
  return { area: area / SUBSTEPS, variation };
}

/** The residual is X a' + F a, where a backward Euler step from vector j - 1 has F[j] = (e[j - 1] - X[j]) / k. */
function residualSize({ columns }, { modes }, k) {
  const residuals = sampleWeights(modes, columns.length, k, 100).map(({ weights, slopes }) =>
    columns.map(
      (_, row) =>
        sum(columns.map((column, solve) => (column[row] ?? 0) * (slopes[solve] - weights[solve] / k))) +
        (weights[row + 1] ?? 0) / k,
    ),
  );
  return sizeOf(residuals);
}

test("a model with no mode has the documented bound on its drive, term by term", () =>
  forSeeds(10, (roll) => {
    const [k, memory, gain, norm] = [0, 1, 2, 3].map(() => roll.around(0.3, 10));
    const boundWith = (error) =>
      modelError(
        { columns: [Float64Array.of(norm)], solves: [{ system: 0, error }], normOf: () => 1 },
        { modes: [], direction: Float64Array.of(1) },
        { timeScales: [k], gains: [gain], steps: 10, memory },
      );
    // The drive u' - u / k jumps by 1, 2 and 1, and slopes by 1 / k twice. It lasts for two steps.
    const variation = 4 + 2 / k;
    const perNorm = gain * voltsOf({ area: 2 * variation, variation }, k, memory);
    expect(boundWith(0).truncation).toBeGreaterThan(NEARLY * norm * perNorm);
    // A wrong first solve leaves a residual too, and its voltages are read at two breakpoints.
    expect(boundWith(0.1).arithmetic).toBeGreaterThan(NEARLY * 0.1 * (perNorm + 2 * gain));
    expect(boundWith(Number.NaN).arithmetic).toBe(Infinity);
  }));

test("the truncation error covers the area and the variation of the sampled residual", async () => {
  const used = { area: [], variation: [] };
  await forSeeds(12, (roll) =>
    withPoorModel(roll, (arnoldi, projection, k) => {
      const size = residualSize(arnoldi, projection, k);
      // A second time scale that alone has a finite gain picks out the area if it is short, and the variation if long.
      for (const [part, scale] of Object.entries({ area: 1e-6, variation: 1e6 })) {
        const terms = { timeScales: [k, scale], gains: [1e30, 1], steps: 100, memory: 1e6 };
        used[part].push(voltsOf(size, scale, 1e6) / modelError(arnoldi, projection, terms).truncation);
      }
    }),
  );
  for (const shares of Object.values(used)) {
    expect(Math.max(...shares)).toBeLessThanOrEqual(1);
    expect(Math.max(...shares)).toBeGreaterThan(0.4);
  }
});

test("the bound does not trust the modes: it covers the residual of ones with the wrong rates", () =>
  forSeeds(6, (roll) =>
    withPoorModel(roll, (arnoldi, { modes, direction }, k) => {
      const wrong = { direction, modes: modes.map((mode) => ({ ...mode, rate: { re: 0.02, im: 0.3 } })) };
      const terms = { timeScales: [k, 1e-6], gains: [1e9, 1], steps: 100, memory: 1e6 };
      for (const solve of arnoldi.solves) solve.error = 0;
      const { truncation, arithmetic } = modelError(arnoldi, wrong, terms);
      expect(truncation + arithmetic).toBeGreaterThan(voltsOf(residualSize(arnoldi, wrong, k), 1e-6, 1e6));
    }),
  ));

test("the arithmetic error covers what a wrong solve does to the residual, and to the voltages that are read", () =>
  forSeeds(12, (roll) =>
    withPoorModel(roll, (arnoldi, projection, k) => {
      const wrong = roll.integer(1, arnoldi.solves.length - 1);
      arnoldi.solves[wrong].error = 1;
      const samples = sampleWeights(projection.modes, arnoldi.solves.length, k, 100);
      const boundOn = (gains, memory) =>
        modelError(arnoldi, projection, { timeScales: [k, k], gains, steps: 100, memory }).arithmetic;

      const read = samples.filter((_, tick) => tick % SUBSTEPS === 0).map(({ weights }) => Math.abs(weights[wrong]));
      expect(boundOn([1, 0], 1)).toBeGreaterThan(sum(read));
      // The drive's own part, which is the same for every solve, is in the first test.
      const size = sizeOf(samples.map(({ weights, slopes }) => [slopes[wrong] - weights[wrong] / k]));
      expect(boundOn([1, 1], 1e6)).toBeGreaterThan(voltsOf(size, k, 1e6));
    }),
  ));

test("a solve that stops early states its error in the energy norm, and Arnoldi keeps it", () =>
  forSeeds(3, (roll) => {
    const { grid } = gridFrom(randomGrid(roll, { side: 8, decaps: "ground", inductors: false }));
    const [direct, iterative] = [inTime(grid, 1e-10), inTime(grid, 1e-10, buildIterativeTimeSystem)];
    const exact = withStates(direct, [direct.system], (_, { state }) => state.slice());
    withStates(iterative, [crude(iterative.system, 0.01)], (states, solve) => {
      const error = Math.hypot(...exact.map((entry, at) => entry - solve.state[at]));
      expect(error).toBeGreaterThan(1e-7 * Math.hypot(...exact));
      expect(solve.error).toBeGreaterThanOrEqual(error);
      const arnoldi = new Arnoldi(states);
      arnoldi.extend(solve);
      expect(arnoldi.solves[0].error).toBeGreaterThanOrEqual(error);
    });
  }));

test("a direct solve states its rounding", () => {
  const timed = inTime(gridOf("V1 p 0 1; R1 p a 1; R2 a b 3e-9; C1 b 0 1; I1 b 0 1"), 1);
  const k = timed.system.dynamics.timeScale;
  withStates(timed, [timed.system], (_, { state, error }) => {
    const missed = Math.abs(Math.abs(state[0]) - 1 / (1 / k + 1 / (1 + 3e-9)));
    expect(missed).toBeGreaterThan(1e-12);
    expect(error).toBeGreaterThanOrEqual(missed);
  });
});

test("a state that breaks a capacitor loop is mended, and the change counts as error", () => {
  const timed = inTime(gridOf("V1 p 0 1; R1 p a 1; R2 a b 1; C1 a 0 4; C2 b 0 4; C3 a b 1; I1 a 0 1"), 1);
  withStates(timed, [timed.system], (states, solve) => {
    // 1 V and 0 V on the large capacitors, and 1.5 V on the small one between them.
    solve.state.set([2, 0, 1.5]);
    const arnoldi = new Arnoldi(states);
    arnoldi.extend(solve);
    expect(arnoldi.newest[0] / arnoldi.newest[2]).toBeCloseTo(2, 12);
    expect(arnoldi.solves[0].error).toBeCloseTo(0.5, 12);
  });
});

test("a state that breaks an inductor cutset is mended, and the change is returned", () => {
  const timed = inTime(gridOf("V1 p 0 1; L1 p a 1; R1 a b 1; L2 b p 1; I1 a 0 1"), 1);
  withStates(timed, [timed.system], (states, { state }) => {
    state.set([3, 1]);
    expect(states.complete(state)).toBeCloseTo(Math.SQRT2, 12);
    expect([...state]).toEqual([2, 2, 2, 2].map((amperes) => expect.closeTo(amperes, 12)));
  });
});

test.each([
  // A state of norm 1 is 1 / sqrt(C) volts, nearly all of which a solve keeps.
  ["a capacitor", "R1 p a 1; C1 a 0 1e4; I1 a 0 3", (k) => (3 * 0.01 * (1e4 / k)) / (1e4 / k + 1)],
  // With nothing to carry them, the currents i stop within the solve, which takes the voltages L i / k.
  ["opposed inductors", "L1 p a 1; L2 p b 1; K1 L1 L2 -0.9; I1 a 0 1; I2 b 0 1", (k) => Math.sqrt(3.8) / k],
])("the gain of %s is what its worst state of norm 1 gives", (_, cards, worst) => {
  const grid = gridOf(`V1 p 0 1; ${cards}`);
  const { gains, systems } = planKrylov(inTime(grid, 1), grid.loads.peak, { step: 1, steps: 20, memory: 20 }, 1e-6);
  for (const [index, { dynamics }] of systems.entries()) {
    expect(gains[index]).toBeGreaterThan(NEARLY * worst(dynamics.timeScale));
    expect(gains[index]).toBeLessThan(1.01 * worst(dynamics.timeScale));
  }
});

test.each([
  ["an RC", "R1 p a 2; C1 a 0 3", 2 * 3],
  ["a series RLC", "L1 p b 5; R1 b a 2; C1 a 0 3", 2 * 3 + (4 * 5) / 2],
  ["a floating capacitor, which counts twice", "R1 p a 2; R2 p b 2; C1 a b 3", 2 * 2 * 3],
  ["two inductors in series", "L1 p c 4; L2 c b 1; R1 b a 2; C1 a 0 3", 2 * 3 + (4 * 5) / 2],
  // The energy integrals from the capacitor's and the inductor's unit states are RC and RC + L / 2R.
  ["a parallel tank", "L1 p a 5; R1 p a 2; C1 a 0 3", 2 * 2 * 3 + 5 / 4],
])("the memory of %s is that of its documented decay time", async (_, cards, seconds) => {
  const grid = gridOf(`V1 p 0 1; ${cards}; I1 a 0 1`);
  const memory = await memoryOf(inTime(grid, 1), buildDcSystem(grid), 1, async () => {});
  // The norm stays under sqrt(2) exp(-t / 4T), summed here over all steps.
  const documented = Math.SQRT2 / (1 - Math.exp(-1 / (4 * seconds)));
  expect(memory).toBeGreaterThan(NEARLY * documented);
  expect(memory).toBeLessThan(2.01 * documented);
});
