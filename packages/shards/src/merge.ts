import { collector } from "@gridgate/inputs";
import { type Diagnostic, InputError } from "@gridgate/netlist";
import { RELEASE, type Run } from "@gridgate/results";
import type { CheckConfig, Config, Findings, FindingsProvider, PreparedCheck, RunOptions } from "@gridgate/signoff";
import { runChecks } from "@gridgate/signoff";
import { collectShards } from "./collect.ts";
import { type Contribution, combine } from "./combine.ts";
import type { ShardFile } from "./file.ts";
import { shardLabel, staleShard } from "./shard.ts";

/**
 * A run of the config whose findings come from the shards in `paths`, which are files or folders. Rejects unless they
 * are all the shards of one run. A check whose netlists or settings differ from a shard's gets the verdict `error`.
 */
export async function mergeShards(config: Config, paths: readonly string[], options: RunOptions): Promise<Run> {
  const files = collectShards(config, paths);
  const provider: FindingsProvider = async (prepared) => ({
    findings: mergeCheck(prepared, files),
    stranded: prepared.stranded,
  });
  return runChecks(config, options, provider, () => false);
}

function mergeCheck({ grid, inputs, input }: PreparedCheck, files: readonly ShardFile[]): Findings {
  const parts = files.flatMap(({ shard, path, load, checks }): Contribution[] =>
    checks
      .filter((record) => record.grid === grid && record.check === input.check.name)
      .map((record) => ({ ...record, shard, path, load })),
  );
  const [first, ...others] = parts.flatMap((part) => objectionsTo(part, inputs));
  if (first) throw new InputError(first, ...others);

  const findings = combine(input, parts);
  const stopped = parts.filter((part) => part.stopped);
  const notes = stopped.map(
    ({ shard, stopped }): Diagnostic => ({
      severity: "note",
      code: "shard-stopped",
      message: `Shard ${shardLabel(shard)} ${stopped === "timeout" ? "timed out" : "was interrupted"}.`,
      hint: "Run it again with the same --out, and it resumes. Then merge again.",
    }),
  );
  const diagnostics = [...findings.diagnostics, ...notes, ...releaseWarnings(input.check, files)];
  return { ...findings, ...(stopped.length > 0 && { stopped: stopped[0].stopped }), diagnostics };
}

/** All the shards are of one release. If that is an earlier one, its results are taken as they are. */
function releaseWarnings({ analysis, step }: CheckConfig, files: readonly ShardFile[]): Diagnostic[] {
  const { gridgate, path, shard, boundsTimeError } = files.find((file) => !file.boundsTimeError) ?? files[0];
  const { found, warning } = collector(() => ({ file: path }));
  const hint = "Run the shards again before you rely on a pass.";
  if (gridgate !== RELEASE) {
    const message = `The shards were run by gridgate ${gridgate}, so their results lack any corrections up to ${RELEASE}.`;
    warning("earlier-release", [], message, hint);
  }
  if (!boundsTimeError && (analysis === "transient" || step !== undefined)) {
    const message =
      `Shard ${shardLabel(shard)} is from an earlier gridgate, which read the noise only at its time steps ` +
      "and could miss ringing. Its upper bounds in time may be too low.";
    warning("unproved-shard", [], message, hint);
  }
  return found;
}

function objectionsTo(part: Contribution, inputs: PreparedCheck["inputs"]): readonly Diagnostic[] {
  const { netlist, settings, errors, shard, path } = part;
  if (netlist !== undefined && netlist !== inputs.netlist) {
    return staleShard(part, "was run on other netlists or tables").diagnostics;
  }
  if (settings !== inputs.settings) return staleShard(part, "was run with other settings").diagnostics;
  if (!errors) return [];
  const message = `Shard ${shardLabel(shard)} could not run this check.`;
  const hint = "Remove the cause, and run the shard again.";
  return [...errors, { severity: "error", code: "shard-failed", message, hint, file: path }];
}
