import { type Claims, selectClaims } from "../claims.ts";
import type { Config } from "../config/config.ts";
import type { Analysis } from "../result.ts";
import type { Shard } from "./shard.ts";

/** These solve for every node at once, so a part of the nodes costs as much as all of them. Costliest first. */
const UNDIVIDED: readonly Analysis[] = ["vectorless-lifetime", "lifetime", "timing", "transient", "static"];

/** The shard that runs a check whole, or `undefined` if its nodes are divided among all of them. */
export function ownerOf({ grids }: Config, grid: string, check: string, count: number): number | undefined {
  const turn = UNDIVIDED.flatMap((analysis) =>
    grids.flatMap(({ name, checks }) =>
      "limit" in checks
        ? []
        : checks.filter((other) => other.analysis === analysis).map((other) => name === grid && other.name === check),
    ),
  ).indexOf(true);
  return turn < 0 ? undefined : 1 + (turn % count);
}

/**
 * A shard's part of the claims: an equal run of the rows that have any. Nested dissection numbers the rows region by
 * region, so the part is compact and its solved nodes screen the rest of it, where scattered nodes would have every
 * shard screen the whole grid. A row is never split: it holds all the claims of a node and of those shorted to it.
 */
export function deal(claims: Claims, rowOf: Int32Array, { index, count }: Shard): Claims {
  const rows = claims.node
    .map((node) => rowOf[node])
    .sort()
    .filter((row, rank, sorted) => row !== sorted[rank - 1]);
  const [first, end] = [index - 1, index].map((shards) => rows[Math.ceil((shards * rows.length) / count)] ?? Infinity);
  return selectClaims(claims, (claim) => rowOf[claims.node[claim]] >= first && rowOf[claims.node[claim]] < end);
}
