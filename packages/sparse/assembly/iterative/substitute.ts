// Substitution with the columns `first` up to `end` of L D L'. A column holds minus its entries of L, and 1 / D.
import { BLOCK_FLOOR, flushPair } from "../flush";
import { addProduct } from "../solve/pairs";
import { high, low, PRODUCT, put, Rows, rowAt, WEIGHT } from "./lanes";

/** z = inv(D) inv(L) z. `PRODUCT` gets z' inv(L D L') z, for the z given. */
export function eliminate<L>(factor: Rows, first: i32, end: i32, z: usize, numbers: usize): void {
  const start = factor.start;
  const index = factor.index;
  const value = factor.value;
  const floor = f64x2.splat(BLOCK_FLOOR);
  let lowProduct = f64x2.splat(0);
  let highProduct = lowProduct;
  for (let column = first, entry = start[first]; column < end; column++) {
    const own = rowAt<L>(z, column);
    const lowOwn = flushPair(low<L>(own), floor);
    const highOwn = flushPair(high<L>(own), floor);
    for (const last = start[column + 1]; entry < last; entry++) {
      const share = f64x2.splat(value[entry]);
      const row = rowAt<L>(z, index[entry]);
      put<L>(row, addProduct(low<L>(row), share, lowOwn), addProduct(high<L>(row), share, highOwn));
    }
    const inversePivot = f64x2.splat(factor.own[column]);
    const lowScaled = f64x2.mul(lowOwn, inversePivot);
    const highScaled = f64x2.mul(highOwn, inversePivot);
    put<L>(own, lowScaled, highScaled);
    lowProduct = addProduct(lowProduct, lowOwn, lowScaled);
    highProduct = addProduct(highProduct, highOwn, highScaled);
  }
  put<L>(numbers + PRODUCT, lowProduct, highProduct);
}

/** z = inv(L') z, and then p = z + `WEIGHT` p. */
export function substitute<L>(factor: Rows, first: i32, end: i32, z: usize, p: usize, numbers: usize): void {
  const start = factor.start;
  const index = factor.index;
  const value = factor.value;
  const floor = f64x2.splat(BLOCK_FLOOR);
  const lowWeight = low<L>(numbers + WEIGHT);
  const highWeight = high<L>(numbers + WEIGHT);
  for (let column = end - 1, entry = start[end] - 1; column >= first; column--) {
    const own = rowAt<L>(z, column);
    let lowSum = low<L>(own);
    let highSum = high<L>(own);
    for (const last = start[column]; entry >= last; entry--) {
      const share = f64x2.splat(value[entry]);
      const row = rowAt<L>(z, index[entry]);
      lowSum = addProduct(lowSum, share, low<L>(row));
      highSum = addProduct(highSum, share, high<L>(row));
    }
    put<L>(own, flushPair(lowSum, floor), flushPair(highSum, floor));
    const kept = rowAt<L>(p, column);
    lowSum = addProduct(lowSum, lowWeight, low<L>(kept));
    highSum = addProduct(highSum, highWeight, high<L>(kept));
    put<L>(kept, flushPair(lowSum, floor), flushPair(highSum, floor));
  }
}
