import { Greedy, loadHighs, type Polytope } from "@gridgate/bounds";
import { readCircuit } from "@gridgate/netlist";
import { maximiseWindow } from "@gridgate/reduction";
import { loadConfig } from "@gridgate/signoff";
import { type Instant, PulseResponse, withModels } from "@gridgate/simulation";
import type { Probe } from "../packages/signoff/src/jobs/task.ts";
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
} from "./context.ts";
import { type Prepared, prepare, TOLERANCE } from "./in-time.ts";

const STEPS = 100;
const PEER_SECONDS = 120;

export async function oneNode(context: Context): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [nodes, factor] of [
    [3000, 30],
    [46_000, 300],
  ]) {
    for (const duty of ["30%", "10%"]) rows.push(await windowLp(context, nodes, duty, factor));
  }
  return rows;
}

async function generated(context: Context, nodes: number, duty: string): Promise<Prepared> {
  const currents = { sources: [{ match: "*", duty }] };
  const path = configFor(
    generatedGrid(context, nodes, "between"),
    { analysis: "static", limits: { drop: 1 } },
    currents,
  );
  const [config] = loadConfig(path).grids;
  return prepare(await readCircuit(config.paths), config, STEPS);
}

async function windowLp(context: Context, nodes: number, duty: string, factor: number): Promise<Row> {
  const { taskFor, probes } = await generated(context, nodes, duty);
  const { polytope, loads, window } = taskFor(false);
  const demand = { loads, peak: polytope.peak, pause: async () => {} };
  const responseOf = (probe: Probe): Promise<Float64Array[]> =>
    withModels(window.plan, [probe], demand, async ([{ model }]) => {
      if (!model) throw new Error("A node has no model.");
      const byLag = Array.from({ length: STEPS }, () => new Float64Array(polytope.peak.length));
      new PulseResponse(model).read(
        byLag.map((_, lag): Instant => [lag, 1]),
        byLag,
      );
      return byLag;
    });
  const maximise = (response: Float64Array[]): ReturnType<typeof maximiseWindow> =>
    maximiseWindow(
      { polytope, greedy: new Greedy(polytope), response, sign: -1 },
      {
        tolerance: TOLERANCE,
        isMet: ({ lower, upper }) => upper - lower <= TOLERANCE,
        checkpoint: async () => Infinity,
      },
    );
  // Other nodes warm up the compiler, as those before it do in a check.
  for (const probe of probes.slice(0, 4)) await maximise(await responseOf(probe));
  const response = await responseOf(probes[7]);
  let bracket = { lower: 0, upper: Infinity };
  const ours = await secondsOf(async () => {
    bracket = await maximise(response);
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
