import { rmSync } from "node:fs";
import { join } from "node:path";
import type { Diagnostic } from "@gridgate/netlist";
import { type CheckResult, type GridResult, gravest, RELEASE, type Run } from "@gridgate/results";
import type {
  AnalysisInput,
  Claims,
  Config,
  Findings,
  FindingsProvider,
  PreparedCheck,
  RunOptions,
  Solves,
} from "@gridgate/signoff";
import { analyse, claimsAt, nothingFound, runChecks } from "@gridgate/signoff";
import { digestOf } from "./content.ts";
import { deal, ownerOf } from "./deal.ts";
import { requireOurs, SHARD_MAGIC, writeShardFile } from "./file.ts";
import type { Loaded, ShardCheck, Share } from "./format.ts";
import { Journal } from "./journal.ts";
import { journalled } from "./journalled-jobs.ts";
import { checkpointFileName, type Shard, shardFileName, shardLabel } from "./shard.ts";
import { findingsOf, storedShare } from "./share.ts";

/** An existing folder. `writing` runs work on it, and explains what the file system refuses. */
export interface ShardFolder {
  readonly path: string;
  writing<Value>(work: () => Value): Value;
}

/** A shard that has no part in a check, or that was stopped before it knew its part, has no share. */
interface Part {
  readonly findings: Findings;
  readonly share?: Loaded<Share>;
}

const NO_PLACES = new Int32Array(0);

/** Ends an analysis in which the shard turns out to have no claims. */
class NoClaims extends Error {}

/** Runs one shard, from its checkpoint if the folder has one, and writes its shard file there. */
export async function runShard(config: Config, shard: Shard, folder: ShardFolder, options: RunOptions): Promise<Run> {
  const [path, checkpoint] = [shardFileName, checkpointFileName].map((name) => join(folder.path, name(shard)));
  folder.writing(() => requireOurs(path, SHARD_MAGIC));
  const journal = folder.writing(() => new Journal(checkpoint));
  const shares = new Map<string, Loaded<Share> | undefined>();
  const provider: FindingsProvider = async (prepared) => {
    const { grid, input, stranded } = prepared;
    const owner = ownerOf(config, grid, input.check.name, shard.count);
    const { findings, share } = await partOf(prepared, shard, owner, journal);
    shares.set(JSON.stringify([grid, input.check.name]), share);
    return {
      findings: { ...findings, diagnostics: [...shardNotes(shard, owner, journal), ...findings.diagnostics] },
      stranded: shard.index === (owner ?? 1) ? stranded : NO_PLACES,
    };
  };
  const solves: Solves = (grid, check) => (ownerOf(config, grid, check, shard.count) ?? shard.index) === shard.index;
  const { result, details } = await runChecks(config, options, provider, solves).finally(() => journal.close());
  const checks = result.grids.flatMap((grid) =>
    grid.checks.map((check) => recordOf(grid, check, shares.get(JSON.stringify([grid.name, check.name])))),
  );
  folder.writing(() => {
    writeShardFile(path, { gridgate: RELEASE, shard, boundsTimeError: true, checks });
    if (checks.every(({ stopped, errors }) => !stopped && !errors)) rmSync(checkpoint, { force: true });
  });
  const grids = result.grids.map(withOwnVerdict);
  return { result: { ...result, verdict: gravest(grids.map(({ verdict }) => verdict)), grids, shard }, details };
}

/** A check in which the shard has no part is undecided, but that is not the shard's to settle. */
function withOwnVerdict(grid: GridResult): GridResult {
  if (grid.verdict !== "undecided" || grid.checks.length === 0) return grid;
  const own = grid.checks.filter(({ nodes, stopped }) => nodes.total > 0 || stopped);
  return { ...grid, verdict: gravest(own.map(({ verdict }) => verdict)) };
}

async function partOf(
  { grid, inputs, input }: PreparedCheck,
  shard: Shard,
  owner: number | undefined,
  journal: Journal,
): Promise<Part> {
  const { model, check, claims } = input;
  if (owner !== undefined && owner !== shard.index) return noPart(claims);
  const key = digestOf([grid, check.name, inputs, shard]);
  const finished = journal.get(key)?.value as Loaded<Share> | undefined;
  if (finished) return { findings: findingsOf(model, claims, finished), share: finished };

  const started = performance.now();
  const resumable = { ...input, pool: journalled(input.pool, journal, key) };
  const part = await (owner === undefined ? analyseDealt(resumable, shard) : analyseWhole(resumable));
  if (part.share && !part.findings.stopped) journal.offer(key, part.share, (performance.now() - started) / 1000);
  return part;
}

async function analyseWhole(input: AnalysisInput): Promise<Part> {
  const findings = await analyse(input);
  return { findings, share: storedShare(input.model.grid.circuit, input.claims, findings.claims, findings) };
}

async function analyseDealt(input: AnalysisInput, shard: Shard): Promise<Part> {
  const { model, claims } = input;
  let scope: Claims | undefined;
  const select: AnalysisInput["select"] = (estimate) => {
    scope = input.select(estimate);
    const own = deal(scope, model.dcFor(claims).rowOf, shard);
    if (own.count === 0) throw new NoClaims();
    return own;
  };
  try {
    const findings = await analyse({ ...input, select });
    return { findings, share: scope && storedShare(model.grid.circuit, claims, scope, findings) };
  } catch (error) {
    if (error instanceof NoClaims) return noPart(claims);
    throw error;
  }
}

function noPart(claims: Claims): Part {
  return { findings: nothingFound(claimsAt(claims, NO_PLACES)) };
}

function recordOf(grid: GridResult, check: CheckResult, share: Loaded<Share> | undefined): Loaded<ShardCheck> {
  const errors = [...grid.diagnostics, ...check.diagnostics].filter(({ severity }) => severity === "error");
  return {
    grid: grid.name,
    check: check.name,
    ...(grid.inputs.length > 0 && { netlist: check.inputs.netlist }),
    settings: check.inputs.settings,
    stopped: check.stopped,
    ...(check.verdict === "error" ? { errors } : { share }),
  };
}

function shardNotes(shard: Shard, owner: number | undefined, { failure }: Journal): Diagnostic[] {
  const part =
    owner === undefined
      ? "has only its own part of this check's nodes"
      : owner === shard.index
        ? "runs this check whole, and may lack others"
        : `leaves this check to shard ${shardLabel({ ...shard, index: owner })}`;
  const note: Diagnostic = {
    severity: "note",
    code: "partial-shard",
    message: `Shard ${shardLabel(shard)} ${part}.`,
    hint: "gridgate merge gives the verdict of the run.",
  };
  if (!failure) return [note];
  const message = `The checkpoint could not be written (${failure}), so a resumed run would repeat some work.`;
  return [note, { severity: "warning", code: "checkpoint-not-written", message, hint: "Make room on the disk." }];
}
