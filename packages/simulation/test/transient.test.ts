import { findName } from "@gridgate/netlist";
import { expect, onTestFinished, test, vi } from "vitest";
import {
  buildDcSystem,
  buildIterativeTimeSystem,
  FIXED,
  Meter,
  noiseAt,
  sampleOf,
  startOf,
  Transient,
  terminalsOf,
  unloadedVoltages,
} from "../src/index.ts";
import { Stages } from "../src/transient/stages.ts";
import { gridOf, inTime } from "./support.ts";

const TOLERANCE = 1e-6;

/** A node's voltage at the end of every step, and its measures, with the error that the transient measured. */
function follow(cards, stop, node = "a", volts = TOLERANCE) {
  const grid = gridOf(cards);
  const dc = buildDcSystem(grid);
  const start = startOf(grid, dc);
  const timed = inTime(grid, stop / 8);
  const index = findName(grid.circuit.nodes, node);
  const row = timed.system.rowOf[index];
  const offset = Float64Array.of(unloadedVoltages(grid, () => dc).volts[index] + noiseAt(start.noise, dc.rowOf[index]));
  const channel = { from: Int32Array.of(FIXED), to: Int32Array.of(row), gain: [1], offset };
  const meters = ["peak", "mean", "rms"].map((kind) => new Meter(channel, { kind, stop }));
  const transient = new Transient(timed, start, stop, { volts });
  const points = [];
  while (transient.time < stop) {
    const piece = transient.advance();
    if (!piece) continue;
    for (const meter of meters) meter.read(piece);
    points.push([
      (piece.start + piece.end) / 2,
      offset[0] +
        sampleOf(
          piece,
          [1, 4, 6, 4, 1].map((count) => count / 16),
          row,
        ),
    ]);
    points.push([piece.end, offset[0] + noiseAt(piece.quartics[4], row)]);
  }
  transient.release();
  const [peak, mean, rms] = meters.map(({ values }) => values[0]);
  return { points, peak, mean, rms, error: transient.error * volts, steps: transient.steps };
}

const RC = "V1 p 0 1; R1 p a 1; C1 a 0 1";
const after = (time, from, value) => (time > from ? value(time - from) : 0);
const rampIntoRc = (time) => time - 1 + Math.exp(-time);

test.each([
  ["a ramp into an RC", `${RC}; I1 a 0 PWL(0 0 9 9)`, (t) => 1 - rampIntoRc(t)],
  ["a ramp into an LC", "V1 p 0 1; L1 p a 1; C1 a 0 1; I1 a 0 PWL(0 0 9 9)", (t) => Math.cos(t)],
  [
    "an LC a hundred times faster than the step",
    "V1 p 0 1; L1 p a 1m; C1 a 0 1m; I1 a 0 PWL(0 0 9 9)",
    (t) => 1 - 1e-3 * (1 - Math.cos(1e3 * t)),
  ],
  [
    "a short pulse between two steps",
    `${RC}; I1 a 0 PWL(0.31 0 0.32 1 0.33 0)`,
    (t) => 1 - 100 * [1, -2, 1].reduce((sum, slope, at) => sum + slope * after(t, 0.31 + 0.01 * at, rampIntoRc), 0),
  ],
  ["a current that jumps", `${RC}; I1 a 0 PWL(0 0 0.7 0 0.7 1)`, (t) => 1 + after(t, 0.7, (x) => Math.expm1(-x))],
  [
    "a sine",
    `${RC}; I1 a 0 SIN(0 1 ${5 / (2 * Math.PI)})`,
    (t) => 1 - (Math.sin(5 * t) - 5 * Math.cos(5 * t) + 5 * Math.exp(-t)) / 26,
  ],
  ["an exponential", `${RC}; I1 a 0 EXP(0 1 1e-12 0.5 99 1)`, (t) => 2 * Math.exp(-t) - Math.exp(-2 * t)],
  [
    "a sine into an inductor alone",
    "V1 p 0 1; L1 p a 0.01; I1 a 0 SIN(0 1 1)",
    (t) => 1 - 0.02 * Math.PI * Math.cos(2 * Math.PI * t),
  ],
  [
    "coupled inductors with no capacitor",
    "V1 p 0 1; L1 p a 4; V2 g 0 0; L2 b g 1; K1 L1 L2 -0.5; I1 a b PWL(0 0 0.9 0.9 9 0.9)",
    (t) => (t <= 0.9 ? -2 : 1),
  ],
  [
    "capacitors in series through a floating node",
    "V1 p 0 1; R1 p a 1; C1 a m 2; C2 m 0 2; I1 a 0 PWL(0 0 9 9); R9 x y 1",
    (t) => 1 - rampIntoRc(t),
  ],
  ["a moving supply", "V1 p 0 DC 10 PWL(0 1 9 10); R1 p a 1; C1 a 0 1; I1 a 0 1m", (t) => 0.999 + rampIntoRc(t)],
  ["a node that .ic holds", `${RC}; I1 a 0 0.25; .ic v(a)=0.25`, (t) => 0.75 - 0.5 * Math.exp(-t)],
  [
    "an empty capacitor under uic",
    `${RC}; R2 a 0 1k; I1 a 0 1u; .tran 1 2 uic`,
    (t) => (-Math.expm1(-1.001 * t) * (1 - 1e-6)) / 1.001,
  ],
  ["ic= without uic", `${RC} ic=0; I1 a 0 0.25`, () => 0.75],
  [
    "an inductor's initial current",
    "V1 p 0 1; L1 p a 1m ic=1.5; C1 a 0 1m ic=1; I1 a 0 1; .tran 1 2 uic",
    (t) => 1 + 0.5 * Math.sin(1e3 * t),
  ],
  ["two capacitors that share their charge", `${RC} ic=2; C2 a 0 1; I1 a 0 1; .tran 1 2 uic`, (t) => Math.exp(-t / 2)],
])("%s follows its closed form within the measured error", (_, cards, exact) => {
  const { points, error } = follow(cards, 2, "a", cards.includes("1m ic") ? 1e-3 : TOLERANCE);
  expect(error).toBeLessThan(cards.includes("1m ic") ? 5e-4 : TOLERANCE / 2);
  expect(points.reduce((most, [time, volts]) => Math.max(most, Math.abs(volts - exact(time))), 0)).toBeLessThan(
    error + 3e-9,
  );
});

test("peaks, means and root mean squares are over all time, and not over samples", () => {
  const { peak, mean, rms } = follow("V1 p 0 1; L1 p a 1; C1 a 0 1; I1 0 a PWL(0 0 99 99)", 2 * Math.PI);
  expect(peak).toBeCloseTo(3, 6);
  expect(mean).toBeCloseTo(2, 6);
  expect(rms).toBeCloseTo(Math.sqrt(4.5), 6);
});

test("steps span corners that crowd, and still carry each waveform's charge", () => {
  const delays = Array.from({ length: 3000 }, (_, load) => ((load * 0.618034) % 1) * 1.5);
  const loads = delays.map((delay, load) => `I${load} a 0 PULSE(0 1m ${delay} 0.01 0.01 0.02 9)`);
  const { points, error, steps } = follow(`${RC}; ${loads.join("; ")}`, 2, "a", 1e-3);
  const exact = (time) =>
    delays.reduce(
      (volts, delay) =>
        volts -
        0.1 * [1, -1, 0, -1, 1].reduce((sum, slope, at) => sum + slope * after(time, delay + 0.01 * at, rampIntoRc), 0),
      1,
    );
  expect(steps).toBeLessThan(delays.length / 4);
  expect(error).toBeLessThan(5e-4);
  for (const [time, volts] of points) expect(Math.abs(volts - exact(time))).toBeLessThan(error);
});

test.each([
  "V1 p 0 1; L1 p b 1m; R1 b a 1; I1 a 0 PWL(0 0 0.7 0 0.7 1)",
  "V1 p 0 1; L1 p b 1m; R1 b a 1; I1 a 0 1; .tran 1 2 uic",
])("a current that is made to jump in an inductor has no small error: %s", (cards) => {
  expect(follow(cards, 2).error).toBeGreaterThan(1000);
});

test.each([
  [".ic v(p)=0.5", "a supply"],
  ["L1 a b 1; .ic v(a)=0.5 v(b)=0.6", "the .ic of a"],
])("%s is refused", (cards, holder) => {
  const grid = gridOf(`${RC}; I1 a 0 1; ${cards}`);
  expect(() => startOf(grid, buildDcSystem(grid))).toThrow(holder);
});

/** A ramp into an RC, with the tolerances that `tolerancesOf` gives for the load's rows. Errors are by step. */
function ramp(tolerancesOf, build) {
  const grid = gridOf(`${RC}; I1 a 0 PWL(0 0 9 9)`);
  const timed = inTime(grid, 4, build);
  const transient = new Transient(
    timed,
    startOf(grid, buildDcSystem(grid)),
    8,
    tolerancesOf(terminalsOf(timed.system, grid.loads)),
  );
  const errors = [];
  while (transient.time < 8) {
    const piece = transient.advance();
    if (piece) errors.push(Math.abs(piece.quartics[4][0] + rampIntoRc(piece.end)));
  }
  transient.release();
  return { errors, share: transient.error };
}

test("a tolerance across a pair of rows is met, with none at the rows themselves", () => {
  const { errors, share } = ramp((rows) => ({
    volts: Infinity,
    pairs: { ...rows, volts: Float64Array.of(TOLERANCE), ohms: Float64Array.of(1) },
  }));
  expect(share).toBeLessThan(1);
  expect(Math.max(...errors)).toBeLessThan(share * TOLERANCE);
});

test.each([
  ["at a row", () => ({ volts: 1 })],
  [
    "across a pair",
    (rows) => ({ volts: Infinity, pairs: { ...rows, volts: Float64Array.of(1), ohms: Float64Array.of(1) } }),
  ],
])("the residuals of iterative solves count in the error %s", (_, tolerancesOf) => {
  const { step } = Stages.prototype;
  const spy = vi.spyOn(Stages.prototype, "step").mockImplementation(function (...parts) {
    return step.apply(this, parts) + 1;
  });
  onTestFinished(() => spy.mockRestore());
  // A residual of 1 moves a row by the root of its resistance, which is over a half here, in each of five solves.
  const { errors, share } = ramp(tolerancesOf, buildIterativeTimeSystem);
  expect(share).toBeGreaterThan(2.5 * errors.length);
});

test("the errors of a tank that rings for thirty cycles add up, and so does the measured error", () => {
  const { points, error } = follow("V1 p 0 1; L1 p a 1; C1 a 0 1; I1 a 0 PWL(0 0 999 999)", 200, "a", 1);
  for (const [time, volts] of points) expect(Math.abs(volts - Math.cos(time))).toBeLessThan(error);
});
