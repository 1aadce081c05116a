import { join } from "node:path";
import { buildPolytope } from "@gridgate/bounds";
import { type Circuit, readCircuit } from "@gridgate/netlist";
import { type GridConfig, loadConfig } from "@gridgate/signoff";
import {
  buildGrid,
  buildRlcNetwork,
  buildTimeSystem,
  COLD,
  dcCurrents,
  dcNoise,
  FIXED,
  type KrylovPlan,
  krylovPays,
  LANES,
  Precedents,
  planKrylov,
  type SystemMaker,
  terminalsOf,
  WindowResponse,
} from "@gridgate/simulation";
import { resolveBudgets } from "../packages/signoff/src/budgets.ts";
import { sweepProbes } from "../packages/signoff/src/proof/batch.ts";
import { modelError } from "../packages/signoff/src/proof/calibrate.ts";
import { type Probe, respond, type Task } from "../packages/signoff/src/proof/task.ts";
import { type Context, duration, fasterRow, generatedGrid, type Row, size, times } from "./context.ts";

const STEPS = 2000;
const TOLERANCE = 1e-3;
/** The division of the step that a check chooses on these grids. */
const SUBSTEPS = 2;
const WINDOW_NODES = 12_000;
const EDIT_NODES = 283_000;

/** Krylov models against stepping, and updated factors against cold ones. */
export async function reuse(context: Context): Promise<Row[]> {
  return [...(await windowRows(context, 1)), ...(await windowRows(context, 10)), ...(await editRows(context))];
}

async function generated(context: Context, nodes: number): Promise<{ config: GridConfig; circuit: Circuit }> {
  const [config] = loadConfig(join(generatedGrid(context, nodes, "between"), "gridgate.yml")).grids;
  return { config, circuit: await readCircuit(config.paths) };
}

async function cpuTimed<Value>(work: () => Value | Promise<Value>): Promise<{ seconds: number; value: Value }> {
  const start = process.cpuUsage();
  const value = await work();
  const { user, system } = process.cpuUsage(start);
  return { seconds: (user + system) / 1e6, value };
}

/** With `inductance` times its own, the package rings through the whole window. Our time has the plan's extra factor. */
async function windowRows(context: Context, inductance: number): Promise<Row[]> {
  const { config, circuit } = await generated(context, WINDOW_NODES);
  const inductors = { ...circuit.inductors, value: circuit.inductors.value.map((henries) => inductance * henries) };
  const grid = buildGrid({ ...circuit, inductors });
  const budgets = resolveBudgets(grid, config);
  const polytope = buildPolytope(budgets);
  const network = buildRlcNetwork(grid);
  const system = buildTimeSystem(network, 10e-12, SUBSTEPS);
  if (!krylovPays(network, system, STEPS)) throw new Error("A check would not choose Krylov models here.");
  const plan = (): KrylovPlan => planKrylov(network, system, budgets.peak, modelError(TOLERANCE));
  const supplies = grid.loads.from.filter((node) => node > 0);
  const probes = Array.from({ length: LANES }, (_, lane): Probe => {
    const to = system.rowOf[supplies[Math.floor(((lane + 0.37) * supplies.length) / LANES)]];
    return { from: FIXED, to, sides: [undefined, []] };
  });
  const loads = terminalsOf(system, grid.loads, polytope.load);
  const task = { system, polytope, loads, steps: STEPS, tailGain: 0, mean: false, tolerance: TOLERANCE, probes: loads };

  const compared = async (work: string, drops: (task: Task, probes: Probe[]) => Promise<number[]>): Promise<Row> => {
    const ours = await cpuTimed(() => drops({ ...task, krylov: plan() }, probes));
    const peer = await cpuTimed(() => drops(task, probes));
    const error = Math.max(...ours.value.map((volts, lane) => Math.abs(volts / peer.value[lane] - 1)));
    const row = fasterRow(work, ours.seconds, "stepping", peer.seconds, 5);
    const ratio = `${row.ratio}, off by ${error.toExponential(0)} of the drop`;
    return { ...row, ratio, target: `${row.target}, within 0.5%`, met: row.met && error <= 0.005 };
  };
  const which = `${size(WINDOW_NODES)} nodes, ${inductance === 1 ? "damped" : "ringing"}`;
  const responses = await compared(`2,000-step responses, ${which}`, dropsAtPeak);
  const { target: _target, met: _met, ...filled } = await compared("The same with their greedy fills", dropsInBudget);
  return [responses, filled];
}

/** Reads every step of every response, and sums the worst drop under the loads' peaks alone. */
async function dropsAtPeak(task: Task, probes: readonly Probe[]): Promise<number[]> {
  const { peak } = task.polytope;
  const response = respond(task, probes);
  const window = new WindowResponse(response, probes.length, { ...task, peak, smallTail: 0 });
  const lanes = probes.map(() => new Float64Array(peak.length));
  const drops = probes.map(() => 0);
  for (let step = 0; step < task.steps; step++) {
    await window.advance(async () => {});
    window.read(lanes);
    for (const [lane, volts] of lanes.entries()) drops[lane] += dropOf(volts, peak);
  }
  response.simulator.release();
  return drops;
}

function dropOf(volts: Float64Array, peak: Float64Array): number {
  let twice = 0;
  for (let slot = 0; slot < peak.length; slot++) twice += peak[slot] * (Math.abs(volts[slot]) - volts[slot]);
  return twice / 2;
}

async function dropsInBudget(task: Task, probes: readonly Probe[]): Promise<number[]> {
  const stop = { interrupted: new Int32Array(new SharedArrayBuffer(4)), deadline: Infinity };
  return (await sweepProbes(task, probes, { slack: TOLERANCE / 4 }, stop)).map(({ sides }) => sides[1].upper);
}

/** From a circuit that has been read to every node's DC noise, at the best of three. */
async function editRows(context: Context): Promise<Row[]> {
  const { circuit } = await generated(context, EDIT_NODES);
  const { resistors } = circuit;
  const maker = new Precedents().of("bench");
  maker.dc(buildGrid(circuit));
  const timed = async (edits: number): Promise<[ours: number, peer: number]> => {
    let best: [number, number] = [Infinity, Infinity];
    for (let repeat = 1; repeat <= 3; repeat++) {
      const value = resistors.value.slice();
      for (let edit = 0; edit < edits; edit++) {
        value[Math.floor(((edit + repeat / 4) * resistors.count) / edits)] *= edit % 2 === 0 ? 3 : 1 / 3;
      }
      const solve = (from: SystemMaker): Float64Array => {
        const grid = buildGrid({ ...circuit, resistors: { ...resistors, value } });
        return dcNoise(grid, from.dc(grid), dcCurrents(grid));
      };
      const [ours, peer] = [await cpuTimed(() => solve(maker)), await cpuTimed(() => solve(COLD))];
      if (!ours.value.every((volts, row) => Math.abs(volts - peer.value[row]) <= 1e-12))
        throw new Error("A reused factor disagrees with a cold one.");
      best = [Math.min(best[0], ours.seconds), Math.min(best[1], peer.seconds)];
    }
    return best;
  };
  const [few, many] = [await timed(10), await timed(10_000)];
  return [
    fasterRow(`Ten resistors changed, ${size(EDIT_NODES)} nodes`, few[0], "cold", few[1], 3),
    {
      work: "Ten thousand changed",
      ours: duration(many[0]),
      peer: `cold: ${duration(many[1])}`,
      ratio: `${times(many[1] / many[0])} faster`,
    },
  ];
}
