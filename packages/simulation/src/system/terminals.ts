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

/** Writes the voltage across each pair in lane l to `lanes[l]`. */
export function readAcross(
  noise: Float64Array,
  width: number,
  { from, to }: Terminals,
  lanes: readonly Float64Array[],
): void {
  for (let tile = 0; tile < from.length; tile += TILE) {
    const end = Math.min(from.length, tile + TILE);
    for (let lane = 0; lane < lanes.length; lane++) {
      const across = lanes[lane];
      for (let pair = tile; pair < end; pair++) {
        const high = to[pair];
        const low = from[pair];
        across[pair] = (high < 0 ? 0 : noise[high * width + lane]) - (low < 0 ? 0 : noise[low * width + lane]);
      }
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
