import { join } from "node:path";
import { nameAt, readCircuit } from "@gridgate/netlist";
import { loadConfig, METRICS, runChecks } from "@gridgate/signoff";
import {
  buildDcSystem,
  buildGrid,
  buildRlcNetwork,
  buildTimeSystem,
  FIXED,
  planKrylov,
  Response,
  tailGain,
  terminalsOf,
  WindowResponse,
} from "@gridgate/simulation";
import { expect, test, vi } from "vitest";
import { stringify } from "yaml";
import { unreducedMaximum } from "./reference/lp.ts";
import { nodalModel } from "./reference/nodal.ts";
import { currentsSection, forSeeds, randomGrid, randomGroups } from "./reference/random.ts";
import { tempFolder } from "./support.ts";

// Models never pay on a grid that the dense reference can solve, so here they are made regardless.
vi.mock("@gridgate/simulation", async (original) => {
  const real = await original();
  return { ...real, krylovPays: () => true, planKrylov: (...args) => ({ ...real.planKrylov(...args), breakEven: 0 }) };
});

const STEP = 10e-12;
const SIGN = { drop: -1, overshoot: 1, bounce: 1, undershoot: -1 };
const pause = async () => {};

/** Half of the grids with a package get one that rings for hundreds of steps. */
function anyGrid(roll, side) {
  const grid = randomGrid(roll, {
    side,
    decaps: roll.pick(["ground", "between", "series"]),
    inductors: roll.chance(0.8),
  });
  const factor = roll.pick([1, 30]);
  for (const element of grid.elements) if (element.kind === "L") element.value *= factor;
  const netlist = grid.netlist.replace(/^(L\S+ \S+ \S+ )(\S+)$/gm, (_, card, henries) => card + factor * henries);
  return { ...grid, netlist };
}

async function setting(roll, side, substeps) {
  const grid = buildGrid(await readCircuit([join(tempFolder({ "g.sp": anyGrid(roll, side).netlist }), "g.sp")]));
  const network = buildRlcNetwork(grid);
  const system = buildTimeSystem(network, STEP, substeps);
  const { peak } = grid.loads;
  const loads = terminalsOf(system, grid.loads);
  const to = Int32Array.from({ length: roll.pick([1, 3, 6]) }, () => roll.integer(0, system.factor.size - 1));
  const probes = { from: to.map((_, lane) => (lane === 2 ? to[0] : FIXED)), to };
  return {
    plan: (error) => planKrylov(network, system, peak, error),
    gain: () => tailGain(network, buildDcSystem(grid), system, peak),
    worth: (volts, other) =>
      volts.reduce((sum, value, load) => sum + peak[load] * Math.abs(value - (other?.[load] ?? 0)), 0),
    /** The voltages across the loads as `[tick][lane]`, and the tails after each step. */
    async follow(count, keys, phases = false) {
      const response = new Response(system, probes, keys.mean ? count : undefined);
      const [ticks, tails] = [[], []];
      const read = () => window.read(ticks[ticks.push(Array.from(to, () => new Float64Array(peak.length))) - 1]);
      const given = { system, loads, peak, steps: count, tailGain: 0, smallTail: 0, mean: false, ...keys };
      const window = new WindowResponse(response, to.length, given, phases ? read : undefined);
      for (let step = 0; step < count; step++) {
        await window.advance(pause);
        read();
        if (given.steps === Infinity) tails.push(window.tails());
      }
      response.simulator.release();
      return { ticks, tails, reduced: window.reduced };
    },
  };
}

test("a model's errors, at every phase of the step, are worth no more than it was allowed", async () => {
  const used = [];
  await forSeeds(30, async (roll) => {
    const substeps = roll.pick([1, 2, 4]);
    const { plan, follow, worth } = await setting(roll, roll.integer(2, 7), substeps);
    const [steps, mean, phases, error] = [
      roll.integer(30, 500),
      roll.chance(0.3),
      roll.chance(0.5),
      roll.around(1e-8, 1e-2),
    ];
    const stepped = await follow(steps, { mean }, phases);
    const { ticks, reduced } = await follow(steps, { mean, krylov: plan(error) }, phases);
    expect([reduced, ticks.length]).toEqual([true, stepped.ticks.length]);
    for (const lane of ticks[0].keys()) {
      const errors = new Float64Array(phases ? substeps : 1);
      for (const [tick, lanes] of ticks.entries())
        errors[tick % errors.length] += worth(lanes[lane], stepped.ticks[tick][lane]);
      used.push(Math.max(...errors) / error);
    }
  });
  expect(Math.max(...used)).toBeLessThanOrEqual(1);
  expect(Math.max(...used)).toBeGreaterThan(0.02);
});

test("where no model is proved good enough, stepping goes on as if none had been tried", () =>
  forSeeds(4, async (roll) => {
    const { plan, follow } = await setting(roll, 6, 2);
    const mean = roll.chance(0.5);
    const tried = await follow(60, { mean, krylov: { ...plan(1e-30), lead: 3, order: roll.pick([4, 128]) } }, true);
    expect(tried).toEqual(await follow(60, { mean }, true));
  }));

test("a model's tail covers all that stepping goes on to find", () =>
  forSeeds(6, async (roll) => {
    const { plan, follow, worth, gain } = await setting(roll, 3, 1);
    const stepped = await follow(1200, {});
    const { tails, reduced } = await follow(100, { steps: Infinity, tailGain: gain(), krylov: plan(1e-6) });
    expect(reduced).toBe(true);
    for (const step of [50, 99]) {
      const rest = stepped.ticks.slice(step + 1).reduce((sum, [volts]) => sum + worth(volts), 0);
      expect(tails[step][0] + 1e-6).toBeGreaterThanOrEqual(rest);
    }
  }));

test("brackets from models hold the unreduced LP of an independent simulation, ringing or not", async () => {
  const advance = vi.spyOn(WindowResponse.prototype, "advance");
  let modelled = 0;
  await forSeeds(8, async (roll) => {
    const grid = anyGrid(roll, 2);
    const window = roll.pick(["peak", "peak", "mean", "steady", "duty"]);
    const steps = window === "duty" ? 60 : roll.integer(200, 400);
    if (window === "duty") for (const load of grid.loads) load.duty = 0.3;
    const groups = randomGroups(roll, grid.loads, {});
    const check = {
      name: "c",
      analysis: "vectorless",
      step: STEP,
      window: window === "steady" ? "steady" : steps * STEP,
      measure: window === "mean" ? "mean" : "peak",
      limits: { drop: 0.9, overshoot: 0.9, bounce: 0.9, undershoot: 0.9 },
      refine: "all",
      tolerance: 2e-4,
    };
    const grids = [{ name: "g", netlist: "g.sp", currents: currentsSection(grid.loads, groups), checks: [check] }];
    const folder = tempFolder({ "g.sp": grid.netlist, "gridgate.yml": stringify({ version: 1, grids }) });
    const [{ table, circuit }] = (await runChecks(loadConfig(join(folder, "gridgate.yml")))).details;
    modelled += Number(advance.mock.contexts.some((context) => context.reduced));
    advance.mockClear();

    const weightsOf = nodalModel(grid.elements, grid.loads).window(STEP, steps);
    for (const row of [roll.integer(0, table.count - 1), roll.integer(0, table.count - 1)]) {
      const sign = SIGN[METRICS[table.metric[row]]];
      const weights = weightsOf(nameAt(circuit.nodes, table.node[row]), "0").map((lag) =>
        lag.map((ohms) => sign * ohms),
      );
      for (const [lag, now] of window === "mean" ? weights.entries() : []) {
        weights[lag] = now.map((ohms, load) => ohms / steps + (weights[lag - 1]?.[load] ?? 0));
      }
      const truth = unreducedMaximum(grid.loads, groups, weights);
      expect(table.upper[row]).toBeGreaterThanOrEqual(truth - 1e-6);
      if (window !== "steady") expect(table.lower[row]).toBeLessThanOrEqual(truth + 1e-6);
      expect(table.upper[row] - table.lower[row]).toBeLessThanOrEqual(2e-4);
    }
  });
  expect(modelled).toBeGreaterThanOrEqual(7);
});
