import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DEFAULTS, netlistText } from "@gridgate/generator";
import { readCircuit } from "@gridgate/netlist";
import { buildDcSystem, buildGrid, dcCurrents, dcNoise, noiseAt } from "@gridgate/simulation";
import { tinyGrid } from "./brute-force.ts";
import { type Context, type Row, timeCheck, timeProcess, times, withinRow } from "./context.ts";

const TINY_GRIDS = 12;
const DECAP_FARADS = 300e-12;

const percent = (share: number): string => `${Number((100 * share).toPrecision(3))}%`;
const millivolts = (volts: number): string => `${(1e3 * volts).toFixed(1)} mV`;

/** The config of one grid with one check, in a folder of its own. `netlist` is a path, or else the text of one. */
function configOf({ scratch }: Context, netlist: string, check: object, fix?: object): string {
  const folder = mkdtempSync(join(scratch, "fix-"));
  const isText = netlist.includes("\n");
  if (isText) writeFileSync(join(folder, "grid.sp"), netlist);
  const grid = { name: "bench", netlist: isText ? "grid.sp" : netlist, fix, checks: [{ name: "bench", ...check }] };
  writeFileSync(join(folder, "gridgate.yml"), JSON.stringify({ version: 1, grids: [grid] }));
  return join(folder, "gridgate.yml");
}

interface Fixed {
  readonly seconds: number;
  readonly changes: number;
  readonly cost: number;
  /** By a check of the written files. */
  readonly passes: boolean;
  readonly worst: number;
}

function runFix(context: Context, config: string): Fixed {
  const out = `${config}.out`;
  const cli = join(context.scratch, "dist", "cli.js");
  const { seconds } = timeProcess(process.execPath, [cli, "fix", "-c", config, "--out", out]);
  const rows = readFileSync(join(out, "changes.csv"), "utf8").trimEnd().split("\n").slice(1);
  const cost = rows.reduce((sum, row) => sum + Number(row.split(",")[7]), 0);
  const { check } = timeCheck(context, ["-c", join(out, "gridgate.yml")]);
  return { seconds, changes: rows.length, cost, passes: check.verdict === "pass", worst: check.worst[0].lower };
}

/** The growth that all on-die resistors need alike to meet a limit. IBM's package resistors are the ones named `rr...`. */
async function uniformGrowth(path: string, limit: number): Promise<number> {
  const circuit = await readCircuit([path]);
  const grid = buildGrid(circuit);
  const { resistors } = circuit;
  const isPackage = (index: number): boolean =>
    resistors.names.bytes[resistors.names.offsets[index]] === "r".charCodeAt(0);
  let [low, high] = [1, 4];
  while (high - low > 1e-4) {
    const factor = (low + high) / 2;
    const value = resistors.value.map((ohms, index) => (isPackage(index) ? ohms : ohms / factor));
    const widened = { ...grid, circuit: { ...circuit, resistors: { ...resistors, value } } };
    const system = buildDcSystem(widened);
    const noise = dcNoise(widened, system, dcCurrents(grid));
    if (grid.loads.from.every((node) => -noiseAt(noise, system.rowOf[node]) <= limit)) high = factor;
    else low = factor;
  }
  return high - 1;
}

async function ibmRows(context: Context, ibmpg: string): Promise<Row[]> {
  const netlist = join(ibmpg, "ibmpg1.spice.gz");
  const at = (drop: number): string => configOf(context, netlist, { analysis: "static", limits: { drop } });
  const limit = 0.9 * timeCheck(context, ["-c", at(1)]).check.worst[0].lower;
  const check = timeCheck(context, ["-c", at(limit)], 3);
  const fixed = runFix(context, at(limit));
  const uniform = await uniformGrowth(netlist, limit);
  return [
    {
      work: "ibmpg1, limit 10% below its worst drop: metal added",
      ours: `${percent(fixed.cost)}, on ${fixed.changes} wires`,
      peer: `uniform widening: ${percent(uniform)}`,
      ratio: `${times(uniform / fixed.cost)} less`,
      target: "10x less",
      met: fixed.passes && uniform / fixed.cost >= 10,
    },
    withinRow("The same: time", fixed.seconds, "one check", check.seconds, 50),
  ];
}

function tinyRow(context: Context): Row {
  const ratios = Array.from({ length: TINY_GRIDS }, (_, seed) => {
    const { netlist, limit, metal } = tinyGrid(seed + 1);
    const { cost, passes } = runFix(
      context,
      configOf(context, netlist, { analysis: "static", limits: { drop: limit } }),
    );
    return passes ? cost / metal : Infinity;
  });
  const worst = Math.max(...ratios);
  return {
    work: `${TINY_GRIDS} random grids of five wires: metal added, at worst`,
    ours: `${(100 * worst).toFixed(2)}%`,
    peer: "brute force: 100%",
    ratio: `${times(worst)} the metal`,
    target: "within 5%",
    met: worst <= 1.05,
  };
}

/** The limit is out of reach, so the whole budget goes into lowering the worst drop. */
function decapRow(context: Context): Row {
  const netlist = [...netlistText({ ...DEFAULTS, nodes: 2000, transient: true })].join("");
  const check = { analysis: "transient", limits: { drop: "1mV" } };
  const nodes = [...netlist.matchAll(/^i\S+_v (\S+)/gm)].map(([, node]) => node);
  const spread = nodes.map((node, index) => `Ceven${index} ${node} 0 ${DECAP_FARADS / nodes.length}\n`).join("");
  const [bare, even] = [netlist, netlist.replace(".end", `${spread}.end`)].map(
    (text) => timeCheck(context, ["-c", configOf(context, text, check)]).check.worst[0].lower,
  );
  const fix = { widen: 1, decap: { total: `${DECAP_FARADS}F` } };
  const { worst } = runFix(context, configOf(context, netlist, check, fix));
  return {
    work: `${1e12 * DECAP_FARADS} pF of decap on 2k nodes: worst transient drop, from ${millivolts(bare)}`,
    ours: millivolts(worst),
    peer: `spread evenly over the supply's loads: ${millivolts(even)}`,
    ratio: `${times((bare - worst) / (bare - even))} the gain`,
    target: "lower",
    met: worst < even,
  };
}

/** What `gridgate fix` adds, against widening everything, brute force and an even spread of decap. */
export async function fix(context: Context): Promise<Row[]> {
  return [...(context.ibmpg ? await ibmRows(context, context.ibmpg) : []), tinyRow(context), decapRow(context)];
}
