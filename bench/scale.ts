import { createReadStream, createWriteStream, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { pipeline } from "node:stream/promises";
import { gunzipSync } from "node:zlib";
import { readCircuit } from "@gridgate/netlist";
import { buildGrid, buildNetwork } from "@gridgate/simulation";
import { precondition, Solver } from "@gridgate/sparse";
import { stringify } from "yaml";
import { dominantMatrix } from "../packages/simulation/src/system/iterative.ts";
import { nodalMatrix } from "../packages/simulation/src/system/network.ts";
import { runCholmod } from "./cholmod.ts";
import {
  type Context,
  configFor,
  duration,
  fasterRow,
  generatedGrid,
  gigabytes,
  type Row,
  solvedShare,
  type Timed,
  timeCheck,
  times,
} from "./context.ts";
import { limitsAt } from "./full-chip.ts";

const MOST_BYTES = 12e9;
const LOOSE = { drop: "1V", bounce: "1V" };

export async function scale(context: Context): Promise<Row[]> {
  return [...publishedSolution(context), await againstCholmod(context), ...tenMillion(context)];
}

/** The checks that iterate only where the direct solver has no room, on a grid where it has and on one ten times as large. */
export async function scaleInTime(context: Context): Promise<Row[]> {
  const span = { step: "10ps", window: "50ps", limits: LOOSE };
  const riskiest = { analysis: "vectorless", ...span, nodes: { riskiest: 4 } };
  const checks = {
    "`static` with a current limit": { analysis: "static", limits: { current: "10A" } },
    "`transient`, 5 steps": { analysis: "transient", ...span },
    "`vectorless`, 5 steps, 4 riskiest nodes": { ...riskiest, instants: "steps" },
    "`vectorless` at every instant": riskiest,
  };
  const rows: Row[] = [];
  for (const [work, check] of Object.entries(checks)) {
    const run = async (nodes: number, solver: string): Promise<Timed> => {
      const folder = generatedGrid(context, nodes, "ground");
      const netlist = check.analysis === "transient" ? await pulsed(folder) : "grid.sp";
      return passing(context, configFor(folder, check, {}, { netlist, solver }));
    };
    const [direct, small] = [await run(1_000_000, "direct"), await run(1_000_000, "iterative")];
    const large = await run(10_000_000, "iterative");
    const [[exact], [found]] = [direct.check.worst, small.check.worst];
    if (!(found.lower <= (exact.upper ?? 0) && exact.lower <= (found.upper ?? 0)))
      throw new Error(`The two solvers disagree on ${work}.`);
    const ratio = (ours: Timed, peer: Timed): string => `${times(ours.seconds / peer.seconds)} the time`;
    rows.push(
      { work: `${work}, 1M nodes`, ours: cost(small), peer: `direct: ${cost(direct)}`, ratio: ratio(small, direct) },
      { work: "The same, 10M nodes", ours: cost(large), peer: `1M nodes: ${cost(small)}`, ratio: ratio(large, small) },
    );
  }
  return rows;
}

/** The name of a copy of a generated netlist whose loads ramp up over 50 ps. */
async function pulsed(folder: string): Promise<string> {
  const name = "pulsed.sp";
  if (existsSync(join(folder, name))) return name;
  await pipeline(
    createInterface(createReadStream(join(folder, "grid.sp"))),
    async function* (lines) {
      for await (const line of lines) yield `${line.replace(/^(i\S+ \S+ \S+) (\S+)$/, "$1 PWL(0 0 50p $2)")}\n`;
    },
    createWriteStream(join(folder, name)),
  );
  return name;
}

function passing(context: Context, config: string): Timed {
  const timed = timeCheck(context, ["-c", config]);
  rmSync(join(context.scratch, "out"), { recursive: true });
  const { analysis, verdict } = timed.check;
  if (verdict !== "pass") throw new Error(`Expected ${analysis} to pass, and got ${verdict}.`);
  return timed;
}

function cost({ seconds, bytes }: Timed): string {
  return `${duration(seconds)}, ${gigabytes(bytes)}`;
}

function publishedSolution(context: Context): Row[] {
  const { ibmpg, scratch } = context;
  const path = ibmpg && join(ibmpg, "ibmpg1.solution.gz");
  if (!path || !existsSync(path)) return [];
  const checks = [{ name: "all", analysis: "static", nodes: "all", limits: LOOSE }];
  const grids = [{ name: "ibm", netlist: join(ibmpg, "ibmpg1.spice.gz"), solver: "iterative", checks }];
  writeFileSync(join(scratch, "ibm.yml"), stringify({ version: 1, grids }));
  timeCheck(context, ["-c", join(scratch, "ibm.yml")]);
  const fields = (text: string, separator: RegExp): string[][] =>
    text
      .trim()
      .split("\n")
      .map((line) => line.trim().split(separator));
  const published = new Map(
    fields(String(gunzipSync(readFileSync(path))), /\s+/).map(([node, volts]) => [node, Number(volts)]),
  );
  let worst = 0;
  for (const [node, , metric, ...ends] of fields(readFileSync(join(scratch, "out", "ibm.all.csv"), "utf8"), /,/).slice(
    1,
  )) {
    const noise = Math.abs((metric === "drop" ? 1.8 : 0) - (published.get(node) ?? Number.NaN));
    worst = Math.max(worst, ...ends.slice(0, 2).map((end) => Math.abs(Number(end) - noise)));
  }
  return [
    {
      work: "ibmpg1, iterative: both ends of every bracket",
      ours: `within ${(1e6 * worst).toFixed(1)} uV`,
      peer: "The published solution",
      ratio: "",
      target: "10 uV",
      met: worst <= 10e-6,
    },
  ];
}

/** Both sides solve for a right-hand side of ones. */
async function againstCholmod(context: Context): Promise<Row> {
  const folder = generatedGrid(context, 2_000_000, "ground");
  const { size, conductances } = buildNetwork(buildGrid(await readCircuit([join(folder, "grid.sp")])), "shorted");
  const matrix = dominantMatrix(size, [conductances, 1]);
  const start = process.cpuUsage();
  const solver = new Solver(precondition(matrix));
  const block = solver.block(1);
  block.data.fill(1);
  solver.solve(block);
  const { user, system } = process.cpuUsage(start);
  const runs = runCholmod(nodalMatrix(size, [conductances, 1]), context.scratch, 1, "once");
  const peer = Math.min(...runs.map(({ factorSeconds, solves }) => factorSeconds + solves[0].seconds));
  return fasterRow("Set-up and one solve, iterative, 2M nodes", (user + system) / 1e6, "CHOLMOD with METIS", peer, 1);
}

function tenMillion(context: Context): Row[] {
  const run = (nodes: number, analysis: string, limits: object): Timed => {
    const folder = generatedGrid(context, nodes, "ground");
    return passing(context, configFor(folder, { analysis, limits }, {}, { solver: "iterative" }));
  };
  const [small, large] = [run(1_000_000, "static", LOOSE), run(10_000_000, "static", LOOSE)];
  const proof = run(10_000_000, "vectorless-dc", limitsAt(large, 1.1));
  return [
    {
      work: "`static`, iterative, 10M nodes",
      ours: cost(large),
      peer: `1M nodes: ${cost(small)}`,
      ratio: `${times(large.seconds / small.seconds)} the time`,
      target: "at most 15x and 12 GB",
      met: large.seconds <= 15 * small.seconds && large.bytes <= MOST_BYTES,
    },
    {
      work: "`vectorless-dc` verdict, iterative, 10M nodes, limit 10% above the static worst",
      ours: `${cost(proof)}, ${solvedShare(proof.check)}`,
      peer: `\`static\`: ${cost(large)}`,
      ratio: `${times(proof.seconds / large.seconds)} the time`,
      target: "at most 12 GB",
      met: proof.bytes <= MOST_BYTES,
    },
  ];
}
