import { resolve } from "node:path";
import type { Compare, ComparisonOptions } from "@gridgate/baseline";
import type { InputFile } from "@gridgate/netlist";
import { type CheckName, prepareFolder, withdrawReport, writeReport } from "@gridgate/report";
import type { Result, Run } from "@gridgate/results";
import {
  type Config,
  configOf,
  type GateInput,
  listedChecks,
  namedFiles,
  type Proofs,
  type RunOptions,
} from "@gridgate/signoff";
import { type Division, makeRun, misuse } from "./merge.ts";

export interface GateOptions extends RunOptions, Division {
  readonly input: GateInput;
  /** The report's folder. Without it, nothing is written. */
  readonly out?: string;
  readonly comparison?: ComparisonOptions;
  /** The folder of an earlier report, whose bounds in time are carried across the edit. */
  readonly proof?: string;
}

/** One run from inputs to files, as the command, the Action and the API all make it. */
export async function runGate({ input, out, comparison, proof, ...given }: GateOptions): Promise<Result> {
  let compare: Compare | undefined;
  let proofsFor: ((config: Config) => Proofs) | undefined;
  try {
    if (comparison && given.shard) {
      throw misuse("A shard cannot be compared with a baseline.", "Give the baseline to the merge.");
    }
    if (proof !== undefined && (given.shard || given.merge)) {
      throw misuse(
        "A stored proof cannot go with shards.",
        "Run the check whole: it solves only what the edit may have changed.",
      );
    }
    if (proof !== undefined && given.storesProof) {
      throw misuse(
        "A run either stores a proof or carries one.",
        "Store it in the nightly run, and carry it in the others.",
      );
    }
    if (proof !== undefined) proofsFor = (await import("@gridgate/baseline")).openProofs(proof, given);
    compare = comparison && (await (await import("@gridgate/baseline")).openComparison(input, comparison));
  } finally {
    // The last report in `out` may be the baseline or the proof, so it is read first. It goes even if that fails.
    if (out !== undefined) withdrawReport(out);
  }
  const config = configOf(input);
  const options = { ...given, proofs: proofsFor?.(config) };
  if (out !== undefined) prepareFolder(out, checkNames(config));
  const check = (part: Config, extra?: RunOptions): Promise<Run> => makeRun(part, out, { ...options, ...extra });
  const run = await (compare ? compare(config, check, options) : check(config));
  if (out !== undefined && run.result.grids.length > 0) {
    writeReport(
      run,
      out,
      inputPaths(config, run.result),
      options.shard ? undefined : netlistsAndTables(config, run.result),
    );
  }
  return run.result;
}

function checkNames({ grids }: Config): CheckName[] {
  return grids.flatMap((grid) => listedChecks(grid).map(({ name }) => ({ grid: grid.name, check: name })));
}

/** The files that the config names, which a broken grid may not list, and all that they include. */
function inputPaths(config: Config, result: Result): string[] {
  const read = result.grids.flatMap((grid) => grid.inputs.map((file) => resolve(config.base ?? ".", file.path)));
  return [...config.grids.flatMap(namedFiles), ...read];
}

/** What a comparison rebuilds the grids from, by path. Liberty files and the like are not needed, and often confidential. */
function netlistsAndTables({ base = ".", grids }: Config, result: Result): Map<string, InputFile> {
  const files = result.grids.flatMap(({ inputs }) => inputs.map((file) => [resolve(base, file.path), file] as const));
  return new Map(files.filter(([path]) => !grids.some(({ sectionFiles }) => sectionFiles?.has(path))));
}
