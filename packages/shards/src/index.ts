// The code of shards loads only when it is used.
import type * as Merging from "./merge.ts";
import type * as Running from "./run-shard.ts";

export { checkpointFileName, MAX_SHARDS, type Shard } from "./shard.ts";

export const runShard: typeof Running.runShard = async (...args) => (await import("./run-shard.ts")).runShard(...args);

export const mergeShards: typeof Merging.mergeShards = async (...args) =>
  (await import("./merge.ts")).mergeShards(...args);
