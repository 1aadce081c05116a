// Iteration's real errors are too small for a test to see. Here the solves stop early, so that a bracket holds the truth
// only if it counts them.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadConfig } from "@gridgate/signoff";
import { beforeEach, expect, test, vi } from "vitest";
import { currentsSection, forSeeds, randomGrid, randomGroups } from "./reference/random.ts";
import { expectOverlap, run, runConfig, withPulses } from "./solvers.ts";
import { fixture } from "./support.ts";

const crude = vi.hoisted(() => ({ dc: 0, time: 0 }));
beforeEach(() => void Object.assign(crude, { dc: 0.02, time: 1e-4 }));

vi.mock("../packages/simulation/src/system/iterative.ts", async (original) => {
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
    aimedAt: coarsened,
  };
});

const STEP = 20e-12;
const LOOSE = { drop: 1, bounce: 1, collapse: 1 };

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

test("a window's brackets, solved or screened", () =>
  forSeeds(4, async (roll) => {
    crude.time = 1e-5;
    const { netlist, currents } = anyGrid(roll, 7);
    const window = roll.pick([STEP, 12 * STEP]);
    const check = { analysis: "vectorless", step: STEP, window, limits: LOOSE, tolerance: 1e-7, instants: "steps" };
    await expectBothAgree(netlist, { currents }, [check, { ...check, nodes: ["vdd_0_0"], refine: "all" }], 1e-12);
  }));

test("timing counts the error, at DC and in time", async () => {
  const path = join(fixture("timing"), "gridgate.yml");
  const netlist = join(path, "..", loadConfig(path).grids[0].paths[0].split("/").at(-1));
  const [, node] = /^I\S+ (\S+)/m.exec(readFileSync(netlist, "utf8"));
  // A clique keeps the grid from being solved by exact elimination alone.
  const clique = Array.from({ length: 36 }, (_, index) => [Math.floor(index / 6), index % 6])
    .filter(([a, b]) => a < b)
    .map(([a, b]) => `Rk${a}${b} ${a ? `k${a}` : node} k${b} ${1 + a + b * b}\nCk${a}${b} k${b} 0 1p\n`);
  writeFileSync(netlist, readFileSync(netlist, "utf8").replace(/^\.end$/m, `${clique.join("")}.end`));
  crude.time = 1e-5;
  const [[dc, inTime], [exact, exactInTime]] = [await runConfig(path, "iterative"), await runConfig(path, "direct")];
  expectOverlap(dc.rows, exact.rows, 1e-21);
  expect(dc.worst[0].upper).toBeGreaterThan(1.001 * exact.worst[0].upper);
  expectOverlap(inTime.rows, exactInTime.rows, 1e-21);
  expect(inTime.worst[0].upper).toBeGreaterThan(exactInTime.worst[0].upper);
});
