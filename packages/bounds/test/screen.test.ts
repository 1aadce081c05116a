import { expect, test } from "vitest";
import { Screen } from "../src/index.ts";

/** Three nodes in a chain of 1 ohm resistors between two pads. */
const INVERSE = [
  [0.75, 0.5, 0.25],
  [0.5, 1, 0.5],
  [0.25, 0.5, 0.75],
];

function chain(scale = 1) {
  const solve = (rows, currents) =>
    Float64Array.from(INVERSE, (line) => scale * rows.reduce((sum, row, pin) => sum + line[row] * currents[pin], 0));
  const screen = new Screen(Float64Array.of(1.25, 1.5, 0.75), solve);
  return { screen, pin: (row, bound) => screen.pin(row, bound, (other) => INVERSE[row][other]) };
}

test("pinning both ends bounds the middle by its own load and its neighbours' mean", () => {
  const { screen, pin } = chain();
  pin(0, 0.65);
  pin(2, 0.5);
  screen.tighten();
  for (const [row, volts] of [0.65, (1 + 0.65 + 0.5) / 2, 0.5].entries())
    expect(screen.upper[row]).toBeCloseTo(volts, 12);
});

test("a pin that is weaker than what is known, or repeated, changes nothing", () => {
  const { screen, pin } = chain();
  for (const [row, bound] of [
    [0, 0.65],
    [0, 0.65],
    [2, 0.7],
  ])
    pin(row, bound);
  screen.tighten();
  for (const [row, volts] of [0.65, 1.1, 0.55].entries()) expect(screen.upper[row]).toBeCloseTo(volts, 12);
});

test("pin currents that come out too large cannot push a bound below the truth", () => {
  const { screen, pin } = chain(1.2);
  pin(0, 0.65);
  screen.tighten();
  for (const [row, truth] of [0.65, 1.1, 0.55].entries())
    expect(screen.upper[row]).toBeGreaterThanOrEqual(truth - 1e-12);
});
