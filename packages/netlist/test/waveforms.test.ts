import { expect, test } from "vitest";
import { pwlWaveforms, waveformCorners, waveformRange } from "../src/index.ts";
import { parse, sample } from "./helpers.ts";

const waveform = (text) => parse(`V1 a 0 ${text}`, ".tran 0.5 20").waveforms;

function corners(waveforms, stop) {
  const found = [];
  waveformCorners(waveforms, 0, stop, (time, value) => void found.push([time, value]));
  return found;
}

test.each([
  ["pulse(1 3 1 2 1 1 6)", { 0: 1, 2: 2, 3.5: 3, 4.5: 2, 6: 1, 8: 2 }],
  ["pulse(0 1)", { 0: 0, 0.25: 0.5, 19: 1 }],
  ["pulse(0 1 0 1 1 1 4 2)", { 1.5: 1, 5.5: 1, 9.5: 0 }],
  ["pwl(1 2 3 4 3 0 5 1)", { 0: 2, 2: 3, 4: 0.5, 9: 1 }],
  ["pwl(0 0 1 1 2 3 3 1) r=1 td=1", { 1: 0, 3: 3, 5: 3, 7.5: 2 }],
  ["sin(1 2 0.25 1)", { 0: 1, 2: 3, 4: -1 }],
  ["exp(0 1 1 2 5 1)", { 1: 0, 3: 1 - Math.exp(-1), 7: Math.exp(-2) - Math.exp(-3) }],
])("samples %s", (text, values) => {
  for (const [time, value] of Object.entries(values))
    expect(sample(waveform(text), Number(time))[0]).toBeCloseTo(value, 12);
});

test.each([
  "pulse(1 -3 1 2 1 1 6)",
  "pulse(0 1 -7 1 1 1 4)",
  "pulse(0 1 0 2 2 1 4)",
  "pwl(1 2 3 4 5 -1)",
  "pwl(0 0 1 1 2 3 3 1) r=1",
  "sin(1 -2 0.3 1 0.2 40)",
  "sin(0 1 0.3 -2 0 200)",
  "exp(0 1 1 5 2 0.5)",
  "exp(0 1 1 0.5 1.2 3)",
])("%s stays in range and is monotonic between corners", (text) => {
  const waveforms = waveform(text);
  const { min, max } = waveformRange(waveforms, 0);
  const times = [0, ...corners(waveforms, 20).map(([time]) => time), 20];
  expect(times).toEqual(times.toSorted((left, right) => left - right));
  for (let at = 1; at < times.length; at++) {
    const span = times[at] - times[at - 1];
    if (span === 0) continue;
    const values = Array.from(
      { length: 40 },
      (_, step) => sample(waveforms, times[at - 1] + (span * (step + 0.5)) / 40)[0],
    );
    const slopes = values.slice(1).map((value, step) => value - values[step]);
    expect(slopes.some((slope) => slope > 1e-12) && slopes.some((slope) => slope < -1e-12)).toBe(false);
    expect(Math.min(...values)).toBeGreaterThanOrEqual(min - 1e-15);
    expect(Math.max(...values)).toBeLessThanOrEqual(max + 1e-15);
  }
});

test("corners stop at the stop time, or when told to", () => {
  const waveforms = waveform("pulse(0 1 1 1 1 1 3)");
  expect(corners(waveforms, 5).join(" ")).toBe("1,0 2,1 3,1 4,0 5,1");
  let visits = 0;
  waveformCorners(waveforms, 0, 1e30, () => ++visits === 3);
  expect(visits).toBe(3);
});

test("builds waveforms, and scales the levels of a source with copies", () => {
  const built = pwlWaveforms(Uint32Array.of(0, 2, 2, 3), Float64Array.of(0, 0, 2, 4, 0, 7));
  expect(sample(built, 1)).toEqual([2, 0, 7]);
  for (const text of ["pulse(1 3 1 2 1 1 6)", "sin(1 2 0.1)", "exp(1 2 1 2 5 1)", "pwl(0 1 1 2 2 1) r=1"]) {
    const scaled = parse(`I1 a 0 ${text} m=2`, ".tran 0.5 20").waveforms;
    expect(sample(scaled, 2.5)[0]).toBeCloseTo(2 * sample(waveform(text), 2.5)[0], 12);
  }
});
