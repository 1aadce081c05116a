import { join } from "node:path";
import { nameAt, readCircuit } from "@gridgate/netlist";
import {
  type Context,
  configFor,
  duration,
  generatedGrid,
  type Row,
  solvedShare,
  type Timed,
  timeCheck,
  withinRow,
} from "./context.ts";

const TARGET = 10;
const SIDE = 10;
const PADS = 1000;
const CLAMPS = 40;

const LEAKAGE = {
  percentile: "99%",
  distribution: "lognormal",
  sources: [{ match: "*", mean: "20%", sigma: "50%" }],
};

/** Leakage, modes and ESD, each against a static check of the same file. */
export async function reliability(context: Context): Promise<Row[]> {
  const folder = generatedGrid(context, 100_000, "ground");
  const rows = await rowsFor(context, folder, "100k nodes", join(folder, "grid.sp"));
  if (context.ibmpg) rows.push(...(await rowsFor(context, folder, "ibmpg1", join(context.ibmpg, "ibmpg1.spice.gz"))));
  return rows;
}

async function rowsFor(context: Context, folder: string, grid: string, netlist: string): Promise<Row[]> {
  const { nodes, currentSources } = await readCircuit([netlist]);
  const loaded = [...new Set([...currentSources.a, ...currentSources.b])]
    .filter(Boolean)
    .map((node) => nameAt(nodes, node));
  const run = (check: object, currents: object = {}): Timed =>
    timeCheck(context, ["-c", configFor(folder, check, {}, { netlist, currents })]);
  const loose = { drop: "1V", bounce: "1V" };
  const still = Math.min(...[0, 1].map(() => run({ analysis: "static", limits: loose }).seconds));
  const row = (work: string, { seconds, check }: Timed): Row => {
    if (check.verdict !== "pass") throw new Error(`Expected a pass of ${work} on ${grid}, and got ${check.verdict}.`);
    return {
      ...withinRow(`${work}, ${grid}`, seconds, "`static`", still, TARGET),
      ours: `${duration(seconds)}, ${solvedShare(check)}`,
    };
  };
  const tight = (check: object, currents?: object): Timed => {
    const { worst } = run({ ...check, limits: loose }, currents).check;
    const limits = Object.fromEntries(worst.toReversed().map(({ metric, lower }) => [metric, 1.02 * lower]));
    return run({ ...check, limits }, currents);
  };
  const spaced = (count: number): string[] =>
    Array.from({ length: count }, (_, index) => loaded[Math.floor(((index + 0.5) * loaded.length) / count)]);
  const esd = { current: "5A", clamps: [{ nodes: spaced(CLAMPS), voltage: "1V", resistance: 0.5 }] };
  return [
    row("Leakage", tight({ analysis: "leakage", leakage: LEAKAGE })),
    row("100 blocks", tight({ analysis: "vectorless-dc" }, tiledModes(loaded))),
    row("1,000 ESD pads", run({ analysis: "esd", nodes: spaced(PADS), esd, limits: { stress: "1kV" } })),
  ];
}

/** A block for each tile of the die, twenty exclusions among neighbours, and caps on both power and current. */
function tiledModes(loaded: readonly string[]): object {
  const extent = loaded.reduce((most, name) => Math.max(most, ...name.split("_").slice(1).map(Number)), 0);
  const edge = (index: number): number => Math.ceil((index * (extent + 1)) / SIDE) - 0.5;
  const blocks = Array.from({ length: SIDE * SIDE }, (_, block) => {
    const [x, y] = [block % SIDE, Math.floor(block / SIDE)];
    return { name: `b${block}`, box: [edge(x), edge(y), edge(x + 1), edge(y + 1)] };
  });
  const exclusions = Array.from({ length: 20 }, (_, rule) => ({
    blocks: [0, 1, SIDE + 1].map((offset) => blocks[(5 * rule + offset) % blocks.length].name),
  }));
  return {
    groups: [...blocks, { name: "chip", match: "*", max: "30%" }],
    modes: { blocks: "b*", exclusions, power: "50%" },
  };
}
