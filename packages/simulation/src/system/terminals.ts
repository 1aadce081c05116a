import { FIXED, type Network } from "./network.ts";

/** Pairs of rows. A current leaves `from` and enters `to`; a voltage is that of `to` less that of `from`. */
export interface Terminals {
  readonly from: Int32Array;
  readonly to: Int32Array;
}

/** The rows of the pairs of nodes, optionally a selection of them. */
export function terminalsOf({ rowOf }: Pick<Network, "rowOf">, nodes: Terminals, selection?: Int32Array): Terminals {
  const { from, to } = selection ? selectPairs(nodes, selection) : nodes;
  return { from: pick(rowOf, from), to: pick(rowOf, to) };
}

export function selectPairs({ from, to }: Terminals, selection: Int32Array): Terminals {
  return { from: pick(from, selection), to: pick(to, selection) };
}

function pick(table: Int32Array, keys: Int32Array): Int32Array {
  const picked = new Int32Array(keys.length);
  for (let index = 0; index < keys.length; index++) picked[index] = table[keys[index]];
  return picked;
}

/** Adds `scale * currents`, one for each pair, to a right-hand side of one lane. */
export function addCurrents(rhs: Float64Array, { from, to }: Terminals, currents: Float64Array, scale: number): void {
  for (let pair = 0; pair < currents.length; pair++) {
    if (from[pair] !== FIXED) rhs[from[pair]] -= scale * currents[pair];
    if (to[pair] !== FIXED) rhs[to[pair]] += scale * currents[pair];
  }
}

/** Adds `scale * currents` at both ends of each pair. With an M-matrix, the solution bounds any such currents' noise. */
export function addGross(rhs: Float64Array, { from, to }: Terminals, currents: ArrayLike<number>, scale = 1): void {
  for (const ends of [from, to]) {
    for (let pair = 0; pair < currents.length; pair++)
      if (ends[pair] !== FIXED) rhs[ends[pair]] += scale * currents[pair];
  }
}

/** Adds `lanes[l]`, a current for each pair, to lane l. */
export function addLanes(
  rhs: Float64Array,
  width: number,
  { from, to }: Terminals,
  lanes: readonly Float64Array[],
): void {
  for (let pair = 0; pair < from.length; pair++) {
    for (let lane = 0; lane < lanes.length; lane++) {
      if (from[pair] !== FIXED) rhs[from[pair] * width + lane] -= lanes[lane][pair];
      if (to[pair] !== FIXED) rhs[to[pair] * width + lane] += lanes[lane][pair];
    }
  }
}

export function noiseAt(noise: Float64Array, row: number, width = 1, lane = 0): number {
  return row === FIXED ? 0 : noise[row * width + lane];
}

/** Pairs are taken this many at a time, so that their rows stay in the processor's cache from lane to lane. */
export const TILE = 96;

/** Lanes are taken this many at a time, which share each row's look-up. */
export const QUAD = 4;

/** Writes the voltage across each pair in lane l, times the pair's entry of `scales`, to `lanes[l]`. */
export function readAcross(
  noise: Float64Array,
  width: number,
  { from, to }: Terminals,
  lanes: readonly Float64Array[],
  scales?: Float64Array,
): void {
  let lane = 0;
  for (let tile = 0; tile < to.length && lanes.length >= QUAD; tile += TILE) {
    const end = Math.min(to.length, tile + TILE);
    for (lane = 0; lane + QUAD <= lanes.length; lane += QUAD) {
      const first = lanes[lane];
      const second = lanes[lane + 1];
      const third = lanes[lane + 2];
      const fourth = lanes[lane + 3];
      for (let pair = tile; pair < end; pair++) {
        const high = to[pair] * width + lane;
        const low = from[pair] * width + lane;
        const scale = scales ? scales[pair] : 1;
        let one = 0;
        let two = 0;
        let three = 0;
        let four = 0;
        if (high >= 0) {
          one = noise[high];
          two = noise[high + 1];
          three = noise[high + 2];
          four = noise[high + 3];
        }
        if (low >= 0) {
          one -= noise[low];
          two -= noise[low + 1];
          three -= noise[low + 2];
          four -= noise[low + 3];
        }
        first[pair] = scale * one;
        second[pair] = scale * two;
        third[pair] = scale * three;
        fourth[pair] = scale * four;
      }
    }
  }
  for (; lane < lanes.length; lane++) {
    const across = lanes[lane];
    for (let pair = 0; pair < to.length; pair++) {
      const volts = noiseAt(noise, to[pair], width, lane) - noiseAt(noise, from[pair], width, lane);
      across[pair] = (scales ? scales[pair] : 1) * volts;
    }
  }
}

/** The largest magnitude. It is NaN if any value is. */
export function largest(values: Float64Array): number {
  let most = 0;
  let sum = 0;
  for (let index = 0; index < values.length; index++) {
    const size = Math.abs(values[index]);
    if (size > most) most = size;
    sum += size;
  }
  return Number.isNaN(sum) ? sum : most;
}
