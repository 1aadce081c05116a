import { join } from "node:path";
import { type Circuit, readCircuit } from "@gridgate/netlist";
import { type GridConfig, loadConfig } from "@gridgate/signoff";
import {
  buildGrid,
  COLD,
  dcCurrents,
  dcNoise,
  FactorCache,
  type Instant,
  PulseResponse,
  type SystemMaker,
  withModels,
} from "@gridgate/simulation";
import { solveInTime } from "../packages/signoff/src/jobs/in-time.ts";
import type { Probe, Task, Window } from "../packages/signoff/src/jobs/task.ts";
import { type Context, duration, fasterRow, generatedGrid, type Row, size, times } from "./context.ts";
import { bareSolves, NEVER, prepare, SOLVES_PER_STEP } from "./in-time.ts";

const STEPS = 2000;
/** The steps that are read together. */
const TOGETHER = 10;
const WINDOW_NODES = 12_000;
const EDIT_NODES = 283_000;

/** Reduced models against the solves of stepping, and updated factors against cold ones. */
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

/** With `inductance` times its own, the package rings through the whole window. Our time has the plan's extra factors. */
async function windowRows(context: Context, inductance: number): Promise<Row[]> {
  const { config, circuit } = await generated(context, WINDOW_NODES);
  const inductors = { ...circuit.inductors, value: circuit.inductors.value.map((henries) => inductance * henries) };
  const { system, probes, taskFor } = prepare({ ...circuit, inductors }, config, STEPS);
  const peer = bareSolves(system, SOLVES_PER_STEP * STEPS);
  const compared = async (work: string, shares: () => Promise<number[]>): Promise<Row> => {
    const ours = await cpuTimed(shares);
    const error = Math.max(...ours.value);
    const row = fasterRow(
      work,
      ours.seconds,
      `${(SOLVES_PER_STEP * STEPS).toLocaleString("en-US")} bare solves`,
      peer,
      5,
    );
    const ratio = `${row.ratio}, proved to ${(100 * error).toFixed(2)}% of the drop`;
    return { ...row, ratio, target: `${row.target}, within 0.5%`, met: row.met && error <= 0.005 };
  };
  const which = `${size(WINDOW_NODES)} nodes, ${inductance === 1 ? "damped" : "ringing"}`;
  const rows = [await compared(`2,000-step responses, ${which}`, () => errorsAtPeak(taskFor(false), probes))];
  for (const everyInstant of [false, true]) {
    const work = everyInstant ? "The same at every instant" : "The same with their greedy fills";
    const {
      target: _target,
      met: _met,
      ...row
    } = await compared(work, () => errorsInBudget(taskFor(everyInstant), probes));
    rows.push(row);
  }
  return rows;
}

/** Reads every step of every response, and sums the worst drop under the loads' peaks alone. Returns each error's share. */
function errorsAtPeak(
  { polytope: { peak }, loads, window }: Task & { window: Window },
  probes: readonly Probe[],
): Promise<number[]> {
  const lags = Array.from({ length: TOGETHER }, () => new Float64Array(peak.length));
  return withModels(window.plan, probes, { loads, peak, pause: async () => {} }, async (reductions) =>
    reductions.map(({ model }) => {
      if (!model) return Infinity;
      const response = new PulseResponse(model);
      let drop = 0;
      for (let first = 0; first < STEPS; first += TOGETHER) {
        response.read(
          lags.map((_, lag): Instant => [first + lag, 1]),
          lags,
        );
        for (const volts of lags) drop += dropOf(volts, peak);
      }
      return model.error / drop;
    }),
  );
}

function dropOf(volts: Float64Array, peak: Float64Array): number {
  let twice = 0;
  for (let slot = 0; slot < peak.length; slot++) twice += peak[slot] * (Math.abs(volts[slot]) - volts[slot]);
  return twice / 2;
}

async function errorsInBudget(task: Task, probes: readonly Probe[]): Promise<number[]> {
  const { sides } = await solveInTime(task, { probes }, NEVER);
  return sides.map(([, { lower, upper }]) => (upper - lower) / (upper + lower));
}

/** From a circuit that has been read to every node's DC noise, at the best of three. */
async function editRows(context: Context): Promise<Row[]> {
  const { circuit } = await generated(context, EDIT_NODES);
  const { resistors } = circuit;
  const maker = new FactorCache().of("bench");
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
