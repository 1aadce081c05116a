import { factorize, Solver, type SymmetricMatrix } from "@gridgate/sparse";
import type { Grid } from "../grid/grid.ts";
import { LANES } from "../system/capacity.ts";
import { solveDc } from "../system/dc.ts";
import { buildNetwork, Entries, FIXED } from "../system/network.ts";
import { solveError } from "../system/residuals.ts";
import type { System } from "../system/system.ts";
import { addCurrents, addGross, noiseAt, type Terminals } from "../system/terminals.ts";

/** How far each row's load current, and its noise, can lie from the middle of its range. */
export interface Swings {
  readonly amperes: Float64Array;
  readonly volts: Float64Array;
}

/** The swings of loads that are anywhere from zero to `peak`, padded by the iterative solver's error. */
export function swingsOf(dc: System, loads: Terminals, peak: Float64Array): Swings {
  const amperes = new Float64Array(dc.factor.size);
  addGross(amperes, loads, peak, 0.5);
  const volts = solveDc(dc, (rhs) => rhs.set(amperes));
  const error = solveError(dc, volts);
  for (let row = 0; error > 0 && row < volts.length; row++) volts[row] += error;
  return { amperes, volts };
}

/** With every load anywhere from zero to its peak, the DC voltage across each pair is within `radius` of `middle`. */
export interface PairRanges {
  readonly middle: Float64Array;
  readonly radius: Float64Array;
  readonly swings: Swings;
}

/**
 * First ranges, from two solves. The middle is the voltage with every load at half its peak, and the radius is the sum of
 * the two rows' swings, which `Patches.bound` can lower. The caller adds rounding, and iteration's error in the middle.
 */
export function pairRanges(dc: System, loads: Terminals, peak: Float64Array, { from, to }: Terminals): PairRanges {
  const swings = swingsOf(dc, loads, peak);
  const halfway = solveDc(dc, (rhs) => addCurrents(rhs, loads, peak, 0.5));
  const middle = new Float64Array(to.length).map(
    (_, pair) => noiseAt(halfway, to[pair]) - noiseAt(halfway, from[pair]),
  );
  const radius = middle.map((_, pair) => noiseAt(swings.volts, to[pair]) + noiseAt(swings.volts, from[pair]));
  return { middle, radius, swings };
}

/** Some pairs of rows, and the rows around them. */
export interface Patch {
  readonly pairs: Int32Array;
  readonly rows: Int32Array;
}

/** Patches are factored together up to about this many rows, which stay in the processor's cache. */
const BATCH_ROWS = 8000;

/** Runs of consecutive patches, each for one call of `Patches.bound`. */
export function* patchBatches(patches: Iterable<Patch>): Generator<Patch[]> {
  let batch: Patch[] = [];
  let rows = 0;
  for (const patch of patches) {
    batch.push(patch);
    rows += patch.rows.length;
    if (rows < BATCH_ROWS) continue;
    yield batch;
    [batch, rows] = [[], 0];
  }
  if (rows > 0) yield batch;
}

/**
 * Bounds the DC voltage across pairs of rows from small parts of the grid.
 *
 * Cut a patch out of the grid. The voltage across a pair in it is `m.j`, where j is all the current that enters the
 * patch's rows: the loads, and `siemens * noise` through each cut wire. By reciprocity m is the patch's response to a
 * unit current across the pair, with the cut wires' far ends grounded. That is an identity for any patch, so the pair is
 * within `|m|` times the swings of j of its middle value. A larger patch only makes the bound tighter.
 */
export class Patches {
  private readonly start: Int32Array;
  private readonly neighbour: Int32Array;
  private readonly siemens: Float64Array;
  private readonly diagonal: Float64Array;
  /** By row: its place in the patch at hand, and otherwise -1. */
  private readonly place: Int32Array;
  private readonly queue: Int32Array;

  /** Rows are those of `dc`, the grid's DC system. */
  constructor(grid: Grid, { factor: { size, position } }: System) {
    const { a, b, value, count } = buildNetwork(grid, "shorted").conductances;
    const start = new Int32Array(size + 1);
    this.diagonal = new Float64Array(size);
    for (const ends of [a, b]) {
      for (let wire = 0; wire < count; wire++) {
        if (ends[wire] !== FIXED) this.diagonal[position[ends[wire]]] += value[wire];
        if (a[wire] !== FIXED && b[wire] !== FIXED) start[position[ends[wire]]]++;
      }
    }
    for (let row = 1; row <= size; row++) start[row] += start[row - 1];
    this.neighbour = new Int32Array(start[size]);
    this.siemens = new Float64Array(start[size]);
    for (const near of [a, b]) {
      const far = near === a ? b : a;
      for (let wire = 0; wire < count; wire++) {
        if (a[wire] === FIXED || b[wire] === FIXED) continue;
        const entry = --start[position[near[wire]]];
        this.neighbour[entry] = position[far[wire]];
        this.siemens[entry] = value[wire];
      }
    }
    this.start = start;
    this.place = new Int32Array(size).fill(-1);
    this.queue = new Int32Array(size);
  }

  /** The patch of all rows within `hops` wires of the chosen pairs. */
  around({ from, to }: Terminals, pairs: Int32Array, hops: number): Patch {
    const { start, neighbour, place, queue } = this;
    let found = 0;
    const take = (row: number): void => {
      if (row === FIXED || place[row] >= 0) return;
      place[row] = found;
      queue[found++] = row;
    };
    for (const pair of pairs) {
      take(from[pair]);
      take(to[pair]);
    }
    for (let hop = 0, next = 0; hop < hops; hop++) {
      for (const end = found; next < end; next++) {
        for (let entry = start[queue[next]]; entry < start[queue[next] + 1]; entry++) take(neighbour[entry]);
      }
    }
    const rows = queue.slice(0, found);
    for (const row of rows) place[row] = -1;
    return { pairs, rows };
  }

  /**
   * Lowers `radius[pair]` to the bound that each pair's patch gives. The patches are factored side by side as one
   * matrix, so that a lane of one solve serves a pair of each.
   */
  bound(terminals: Terminals, patches: readonly Patch[], swings: Swings, radius: Float64Array): void {
    const { matrix, weight, ends } = this.layOut(terminals, patches, swings);
    const factor = factorize(matrix);
    const { position } = factor;
    const solver = new Solver(factor);
    const block = solver.block(LANES);
    const { data } = block;
    const sums = new Float64Array(LANES);
    const most = patches.reduce((count, { pairs }) => Math.max(count, pairs.length), 0);
    for (let first = 0; first < most; first += LANES) {
      data.fill(0);
      for (const { from, to } of ends) {
        for (let rank = first; rank < Math.min(first + LANES, to.length); rank++) {
          if (from[rank] !== FIXED) data[position[from[rank]] * LANES + rank - first] -= 1;
          if (to[rank] !== FIXED) data[position[to[rank]] * LANES + rank - first] += 1;
        }
      }
      solver.solve(block);
      let offset = 0;
      for (const { pairs, rows } of patches) {
        if (first < pairs.length) sumMagnitudes(data, position, weight, offset, offset + rows.length, sums);
        for (let rank = first; rank < Math.min(first + LANES, pairs.length); rank++) {
          if (sums[rank - first] < radius[pairs[rank]]) radius[pairs[rank]] = sums[rank - first];
        }
        offset += rows.length;
      }
    }
  }

  /** The patches' matrices along one diagonal, the swing of all that enters each row, and the pairs' places. */
  private layOut(
    { from, to }: Terminals,
    patches: readonly Patch[],
    { amperes, volts }: Swings,
  ): { matrix: SymmetricMatrix; weight: Float64Array; ends: Terminals[] } {
    const { start, neighbour, siemens, place } = this;
    let [size, wires] = [0, 0];
    for (const { rows } of patches) {
      size += rows.length;
      for (const row of rows) wires += start[row + 1] - start[row];
    }
    const [diagonal, weight, offDiagonal] = [new Float64Array(size), new Float64Array(size), new Entries(wires >> 1)];
    let next = 0;
    const ends = patches.map(({ pairs, rows }): Terminals => {
      for (const row of rows) place[row] = next++;
      for (const row of rows) {
        const own = place[row];
        diagonal[own] = this.diagonal[row];
        weight[own] = amperes[row];
        for (let entry = start[row]; entry < start[row + 1]; entry++) {
          const other = place[neighbour[entry]];
          if (other < 0) weight[own] += siemens[entry] * volts[neighbour[entry]];
          else if (other < own) offDiagonal.add(own, other, -siemens[entry]);
        }
      }
      const placed = (side: Int32Array): Int32Array =>
        pairs.map((pair) => (side[pair] === FIXED ? FIXED : place[side[pair]]));
      const found = { from: placed(from), to: placed(to) };
      for (const row of rows) place[row] = -1;
      return found;
    });
    return { matrix: { size, diagonal, offDiagonal }, weight, ends };
  }
}

/** Four lanes at a time, so that the sums stay in registers. */
function sumMagnitudes(
  data: Float64Array,
  position: Int32Array,
  weight: Float64Array,
  first: number,
  end: number,
  sums: Float64Array,
): void {
  for (let lane = 0; lane < LANES; lane += 4) {
    let [a, b, c, d] = [0, 0, 0, 0];
    for (let row = first; row < end; row++) {
      const swing = weight[row];
      if (swing === 0) continue;
      const at = position[row] * LANES + lane;
      a += swing * Math.abs(data[at]);
      b += swing * Math.abs(data[at + 1]);
      c += swing * Math.abs(data[at + 2]);
      d += swing * Math.abs(data[at + 3]);
    }
    sums[lane] = a;
    sums[lane + 1] = b;
    sums[lane + 2] = c;
    sums[lane + 3] = d;
  }
}
