import { DRAWS } from "./budgets.ts";
import type { GreedyPlan, Stream } from "./greedy-plan.ts";
import type { Row } from "./polytope.ts";

/** Stream s's staircase is `value` and `amount` from `start[s]` up to `start[s + 1]`. */
export interface Staircases {
  readonly start: Int32Array;
  readonly value: Float64Array;
  readonly amount: Float64Array;
}

/**
 * The dual solution of a greedy fill, from the roots down. A cap's dual is the value of the last ampere under it, less
 * the duals of the caps around it. A balance's dual splits those on its pair so that both sides choose the same flow. A
 * cap of zero has no staircase to read, and adds nothing to the bound whatever its dual, so it gets `prohibitive()`.
 */
export function rowDuals(
  rows: readonly Row[],
  { streams, holder }: GreedyPlan,
  stairs: Staircases,
  prohibitive: () => number,
): Float64Array {
  const duals = new Float64Array(rows.length);
  const held = streams.map((): number[] => []);
  for (const [row, stream] of holder.entries()) if (stream >= 0) held[stream].push(row);
  const [drawing, returning] = [new Float64Array(streams.length), new Float64Array(streams.length)];
  for (let index = streams.length - 1; index >= 0; index--) {
    for (const row of held[index]) {
      const { kind, limit, side } = rows[row];
      if (kind === "balance") continue;
      const slope = limit > 0 ? slopeAt(stairs, index, limit) : prohibitive();
      duals[row] = Math.max(0, slope - drawing[index] - returning[index]);
      (side === DRAWS ? drawing : returning)[index] += duals[row];
    }
    const { kind, left, right } = streams[index];
    if (kind === "merge") {
      drawing[left] = drawing[right] = drawing[index];
      returning[left] = returning[right] = returning[index];
    } else if (kind === "pair") {
      const total = drawing[index] + returning[index];
      drawing[left] = supplyDual(stairs, streams[index], total);
      returning[right] = total - drawing[left];
      // A pair's first row is the balance that created it.
      duals[held[index][0]] = drawing[left] - drawing[index];
    }
  }
  return duals;
}

function slopeAt({ start, value, amount }: Staircases, stream: number, flow: number): number {
  let left = flow * (1 - 1e-12);
  for (let step = start[stream]; step < start[stream + 1]; step++) {
    left -= amount[step];
    if (left <= 0) return value[step];
  }
  return -Infinity;
}

/** The supply side's part of a pair's `dual`. It lies between the slopes where the two sides' sum falls to `dual`. */
function supplyDual({ start, value, amount }: Staircases, { left, right }: Stream, dual: number): number {
  let [a, b] = [start[left], start[right]];
  let [aUsed, bUsed, aLast, bLast] = [0, 0, Infinity, Infinity];
  while (a < start[left + 1] && b < start[right + 1] && value[a] + value[b] > dual) {
    aLast = value[a];
    bLast = value[b];
    if (aUsed + amount[a] <= bUsed + amount[b]) aUsed += amount[a++];
    else bUsed += amount[b++];
  }
  const low = Math.max(a < start[left + 1] ? value[a] : -Infinity, dual - bLast);
  const high = Math.min(aLast, b < start[right + 1] ? dual - value[b] : Infinity);
  const ends = [low, high].filter(Number.isFinite);
  return ends.length > 0 ? (ends[0] + ends[ends.length - 1]) / 2 : dual / 2;
}
