import { type Claims, selectClaims } from "../claims.ts";
import type { Config } from "../config/config.ts";
import type { Analysis } from "../result.ts";
import type { Shard } from "./shard.ts";

/** These solve for every node at once, so a part of the nodes costs as much as all of them. Costliest first. */
const UNDIVIDED: readonly Analysis[] = ["transient", "static"];

const TILES_PER_SHARD = 4;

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
 * A shard's part of the claims. Nested dissection numbers the rows region by region, so a run of rows is a compact
 * tile, in which a solved node screens its neighbours. The tiles have equal numbers of rows with claims and are dealt
 * in turn, which gives each shard some of every area. A row is never split: it holds all the claims of a node and of
 * the nodes shorted to it.
 */
export function deal(claims: Claims, rowOf: Int32Array, { index, count }: Shard): Claims {
  const rows = claims.node
    .map((node) => rowOf[node])
    .sort()
    .filter((row, rank, sorted) => row !== sorted[rank - 1]);
  const tiles = Math.min(rows.length, count * TILES_PER_SHARD);
  const own = new Set(rows.filter((_, rank) => Math.floor((rank * tiles) / rows.length) % count === index - 1));
  return selectClaims(claims, (claim) => own.has(rowOf[claims.node[claim]]));
}
