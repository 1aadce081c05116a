import { buildPolytope, Greedy, loadHighs, type Polytope } from "@gridgate/bounds";
import { readCircuit } from "@gridgate/netlist";
import { maximiseWindow } from "@gridgate/reduction";
import { loadConfig } from "@gridgate/signoff";
import {
  buildGrid,
  buildRlcNetwork,
  buildTimeSystem,
  FIXED,
  LANES,
  readAcross,
  terminalsOf,
} from "@gridgate/simulation";
import { Solver } from "@gridgate/sparse";
import { resolveBudgets } from "../packages/signoff/src/budgets.ts";
import { solveBatch } from "../packages/signoff/src/proof/batch.ts";
import { NO_ALLOWANCE, type Probe, respond, type Task } from "../packages/signoff/src/proof/task.ts";
import {
  type Context,
  configFor,
  duration,
  fasterRow,
  generatedGrid,
  type Row,
  secondsOf,
  size,
  times,
  withinRow,
} from "./context.ts";

const STEPS = 100;
const TOLERANCE = 1e-3;
/** The division of the step that a check chooses on these grids. */
const SUBSTEPS = 2;
const PEER_SECONDS = 120;

export async function oneNode(context: Context): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [nodes, factor] of [
    [3000, 30],
    [46_000, 300],
  ]) {
    for (const duty of ["30%", "10%"]) rows.push(await windowLp(context, nodes, duty, factor));
  }
  for (const duty of [undefined, "30%"]) rows.push(await perSolvedNode(context, duty));
  return rows;
}

/** A task on a generated grid, and a block of supply nodes from all over it, each to be bracketed to the tolerance. */
async function prepare(
  context: Context,
  nodes: number,
  duty: string | undefined,
): Promise<{ task: Task; probes: Probe[] }> {
  const currents = duty ? { sources: [{ match: "*", duty }] } : {};
  const path = configFor(
    generatedGrid(context, nodes, "between"),
    { analysis: "static", limits: { drop: 1 } },
    currents,
  );
  const [config] = loadConfig(path).grids;
  const grid = buildGrid(await readCircuit(config.paths));
  const polytope = buildPolytope(resolveBudgets(grid, config));
  const system = buildTimeSystem(buildRlcNetwork(grid), 10e-12, SUBSTEPS);
  const supplies = grid.loads.from.filter((node) => node > 0);
  const probes = Array.from({ length: LANES }, (_, lane): Probe => {
    const to = system.rowOf[supplies[Math.floor(((lane + 0.37) * supplies.length) / LANES)]];
    return { from: FIXED, to, sides: [undefined, [{ limit: 1, enough: -1, allowance: NO_ALLOWANCE }]] };
  });
  const loads = terminalsOf(system, grid.loads, polytope.load);
  return {
    task: { system, polytope, loads, steps: STEPS, tailGain: 0, mean: false, tolerance: TOLERANCE, probes: loads },
    probes,
  };
}

async function windowLp(context: Context, nodes: number, duty: string, factor: number): Promise<Row> {
  const { task, probes } = await prepare(context, nodes, duty);
  const { polytope } = task;
  const responseOf = (probe: Probe): Float64Array[] => {
    const response = respond(task, [probe]);
    return Array.from({ length: STEPS }, () => {
      const step = new Float64Array(polytope.peak.length);
      response.advance();
      readAcross(response.simulator.noise, 1, task.loads, [step]);
      return step;
    });
  };
  const ladder = (response: Float64Array[]): ReturnType<typeof maximiseWindow> =>
    maximiseWindow(
      { polytope, greedy: new Greedy(polytope), response, sign: -1 },
      {
        tolerance: TOLERANCE,
        isMet: ({ lower, upper }) => upper - lower <= TOLERANCE,
        checkpoint: async () => Infinity,
      },
    );
  // Other nodes warm up the compiler, as those before it do in a check.
  for (const probe of probes.slice(0, 4)) await ladder(responseOf(probe));
  const response = responseOf(probes[7]);
  let bracket = { lower: 0, upper: Infinity };
  const ours = await secondsOf(async () => {
    bracket = await ladder(response);
  });
  const { seconds, volts } = await unreducedHighs(polytope, response);
  if (
    bracket.upper - bracket.lower > TOLERANCE ||
    (volts !== undefined && (volts < bracket.lower - 1e-6 || volts > bracket.upper + 1e-6))
  ) {
    throw new Error(`The bracket ${JSON.stringify(bracket)} does not hold ${volts} to the tolerance.`);
  }
  const row = fasterRow(
    `One node's window LP at 1 mV, ${size(nodes)} nodes, ${duty} duty`,
    ours,
    "unreduced HiGHS",
    seconds,
    factor,
  );
  if (volts !== undefined) return row;
  return {
    ...row,
    peer: `unreduced HiGHS: unfinished at ${duration(seconds)}`,
    ratio: `over ${times(seconds / ours)} faster`,
  };
}

/** The whole LP for the drop, in milliamperes and ohms, with HiGHS's default options. Only its run is timed. */
async function unreducedHighs(
  polytope: Polytope,
  response: readonly Float64Array[],
): Promise<{ seconds: number; volts?: number }> {
  const { peak, duty, bundles, rows } = polytope;
  const slots = peak.length;
  const [starts, indices, values, rowLower, rowUpper]: number[][] = [[0], [], [], [], []];
  const add = (column: number, value: number): void => {
    indices.push(column);
    values.push(value);
  };
  const close = (lower: number, upper: number): void => {
    starts.push(indices.length);
    rowLower.push(1e3 * lower);
    rowUpper.push(1e3 * upper);
  };
  for (let slot = 0; slot < slots; slot++) {
    for (let step = 0; step < STEPS; step++) add(step * slots + slot, 1);
    close(-Infinity, duty[slot] * peak[slot] * STEPS);
  }
  for (let step = 0; step < STEPS; step++) {
    for (const { kind, plus, minus, limit } of rows) {
      for (const bundle of [...plus, ...minus]) {
        for (let slot = bundles[bundle].start; slot < bundles[bundle].end; slot++)
          add(step * slots + slot, minus.includes(bundle) ? -1 : 1);
      }
      close(kind === "balance" ? 0 : -Infinity, limit);
    }
  }
  const [numCols, numRows] = [STEPS * slots, rowLower.length];
  const highs = await loadHighs();
  const model = highs.createModel({
    numCols,
    numRows,
    colCost: Float64Array.from(
      { length: numCols },
      (_, column) => response[Math.floor(column / slots)][column % slots],
    ),
    colLower: new Float64Array(numCols),
    colUpper: Float64Array.from({ length: numCols }, (_, column) => 1e3 * peak[column % slots]),
    rowLower,
    rowUpper,
    matrix: { format: "csr", numRows, numCols, starts, indices, values },
  });
  model.options.set({ output_flag: false, time_limit: PEER_SECONDS });
  const seconds = await secondsOf(() => model.run());
  const volts =
    model.getModelStatus() === highs.constants.modelStatus.optimal ? -model.getObjectiveValue() / 1e3 : undefined;
  model.dispose();
  return { seconds, volts };
}

async function perSolvedNode(context: Context, duty: string | undefined): Promise<Row> {
  const { task, probes } = await prepare(context, 283_000, duty);
  const stop = { interrupted: new Int32Array(new SharedArrayBuffer(4)), deadline: Infinity };
  const ours = await secondsOf(() => solveBatch(task, { probes }, stop));
  const solver = new Solver(task.system.factor);
  const block = solver.block(LANES);
  let bare = 0;
  for (let solve = 0; solve < 2 * SUBSTEPS * STEPS; solve++) {
    block.data.fill(1);
    bare += await secondsOf(() => solver.solve(block));
  }
  const work = `\`vectorless\` per solved node, 283k nodes, 100 steps${duty ? `, ${duty} duty` : ""}`;
  return withinRow(work, ours / LANES, `its ${2 * SUBSTEPS * STEPS} bare solves`, bare / LANES, 2);
}
