import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError, type Problem } from "@gridgate/netlist";
import { type Config, listedChecks } from "@gridgate/signoff";
import { reading, readShardFile, type ShardFile } from "./file.ts";
import { SHARD_FILE, shardLabel, staleShard } from "./shard.ts";

/** How many levels of folders are searched below one that is given. */
const SEARCH_DEPTH = 2;
const LISTED_SHARDS = 20;

/** Reads the shard files at `paths`, in order of their index. Throws unless they are one whole run of the config. */
export function collectShards(config: Config, paths: readonly string[]): ShardFile[] {
  const found = paths.flatMap((path) =>
    reading(path, () => (statSync(path).isDirectory() ? search(path, SEARCH_DEPTH) : [path])),
  );
  if (found.length === 0) {
    throw new InputError({
      code: "missing-shard",
      message: `There is no shard file in ${paths.join(", ") || "an empty list of folders"}.`,
      hint: "Give the folders that gridgate check --shard wrote with --out.",
    });
  }
  const files = found.map(readShardFile).sort((a, b) => a.shard.index - b.shard.index);
  requireAlike(
    files,
    ({ shard }) => shard.count,
    (odd, usual) => `is from a run of ${odd} shards, and others from one of ${usual}`,
  );
  requireAlike(
    files,
    ({ gridgate }) => gridgate,
    (odd, usual) => `was run by gridgate ${odd}, and others by ${usual}`,
  );
  const [first, ...others] = [...repeated(files), ...missing(files)];
  if (first) throw new InputError(first, ...others);
  for (const file of files) requireSameChecks(config, file);
  return files;
}

function search(folder: string, depth: number): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return depth > 0 ? search(path, depth - 1) : [];
      return SHARD_FILE.test(entry.name) && statSync(path).isFile() ? [path] : [];
    });
}

/** The odd one out is blamed: the value that most files have is taken for the run's. */
function requireAlike<Value>(
  files: readonly ShardFile[],
  read: (file: ShardFile) => Value,
  cause: (odd: Value, usual: Value) => string,
): void {
  const tally = new Map<Value, number>();
  for (const value of files.map(read)) tally.set(value, (tally.get(value) ?? 0) + 1);
  const [[usual]] = [...tally].sort((a, b) => b[1] - a[1]);
  const odd = files.find((file) => read(file) !== usual);
  if (odd) throw staleShard(odd, cause(read(odd), usual));
}

function repeated(files: readonly ShardFile[]): Problem[] {
  return files.flatMap(({ shard, path }, rank) => {
    const earlier = files[rank - 1];
    if (earlier?.shard.index !== shard.index) return [];
    const message = `Shard ${shardLabel(shard)} is given twice: here and as ${earlier.path}.`;
    return [{ code: "repeated-shard", message, hint: "Give each shard once.", file: path }];
  });
}

function missing(files: readonly ShardFile[]): Problem[] {
  const { count } = files[0].shard;
  const present = new Set(files.map(({ shard }) => shard.index));
  const absent = count - present.size;
  if (absent === 0) return [];
  const labels: string[] = [];
  for (let index = 1; index <= count && labels.length < LISTED_SHARDS; index++) {
    if (!present.has(index)) labels.push(shardLabel({ index, count }));
  }
  // Named here too, so that one more round of jobs is enough.
  const stopped = files
    .filter(({ checks }) => checks.some((check) => check.stopped))
    .map(({ shard }) => shardLabel(shard));
  const unfinished = stopped.length > 0 ? ` ${listed(stopped, stopped.length)} did not finish.` : "";
  const message = `${listed(labels, absent)} ${absent === 1 ? "is" : "are"} missing.${unfinished}`;
  const hint = "A shard that was killed has no shard file yet. Run it again with the same --out, and it resumes.";
  return [{ code: "missing-shard", message, hint }];
}

function listed(labels: readonly string[], total: number): string {
  const more = total > LISTED_SHARDS ? ` and ${total - LISTED_SHARDS} more` : "";
  return `${total === 1 ? "Shard" : "Shards"} ${labels.slice(0, LISTED_SHARDS).join(", ")}${more}`;
}

function requireSameChecks({ grids }: Config, file: ShardFile): void {
  const wanted = grids.flatMap((grid) => listedChecks(grid).map(({ name }) => `check ${name} of grid ${grid.name}`));
  const run = file.checks.map(({ grid, check }) => `check ${check} of grid ${grid}`);
  const lacking = wanted.find((check) => !run.includes(check));
  if (lacking) throw staleShard(file, `was run without ${lacking}`);
  const extra = run.find((check) => !wanted.includes(check));
  if (extra) throw staleShard(file, `was run with ${extra}, which the config does not have`);
}
