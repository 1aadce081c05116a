import { Partition } from "@gridgate/netlist";
import { type Branches, FIXED, positionsOf } from "../system/network.ts";
import type { RlcNetwork, System } from "../system/system.ts";
import { QUAD, selectPairs, type Terminals, TILE } from "../system/terminals.ts";
import { type Peeled, peelLeaves } from "../time/forest.ts";

/** The capacitors between the rows of a system. A state holds each one's voltage times its entry of `rootFarads`. */
export interface Capacitors extends Terminals {
  readonly rootFarads: Float64Array;
  /** Present if the capacitors form loops. A spanning forest of them then comes first in the arrays. */
  readonly forest?: Peeled;
}

/** At a row with more capacitors than this, a parallel one may be missed, which does no harm. */
const MAX_LOOKS = 16;

export function capacitorsOf({ size, capacitances }: RlcNetwork, { factor: { position } }: System): Capacitors {
  const { a, b, value, count } = inParallel(capacitances, size);
  const closesLoop = (order: Int32Array): Uint8Array => {
    const joined = new Partition(size + 1);
    const closes = new Uint8Array(count);
    for (const index of order) closes[index] = Number(!joined.join(a[index] - FIXED, b[index] - FIXED));
    return closes;
  };
  const order = new Int32Array(count).map((_, index) => index);
  const inForest = count - closesLoop(order).reduce((sum, closes) => sum + closes, 0);
  if (inForest < count) {
    // The forest takes the largest capacitors, as a small one's voltage is known to the fewest digits.
    const closes = closesLoop(order.sort((first, second) => value[second] - value[first] || first - second));
    order.sort((first, second) => closes[first] - closes[second] || first - second);
  }
  const ends = selectPairs({ from: b, to: a }, order);
  const [from, to] = [positionsOf(ends.from, position), positionsOf(ends.to, position)];
  const rootFarads = new Float64Array(count).map((_, rank) => Math.sqrt(value[order[rank]]));
  return {
    from,
    to,
    rootFarads,
    ...(inForest < count && { forest: peelLeaves(size, { a: to, b: from, count: inForest }) }),
  };
}

/** One capacitor for all those between the same two rows, which would otherwise each form a loop. */
function inParallel({ a, b, value, count }: Branches, size: number): Branches {
  const merged = { count: 0, a: new Int32Array(count), b: new Int32Array(count), value: new Float64Array(count) };
  // Each row has a linked list of the merged capacitors whose higher end it is.
  const [last, earlier] = [new Int32Array(size).fill(-1), new Int32Array(count)];
  for (let index = 0; index < count; index++) {
    const [high, low] = [Math.max(a[index], b[index]), Math.min(a[index], b[index])];
    let own = last[high];
    for (let looks = 0; own >= 0 && Math.min(merged.a[own], merged.b[own]) !== low; looks++)
      own = looks < MAX_LOOKS ? earlier[own] : -1;
    if (own < 0) {
      own = merged.count++;
      [merged.a[own], merged.b[own], earlier[own], last[high]] = [a[index], b[index], last[high], own];
    }
    merged.value[own] += value[index];
  }
  return merged;
}

/** The capacitors at the rows that `keeps` accepts. None may join such a row to another, except to the fixed row. */
export function capacitorsAt(all: Capacitors, keeps: (row: number) => boolean): Capacitors {
  const { to, rootFarads, forest } = all;
  const kept = pairsAt(all, keeps);
  if (kept.length === to.length) return all;
  const some = {
    ...selectPairs(all, kept),
    rootFarads: new Float64Array(kept.length).map((_, rank) => rootFarads[kept[rank]]),
  };
  if (!forest) return some;
  const rankOf = new Int32Array(to.length);
  for (let rank = 0; rank < kept.length; rank++) rankOf[kept[rank]] = rank;
  const branches = forest.branches.filter((_, rank) => keeps(forest.rows[rank])).map((index) => rankOf[index]);
  return { ...some, forest: { rows: forest.rows.filter(keeps), branches } };
}

/** The indices of the pairs with an end at a row that is kept. */
export function pairsAt({ from, to }: Terminals, keeps: (row: number) => boolean): Int32Array {
  const kept = new Int32Array(to.length);
  let count = 0;
  for (let pair = 0; pair < to.length; pair++) if (keeps(to[pair]) || keeps(from[pair])) kept[count++] = pair;
  return kept.subarray(0, count);
}

/**
 * Gives the capacitors outside the forest the voltages that their loops demand, and returns the square of the change's
 * norm. `volts` is scratch space: a number for the fixed row and one for each other, zero before the first call.
 */
export function closeLoops(capacitors: Capacitors, state: Float64Array, volts: Float64Array): number {
  const { from, to, rootFarads, forest } = capacitors;
  if (!forest) return 0;
  const { rows, branches } = forest;
  for (let rank = rows.length - 1; rank >= 0; rank--) {
    const [row, index] = [rows[rank], branches[rank]];
    const across = state[index] / rootFarads[index];
    volts[row - FIXED] = row === to[index] ? volts[from[index] - FIXED] + across : volts[to[index] - FIXED] - across;
  }
  let moved = 0;
  for (let index = rows.length; index < rootFarads.length; index++) {
    const entry = rootFarads[index] * (volts[to[index] - FIXED] - volts[from[index] - FIXED]);
    moved += (entry - state[index]) ** 2;
    state[index] = entry;
  }
  return moved;
}

/** Adds `scale` times each state's charges to its lane of a block. */
export function addCharges(
  block: Float64Array,
  width: number,
  { from, to, rootFarads }: Capacitors,
  states: readonly Float64Array[],
  scale: number,
): void {
  let lane = 0;
  for (let tile = 0; tile < to.length && states.length >= QUAD; tile += TILE) {
    const end = Math.min(to.length, tile + TILE);
    for (lane = 0; lane + QUAD <= states.length; lane += QUAD) {
      const first = states[lane];
      const second = states[lane + 1];
      const third = states[lane + 2];
      const fourth = states[lane + 3];
      for (let index = tile; index < end; index++) {
        const factor = scale * rootFarads[index];
        const one = factor * first[index];
        const two = factor * second[index];
        const three = factor * third[index];
        const four = factor * fourth[index];
        const high = to[index] * width + lane;
        const low = from[index] * width + lane;
        if (high >= 0) {
          block[high] += one;
          block[high + 1] += two;
          block[high + 2] += three;
          block[high + 3] += four;
        }
        if (low >= 0) {
          block[low] -= one;
          block[low + 1] -= two;
          block[low + 2] -= three;
          block[low + 3] -= four;
        }
      }
    }
  }
  for (; lane < states.length; lane++) {
    const state = states[lane];
    for (let index = 0; index < to.length; index++) {
      const charge = scale * rootFarads[index] * state[index];
      if (to[index] !== FIXED) block[to[index] * width + lane] += charge;
      if (from[index] !== FIXED) block[from[index] * width + lane] -= charge;
    }
  }
}
