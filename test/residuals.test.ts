// Iteration's real errors are too small for a test to see. Here the solves stop early, so that a bracket holds the truth
// only if it counts them.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildPolytope } from "@gridgate/bounds";
import { parseCircuit } from "@gridgate/netlist";
import { loadConfig } from "@gridgate/signoff";
import { buildGrid, FIXED, tailGain, terminalsOf } from "@gridgate/simulation";
import { beforeEach, expect, test, vi } from "vitest";
import { buildModel } from "../packages/signoff/src/model.ts";
import { solveBatch } from "../packages/signoff/src/proof/batch.ts";
import { withDriftCounted } from "../packages/signoff/src/proof/drift.ts";
import { NO_ALLOWANCE } from "../packages/signoff/src/proof/task.ts";
import { findWorstCase } from "../packages/signoff/src/proof/witness.ts";
import { currentsSection, forSeeds, randomGrid, randomGroups } from "./reference/random.ts";
import { configOf, expectOverlap, run, runConfig, withPulses } from "./solvers.ts";
import { fixture, tempFolder } from "./support.ts";

const crude = vi.hoisted(() => ({ dc: 0, time: 0 }));
beforeEach(() => void Object.assign(crude, { dc: 0.02, time: 1e-4 }));

vi.mock("@gridgate/simulation", async (original) => {
  const real = await original();
  const coarsened = (system) => {
    const { factor, dynamics } = system;
    if (!factor.iteration) return system;
    const accuracy = Math.max(dynamics ? crude.time : crude.dc, 16 * Number.EPSILON * factor.iteration.walk);
    const keys = dynamics ? { accuracy, aim: Infinity } : { accuracy };
    return { ...system, factor: { ...factor, iteration: { ...factor.iteration, ...keys } } };
  };
  return {
    ...real,
    buildIterativeSystem: (...args) => coarsened(real.buildIterativeSystem(...args)),
    sharpened: coarsened,
    withDrift: coarsened,
  };
});

const STEP = 20e-12;
const LOOSE = { drop: 1, bounce: 1, collapse: 1 };
const stop = { interrupted: new Int32Array(1), deadline: Infinity };

function anyGrid(roll, side) {
  const decaps = roll.pick(["ground", "between", "series"]);
  const grid = randomGrid(roll, { side, decaps, inductors: roll.chance(0.8), loaded: 0.3 });
  const leaky = grid.netlist.replace(".end", "Rleak vdd_1_1 vss_2_2 300\n.end");
  const currents = currentsSection(grid.loads, randomGroups(roll, grid.loads, {}));
  return { ...grid, leaky, currents };
}

async function expectBothAgree(netlist, keys, checks, slack) {
  const found = await run(netlist, { ...keys, solver: "iterative" }, ...checks);
  const exact = await run(netlist, { ...keys, solver: "direct" }, ...checks);
  for (const [index, { rows, diagnostics }] of found.entries()) {
    expect(diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
    expect(rows.every(({ upper }) => upper < Infinity)).toBe(true);
    expectOverlap(rows, exact[index].rows, slack);
  }
}

test("DC currents, solved or screened, with and without a leak", () =>
  forSeeds(4, async (roll) => {
    const { netlist, leaky, currents } = anyGrid(roll, roll.integer(8, 10));
    const limits = { current: "10mA", drop: 1 };
    const checks = [
      { analysis: "static", limits },
      { analysis: "vectorless-dc", limits },
      { analysis: "vectorless-dc", limits, refine: "all", tolerance: "0.0001%" },
    ];
    await expectBothAgree(netlist, { currents }, checks, 1e-12);
    await expectBothAgree(leaky.replace(/^(I\S+ \S+ \S+ \S+)$/gm, "$1 m=1e-6"), { currents }, checks, 1e-12);
  }));

test("leakage and a discharge", () =>
  forSeeds(4, async (roll) => {
    const { netlist } = anyGrid(roll, roll.integer(9, 14));
    const sources = [{ match: "*", mean: "20%", sigma: "50%" }];
    const leakage = { percentile: "99%", distribution: roll.pick(["any", "lognormal"]), sources };
    if (roll.chance(0.5)) leakage.shared = "20%";
    const esd = {
      current: "5A",
      clamps: ["vdd_0_0", "vdd_7_7"].map((nodes, index) => ({ nodes, voltage: index + 1, resistance: 0.5 })),
    };
    const checks = [
      { analysis: "leakage", limits: LOOSE, leakage },
      { analysis: "leakage", limits: LOOSE, leakage, refine: "all", tolerance: 1e-9 },
      { analysis: "esd", nodes: ["vdd_3_*"], esd, limits: { stress: "1kV" } },
    ];
    await expectBothAgree(netlist, {}, checks);
  }));

test.each(["dc", "time"])("a transient's peaks, means and root mean squares, with no error in %s", (exact) =>
  forSeeds(3, async (roll) => {
    crude[exact] = 1e-10;
    const span = { analysis: "transient", step: STEP, window: 10 * STEP };
    const checks = [
      { ...span, limits: { ...LOOSE, current: "1A" }, measure: roll.pick(["peak", "mean"]) },
      { ...span, limits: { current: "1A" }, measure: "rms" },
    ];
    await expectBothAgree(withPulses(roll, anyGrid(roll, 7).netlist), {}, checks, 1e-12);
  }),
);

test("a window's brackets, envelopes and replayed witness, before any allowance for the step", () =>
  forSeeds(8, async (roll) => {
    crude.time = 1e-3;
    const { netlist, currents } = anyGrid(roll, 6);
    const [steps, substeps] = [roll.pick([1, 12, 12, Infinity]), roll.pick([1, 2])];
    if (steps === 12) currents.sources = [{ match: "*", duty: roll.pick(["100%", "30%"]) }];
    const text = configOf({ currents }, { analysis: "static", limits: LOOSE });
    const [config] = loadConfig(join(tempFolder({ "g.sp": netlist, "gridgate.yml": text }), "gridgate.yml")).grids;
    const grid = buildGrid(parseCircuit(netlist, "g.sp"));
    const nodes = Int32Array.from(grid.loads.from.keys(), (load) => grid.loads.from[load] || grid.loads.to[load]);
    const [found, exact] = await Promise.all(
      ["iterative", "direct"].map(async (solver) => {
        const model = buildModel(grid, { ...config, solver });
        const system = model.timed(4 * STEP, substeps);
        const polytope = buildPolytope(model.budgets);
        const task = withDriftCounted(model, {
          system,
          polytope,
          loads: terminalsOf(system, grid.loads, polytope.load),
          steps,
          tailGain: steps === Infinity ? tailGain(model.rlc(), model.dc(), system, model.budgets.peak) : 0,
          mean: false,
          tolerance: 1e-10,
          probes: terminalsOf(system, { from: nodes.map(() => 0), to: nodes }),
        });
        const targets = [{ limit: 1, enough: -1, allowance: NO_ALLOWANCE }];
        const probes = Array.from(task.probes.to.subarray(0, 3), (to) => ({
          from: FIXED,
          to,
          sides: [targets, targets],
        }));
        const { brackets, envelopes } = await solveBatch(task, { probes }, stop);
        const { reached } = await findWorstCase(
          task,
          { probe: { ...probes[0], sides: [undefined, targets] }, atLeast: 0 },
          stop,
        );
        return { brackets: brackets.flat(), envelopes: envelopes.flat(), reached: reached[1] };
      }),
    );
    expectOverlap(found.brackets, exact.brackets, 1e-12);
    for (const [index, { lower }] of exact.brackets.entries())
      expect(found.envelopes[index]).toBeGreaterThanOrEqual(lower);
    expect(found.reached).toBeLessThanOrEqual(exact.brackets[1].upper + 1e-12);
  }));

test("timing counts the error at DC, and in time refuses one that it has left no room for", async () => {
  const path = join(fixture("timing"), "gridgate.yml");
  const netlist = join(path, "..", loadConfig(path).grids[0].paths[0].split("/").at(-1));
  const [, node] = /^I\S+ (\S+)/m.exec(readFileSync(netlist, "utf8"));
  // A clique keeps the grid from being solved by exact elimination alone.
  const clique = Array.from({ length: 36 }, (_, index) => [Math.floor(index / 6), index % 6])
    .filter(([a, b]) => a < b)
    .map(([a, b]) => `Rk${a}${b} ${a ? `k${a}` : node} k${b} ${1 + a + b * b}\nCk${a}${b} k${b} 0 1p\n`);
  writeFileSync(netlist, readFileSync(netlist, "utf8").replace(/^\.end$/m, `${clique.join("")}.end`));
  crude.time = 1e-3;
  const [[dc, inTime], [exact]] = [await runConfig(path, "iterative"), await runConfig(path, "direct")];
  expectOverlap(dc.rows, exact.rows, 1e-21);
  expect(dc.worst[0].upper).toBeGreaterThan(1.001 * exact.worst[0].upper);
  expect(inTime).toMatchObject({ verdict: "error", diagnostics: [{ code: "not-converged" }] });
});
