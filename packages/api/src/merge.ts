import { writing } from "@gridgate/report";
import type { Run } from "@gridgate/results";
import { MAX_SHARDS, mergeShards, runShard, type Shard } from "@gridgate/shards";
import { type Config, InputError, type RunOptions, runChecks } from "@gridgate/signoff";

/** How a run is divided among machines. With neither key, it is not. */
export interface Division {
  /** Runs only this part, and keeps its shard file and checkpoint in the report's folder. */
  readonly shard?: Shard;
  /** Takes the findings from the shards in these files or folders, and solves nothing. */
  readonly merge?: readonly string[];
}

/** Reads a shard as it is written on the command line, such as `2/8`. */
export function parseShard(text: string): Shard {
  const [, index, count] = /^(\d+)\/(\d+)$/.exec(text.trim())?.map(Number) ?? [];
  if (index >= 1 && index <= count && count <= MAX_SHARDS) return { index, count };
  const hint = `i counts from 1 to n, and n is at most ${MAX_SHARDS}.`;
  throw misuse(`A shard is written i/n, such as 2/8, but this is "${text}".`, hint);
}

/** A whole run, one shard of it, or its shards merged. `out` must exist. */
export function makeRun(
  config: Config,
  out: string | undefined,
  { shard, merge, ...options }: RunOptions & Division,
): Promise<Run> {
  if (shard && merge) throw misuse("A run is either a shard or a merge, not both.");
  if (merge) return mergeShards(config, merge, options);
  if (!shard) return runChecks(config, options);
  if (!config.file) throw misuse("A shard needs a config.", "gridgate init writes one for your netlists.");
  if (out === undefined) throw misuse("A shard needs a folder for its files.");
  return runShard(config, shard, { path: out, writing: (work) => writing(out, work) }, options);
}

export function misuse(message: string, hint?: string): InputError {
  return new InputError({ code: "bad-option", message, ...(hint && { hint }) });
}
