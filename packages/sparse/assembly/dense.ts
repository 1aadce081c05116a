// Combinations and inner products of dense vectors. A combination is summed in the order of its vectors, one product at
// a time, so its bits are those of the plain scalar loop.
import { addProduct } from "./solve/pairs";

/**
 * Target t becomes the sum over k < `rank` of weight (t, k) times vector k, in its first `bytes`, a multiple of 32.
 * The targets are `stride` bytes apart, and the vectors start `first` bytes past the addresses in `table`. The targets come in `tiles` of four, and the weights by tile, then by
 * vector, then by target. A tile's sixteen sums stay in eight registers.
 */
export function combineTiles(
  targets: usize,
  tiles: i32,
  table: usize,
  first: usize,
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
      for (let entry = table; weight < end; weight += 32, entry += 4) {
        const source = load<usize>(entry) + first + offset;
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

/** Adds `weight` times x to the target, and returns the sum of the new target times y, in one pass over `bytes` bytes. */
export function addAndProject(target: usize, weight: f64, x: usize, y: usize, bytes: usize): f64 {
  const factor = f64x2.splat(weight);
  let sum0 = f64x2.splat(0);
  let sum1 = sum0;
  let sum2 = sum0;
  let sum3 = sum0;
  let offset: usize = 0;
  for (; offset + 64 <= bytes; offset += 64) {
    const into = target + offset;
    const from = x + offset;
    const onto = y + offset;
    const new0 = addProduct(v128.load(into), factor, v128.load(from));
    const new1 = addProduct(v128.load(into, 16), factor, v128.load(from, 16));
    const new2 = addProduct(v128.load(into, 32), factor, v128.load(from, 32));
    const new3 = addProduct(v128.load(into, 48), factor, v128.load(from, 48));
    storeQuad(into, new0, new1);
    storeQuad(into + 32, new2, new3);
    sum0 = addProduct(sum0, new0, v128.load(onto));
    sum1 = addProduct(sum1, new1, v128.load(onto, 16));
    sum2 = addProduct(sum2, new2, v128.load(onto, 32));
    sum3 = addProduct(sum3, new3, v128.load(onto, 48));
  }
  const pair = f64x2.add(f64x2.add(sum0, sum1), f64x2.add(sum2, sum3));
  let sum = f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
  for (; offset < bytes; offset += 8) {
    const entry = load<f64>(target + offset) + weight * load<f64>(x + offset);
    store<f64>(target + offset, entry);
    sum += entry * load<f64>(y + offset);
  }
  return sum;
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
