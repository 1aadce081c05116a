import { join } from "node:path";
import { loadConfig, runChecks } from "@gridgate/signoff";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { IS_FULL } from "./reference/depth.ts";
import { unreducedMaximum } from "./reference/lp.ts";
import { nodalModel, TICKS } from "./reference/nodal.ts";
import { currentsSection, forSeeds, randomGrid, randomGroups } from "./reference/random.ts";
import { rowsOf } from "./solvers.ts";
import { tempFolder } from "./support.ts";

const SIGN = { drop: -1, overshoot: 1, bounce: 1, undershoot: -1, collapse: -1 };
const STEP = 10e-12;
const everyMetric = (volts) => Object.fromEntries(Object.keys(SIGN).map((metric) => [metric, volts]));

function scenario(roll, shape, budgets, solver = "direct") {
  const grid = randomGrid(roll, shape);
  if (budgets.charge) for (const load of grid.loads) load.duty = roll.pick([1, 0.3, 0.12]);
  const groups = randomGroups(roll, grid.loads, budgets);
  return {
    model: nodalModel(grid.elements, grid.loads),
    async run(check) {
      const config = {
        version: 1,
        grids: [
          {
            name: "g",
            netlist: "g.sp",
            solver,
            currents: currentsSection(grid.loads, groups),
            checks: [{ name: "c", ...check }],
          },
        ],
      };
      const folder = tempFolder({ "g.sp": grid.netlist, "gridgate.yml": stringify(config) });
      const { result, details } = await runChecks(loadConfig(join(folder, "gridgate.yml")));
      expect(result.verdict, JSON.stringify(result)).not.toBe("error");
      return { ...result.grids[0].checks[0], rows: rowsOf(details[0]) };
    },
    /** The unreduced LP of a row, on weights from the reference model. */
    truth(weightsOf, { node, metric }) {
      const references =
        metric === "collapse" ? grid.loads.filter((load) => load.from === node).map((load) => load.to) : ["0"];
      const signed = (reference) => weightsOf(node, reference).map((step) => step.map((ohms) => SIGN[metric] * ohms));
      return Math.max(...references.map((reference) => unreducedMaximum(grid.loads, groups, signed(reference))));
    },
  };
}

function expectContains(row, truth, slack) {
  expect(row.lower, `${row.node} ${row.metric}`).toBeLessThanOrEqual(truth + slack);
  expect(row.upper, `${row.node} ${row.metric}`).toBeGreaterThanOrEqual(truth - slack);
}

const someOf = (roll, rows, count) => rows.filter(() => roll.chance(count / rows.length));

const anyShape = (roll, side) => ({
  side,
  decaps: roll.pick(["ground", "between", "series"]),
  inductors: roll.chance(0.7),
});

test("at DC every bracket holds the unreduced LP and is within the tolerance", () =>
  forSeeds(20, async (roll) => {
    const { model, run, truth } = scenario(roll, anyShape(roll, roll.integer(2, 4)), { crossing: roll.chance(0.5) });
    const { rows } = await run({
      analysis: "vectorless-dc",
      limits: everyMetric(0.5),
      nodes: "all",
      refine: "all",
      tolerance: 1e-5,
    });
    const weights = model.dc();
    for (const row of someOf(roll, rows, 25)) expectContains(row, truth(weights, row), 1e-9);
    expect(Math.max(...rows.map((row) => row.upper - row.lower))).toBeLessThanOrEqual(1e-5);
  }));

test.each([
  ["direct", 20],
  ["iterative", 8],
])("in a window every bracket holds the unreduced LP of an independent simulation: %s", (solver, runs) =>
  forSeeds(runs, async (roll) => {
    const { model, run, truth } = scenario(
      roll,
      anyShape(roll, roll.integer(2, 3)),
      {
        crossing: roll.chance(0.4),
        charge: roll.chance(0.6),
      },
      solver,
    );
    const [steps, measure, tolerance] = [
      roll.integer(1, 12),
      roll.pick(["peak", "peak", "mean"]),
      roll.pick([1e-3, 5e-5]),
    ];
    const { rows } = await run({
      analysis: "vectorless",
      step: STEP,
      window: steps * STEP,
      instants: "steps",
      measure,
      limits: everyMetric(0.5),
      refine: "all",
      tolerance,
    });
    const peak = model.window(STEP, steps);
    const mean = (node, reference) =>
      peak(node, reference).map((step, lag, all) =>
        step.map((_, load) => all.slice(0, lag + 1).reduce((sum, earlier) => sum + earlier[load], 0) / steps),
      );
    for (const row of someOf(roll, rows, 15)) expectContains(row, truth(measure === "mean" ? mean : peak, row), 1e-8);
    expect(Math.max(...rows.map((row) => row.upper - row.lower))).toBeLessThanOrEqual(tolerance);
  }),
);

test("at every instant a bracket holds the unreduced LP at each of many phases, and the highest comes near it", () =>
  forSeeds(8, async (roll) => {
    const budgets = { crossing: roll.chance(0.5), charge: roll.chance(0.7) };
    const { model, run, truth } = scenario(roll, { ...anyShape(roll, 2), inductors: true }, budgets);
    const [steps, tolerance] = [roll.integer(1, 8), 2e-4];
    const span = { step: 4 * STEP, window: 4 * STEP * steps };
    const { rows } = await run({ analysis: "vectorless", ...span, limits: everyMetric(0.5), refine: "all", tolerance });
    const weightsOf = model.window(span.step, steps);
    const ticks = [1, 4, 16, 64, ...Array.from({ length: 64 }, (_, index) => ((index + 1) * TICKS) / 64)];
    for (const row of someOf(roll, rows, 2)) {
      const at = (tick) => truth((node, other) => weightsOf(node, other, tick), row);
      const best = ticks.map((tick) => [at(tick), tick]).sort((a, b) => b[0] - a[0])[0][1];
      const near = Array.from({ length: 65 }, (_, index) => best + ((index - 32) * TICKS) / 2048);
      const highest = Math.max(...near.filter((tick) => tick > 0 && tick <= TICKS).map(at));
      expect(row.upper).toBeGreaterThanOrEqual(highest - 1e-8);
      expect(row.lower).toBeLessThanOrEqual(1.005 * highest + 1e-8);
    }
    expect(Math.max(...rows.map((row) => row.upper - row.lower))).toBeLessThanOrEqual(tolerance);
  }));

test.each([
  ["direct", 12],
  ["iterative", 4],
])("an unlimited window's bracket holds the value of a very long one: %s", (solver, runs) =>
  forSeeds(runs, async (roll) => {
    const { model, run, truth } = scenario(roll, anyShape(roll, 2), { crossing: roll.chance(0.25) }, solver);
    const { rows } = await run({
      analysis: "vectorless",
      step: 4 * STEP,
      window: "steady",
      instants: "steps",
      limits: everyMetric(0.5),
      refine: "all",
      tolerance: 5e-4,
    });
    const weights = model.window(4 * STEP, 400);
    for (const row of someOf(roll, rows, 5)) expectContains(row, truth(weights, row), 5e-6);
    expect(Math.max(...rows.map((row) => row.upper - row.lower))).toBeLessThanOrEqual(5e-4);
  }),
);

/** Checks with the limits 10% to either side of the worst values, and returns how many nodes screening spared. */
async function expectScreened(run, check, exact, slack) {
  const worst = (metric) => Math.max(...exact.filter((row) => row.metric === metric).map((row) => row.lower));
  const metrics = [...new Set(exact.map((row) => row.metric))];
  let spared = 0;
  for (const [factor, expected] of [
    [1.1, "pass"],
    [0.9, "fail"],
  ]) {
    const limits = Object.fromEntries(
      metrics.map((metric) => [metric, factor * worst(metric) + (factor > 1 ? 5e-4 : 0)]),
    );
    const screened = await run({ ...check, limits });
    expect(screened.verdict).toBe(expected);
    for (const [index, row] of screened.rows.entries()) {
      expect(row.upper, `${row.node} ${row.metric}`).toBeGreaterThanOrEqual(exact[index].lower - slack);
      expect(row.lower, `${row.node} ${row.metric}`).toBeLessThanOrEqual(exact[index].upper + slack);
    }
    for (const metric of metrics) {
      const first = screened.worst.find((entry) => entry.metric === metric);
      expect(first.upper).toBeGreaterThanOrEqual(worst(metric) - slack);
      expect(first.upper - first.lower).toBeLessThanOrEqual(check.tolerance * 1.000001);
    }
    spared += 1 - screened.nodes.solved / screened.nodes.total;
  }
  return spared / 2;
}

test("screened DC brackets hold every node's own LP, with limits on both sides of the worst", async () => {
  const spared = [];
  await forSeeds(5, async (roll) => {
    const { model, run, truth } = scenario(
      roll,
      { ...anyShape(roll, 11), decaps: "ground", loaded: 0.3 },
      { crossing: roll.chance(0.3) },
    );
    const check = { analysis: "vectorless-dc", nodes: "all", tolerance: 1e-4 };
    const weights = model.dc();
    const { rows } = await run({ ...check, limits: { drop: 1, bounce: 1, collapse: 1 } });
    const exact = rows
      .map((row) => ({ ...row, value: truth(weights, row) }))
      .map((row) => ({ ...row, lower: row.value, upper: row.value }));
    spared.push(await expectScreened(run, check, exact, 1e-9));
  });
  expect(Math.max(...spared)).toBeGreaterThan(0.4);
});

test.runIf(IS_FULL)("screened brackets in time hold every node's own solve, for RC and RLC", async () => {
  const spared = { ground: [], series: [], between: [] };
  // Each kind of decap has its turn, as these grids are slow to solve whole.
  let turn = 0;
  await forSeeds(6, async (roll) => {
    const shape = { ...anyShape(roll, 11), decaps: Object.keys(spared)[turn++ % 3], loaded: 0.3 };
    const { run } = scenario(roll, shape, { charge: roll.chance(0.3) });
    const window = roll.pick([5 * STEP, 30 * STEP]);
    const check = {
      analysis: "vectorless",
      step: STEP,
      window,
      measure: roll.pick(["peak", "peak", "mean"]),
      instants: roll.pick(["all", "steps"]),
      nodes: "all",
      tolerance: 2e-4,
    };
    const limits = roll.chance(0.5) ? { drop: 1, bounce: 1 } : everyMetric(1);
    const { rows } = await run({ ...check, limits, refine: "all" });
    spared[shape.decaps].push(await expectScreened(run, check, rows, 2e-6));
  });
  expect(Math.max(...spared.ground, ...spared.series)).toBeGreaterThan(0.3);
  // No maximum principle holds across capacitors that join the nets.
  expect(Math.max(...spared.between)).toBeLessThan(0.03);
});
