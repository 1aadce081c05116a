import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { nameAt } from "@gridgate/netlist";
import { loadConfig, runChecks } from "@gridgate/signoff";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { ROOT } from "../scripts/workspace.ts";
import { hasNgspice } from "./grids.ts";
import { unreducedMaximum } from "./reference/lp.ts";
import { nodalModel } from "./reference/nodal.ts";
import { currentsSection, forSeeds, randomGrid, randomGroups } from "./reference/random.ts";
import { fixture, gridgate, readCsv, readResult, runProcess, tempFolder } from "./support.ts";
import { dataPath, hasShared } from "./third-party.ts";

const STEP = 10e-12;

const project = (files, grid) =>
  tempFolder({ ...files, "gridgate.yml": stringify({ version: 1, grids: [{ name: "g", netlist: "g.sp", ...grid }] }) });

function scenario(roll, shape, budgets) {
  const grid = randomGrid(roll, shape);
  if (budgets.charge) for (const load of grid.loads) load.duty = roll.pick([1, 0.3, 0.12]);
  const groups = randomGroups(roll, grid.loads, budgets);
  return {
    model: nodalModel(grid.elements, grid.loads),
    resistors: grid.elements.flatMap(({ kind }, index) => (kind === "R" ? `R${index}` : [])),
    async run(check) {
      const keys = { currents: currentsSection(grid.loads, groups), checks: [{ name: "c", ...check }] };
      const { result, details } = await runChecks(
        loadConfig(join(project({ "g.sp": grid.netlist }, keys), "gridgate.yml")),
      );
      const { table, subjects } = details[0];
      const rows = Array.from(table.node, (subject, row) => [
        nameAt(subjects.names, subject),
        { lower: table.lower[row], upper: table.upper[row] },
      ]);
      return { ...result.grids[0].checks[0], rows: new Map(rows) };
    },
    /** The unreduced LP of a resistor, in both directions. */
    truth(weightsOf, name) {
      const { a, b, value } = grid.elements[name.slice(1)];
      const toward = (sign) => weightsOf(a, b).map((step) => step.map((ohms) => (sign * ohms) / value));
      return Math.max(...[1, -1].map((sign) => unreducedMaximum(grid.loads, groups, toward(sign))));
    },
  };
}

function expectContains({ lower, upper }, truth, slack, name) {
  expect(lower, name).toBeLessThanOrEqual(truth + slack);
  expect(upper, name).toBeGreaterThanOrEqual(truth - slack);
}

test("screened DC brackets hold every resistor's unreduced LP, with limits on both sides of the worst", async () => {
  const spared = [];
  await forSeeds(
    2,
    async (roll) => {
      const shape = { side: 10, decaps: "ground", inductors: roll.chance(0.5), loaded: 0.2 };
      const { model, resistors, run, truth } = scenario(roll, shape, { crossing: roll.chance(0.3) });
      const weights = model.dc();
      const exact = resistors.map((name) => truth(weights, name));
      const worst = Math.max(...exact);
      const uneven = resistors.map((match, index) => ({ match, max: roll.around(1.05, 20) * exact[index] + 1e-6 }));
      for (const [limits, verdict] of [
        [{ current: 1.1 * worst }, "pass"],
        [{ current: 0.9 * worst, drop: 1 }, "fail"],
        [{ current: uneven }, "pass"],
      ]) {
        const found = await run({ analysis: "vectorless-dc", limits });
        expect(found.verdict).toBe(verdict);
        for (const [index, name] of resistors.entries()) expectContains(found.rows.get(name), exact[index], 1e-9, name);
        if (limits.current === uneven) continue;
        const first = found.worst.find(({ metric }) => metric === "current");
        expectContains(first, worst, 1e-9, "the worst");
        expect(first.upper - first.lower).toBeLessThanOrEqual(0.01 * limits.current);
        spared.push(1 - found.nodes.solved / found.nodes.total);
      }
    },
    2,
  );
  expect(Math.max(...spared)).toBeGreaterThan(0.5);
});

test("in a window every bracket holds the unreduced LP of an independent simulation", () =>
  forSeeds(8, async (roll) => {
    const shape = {
      side: roll.integer(2, 3),
      decaps: roll.pick(["ground", "between", "series"]),
      inductors: roll.chance(0.7),
    };
    const { model, resistors, run, truth } = scenario(roll, shape, {
      crossing: roll.chance(0.4),
      charge: roll.chance(0.6),
    });
    const [steps, measure, refine] = [roll.integer(1, 8), roll.pick(["peak", "mean"]), roll.pick(["all", "verdict"])];
    const limits = { current: 0.05, ...(roll.chance(0.5) && { drop: 0.5 }) };
    const { rows } = await run({
      analysis: "vectorless",
      step: STEP,
      window: steps * STEP,
      instants: "steps",
      measure,
      limits,
      refine,
    });
    const peak = model.window(STEP, steps);
    const mean = (a, b) =>
      peak(a, b).map((step, lag, all) =>
        step.map((_, load) => all.slice(0, lag + 1).reduce((sum, earlier) => sum + earlier[load], 0) / steps),
      );
    for (const name of resistors) {
      const { lower, upper } = rows.get(name);
      expectContains({ lower, upper }, truth(measure === "mean" ? mean : peak, name), 1e-7, name);
      if (refine === "all") expect(upper - lower).toBeLessThanOrEqual(0.01 * limits.current);
    }
  }));

test("narrow-wire fails at its neck, in every report, and a stored report is its baseline", async () => {
  const { code, stdout, out, cwd } = await gridgate(["check"], { cwd: fixture("narrow-wire") });
  expect(code).toBe(1);
  expect(stdout).toContain("13 of 13 nodes and resistors proved");
  expect(stdout).toMatch(
    /density +Rb1 +16\.01 mA\/µm² +10\.00 mA\/µm² +-6\.001 mA\/µm² +grid\.sp:14\n +driven by sram 100%/,
  );
  const failed = readCsv(join(out, "core.wear.csv")).filter(({ verdict }) => verdict === "fail");
  expect(failed.map(({ node, lower }) => [node, Number(lower) / 1e9])).toEqual([["Rb1", expect.closeTo(16, 6)]]);
  for (const file of ["report.sarif", "report.junit.xml"]) {
    expect(readFileSync(join(out, file), "utf8")).toContain("The worst density at Rb1 is 16.01 mA/µm²");
  }
  expect(readFileSync(join(out, "report.html"), "utf8")).toContain("16 mA/µm² of density at <code>Rb1</code>");

  writeFileSync(join(cwd, "grid.sp"), readFileSync(join(cwd, "grid.sp"), "utf8").replace(/ 8 \$.*/, " 2"));
  const again = await gridgate(["check", "--baseline", out, "--out", "again"], { cwd });
  expect(again.stdout).toContain("1 fixed; margin -6.01 mA/µm² → +2.49 mA/µm²");
});

test("shards merge to the brackets of a whole run", async () => {
  const cwd = fixture("narrow-wire");
  const shard = (index) => gridgate(["check", "--shard", `${index}/2`, "--out", `shards/${index}`], { cwd });
  await Promise.all([gridgate(["check", "--out", "whole"], { cwd }), shard(1), shard(2)]);
  const { code, out } = await gridgate(["merge", "shards"], { cwd });
  expect(code).toBe(1);
  const rounded = (path) => readCsv(path).map(({ lower, upper, ...row }) => [row, Number(upper).toPrecision(6)]);
  for (const file of ["core.peak.csv", "core.wear.csv"]) {
    expect(rounded(join(out, file))).toEqual(rounded(join(cwd, "whole", file)));
  }
  const deck = (folder) => readFileSync(join(folder, "core.wear.density.witness.sp"), "utf8");
  expect(deck(out)).toBe(deck(join(cwd, "whole")));
});

test.skipIf(!hasNgspice)("ngspice reaches each check's `lower` within 1%", async () => {
  const limits = { current: "1A" };
  const window = { analysis: "vectorless", step: "20ps", window: "200ps" };
  const checks = [
    { analysis: "static" },
    { analysis: "vectorless-dc" },
    ...["peak", "mean", "rms"].map((measure) => ({ analysis: "transient", measure })),
    ...["peak", "mean"].map((measure) => ({ ...window, measure })),
    { ...window, window: "steady" },
  ].map((check, index) => ({ name: `c${index}`, limits, ...check }));
  const currents = { groups: [{ name: "chip", match: "*", max: "70%" }] };
  const netlist = join(ROOT, "fixtures/transient/grid.sp");
  const { out } = await gridgate(["check"], { cwd: project({}, { netlist, currents, checks }) });
  for (const { name, worst } of readResult(out).grids[0].checks) {
    const { stdout, stderr } = await runProcess("ngspice", ["-b", join(out, `g.${name}.current.witness.sp`)]);
    expect(stdout + stderr, name).not.toMatch(/error|warning/i);
    expect(Math.abs(stdout.match(/^current = (\S+)$/m)[1] / worst[0].lower - 1), name).toBeLessThan(0.01);
  }
});

test.skipIf(!hasShared).each([
  ["gcd_write_sp_test_vdd.spok", "gcd_em_test_vdd-em.rptok", 80.99e-6],
  ["gcd_all_vss-spice.spok", "gcd_all_vss-em.rptok", 125.8e-6],
])("%s has OpenROAD's current in every wire, to its four digits", async (deck, report, largest) => {
  const checks = [{ name: "c", analysis: "static", limits: { current: "1mA" } }];
  const folder = project({}, { netlist: dataPath(`pdnsim/${deck}`), checks });
  const { result, details } = await runChecks(loadConfig(join(folder, "gridgate.yml")));
  expect(result.grids[0].checks[0].worst[0].upper).toBeCloseTo(largest, 7);
  const [{ table, circuit }] = details;
  const { a, b } = circuit.resistors;
  const ends = (resistor) => `${[a, b].map((side) => nameAt(circuit.nodes, side[resistor])).sort()}`;
  const ours = new Map(
    Array.from(table.node, (subject, row) => [ends(subject - circuit.nodes.count), table.upper[row]]),
  );
  const wires = readCsv(dataPath(`pdnsim/${report}`));
  const misses = wires.filter((wire) => {
    const at = (end, axis) => Math.round(2000 * wire[`${end} ${axis} location`]);
    const nodes = ["Node0", "Node1"].map((end) => `Node_${wire[`${end} Layer`]}_${at(end, "X")}_${at(end, "Y")}`);
    return !(Math.abs(ours.get(`${nodes.sort()}`) - wire.Current) <= 1e-3 * wire.Current + 1e-9);
  });
  expect(wires.length).toBeGreaterThan(2000);
  expect(misses).toEqual([]);
});
