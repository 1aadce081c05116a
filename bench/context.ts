import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type GridOptions, generate } from "@gridgate/generator";
import type { CheckResult, Result } from "@gridgate/results";
import { parse, stringify } from "yaml";

/** One line of a table. `met` is left out where there is no target. */
export interface Row {
  readonly work: string;
  readonly ours: string;
  readonly peer: string;
  readonly ratio: string;
  readonly target?: string;
  readonly met?: boolean;
}

export interface Context {
  /** A temporary folder, with a fresh bundle in `dist`. */
  readonly scratch: string;
  /** The folder with IBM's `ibmpg1.spice.gz` and `ibmpg1t.spice.gz`, if one was given. */
  readonly ibmpg?: string;
  /** The top deck of a chiplet on an interposer, if one was given. */
  readonly chiplet?: string;
}

export type Section = (context: Context) => Promise<Row[]>;

export interface Timed {
  readonly seconds: number;
  readonly bytes: number;
  readonly result: Result;
  /** The first check of the first grid. */
  readonly check: CheckResult;
}

/** The folder of a generated grid, which is made on first use. */
export function generatedGrid({ scratch }: Context, nodes: number, decaps: GridOptions["decaps"]): string {
  const folder = join(scratch, `${nodes}-${decaps}`);
  if (!existsSync(folder)) generate(folder, { nodes, decaps });
  return folder;
}

/** A config for a generated grid with its own groups and one check. `grid` adds or replaces keys of the grid. */
export function configFor(folder: string, check: object, currents: object = {}, grid: object = {}): string {
  const config = parse(readFileSync(join(folder, "gridgate.yml"), "utf8"));
  const [own] = config.grids;
  config.grids = [
    { ...own, currents: { ...own.currents, ...currents }, checks: [{ name: "bench", ...check }], ...grid },
  ];
  const path = join(folder, "bench.yml");
  writeFileSync(path, stringify(config));
  return path;
}

/** Linux's own high-water mark. `maxRSS` would carry over the size of the process that spawned this one. */
const REPORT_MEMORY =
  'data:text/javascript,import{readFileSync as read}from"node:fs";' +
  'process.on("exit",()=>console.error("rss",/VmHWM:\\s*(\\d+)/.exec(read("/proc/self/status","utf8"))[1]))';

/** The wall time of a whole process, at its best of `repeats`. */
export function timeProcess(
  command: string,
  args: readonly string[],
  repeats = 1,
): { seconds: number; stderr: string } {
  let best = { seconds: Infinity, stderr: "" };
  for (let repeat = 0; repeat < repeats; repeat++) {
    const start = performance.now();
    const { error, status, stderr } = spawnSync(command, args, {
      stdio: ["ignore", "ignore", "pipe"],
      encoding: "utf8",
      maxBuffer: 1 << 30,
    });
    const seconds = (performance.now() - start) / 1000;
    if (error || ![0, 1, 3].includes(status ?? -1))
      throw new Error(`${command} ${args.join(" ")} failed: ${error ?? stderr}`);
    if (seconds < best.seconds) best = { seconds, stderr };
  }
  return best;
}

/** Runs `gridgate check`, reports and all. */
export function timeCheck(
  { scratch }: Context,
  args: readonly string[],
  repeats = 1,
  { dist = join(scratch, "dist"), out = join(dist, "..", "out") }: { dist?: string; out?: string } = {},
): Timed {
  const command = ["--import", REPORT_MEMORY, join(dist, "cli.js"), "check", "--out", out, ...args];
  const { seconds, stderr } = timeProcess(process.execPath, command, repeats);
  const result: Result = JSON.parse(readFileSync(join(out, "result.json"), "utf8"));
  const bytes = 1024 * Math.max(...[...stderr.matchAll(/rss (\d+)/g)].map((match) => Number(match[1])));
  return { seconds, bytes, result, check: result.grids[0].checks[0] };
}

export async function secondsOf(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

const rounded = (value: number): string =>
  Number(value.toPrecision(3)).toLocaleString("en-US", { maximumFractionDigits: 6 });

export function duration(seconds: number): string {
  if (seconds >= 7200) return `${rounded(seconds / 3600)} h`;
  return seconds < 1 ? `${rounded(1000 * seconds)} ms` : `${rounded(seconds)} s`;
}

export function times(ratio: number): string {
  return `${rounded(ratio)}x`;
}

export function gigabytes(bytes: number): string {
  return `${rounded(bytes / 1e9)} GB`;
}

/** Such as `46k` or `1M`. */
export function size(count: number): string {
  return count.toLocaleString("en-US", { notation: "compact" }).replace("K", "k");
}

export function solvedShare({ nodes }: CheckResult): string {
  return `${nodes.solved.toLocaleString("en-US")} of ${nodes.total.toLocaleString("en-US")} nodes solved`;
}

/** A row whose target is to be `factor` times faster than the peer. */
export function fasterRow(work: string, ours: number, peerName: string, peer: number, factor: number): Row {
  return {
    work,
    ours: duration(ours),
    peer: `${peerName}: ${duration(peer)}`,
    ratio: `${times(peer / ours)} faster`,
    target: `${times(factor)} faster`,
    met: peer / ours >= factor,
  };
}

/** A row whose target, if it has one, is to take at most `factor` times as long as the peer. */
export function withinRow(work: string, ours: number, peerName: string, peer: number, factor?: number): Row {
  return {
    work,
    ours: duration(ours),
    peer: `${peerName}: ${duration(peer)}`,
    ratio: `${times(ours / peer)} the time`,
    ...(factor !== undefined && { target: `at most ${times(factor)}`, met: ours / peer <= factor }),
  };
}
