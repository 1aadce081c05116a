import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { compareRun } from "@gridgate/baseline";
import type { Run } from "@gridgate/results";
import { type Config, FactorCache, loadConfig, runChecks } from "@gridgate/signoff";
import { type Context, configFor, duration, generatedGrid, type Row, size, times } from "./context.ts";

const NODES = 46_000;
const EDITS = 10;

/** A whole comparison with an earlier version of a grid, with the head's brackets carried to it and without. */
export async function comparison(context: Context): Promise<Row[]> {
  const folder = generatedGrid(context, NODES, "none");
  return [...(await rowsAt(folder, "1.2%")), ...(await rowsAt(folder, "1.8%"))];
}

async function rowsAt(folder: string, limit: string): Promise<Row[]> {
  const path = configFor(folder, { analysis: "vectorless-dc", limits: { drop: limit, bounce: limit } });
  const [before, after] = [loadConfig(path), editedCopy(folder, path)];
  const [ours, peer] = [await timed(before, after, false), await timed(before, after, true)];
  const changesOf = ({ details }: Run): unknown => details[0].baseline?.change;
  if (!isDeepStrictEqual(changesOf(ours.run), changesOf(peer.run))) throw new Error("Carrying has altered a change.");
  const { failed, total } = ours.run.result.grids[0].checks[0].nodes;
  const row = (work: string, seconds: number, cold: number): Row => ({
    work,
    ours: duration(seconds),
    peer: `cold: ${duration(cold)}`,
    ratio: `${times(cold / seconds)} faster`,
  });
  return [
    row(`${size(NODES)} nodes, ${size(failed)} of ${size(total)} in scope failing`, ours.whole, peer.whole),
    row("The part after the head's own check", ours.whole - ours.head, peer.whole - peer.head),
  ];
}

/** The grid with evenly spread resistors tripled and cut to a third in turn. */
function editedCopy(folder: string, config: string): Config {
  const lines = readFileSync(join(folder, "grid.sp"), "utf8").split("\n");
  const resistors = [...lines.keys()].filter((index) => /^r/i.test(lines[index]));
  for (let edit = 0; edit < EDITS; edit++) {
    const index = resistors[Math.floor(((edit + 0.5) * resistors.length) / EDITS)];
    const [name, a, b, ohms] = lines[index].split(" ");
    lines[index] = `${name} ${a} ${b} ${Number(ohms) * (edit % 2 === 0 ? 3 : 1 / 3)}`;
  }
  const copy = join(folder, "edited");
  mkdirSync(copy, { recursive: true });
  writeFileSync(join(copy, "grid.sp"), lines.join("\n"));
  writeFileSync(join(copy, "gridgate.yml"), readFileSync(config));
  return loadConfig(join(copy, "gridgate.yml"));
}

async function timed(before: Config, after: Config, cold: boolean): Promise<{ head: number; whole: number; run: Run }> {
  const start = process.cpuUsage();
  const seconds = (): number => Object.values(process.cpuUsage(start)).reduce((sum, part) => sum + part) / 1e6;
  const options = { jobs: 1, factorCache: new FactorCache() };
  const checked = await runChecks(after, options);
  const head = seconds();
  const baseline = { kind: "inputs", source: "base", config: before, identical: [] } as const;
  const run = await compareRun(checked, after, baseline, { ...options, thorough: true, cold });
  return { head, whole: seconds(), run };
}
