// One row of a vector of 1 or 4 lanes, as a low and a high pair. The size of the type `L` is the number of lanes.
// With one lane the rest are zero, and the compiler drops the work on the high pair. A lane gets the same operations
// at either width, and so the same bits.
import { Doubles, Ints } from "../arrays";

/** Sparse rows, or columns. Row k's entries are `start[k]` up to `start[k + 1]`. */
@unmanaged
export class Rows {
  start: Ints;
  index: Ints;
  value: Doubles;
  /** A number for each row. */
  own: Doubles;
}

export function rowAt<L>(vector: usize, row: i32): usize {
  return vector + usize(row) * (sizeof<L>() << 3);
}

/** A block's rows are `stride` bytes apart. `order` lists the block's row for each of ours, or is 0 if they agree. */
export function blockRow(block: usize, stride: usize, order: usize, row: i32): usize {
  return block + usize(order === 0 ? row : changetype<Ints>(order)[row]) * stride;
}

export function low<L>(address: usize): v128 {
  return sizeof<L>() === 1 ? v128.load64_zero(address) : v128.load(address);
}

export function high<L>(address: usize): v128 {
  return sizeof<L>() === 1 ? f64x2.splat(0) : v128.load(address, 16);
}

export function put<L>(address: usize, lowPair: v128, highPair: v128): void {
  if (sizeof<L>() === 1) {
    v128.store64_lane(address, lowPair, 0);
  } else {
    v128.store(address, lowPair);
    v128.store(address, highPair, 16);
  }
}

/** The larger of `most` and the magnitude of `pair`. It ignores NaN, so a sum must be kept beside it. */
export function largest(most: v128, pair: v128): v128 {
  return f64x2.pmax(most, f64x2.abs(pair));
}

/** The numbers that the host and the kernels exchange: four lanes of each. */
export const WEIGHT: usize = 0;
export const PRODUCT: usize = 32;
export const RESIDUAL_SUM: usize = 64;
export const RESIDUAL_PEAK: usize = 96;
export const SOLUTION_PEAK: usize = 128;
export const RESIDUAL_POWER: usize = 160;
