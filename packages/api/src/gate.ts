import { resolve } from "node:path";
import { type CheckName, prepareFolder, withdrawReport, writeReport } from "@gridgate/report";
import { type Config, loadConfig, netlistConfig, type Result, type RunOptions } from "@gridgate/signoff";
import { type Division, makeRun } from "./merge.ts";

export interface GateOptions extends RunOptions, Division {
  /** Reports show paths relative to `base`, and no file outside `root` is read. */
  readonly input:
    | { readonly config: string; readonly base?: string; readonly root?: string }
    | { readonly netlists: readonly string[]; readonly limit: string };
  /** The report's folder. Without it, nothing is written. */
  readonly out?: string;
}

/** One run from inputs to files, as the command, the Action and the API all make it. */
export async function runGate({ input, out, ...options }: GateOptions): Promise<Result> {
  if (out === undefined) return (await makeRun(configOf(input), out, options)).result;

  withdrawReport(out);
  const config = configOf(input);
  prepareFolder(out, checkNames(config));
  const run = await makeRun(config, out, options);
  writeReport(run, out, inputPaths(config, run.result));
  return run.result;
}

function configOf(input: GateOptions["input"]): Config {
  if ("netlists" in input) return netlistConfig(input.netlists, input.limit);
  return loadConfig(input.config, { base: input.base, root: input.root });
}

/** A grid with no config gets its check only once it has been read. */
function checkNames({ grids }: Config): CheckName[] {
  return grids.flatMap(({ name: grid, checks }) =>
    "limit" in checks ? [] : checks.map(({ name }) => ({ grid, check: name })),
  );
}

/** The files that the config names, which a broken grid may not list, and all that they include. */
function inputPaths(config: Config, result: Result): string[] {
  const read = result.grids.flatMap((grid) => grid.inputs.map((file) => resolve(config.base ?? ".", file.path)));
  return [...config.grids.flatMap(({ paths, tables }) => [...paths, ...Object.values(tables ?? {}).flat()]), ...read];
}
