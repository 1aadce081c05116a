import { flushPair } from "../flush";

/** The bytes in a row of 16 lanes. */
export const WIDE_STRIDE: usize = 128;

/** `sum + factor * pair`, with both roundings: WebAssembly has no deterministic fused form. */
export function addProduct(sum: v128, factor: v128, pair: v128): v128 {
  return f64x2.add(sum, f64x2.mul(factor, pair));
}

export function subtractProduct(sum: v128, factor: v128, pair: v128): v128 {
  return f64x2.sub(sum, f64x2.mul(factor, pair));
}

export function scaled(pair: usize, factor: f64): v128 {
  return f64x2.mul(v128.load(pair), f64x2.splat(factor));
}

/** Stores a finished pair, and returns what was stored. */
export function finish(address: usize, pair: v128, floor: v128): v128 {
  const flushed = flushPair(pair, floor);
  v128.store(address, flushed);
  return flushed;
}
