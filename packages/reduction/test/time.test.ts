import { buildPolytope, DRAWS, Greedy, UNLIMITED } from "@gridgate/bounds";
import fc from "fast-check";
import { expect, test } from "vitest";
import { maximiseInTime, worstCurrents } from "../src/index.ts";

const sum = (values) => values.reduce((total, value) => total + value, 0);
const between = (low, high) => fc.integer({ min: 0, max: 1000 }).map((part) => low + ((high - low) * part) / 1000);

/** Each load of 1 A sees one damped sine, and a square wave under the pulse. */
const anyLoad = fc.record({
  size: between(0.1, 1),
  decay: between(0.01, 1),
  turn: fc.oneof(between(0, 0.3), between(0, 12)),
  angle: fc.oneof(fc.constant(0), between(0, 6)),
  square: fc.oneof(fc.constant(0), between(-0.5, 0.5)),
});
const anyCase = fc.record({
  loads: fc.array(anyLoad, { minLength: 1, maxLength: 4 }),
  steps: fc.integer({ min: 1, max: 40 }),
  duty: fc.oneof(fc.constant(1), between(0.1, 0.9)),
  asAverage: fc.boolean(),
  sign: fc.constantFrom(1, -1),
});

function weightOf({ size, decay, turn, angle, square }, lag, phase) {
  const time = lag + phase;
  return (
    size * Math.exp(-decay * time) * Math.sin(turn * time + angle) + (lag === 0 ? square : lag === 1 ? -square : 0)
  );
}

/** A duty is the same budget as an average on a group of that one load. */
function problemOf({ loads, steps, duty, asAverage, sign }) {
  const groupOf = (_, load) => ({
    members: Int32Array.of(load),
    max: UNLIMITED,
    average: { ...UNLIMITED, draw: duty },
    balanced: false,
  });
  const polytope = buildPolytope({
    peak: new Float64Array(loads.length).fill(1),
    duty: new Float64Array(loads.length).fill(asAverage ? 1 : duty),
    side: new Uint8Array(loads.length).fill(DRAWS),
    groups: asAverage ? loads.map(groupOf) : [],
  });
  const response = {
    life: Infinity,
    read(instants, targets) {
      for (const [index, [lag, phase]] of instants.entries())
        targets[index].set(Array.from(polytope.load, (load) => weightOf(loads[load], lag, phase)));
    },
    deviation: (from, to) =>
      (sum(loads.map(({ size, decay, turn }) => size * Math.exp(-decay * from) * (decay ** 2 + turn ** 2))) *
        (to - from) ** 2) /
      8,
  };
  return { polytope, greedy: new Greedy(polytope), response, sign, steps, everyPhase: true };
}

/** Each load spends its charge on its best steps. */
function maximumAt({ loads, steps, duty, sign }, phase) {
  const weights = new Float64Array(steps);
  let total = 0;
  for (const load of loads) {
    for (let lag = 0; lag < steps; lag++) weights[lag] = Math.max(0, sign * weightOf(load, lag, phase));
    if (duty < 1) weights.sort().reverse();
    for (let rank = 0; rank < steps; rank++) total += weights[rank] * Math.max(0, Math.min(1, duty * steps - rank));
  }
  return total;
}

const highestOf = (given) => Math.max(...Array.from({ length: 513 }, (_, part) => maximumAt(given, part / 512)));
const checkpoint = async () => Infinity;

test("the maximum over all phases is bracketed to the tolerance, and its currents reach the lower end", async () => {
  const tolerance = 0.01;
  const goal = { tolerance, enough: -1, isMet: ({ lower, upper }) => upper - lower <= tolerance, checkpoint };
  await fc.assert(
    fc.asyncProperty(anyCase, async (given) => {
      const problem = problemOf(given);
      const { lower, upper, phase } = await maximiseInTime(problem, goal);
      expect(upper).toBeGreaterThanOrEqual(highestOf(given) - 1e-9);
      expect(lower).toBeLessThanOrEqual(maximumAt(given, phase) + 1e-9);
      expect(upper - lower).toBeLessThanOrEqual(tolerance);
      expect((await worstCurrents(problem, phase, goal)).value).toBeGreaterThanOrEqual(lower - tolerance);
    }),
    { seed: 1, numRuns: 150 },
  );
});

test("a bound that only has to be low enough still holds at every phase, as does the envelope", async () => {
  await fc.assert(
    fc.asyncProperty(anyCase, between(1, 1.5), async (given, share) => {
      const highest = highestOf(given);
      const enough = share * highest + 0.1;
      const goal = { tolerance: 0.05, enough, isMet: ({ upper }) => upper <= enough, checkpoint, wantsEnvelope: true };
      const { upper, envelope } = await maximiseInTime(problemOf(given), goal);
      expect(upper).toBeGreaterThanOrEqual(highest - 1e-9);
      expect(upper).toBeLessThanOrEqual(enough);
      expect(envelope).toBeGreaterThanOrEqual(highestOf({ ...given, duty: 1 }) - 1e-9);
    }),
    { seed: 2, numRuns: 300 },
  );
});
