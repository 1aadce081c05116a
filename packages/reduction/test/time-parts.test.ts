import { buildPolytope, Greedy } from "@gridgate/bounds";
import { expect, test } from "vitest";
import { budgetsOf, byLoad, largestExcess, unreducedMaximum, valueAt } from "../../../test/reference/lp.ts";
import { forSeeds } from "../../../test/reference/random.ts";
import { maximiseInTime, worstCurrents } from "../src/index.ts";
import { boundOf, Lags } from "../src/time/lags.ts";
import { searchPhases } from "../src/time/phases.ts";
import { relaxChargeLimits } from "../src/time/relax.ts";
import { isLong } from "../src/time/runs.ts";

const NONE = [Infinity, Infinity];
const checkpoint = async () => Infinity;
const sum = (values) => values.reduce((total, value) => total + value, 0);
const upTo = (length) => [...Array(length).keys()];
const within = (tolerance) => ({
  tolerance,
  enough: -1,
  isMet: ({ lower, upper }) => upper - lower <= tolerance,
  checkpoint,
});
const cap = (members, max, average = Infinity) => ({
  members,
  max: [max, max],
  average: [average, average],
  balanced: false,
});

/** Three loads that each see a damped sine, which ends at `life`. `shapeOf` gives each one's decay and turn. */
function ringing(roll, { steps, life, groups, duty = 1, everyPhase = false }, shapeOf) {
  const loads = upTo(3).map(() => ({ peak: roll.between(0.5, 1), duty, draws: true, returns: false }));
  const sines = loads.map(() => ({ angle: roll.between(0, 6.3), ...shapeOf() }));
  const polytope = buildPolytope(budgetsOf(loads, groups));
  const sign = roll.pick([1, -1]);
  const weightsAt = (time) =>
    sines.map(({ decay, turn, angle }) => Math.exp(-decay * time) * Math.sin(turn * time + angle));
  const curvature = (from) =>
    sum(sines.map(({ decay, turn }, load) => loads[load].peak * Math.exp(-decay * from) * (decay ** 2 + turn ** 2)));
  const response = {
    life,
    read(instants, targets) {
      for (const [index, [lag, phase]] of instants.entries()) {
        const weights = weightsAt(lag + phase);
        for (const [slot, load] of polytope.load.entries())
          targets[index][slot] = lag < life ? sign * weights[load] : 0;
      }
    },
    deviation: (from, to) => (curvature(from) * (to - from) ** 2) / 8,
  };
  const windowAt = (phase, length = steps) =>
    upTo(length).map((lag) => (lag < life ? weightsAt(lag + phase) : [0, 0, 0]));
  return {
    problem: { polytope, greedy: new Greedy(polytope), response, sign, steps, everyPhase },
    loads,
    weightsAt,
    windowAt,
  };
}

const slow = (roll) => () => ({ decay: roll.around(0.002, 0.05), turn: roll.around(0.003, 0.15) });

/** Caps of 0.5 A lie under every peak. So one cap goes to the best load, and two that cross to the middle or the ends. */
const ONE_CAP = { groups: [cap([0, 1, 2], 0.5)], best: (weights) => 0.5 * Math.max(0, ...weights) };
const CROSSING = {
  groups: [cap([0, 1], 0.5), cap([1, 2], 0.5)],
  best: ([a, b, c]) => 0.5 * Math.max(b, Math.max(0, a) + Math.max(0, c)),
};

test("runs cover every lag once, and each brackets its own lags' maxima at any phase", () =>
  forSeeds(30, async (roll) => {
    const [steps, life] = [roll.integer(20, 300), roll.pick([Infinity, 150])];
    const { problem, weightsAt } = ringing(roll, { steps, life, groups: ONE_CAP.groups }, slow(roll));
    const lags = new Lags(problem, within(1), roll.around(0.01, 10));
    const runs = await lags.runs();
    expect([...runs.map(({ from }) => from), Math.min(steps, life)]).toEqual([0, ...runs.map(({ to }) => to)]);
    expect(runs.filter(isLong).every(({ from }) => from > 2)).toBe(true);
    for (const phase of [0, 0.3, 1]) {
      const lowers = await lags.lowersAt(runs, phase);
      const margins = runs.flatMap((run, index) => {
        const truth = sum(upTo(run.to - run.from).map((lag) => ONE_CAP.best(weightsAt(run.from + lag + phase))));
        const atEnd = phase === 1 ? [run.upper - truth, truth - run.lower] : [];
        return [truth - lowers[index], isLong(run) ? boundOf(run, phase) - truth : 0, ...atEnd];
      });
      expect(Math.min(...margins)).toBeGreaterThan(-1e-12);
    }
  }));

test("over unlimited time the bracket holds the sum of the lags' maxima, and the worst currents reach their value", () =>
  forSeeds(16, async (roll) => {
    const [{ groups, best }, everyPhase, life] = [roll.pick([ONE_CAP, CROSSING]), roll.chance(0.5), 60];
    const { problem, loads, windowAt } = ringing(roll, { steps: Infinity, life, groups, everyPhase }, slow(roll));
    const truthAt = (phase) => sum(windowAt(phase, life).map(best));
    const goal = within(roll.pick([0.05, 2]));
    const { lower, upper, phase } = await maximiseInTime(problem, goal);
    expect(upper).toBeGreaterThan(Math.max(...(everyPhase ? [0, 0.25, 0.5, 0.75, 1] : [1]).map(truthAt)) - 1e-9);
    expect(lower).toBeLessThan(truthAt(phase) + 1e-9);
    expect(upper - lower).toBeLessThanOrEqual(goal.tolerance);

    const { byLag, value, shares } = await worstCurrents(problem, phase, goal);
    const currents = byLoad(problem.polytope, loads, byLag);
    const reached = valueAt(windowAt(phase, currents.length), currents);
    expect(largestExcess(loads, groups, currents)).toBeLessThan(1e-10);
    expect(value).toBeLessThan(reached + 1e-9);
    expect(value).toBeGreaterThan(0.99 * lower - goal.tolerance);
    expect(Math.abs(sum(shares) - reached)).toBeLessThan(goal.tolerance / 16);
  }));

test("with crossing groups or charge limits, a finite window's bracket holds the unreduced LP wherever it stops", () =>
  forSeeds(24, async (roll) => {
    const groups = roll.pick([CROSSING.groups, [cap([0, 1, 2], 1, 0.4)], [cap([0, 1], 0.7)]]);
    const [steps, life, everyPhase] = [roll.pick([3, 16]), roll.pick([Infinity, 13]), roll.chance(0.7)];
    const shapeOf = roll.pick([slow(roll), () => ({ decay: 0.3, turn: roll.between(1, 6) })]);
    const shape = { steps, life, groups, duty: roll.pick([1, 0.4]), everyPhase };
    const { problem, loads, windowAt } = ringing(roll, shape, shapeOf);
    const truths = (everyPhase ? upTo(9).map((part) => part / 8) : [1]).map((phase) =>
      unreducedMaximum(loads, groups, windowAt(phase)),
    );
    const goal = within(roll.pick([0.01, 0.3]));
    const isMet = (bracket) => {
      // The goal is also asked about one phase's LP, whose upper end bounds that phase alone.
      if (bracket.envelope !== undefined) expect(bracket.upper).toBeGreaterThan(Math.max(...truths) - 1e-7);
      return goal.isMet(bracket);
    };
    const { lower, upper, phase } = await maximiseInTime(problem, { ...goal, isMet });
    if (!everyPhase) expect(phase).toBe(1);
    expect(upper).toBeGreaterThan(Math.max(...truths) - 1e-7);
    expect(lower).toBeLessThan(unreducedMaximum(loads, groups, windowAt(phase)) + 1e-7);
    expect(upper - lower).toBeLessThanOrEqual(goal.tolerance);

    const { byLag, value, shares } = await worstCurrents(problem, phase, goal);
    const currents = byLoad(problem.polytope, loads, byLag);
    expect(largestExcess(loads, groups, currents)).toBeLessThan(1e-10);
    expect(valueAt(windowAt(phase), currents)).toBeCloseTo(value, 9);
    expect(sum(shares)).toBeCloseTo(value, 9);
  }));

test("a response that is not finite is an error, and never a bound", async () => {
  const polytope = buildPolytope(budgetsOf([{ peak: 1, duty: 1, draws: true, returns: false }], []));
  for (const weight of [Infinity, Number.NaN]) {
    const response = { life: 1, read: (_, [target]) => target.fill(weight), deviation: () => 0 };
    const problem = { polytope, greedy: new Greedy(polytope), response, sign: 1, steps: 1, everyPhase: false };
    await expect(maximiseInTime(problem, within(1))).rejects.toThrow("not finite");
  }
});

test.each([1, -1])("relaxing takes positive duals of duties and averages off the weights, with sign %d", (sign) => {
  const loads = [2, 3, 5].map((peak) => ({ peak, duty: 0.5, draws: true, returns: false }));
  const groups = [cap([0, 1], 4, 1.5), { ...cap([2], 9, 1), max: NONE }];
  const polytope = buildPolytope(budgetsOf(loads, groups));
  expect(polytope.rows.map(({ kind, limit }) => `${kind} ${limit}`)).toEqual(["average 1", "max 4", "average 1.5"]);
  const response = { life: 7, deviation: (from, to) => to - from, read: (_, [target]) => target.fill(100 * sign) };
  const duals = {
    origin: Int32Array.of(3, 5, 11),
    constraint: Float64Array.of(-1, 13, 7),
    duty: Float64Array.of(3, -2, 11),
  };
  const [relaxed, constant] = relaxChargeLimits({ polytope, response, sign, steps: 4 }, duals);
  expect(constant).toBe(4 * (3 * 2 * 0.5 + 11 * 5 * 0.5 + 7 * 1.5));
  const weights = new Float64Array(3);
  relaxed.response.read([[0, 1]], [weights]);
  expect([...weights]).toEqual([100 - 3 - 7, 100 - 7, 100 - 11].map((weight) => sign * weight));
  expect([relaxed.response.life, relaxed.response.deviation(1, 3)]).toEqual([7, 2]);
});

test("the search over phases bounds a sum of sines however early it stops, and closes on it if let run", () =>
  forSeeds(60, async (roll) => {
    const sines = upTo(roll.integer(1, 6)).map(() => [
      roll.around(1e-3, 1),
      roll.around(0.5, 20),
      roll.between(0, 6.3),
    ]);
    const termAt = (index, phase) => sines[index][0] * Math.sin(sines[index][1] * phase + sines[index][2]);
    const deviationOf = (index, from, to) => (sines[index][0] * (sines[index][1] * (to - from)) ** 2) / 8;
    const settled = { left: roll.between(0, 1), right: roll.between(0, 1), deviation: 0 };
    const sumAt = (phase) =>
      settled.left + (settled.right - settled.left) * phase + sum(sines.map((_, index) => termAt(index, phase)));
    const truth = Math.max(...upTo(513).map((part) => sumAt(part / 512)));
    for (const effort of [0, 10, 40, 1e5]) {
      const slack = roll.pick([0, 0.01, 0.3]);
      const { upper, highest, phase } = await searchPhases({
        terms: sines.map((_, index) => ({
          index,
          left: termAt(index, 0),
          right: termAt(index, 1),
          deviation: deviationOf(index, 0, 1),
        })),
        settled,
        slack,
        effort,
        valuesAt: async (terms, at) => terms.map(({ index }) => termAt(index, at)),
        deviationOf,
        isOver: (bound, found) => bound - found <= 1e-4,
      });
      expect(upper).toBeGreaterThan(truth - 1e-12);
      expect(Math.abs(highest - sumAt(phase))).toBeLessThanOrEqual(slack + 1e-12);
      if (effort === 1e5) expect(upper - highest).toBeLessThanOrEqual(slack + 1e-4);
    }
  }));

/** One load of 1 A, whose weight at a time is `weightAt(time)`. */
function oneLoad(weightAt, deviation, { duty = 1, life = Infinity, ...rest }) {
  const polytope = buildPolytope(budgetsOf([{ peak: 1, duty, draws: true, returns: false }], []));
  const read = (instants, targets) => {
    for (const [index, [lag, phase]] of instants.entries()) targets[index][0] = weightAt(lag + phase);
  };
  return {
    polytope,
    greedy: new Greedy(polytope),
    response: { life, read, deviation },
    sign: 1,
    everyPhase: false,
    ...rest,
  };
}

test.each([90.3, 171.6, 1000])(
  "runs of a straight response that is zero at %f are halved until they are exact",
  async (zero) => {
    const weightAt = (time) => zero - time;
    const lags = new Lags(
      oneLoad(weightAt, () => 0, { steps: 256 }),
      within(1),
      1e-6,
    );
    const runs = await lags.runs();
    expect([...runs.map(({ from }) => from), 256]).toEqual([0, ...runs.map(({ to }) => to)]);
    expect(runs.length).toBeLessThan(20);
    for (const run of runs) {
      const truthAt = (phase) =>
        sum(upTo(run.to - run.from).map((lag) => Math.max(0, weightAt(run.from + lag + phase))));
      expect(run.lower).toBeCloseTo(truthAt(1), 8);
      expect(run.upper).toBeCloseTo(truthAt(1), 8);
      if (isLong(run)) expect(boundOf(run, 0)).toBeGreaterThan(truthAt(0) - 1e-8);
    }
  },
);

test.each([false, true])(
  "long runs under a duty bracket the best half of the steps (every phase: %s)",
  async (everyPhase) => {
    const problem = oneLoad(
      (time) => time,
      () => 0,
      { steps: 64, duty: 0.5, everyPhase },
    );
    const { lower, upper } = await maximiseInTime(problem, within(0.1));
    const truth = (32 * (33 + 64)) / 2;
    expect(upper).toBeGreaterThan(truth - 1e-9);
    expect(lower).toBeLessThan(truth + 1e-9);
    expect(upper - lower).toBeLessThanOrEqual(0.1);
  },
);

test.each([false, true])(
  "a greedy fill that ignores a duty gives an envelope, but no lower bound (every phase: %s)",
  async (everyPhase) => {
    const problem = oneLoad(
      (time) => 8 - time,
      () => 0,
      { steps: 8, duty: 0.125, everyPhase },
    );
    const { lower, envelope } = await maximiseInTime(problem, { ...within(1), isMet: () => true, wantsEnvelope: true });
    expect(lower).toBeLessThanOrEqual(everyPhase ? 8 : 7);
    expect(envelope).toBeCloseTo((8 * 9) / 2, 9);
  },
);

test.each([1, 0.5])("a ripple that is zero at every whole step counts in long runs, at a duty of %f", async (duty) => {
  const ripple = (time) => (time < 4 ? 0 : 1e-3 * Math.sin(Math.PI * time) ** 2);
  const deviation = (from, to) => (to <= 4 ? 0 : 1e-3 * Math.min(1, (Math.PI * (to - from)) ** 2 / 4));
  const truth = 1e-3 * Math.min(60, 64 * duty);
  const isMet = ({ upper, envelope }) => {
    if (envelope !== undefined) expect(upper).toBeGreaterThan(truth - 1e-12);
    return false;
  };
  const problem = oneLoad(ripple, deviation, { steps: 64, duty, everyPhase: true });
  expect((await maximiseInTime(problem, { ...within(20), isMet })).upper).toBeGreaterThan(truth - 1e-12);
});

test("single lags that follow long runs start from their own values", async () => {
  const weightAt = (time) => Math.max(0, 5 - 5 * time) + Math.max(0, Math.min(40 * (time - 16), 57 - time));
  const problem = oneLoad(weightAt, (from, to) => (to - from > 1 && to > 16 ? 100 : 0), {
    steps: 64,
    everyPhase: true,
  });
  const { upper } = await maximiseInTime(problem, { ...within(1), isMet: () => true });
  expect(upper).toBeCloseTo(sum(upTo(64).map(weightAt)), 9);
});

test("currents held through a long run of a concave response are credited with no more than they cause", async () => {
  const weightAt = (time) => 1 - (time / 300) ** 2;
  const problem = oneLoad(weightAt, (from, to) => ((to - from) / 300) ** 2 / 4, { steps: Infinity, life: 256 });
  const { byLag, value, shares } = await worstCurrents(problem, 1, within(100));
  const caused = sum(byLag.map(([amperes], lag) => amperes * weightAt(lag + 1)));
  expect(new Set(byLag).size).toBeLessThan(64);
  expect(value).toBeLessThanOrEqual(caused);
  expect(value).toBeGreaterThan(0.99 * sum(upTo(256).map((lag) => weightAt(lag + 1))));
  expect(shares[0]).toBeCloseTo(caused, 0);
});

test("a problem at phase 1 takes no lower bound from another phase, however long it is refined", async () => {
  const problem = oneLoad(
    (time) => 8 - time,
    () => 0,
    { steps: 8, duty: 0.125 },
  );
  const { lower, phase } = await maximiseInTime(problem, { ...within(1), isMet: () => false });
  expect(lower).toBeCloseTo(7, 9);
  expect(phase).toBe(1);
});

test("with crossing groups, one lag of a finite window is not held to the window's duty", () =>
  forSeeds(8, async (roll) => {
    const { problem, weightsAt } = ringing(
      roll,
      { steps: 10, life: 10, groups: CROSSING.groups, duty: 0.1 },
      slow(roll),
    );
    const [{ upper }] = await new Lags(problem, within(1), 1e-3).maxima([[0, 1]]);
    expect(upper).toBeGreaterThan(CROSSING.best(weightsAt(1)) - 1e-9);
  }));
