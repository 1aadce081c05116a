// Responses and fill decay exponentially across a grid, and arithmetic on denormals is many times slower. Values
// under these floors become zero, so that no product of two survivors is denormal. NaN passes through.

/** For the entries of L, which have no unit. */
export const FACTOR_FLOOR = 1e-100;
/** For the entries of a block. */
export const BLOCK_FLOOR = 1e-150;

export function flush(value: f64, floor: f64): f64 {
  return abs(value) < floor ? 0 : value;
}

/** `floor` holds the floor in both lanes. */
export function flushPair(pair: v128, floor: v128): v128 {
  return v128.andnot(pair, f64x2.lt(f64x2.abs(pair), floor));
}
