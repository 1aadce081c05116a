import { expect, test } from "vitest";
import { forSeeds } from "../../../test/reference/random.ts";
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

/** A chain of resistors with a pad at every node, relaxed until it settles with the rows in `held` at their volts. */
function relax(links, pads, amperes, held = new Map()) {
  const volts = Float64Array.from(pads, (_, row) => held.get(row) ?? 0);
  for (let sweep = 0; sweep < 400; sweep++) {
    for (let row = 0; row < pads.length; row++) {
      if (held.has(row)) continue;
      const [left, right] = [links[row - 1] ?? 0, links[row] ?? 0];
      const inflow = amperes[row] + left * (volts[row - 1] ?? 0) + right * (volts[row + 1] ?? 0);
      volts[row] = inflow / (pads[row] + left + right);
    }
  }
  return volts;
}

test("equals the grid with its pinned rows held at their bounds, and never falls below the true voltages", () =>
  forSeeds(30, (roll) => {
    const pads = Array.from({ length: 9 }, () => roll.around(0.3, 1));
    const links = pads.slice(1).map(() => roll.around(0.5, 3));
    const peaks = pads.map(() => roll.around(0.3, 1));
    const truth = relax(
      links,
      pads,
      peaks.map((peak) => peak * roll.between(0, 0.8)),
    );
    const inverse = pads.map((_, row) =>
      relax(
        links,
        pads,
        pads.map((_, other) => Number(other === row)),
      ),
    );
    const error = roll.pick([1, 1, 1.3, 0.7]);
    const screen = new Screen(relax(links, pads, peaks), (rows, currents) =>
      Float64Array.from(inverse, (line) => error * rows.reduce((sum, row, pin) => sum + line[row] * currents[pin], 0)),
    );
    const held = new Map();
    for (const row of [4, 0, 7, 5, 2]) {
      screen.pin(row, truth[row], (other) => inverse[row][other]);
      screen.tighten();
      const expected = relax(links, pads, peaks, held.set(row, truth[row]));
      expect(Math.min(...screen.upper.map((volts, at) => volts - truth[at]))).toBeGreaterThan(-1e-10);
      if (error === 1) for (const [at, volts] of expected.entries()) expect(screen.upper[at]).toBeCloseTo(volts, 9);
    }
  }));
