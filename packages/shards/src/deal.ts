import { ANALYSES, type Claims, type Config, listedChecks, selectClaims } from "@gridgate/signoff";
import type { Shard } from "./shard.ts";

/** The shard that runs a check whole, or `undefined` if its nodes are divided among all of them. */
export function ownerOf({ grids }: Config, grid: string, check: string, count: number): number | undefined {
  const whole = grids.flatMap((own) =>
    listedChecks(own).flatMap(({ name, analysis }) => {
      const { sharding } = ANALYSES[analysis];
      return sharding === "nodes" ? [] : [{ ...sharding, isWanted: own.name === grid && name === check }];
    }),
  );
  const turn = whole.sort((a, b) => b.cost - a.cost).findIndex(({ isWanted }) => isWanted);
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
