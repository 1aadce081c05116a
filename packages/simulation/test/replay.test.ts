import { expect, test } from "vitest";
import { nodalModel } from "../../../test/reference/nodal.ts";
import { forSeeds, randomGrid } from "../../../test/reference/random.ts";
import { buildIterativeTimeSystem, FIXED, Meter, replayCurrents, sampleOf, samplesIn } from "../src/index.ts";
import { gridFrom, gridOf, inTime, sum } from "./support.ts";

const [STEP, STEPS] = [10e-12, 8];
const pause = async () => {};

test.each([
  ["direct", undefined],
  ["iterative", buildIterativeTimeSystem],
])("a replay is within its measured error of the dense reference, and so are its sampled measures: %s", (_, build) =>
  forSeeds(4, async (roll) => {
    const circuit = randomGrid(roll, { side: 2, decaps: "ground", inductors: true, loaded: 1 });
    const { grid, nodeOf } = gridFrom(circuit);
    const timed = inTime(grid, STEP, build);
    const selection = Int32Array.from(circuit.loads.keys()).reverse().subarray(1);
    const currents = Array.from({ length: STEPS }, () => Float64Array.from(selection, () => roll.pick([0, 0.01])));
    currents.fill(currents[2], 2, 6);
    const weights = nodalModel(circuit.elements, circuit.loads).window(STEP, STEPS)("vdd_0_0", "0");
    const exact = currents.map((_, now) =>
      sum(
        currents
          .slice(0, now + 1)
          .map((own, at) => sum(own.map((amperes, slot) => amperes * weights[now - at][selection[slot]]))),
      ),
    );

    const [row, stop] = [timed.system.rowOf[nodeOf("vdd_0_0")], STEPS * STEP];
    const channel = { from: Int32Array.of(row), to: Int32Array.of(FIXED), gain: [1], offset: Float64Array.of(0) };
    const meters = ["peak", "mean"].map((kind) => new Meter(channel, { kind, stop, step: STEP }));
    const found = [];
    const request = { loads: grid.loads, selection, currents, step: STEP, stop, tolerance: 1e-4, pause };
    const { time, error } = await replayCurrents(timed, request, (piece) => {
      for (const meter of meters) meter.read(piece);
      for (const sample of samplesIn(piece, STEP)) found[sample.index - 1] = sampleOf(piece, sample.weights, row);
    });
    expect(time).toBe(stop);
    expect(error).toBeLessThan(1e-4);
    expect(Math.max(...exact.map((volts, now) => Math.abs(volts - found[now])))).toBeLessThan(error);
    expect(Math.abs(meters[0].values[0] + Math.min(...exact))).toBeLessThan(error);
    expect(Math.abs(meters[1].values[0] + sum(exact) / STEPS)).toBeLessThan(error);
  }),
);

test("a replay that runs out of steps says how far it came", async () => {
  const grid = gridOf("V1 p 0 1; R1 p a 1; C1 a 0 1; I1 a 0 1");
  const currents = [1, 0, 1, 0].map((amperes) => Float64Array.of(amperes));
  const request = { loads: grid.loads, selection: Int32Array.of(0), currents, step: 1, stop: 4, tolerance: 1, pause };
  const run = await replayCurrents(inTime(grid, 1), { ...request, maxSteps: 2 }, () => {});
  expect(run).toMatchObject({ time: 2, steps: 2 });
});
