// The passes of conjugate gradients over the rows `first` up to `end`. A matrix holds the weights w of each row's
// links and the row's excess s, so that (A x)[i] = s x[i] + sum of w (x[i] - x[j]), which cancels nothing large.
import { Doubles } from "../arrays";
import { addProduct, subtractProduct } from "../solve/pairs";
import {
  blockRow,
  high,
  largest,
  low,
  PRODUCT,
  put,
  RESIDUAL_PEAK,
  RESIDUAL_POWER,
  RESIDUAL_SUM,
  Rows,
  rowAt,
  SOLUTION_PEAK,
  WEIGHT,
} from "./lanes";

/** q = A p. `PRODUCT` gets p' q. */
export function apply<L>(matrix: Rows, first: i32, end: i32, p: usize, q: usize, numbers: usize): void {
  const start = matrix.start;
  const index = matrix.index;
  const value = matrix.value;
  let lowProduct = f64x2.splat(0);
  let highProduct = lowProduct;
  for (let row = first, entry = start[first]; row < end; row++) {
    const lowOwn = low<L>(rowAt<L>(p, row));
    const highOwn = high<L>(rowAt<L>(p, row));
    const excess = f64x2.splat(matrix.own[row]);
    let lowSum = f64x2.mul(excess, lowOwn);
    let highSum = f64x2.mul(excess, highOwn);
    for (const last = start[row + 1]; entry < last; entry++) {
      const weight = f64x2.splat(value[entry]);
      const other = rowAt<L>(p, index[entry]);
      lowSum = addProduct(lowSum, weight, f64x2.sub(lowOwn, low<L>(other)));
      highSum = addProduct(highSum, weight, f64x2.sub(highOwn, high<L>(other)));
    }
    put<L>(rowAt<L>(q, row), lowSum, highSum);
    lowProduct = addProduct(lowProduct, lowOwn, lowSum);
    highProduct = addProduct(highProduct, highOwn, highSum);
  }
  put<L>(numbers + PRODUCT, lowProduct, highProduct);
}

/** y += `WEIGHT` p, r -= `WEIGHT` q, and then q = r. Measures r and y. `scale` is as in `Layout`. */
export function advance<L>(
  scale: Doubles,
  first: i32,
  end: i32,
  y: usize,
  r: usize,
  p: usize,
  q: usize,
  numbers: usize,
): void {
  const lowWeight = low<L>(numbers + WEIGHT);
  const highWeight = high<L>(numbers + WEIGHT);
  let lowSum = f64x2.splat(0);
  let highSum = lowSum;
  let lowPeak = lowSum;
  let highPeak = lowSum;
  let lowMost = lowSum;
  let highMost = lowSum;
  let lowPower = lowSum;
  let highPower = lowSum;
  for (let row = first; row < end; row++) {
    const at = rowAt<L>(0, row);
    const lowY = addProduct(low<L>(y + at), lowWeight, low<L>(p + at));
    const highY = addProduct(high<L>(y + at), highWeight, high<L>(p + at));
    const lowR = subtractProduct(low<L>(r + at), lowWeight, low<L>(q + at));
    const highR = subtractProduct(high<L>(r + at), highWeight, high<L>(q + at));
    put<L>(y + at, lowY, highY);
    put<L>(r + at, lowR, highR);
    put<L>(q + at, lowR, highR);
    const inverse = f64x2.splat(scale[2 * row]);
    const resistance = f64x2.splat(scale[2 * row + 1]);
    lowSum = f64x2.add(lowSum, f64x2.abs(lowR));
    highSum = f64x2.add(highSum, f64x2.abs(highR));
    lowPeak = largest(lowPeak, f64x2.mul(lowR, inverse));
    highPeak = largest(highPeak, f64x2.mul(highR, inverse));
    lowPower = addProduct(lowPower, f64x2.mul(resistance, lowR), lowR);
    highPower = addProduct(highPower, f64x2.mul(resistance, highR), highR);
    lowMost = largest(lowMost, lowY);
    highMost = largest(highMost, highY);
  }
  put<L>(numbers + RESIDUAL_SUM, lowSum, highSum);
  put<L>(numbers + RESIDUAL_PEAK, lowPeak, highPeak);
  put<L>(numbers + RESIDUAL_POWER, lowPower, highPower);
  put<L>(numbers + SOLUTION_PEAK, lowMost, highMost);
}

/**
 * r = b - A x, for b in a block. Measures x, and an upper bound on the exact |r|. A term has at most two roundings, of
 * half an epsilon each, and the sum of a row's n terms is compensated, which leaves one more and `(n epsilon)^2`.
 */
export function certify<L>(
  matrix: Rows,
  scale: Doubles,
  first: i32,
  end: i32,
  block: usize,
  stride: usize,
  order: usize,
  x: usize,
  r: usize,
  numbers: usize,
): void {
  const start = matrix.start;
  let lowSum = f64x2.splat(0);
  let highSum = lowSum;
  let lowPeak = lowSum;
  let highPeak = lowSum;
  let lowMost = lowSum;
  let highMost = lowSum;
  let lowPower = lowSum;
  let highPower = lowSum;
  for (let row = first, entry = start[first]; row < end; row++) {
    const lowOwn = low<L>(rowAt<L>(x, row));
    const highOwn = high<L>(rowAt<L>(x, row));
    const given = blockRow(block, stride, order, row);
    let weight = f64x2.splat(matrix.own[row]);
    let lowTerm = f64x2.mul(weight, lowOwn);
    let highTerm = f64x2.mul(weight, highOwn);
    let lowR = low<L>(given);
    let highR = high<L>(given);
    let lowGross = f64x2.abs(lowR);
    let highGross = f64x2.abs(highR);
    let lowLost = f64x2.splat(0);
    let highLost = lowLost;
    const last = start[row + 1];
    const terms = f64(last - entry + 2);
    const rounding = f64x2.splat((2 + terms * terms * f64.EPSILON) * f64.EPSILON);
    for (; ; entry++) {
      lowLost = f64x2.add(lowLost, lostInDifference(lowR, lowTerm));
      highLost = f64x2.add(highLost, lostInDifference(highR, highTerm));
      lowR = f64x2.sub(lowR, lowTerm);
      highR = f64x2.sub(highR, highTerm);
      lowGross = f64x2.add(lowGross, f64x2.abs(lowTerm));
      highGross = f64x2.add(highGross, f64x2.abs(highTerm));
      if (entry === last) break;
      const other = rowAt<L>(x, matrix.index[entry]);
      weight = f64x2.splat(matrix.value[entry]);
      lowTerm = f64x2.mul(weight, f64x2.sub(lowOwn, low<L>(other)));
      highTerm = f64x2.mul(weight, f64x2.sub(highOwn, high<L>(other)));
    }
    lowR = f64x2.add(lowR, lowLost);
    highR = f64x2.add(highR, highLost);
    put<L>(rowAt<L>(r, row), lowR, highR);
    const lowBound = addProduct(f64x2.abs(lowR), rounding, lowGross);
    const highBound = addProduct(f64x2.abs(highR), rounding, highGross);
    const inverse = f64x2.splat(scale[2 * row]);
    const resistance = f64x2.splat(scale[2 * row + 1]);
    lowSum = f64x2.add(lowSum, lowBound);
    highSum = f64x2.add(highSum, highBound);
    lowPeak = largest(lowPeak, f64x2.mul(lowBound, inverse));
    highPeak = largest(highPeak, f64x2.mul(highBound, inverse));
    lowPower = addProduct(lowPower, f64x2.mul(resistance, lowBound), lowBound);
    highPower = addProduct(highPower, f64x2.mul(resistance, highBound), highBound);
    lowMost = largest(lowMost, lowOwn);
    highMost = largest(highMost, highOwn);
  }
  put<L>(numbers + RESIDUAL_SUM, lowSum, highSum);
  put<L>(numbers + RESIDUAL_PEAK, lowPeak, highPeak);
  put<L>(numbers + RESIDUAL_POWER, lowPower, highPower);
  put<L>(numbers + SOLUTION_PEAK, lowMost, highMost);
}

/** What rounding takes from `a - b`, exactly: Knuth's two-sum. */
function lostInDifference(a: v128, b: v128): v128 {
  const difference = f64x2.sub(a, b);
  const taken = f64x2.sub(a, difference);
  return f64x2.add(f64x2.sub(a, f64x2.add(difference, taken)), f64x2.sub(taken, b));
}

/** Copies a block's rows to a vector. `RESIDUAL_SUM` gets the sum of magnitudes. */
export function gather<L>(
  first: i32,
  end: i32,
  block: usize,
  stride: usize,
  order: usize,
  vector: usize,
  numbers: usize,
): void {
  let lowSum = f64x2.splat(0);
  let highSum = lowSum;
  for (let row = first; row < end; row++) {
    const source = blockRow(block, stride, order, row);
    const lowPair = low<L>(source);
    const highPair = high<L>(source);
    put<L>(rowAt<L>(vector, row), lowPair, highPair);
    lowSum = f64x2.add(lowSum, f64x2.abs(lowPair));
    highSum = f64x2.add(highSum, f64x2.abs(highPair));
  }
  put<L>(numbers + RESIDUAL_SUM, lowSum, highSum);
}

/** Copies a vector's rows to a block. */
export function scatter<L>(first: i32, end: i32, block: usize, stride: usize, order: usize, vector: usize): void {
  for (let row = first; row < end; row++) {
    const source = rowAt<L>(vector, row);
    put<L>(blockRow(block, stride, order, row), low<L>(source), high<L>(source));
  }
}
