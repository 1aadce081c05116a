import { readFileSync } from "node:fs";
import { join } from "node:path";
import { loadConfig, runChecks } from "@gridgate/signoff";
import { describe, expect, test } from "vitest";
import { stringify } from "yaml";
import { hasNgspice } from "./grids.ts";
import { unreducedMaximum } from "./reference/lp.ts";
import { maximalModes, onlyIn } from "./reference/modes.ts";
import { nodalModel } from "./reference/nodal.ts";
import { currentsSection, forSeeds, randomGrid, randomGroups } from "./reference/random.ts";
import { rowsOf } from "./solvers.ts";
import { fixture, gridgate, readResult, runProcess, tempFolder } from "./support.ts";

const SIGN = { drop: -1, bounce: 1 };
const STEP = 10e-12;
const sum = (values) => values.reduce((total, value) => total + value, 0);

async function run({ netlist }, check, currents) {
  const grids = [{ name: "g", netlist: "g.sp", currents, checks: [{ name: "c", ...check }] }];
  const folder = tempFolder({ "g.sp": netlist, "gridgate.yml": stringify({ version: 1, grids }) });
  const { result, details } = await runChecks(loadConfig(join(folder, "gridgate.yml")), { jobs: 1 });
  expect(result.verdict, JSON.stringify(result)).not.toBe("error");
  return { ...result.grids[0].checks[0], rows: rowsOf(details[0]) };
}

function expectContains(row, truth, slack) {
  expect(row.lower, `${row.node} ${row.metric}`).toBeLessThanOrEqual(truth + slack);
  expect(row.upper, `${row.node} ${row.metric}`).toBeGreaterThanOrEqual(truth - slack);
}

/** Four blocks that each take a run of the loads, of which the first two exclude each other, under other budgets. */
function withModes(roll, shape, budgets) {
  const grid = randomGrid(roll, { decaps: "ground", inductors: roll.chance(0.5), ...shape });
  const { loads } = grid;
  if (budgets.charge) for (const load of loads) load.duty = roll.pick([1, 0.3]);
  const groups = randomGroups(roll, loads, budgets);
  const blocks = [0, 1, 2, 3].map((block) =>
    [...loads.keys()].filter((load) => Math.floor((4.5 * load) / loads.length) === block),
  );
  const section = currentsSection(loads, groups);
  const named = blocks.map((members, block) => ({ name: `b${block}`, match: members.map((load) => `I${load}`) }));
  const exclusions = [{ blocks: ["b0", "b1"] }, { blocks: "*", most: 2 }];
  const rules = [
    { weights: [1, 1, 0, 0], most: 1 },
    { weights: [1, 1, 1, 1], most: 2 },
  ];
  const valueIn = (mode, weights, { node, metric }) =>
    unreducedMaximum(
      onlyIn(mode, blocks, loads),
      groups,
      weights(node, "0").map((step) => step.map((ohms) => SIGN[metric] * ohms)),
    );
  return {
    grid,
    model: nodalModel(grid.elements, loads),
    currents: { ...section, groups: [...section.groups, ...named], modes: { blocks: "b*", exclusions } },
    valueIn,
    truth: (weights, row) => Math.max(...maximalModes(rules, 4).map((mode) => valueIn(mode, weights, row))),
  };
}

describe("modes, against the unreduced LP of every mode", () => {
  const limits = { drop: 1, bounce: 1 };

  test("screened brackets hold at DC, and the mode that is named reaches the worst value", () =>
    forSeeds(3, async (roll) => {
      const { grid, model, currents, truth, valueIn } = withModes(
        roll,
        { side: 9, loaded: 0.3 },
        { crossing: roll.chance(0.3) },
      );
      const check = { analysis: "vectorless-dc", nodes: "all", tolerance: 1e-6, limits };
      const { rows, worst, nodes } = await run(grid, check, currents);
      const weights = model.dc();
      expect(nodes.solved).toBeLessThan(nodes.total);
      for (const row of rows.filter(() => roll.chance(0.08))) expectContains(row, truth(weights, row), 1e-9);
      const mode = [0, 1, 2, 3].map((block) => worst[0].mode.includes(`b${block}`));
      expect(sum(mode)).toBeLessThanOrEqual(2);
      expect(valueIn(mode, weights, worst[0])).toBeCloseTo(truth(weights, worst[0]), 5);
    }));

  test("one mode holds through a window", () =>
    forSeeds(5, async (roll) => {
      const { grid, model, currents, truth } = withModes(roll, { side: 3, loaded: 1 }, { charge: roll.chance(0.5) });
      const check = {
        analysis: "vectorless",
        step: STEP,
        window: 6 * STEP,
        instants: "steps",
        refine: "all",
        tolerance: 1e-4,
        limits,
      };
      const { rows } = await run(grid, check, currents);
      const weights = model.window(STEP, 6);
      for (const row of rows.filter(() => roll.chance(0.2))) expectContains(row, truth(weights, row), 1e-6);
      expect(Math.max(...rows.map((row) => row.upper - row.lower))).toBeLessThanOrEqual(1e-4);
    }));

  test("over unlimited time every step has its own", () =>
    forSeeds(1, async (roll) => {
      const { grid, model, currents, truth } = withModes(roll, { side: 3, loaded: 1, inductors: false }, {});
      const check = { analysis: "vectorless", step: 4 * STEP, window: "steady", tolerance: 1e-4, limits };
      const [worst] = (await run(grid, check, currents)).worst;
      const steps = model.window(4 * STEP, 60)(worst.node, "0");
      expectContains(worst, sum(steps.map((step) => truth(() => [step], worst))), 5e-6);
      expect(worst.upper - worst.lower).toBeLessThanOrEqual(1e-4);
    }));
});

test("screened leakage brackets hold Cantelli's bound on a dense inverse, on both sides of the limit", () =>
  forSeeds(2, async (roll) => {
    const grid = randomGrid(roll, { side: 10, decaps: "ground", inductors: true });
    const weights = nodalModel(grid.elements, grid.loads).dc();
    const truth = ({ node, metric }) => {
      const terms = weights(node, "0")[0].map((ohms, load) => SIGN[metric] * ohms * 0.2 * grid.loads[load].peak);
      return sum(terms) + 3 * 0.5 * Math.hypot(...terms);
    };
    const leakage = { percentile: "90%", distribution: "any", sources: [{ match: "*", mean: "20%", sigma: "50%" }] };
    const check = (volts) =>
      run(grid, { analysis: "leakage", leakage, nodes: "all", limits: { drop: volts, bounce: volts } });
    const worst = Math.max(...(await check(1)).rows.map(truth));
    for (const [factor, expected] of [
      [1.001, "pass"],
      [0.999, "fail"],
    ]) {
      const { rows, verdict, nodes } = await check(factor * worst);
      expect([verdict, nodes.undecided]).toEqual([expected, 0]);
      for (const row of rows) expectContains(row, truth(row), 1e-11);
    }
  }));

test.skipIf(!hasNgspice)("a pad's stress is what ngspice finds with the supplies cut and the clamps wired in", () =>
  forSeeds(2, async (roll) => {
    const grid = randomGrid(roll, { side: 5, decaps: "between", inductors: true });
    const clamps = ["vdd_0_0", "vdd_4_2", "vss_1_3"].map((nodes) => ({
      nodes,
      voltage: roll.between(0.5, 2),
      resistance: roll.between(0.2, 2),
    }));
    const check = {
      analysis: "esd",
      nodes: ["vdd_2_4", "vss_4_0"],
      esd: { current: 3, clamps },
      limits: { stress: 20 },
    };
    for (const row of (await run(grid, check)).rows) {
      const deck = [
        ...grid.netlist.split("\n").filter((card) => /^[*RLC]/.test(card)),
        ...clamps.flatMap((c) => [
          `Rc${c.nodes} ${c.nodes} c${c.nodes} ${c.resistance}`,
          `Vc${c.nodes} c${c.nodes} 0 ${c.voltage}`,
        ]),
        `Izap 0 ${row.node} 3\n.control\nop\nset numdgt=10\nprint v(${row.node})\nquit\n.endc\n.end\n`,
      ];
      const { stdout } = await runProcess("ngspice", ["-b", "zap.sp"], {
        cwd: tempFolder({ "zap.sp": deck.join("\n") }),
      });
      expectContains(row, Number(stdout.match(/^v\(\w+\) = (\S+)$/m)?.[1]), 1e-7);
      expect(row.upper - row.lower).toBeLessThan(1e-7);
    }
  }),
);

test.each([
  ["working-modes", 0, "blocks on: alu, dsp", { node: "n4", lower: expect.closeTo(0.035, 9), mode: ["alu", "dsp"] }],
  ["leakage", 1, "passed at 99% confidence", { node: "n3", verdict: "fail" }],
  ["esd", 1, "14.54 V", { node: "io_3", metric: "stress", upper: expect.closeTo(11.2 + 10 / 3, 7) }],
])("the %s fixture, whole and in shards", async (name, code, words, worst) => {
  const cwd = fixture(name);
  const shard = (index) => gridgate(["check", "--shard", `${index}/2`, "--out", `shards/${index}`], { cwd });
  const [whole] = await Promise.all([gridgate(["check", "--out", "whole"], { cwd }), shard(1), shard(2)]);
  const merged = await gridgate(["merge", "shards"], { cwd });
  for (const [finished, out] of [
    [whole, join(cwd, "whole")],
    [merged, merged.out],
  ]) {
    expect(finished.code, finished.stdout + finished.stderr).toBe(code);
    expect(finished.stdout).toContain(words);
    expect(readResult(out).grids[0].checks[0].worst[0]).toMatchObject(worst);
    expect(readFileSync(join(out, "report.html"), "utf8")).toContain(words);
  }
  if (name === "leakage") expect(whole.stdout).not.toMatch(/prove/);
});
