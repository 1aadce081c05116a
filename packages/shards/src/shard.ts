import { InputError } from "@gridgate/netlist";
import type { Result } from "@gridgate/results";

export const MAX_SHARDS = 10_000;
export const SHARD_FILE = /^shard-\d+-of-\d+\.bin$/;

export type Shard = NonNullable<Result["shard"]>;

export function shardFileName({ index, count }: Shard): string {
  return `shard-${index}-of-${count}.bin`;
}

export function checkpointFileName({ index, count }: Shard): string {
  return `shard-${index}-of-${count}.checkpoint`;
}

export function shardLabel({ index, count }: Shard): string {
  return `${index}/${count}`;
}

export function staleShard({ shard, path }: { shard: Shard; path: string }, cause: string): InputError {
  return new InputError({
    code: "stale-shard",
    message: `Shard ${shardLabel(shard)} ${cause}.`,
    hint: "Run every shard and the merge with the same gridgate, config and netlists, and leave out older shards.",
    file: path,
  });
}

export function corruptShard(path: string, cause: string): InputError {
  return new InputError({
    code: "corrupt-shard",
    message: `The shard file ${cause}.`,
    hint: "Copy it again, or run its shard again.",
    file: path,
  });
}
