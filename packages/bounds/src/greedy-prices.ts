import { DRAWS } from "./budgets.ts";
import type { GreedyPlan, Stream } from "./greedy-plan.ts";
import type { Row } from "./polytope.ts";

/** Stream s's staircase is `value` and `amount` from `start[s]` up to `start[s + 1]`. */
interface Staircases {
  readonly start: Int32Array;
  readonly value: Float64Array;
  readonly amount: Float64Array;
}

/**
 * The dual solution of a greedy fill, from the roots down. A cap costs what the last ampere under it earns beyond the
 * prices of the caps around it. A balance splits its pair's price so that both sides want the same flow.
 * A cap of zero leaves no staircase to read, and costs nothing at any price, so it gets a `prohibitive` one.
 */
export function priceRows(
  rows: readonly Row[],
  { streams, holder }: GreedyPlan,
  stairs: Staircases,
  prohibitive: () => number,
): Float64Array {
  const prices = new Float64Array(rows.length);
  const held = streams.map((): number[] => []);
  for (const [row, stream] of holder.entries()) if (stream >= 0) held[stream].push(row);
  const [drawing, returning] = [new Float64Array(streams.length), new Float64Array(streams.length)];
  for (let index = streams.length - 1; index >= 0; index--) {
    for (const row of held[index]) {
      const { kind, limit, side } = rows[row];
      if (kind === "balance") continue;
      const slope = limit > 0 ? slopeAt(stairs, index, limit) : prohibitive();
      prices[row] = Math.max(0, slope - drawing[index] - returning[index]);
      (side === DRAWS ? drawing : returning)[index] += prices[row];
    }
    const { kind, left, right } = streams[index];
    if (kind === "merge") {
      drawing[left] = drawing[right] = drawing[index];
      returning[left] = returning[right] = returning[index];
    } else if (kind === "pair") {
      const total = drawing[index] + returning[index];
      drawing[left] = supplyShare(stairs, streams[index], total);
      returning[right] = total - drawing[left];
      // A pair's balance is the row that made it, and so the first that it holds.
      prices[held[index][0]] = drawing[left] - drawing[index];
    }
  }
  return prices;
}

function slopeAt({ start, value, amount }: Staircases, stream: number, flow: number): number {
  let left = flow * (1 - 1e-12);
  for (let step = start[stream]; step < start[stream + 1]; step++) {
    left -= amount[step];
    if (left <= 0) return value[step];
  }
  return -Infinity;
}

/** Walks both sides while they earn `price` together, and picks the supply side's share between the slopes there. */
function supplyShare({ start, value, amount }: Staircases, { left, right }: Stream, price: number): number {
  let [a, b] = [start[left], start[right]];
  let [aUsed, bUsed, aLast, bLast] = [0, 0, Infinity, Infinity];
  while (a < start[left + 1] && b < start[right + 1] && value[a] + value[b] > price) {
    aLast = value[a];
    bLast = value[b];
    if (aUsed + amount[a] <= bUsed + amount[b]) aUsed += amount[a++];
    else bUsed += amount[b++];
  }
  const low = Math.max(a < start[left + 1] ? value[a] : -Infinity, price - bLast);
  const high = Math.min(aLast, b < start[right + 1] ? price - value[b] : Infinity);
  const ends = [low, high].filter(Number.isFinite);
  return ends.length > 0 ? (ends[0] + ends[ends.length - 1]) / 2 : price / 2;
}
