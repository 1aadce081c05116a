// Each bound is held to the real error of a solve that stops early, and to the worst error that the solver's contract
// allows. Real errors are far smaller than that, so they alone would not show a missing factor.
import { expect, test } from "vitest";
import { nodalModel } from "../../../test/reference/nodal.ts";
import { forSeeds, randomGrid } from "../../../test/reference/random.ts";
import {
  buildDcSystem,
  buildIterativeSystem,
  buildIterativeTimeSystem,
  currentError,
  dcNoise,
  memoryOf,
  noiseAt,
  pairRanges,
  planKrylov,
  readAcross,
  responseError,
  roundingOf,
  Simulator,
  sharpened,
  solveError,
  terminalsOf,
} from "../src/index.ts";
import { crude, gridFrom, gridOf, inTime, sum } from "./support.ts";

const ACCURACY = 0.02;

function crudeGrid(roll) {
  const circuit = randomGrid(roll, { side: 8, decaps: "none", inductors: false, loaded: 0.3 });
  const { grid, nodeOf } = gridFrom(circuit);
  const system = crude(buildIterativeSystem(grid), ACCURACY);
  const ohms = nodalModel(circuit.elements, circuit.loads).dc();
  const wires = circuit.elements.filter(({ kind }) => kind === "R");
  const { peak } = grid.loads;
  const exact = (a, b) => sum(ohms(a, b)[0].map((weight, load) => weight * peak[load]));
  const rowOf = (name) => system.rowOf[nodeOf(name)];
  return { grid, system, ohms, wires, peak, exact, rowOf };
}

test("a solve that stops early is within its bounds, at every node and in every wire", () =>
  forSeeds(3, (roll) => {
    const { grid, system, wires, peak, exact, rowOf } = crudeGrid(roll);
    const noise = dcNoise(grid, system, peak);
    const miss = (node) => noiseAt(noise, rowOf(node)) - exact(node, "0");
    const volts = Math.max(...wires.map(({ a }) => Math.abs(miss(a))));
    const amperes = Math.max(...wires.map(({ a, b, value }) => Math.abs(miss(a) - miss(b)) / value));
    expect(volts).toBeGreaterThan(1e-9);
    expect(solveError(system, noise)).toBeGreaterThanOrEqual(volts);
    expect(currentError(system, peak)).toBeGreaterThanOrEqual(amperes);

    // The contract: no entry is off by over `accuracy * max |x|`, and `sum |r| <= accuracy * sum |b|`.
    expect(solveError(system, noise)).toBeGreaterThanOrEqual(ACCURACY * Math.max(...noise.map(Math.abs)));
    const backwards = peak.map((value, load) => (load % 2 ? -value : value));
    expect(currentError(system, backwards)).toBeGreaterThanOrEqual(
      (0.999999 * 2 * ACCURACY * sum(peak)) / (1 - ACCURACY),
    );
  }));

test("a response that stops early is within its bound under any currents up to the peaks", () =>
  forSeeds(3, (roll) => {
    const { grid, system, ohms, wires, peak, rowOf } = crudeGrid(roll);
    const loads = terminalsOf(system, grid.loads);
    const bound = responseError(system, loads, peak);
    const simulator = new Simulator(system, 1);
    const weights = new Float64Array(peak.length);
    for (const { a, b } of wires.filter(() => roll.chance(0.1))) {
      simulator.respond({ from: Int32Array.of(rowOf(b)), to: Int32Array.of(rowOf(a)) });
      readAcross(simulator.noise, 1, loads, [weights]);
      const errors = ohms(a, b)[0].map((weight, load) => peak[load] * Math.abs(weight - weights[load]));
      expect(sum(errors)).toBeLessThanOrEqual(bound);
    }
    simulator.release();

    // A solve may be off by this much at each of the two rows, in opposite directions.
    const reach = (node) => sum(ohms(node, "0")[0].map((weight, load) => peak[load] * Math.abs(weight)));
    const atOneRow = (ACCURACY * Math.max(...wires.map(({ a }) => reach(a)))) / (1 - ACCURACY);
    expect(bound).toBeGreaterThanOrEqual(2 * atOneRow);
    expect(bound).toBeLessThan(2.2 * atOneRow);
  }));

test("a sharpened system is as accurate as it says, and the direct solver has no error of iteration", () =>
  forSeeds(1, (roll) => {
    const { grid, system, wires, peak, exact, rowOf } = crudeGrid(roll);
    const sharp = sharpened(system);
    const noise = dcNoise(grid, sharp, peak);
    const error = Math.max(...wires.map(({ a }) => Math.abs(noiseAt(noise, rowOf(a)) - exact(a, "0"))));
    expect(error).toBeLessThanOrEqual(sharp.rounding * Math.max(...noise.map(Math.abs)));
    expect(sharp.rounding).toBeLessThan(1e-9);

    const direct = buildDcSystem(grid);
    const loads = terminalsOf(direct, grid.loads);
    expect([solveError(direct, noise), currentError(direct, peak), responseError(direct, loads, peak)]).toEqual([
      0, 0, 0,
    ]);
  }));

test("the allowance for rounding covers a chain with a tiny resistor among large ones", async () => {
  const errors = [];
  await forSeeds(20, (roll) => {
    const ohms = [roll.around(10, 100), roll.around(1e-7, 1), roll.around(1e-7, 1), roll.around(1, 10)];
    const grid = gridOf(`V1 n0 0 1; ${ohms.map((r, at) => `R${at} n${at} n${at + 1} ${r}`).join("; ")}; I1 n4 0 1m`);
    const system = buildDcSystem(grid);
    const error = Math.abs(Math.min(...dcNoise(grid, system, grid.loads.peak)) / (-1e-3 * sum(ohms)) - 1);
    expect(error).toBeLessThanOrEqual(roundingOf(system));
    errors.push(error);
  });
  expect(Math.max(...errors)).toBeGreaterThan(1e-9);
  // The known answer may come out exact where another does not.
  expect(roundingOf({ rounding: 0 })).toBeGreaterThanOrEqual(1e-10);
});

test("a solution that is not a number has no small error", () => {
  expect(solveError({ factor: { iteration: { accuracy: 1e-6 } } }, Float64Array.of(1, Number.NaN, 2))).toBeNaN();
});

test("a swing, a gain and a decay time each leave room for the error of their own solve", async () => {
  // One row is solved exactly, whatever the accuracy, so all that is added is that room.
  const grid = gridOf("V1 p 0 1; R1 p a 1; C1 a 0 100; I1 a 0 1m");
  const { peak } = grid.loads;
  const boundsAt = async (accuracy) => {
    const dc = crude(buildIterativeSystem(grid), accuracy);
    const timed = inTime(grid, 1, (...parts) => crude(buildIterativeTimeSystem(...parts), accuracy));
    const loads = terminalsOf(dc, grid.loads);
    const [gain] = planKrylov(timed, peak, { step: 1, steps: 1, memory: 1 }, 1).gains;
    return [pairRanges(dc, loads, peak, loads).radius[0], gain ** 2, await memoryOf(timed, dc, 1, async () => {})];
  };
  const [sharp, rough] = [await boundsAt(1e-9), await boundsAt(ACCURACY)];
  for (const [index, bound] of rough.entries()) expect(bound / sharp[index]).toBeGreaterThan(1 + 0.99 * ACCURACY);
});

test("an iterative system in time counts the rounding of a row's large diagonal", () => {
  const grid = gridOf("V1 p 0 1; R1 p a 1; R2 a b 1e-6; I1 b 0 1m");
  expect(inTime(grid, 1, buildIterativeTimeSystem).system.rounding).toBeGreaterThan(1e6 * Number.EPSILON);
});
