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

export function capacitorsOf({ size, capacitances }: RlcNetwork, { factor: { position } }: System): Capacitors {
  const { a, b, value, count } = inParallel(capacitances, position);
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

/** One capacitor for all those between the same two rows, in the order of the factor's rows, which suits the cache. */
function inParallel({ a, b, value, count }: Branches, position: Int32Array): Branches {
  const placeOf = (row: number): number => (row === FIXED ? FIXED : position[row]);
  const keys = new Float64Array(count).map((_, index) => {
    const [one, other] = [placeOf(a[index]), placeOf(b[index])];
    return Math.max(one, other) * (position.length + 1) + Math.min(one, other);
  });
  const order = new Int32Array(count)
    .map((_, index) => index)
    .sort((one, other) => keys[one] - keys[other] || one - other);
  const firsts = order.filter((index, rank) => rank === 0 || keys[index] !== keys[order[rank - 1]]);
  const farads = new Float64Array(firsts.length);
  for (let [rank, own] = [0, -1]; rank < count; rank++) {
    if (order[rank] === firsts[own + 1]) own++;
    farads[own] += value[order[rank]];
  }
  return {
    count: firsts.length,
    a: firsts.map((index) => a[index]),
    b: firsts.map((index) => b[index]),
    value: farads,
  };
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
