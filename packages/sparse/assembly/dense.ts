// Combinations and inner products of dense vectors. A combination is summed in the order of its vectors, one product at
// a time, so its bits are those of the plain scalar loop.
import { addProduct } from "./solve/pairs";

/**
 * Target t becomes the sum over k < `rank` of weight (t, k) times vector k, in its first `bytes`, a multiple of 32.
 * Targets and vectors are `stride` bytes apart. The targets come in `tiles` of four, and the weights by tile, then by
 * vector, then by target. A tile's sixteen sums stay in eight registers.
 */
export function combineTiles(
  targets: usize,
  tiles: i32,
  vectors: usize,
  rank: i32,
  weights: usize,
  stride: usize,
  bytes: usize,
): void {
  for (let offset: usize = 0; offset < bytes; offset += 32) {
    let weight = weights;
    for (let tile = 0, target = targets + offset; tile < tiles; tile++, target += 4 * stride) {
      let low0 = f64x2.splat(0);
      let low1 = low0;
      let low2 = low0;
      let low3 = low0;
      let high0 = low0;
      let high1 = low0;
      let high2 = low0;
      let high3 = low0;
      const end = weight + (usize(rank) << 5);
      for (let source = vectors + offset; weight < end; weight += 32, source += stride) {
        const low = v128.load(source);
        const high = v128.load(source, 16);
        let factor = v128.load64_splat(weight);
        low0 = addProduct(low0, factor, low);
        high0 = addProduct(high0, factor, high);
        factor = v128.load64_splat(weight, 8);
        low1 = addProduct(low1, factor, low);
        high1 = addProduct(high1, factor, high);
        factor = v128.load64_splat(weight, 16);
        low2 = addProduct(low2, factor, low);
        high2 = addProduct(high2, factor, high);
        factor = v128.load64_splat(weight, 24);
        low3 = addProduct(low3, factor, low);
        high3 = addProduct(high3, factor, high);
      }
      storeQuad(target, low0, high0);
      storeQuad(target + stride, low1, high1);
      storeQuad(target + 2 * stride, low2, high2);
      storeQuad(target + 3 * stride, low3, high3);
    }
  }
}

/** The target becomes the sum over k < `rank` of weight k times vector k. A vector has `bytes`, a multiple of 64. */
export function combineOnce(target: usize, vectors: usize, rank: i32, weights: usize, bytes: usize): void {
  const end = weights + (usize(rank) << 3);
  for (let offset: usize = 0; offset < bytes; offset += 64) {
    let sum0 = f64x2.splat(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    for (let weight = weights, source = vectors + offset; weight < end; weight += 8, source += bytes) {
      const factor = v128.load64_splat(weight);
      sum0 = addProduct(sum0, factor, v128.load(source));
      sum1 = addProduct(sum1, factor, v128.load(source, 16));
      sum2 = addProduct(sum2, factor, v128.load(source, 32));
      sum3 = addProduct(sum3, factor, v128.load(source, 48));
    }
    storeQuad(target + offset, sum0, sum1);
    storeQuad(target + offset + 32, sum2, sum3);
  }
}

/** The sum of x y over `bytes` bytes, in eight running sums. */
export function innerProduct(x: usize, y: usize, bytes: usize): f64 {
  let sum0 = f64x2.splat(0);
  let sum1 = sum0;
  let sum2 = sum0;
  let sum3 = sum0;
  let offset: usize = 0;
  for (; offset + 64 <= bytes; offset += 64) {
    sum0 = addProduct(sum0, v128.load(x + offset), v128.load(y + offset));
    sum1 = addProduct(sum1, v128.load(x + offset, 16), v128.load(y + offset, 16));
    sum2 = addProduct(sum2, v128.load(x + offset, 32), v128.load(y + offset, 32));
    sum3 = addProduct(sum3, v128.load(x + offset, 48), v128.load(y + offset, 48));
  }
  const pair = f64x2.add(f64x2.add(sum0, sum1), f64x2.add(sum2, sum3));
  let sum = f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
  for (; offset < bytes; offset += 8) sum += load<f64>(x + offset) * load<f64>(y + offset);
  return sum;
}

function storeQuad(address: usize, low: v128, high: v128): void {
  v128.store(address, low);
  v128.store(address, high, 16);
}
