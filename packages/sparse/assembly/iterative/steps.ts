// The passes of conjugate gradients over the rows `first` up to `end`. A matrix holds the weights w of each row's
// links and the row's excess s, so that (A x)[i] = s x[i] + sum of w (x[i] - x[j]), which cancels nothing large.
import { Doubles } from "../arrays";
import { addProduct, subtractProduct } from "../solve/pairs";
import {
  high,
  largest,
  low,
  PRODUCT,
  put,
  RESIDUAL_PEAK,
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

/** y += `WEIGHT` p, r -= `WEIGHT` q, and then q = r. Measures r and y, with `scale` as 1 / diagonal. */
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
  for (let row = first; row < end; row++) {
    const at = rowAt<L>(0, row);
    const lowY = addProduct(low<L>(y + at), lowWeight, low<L>(p + at));
    const highY = addProduct(high<L>(y + at), highWeight, high<L>(p + at));
    const lowR = subtractProduct(low<L>(r + at), lowWeight, low<L>(q + at));
    const highR = subtractProduct(high<L>(r + at), highWeight, high<L>(q + at));
    put<L>(y + at, lowY, highY);
    put<L>(r + at, lowR, highR);
    put<L>(q + at, lowR, highR);
    const inverse = f64x2.splat(scale[row]);
    lowSum = f64x2.add(lowSum, f64x2.abs(lowR));
    highSum = f64x2.add(highSum, f64x2.abs(highR));
    lowPeak = largest(lowPeak, f64x2.mul(lowR, inverse));
    highPeak = largest(highPeak, f64x2.mul(highR, inverse));
    lowMost = largest(lowMost, lowY);
    highMost = largest(highMost, highY);
  }
  put<L>(numbers + RESIDUAL_SUM, lowSum, highSum);
  put<L>(numbers + RESIDUAL_PEAK, lowPeak, highPeak);
  put<L>(numbers + SOLUTION_PEAK, lowMost, highMost);
}

/**
 * r = b - A x, where the rows of b are `stride` bytes apart. Measures x, and an upper bound on the exact |r|: each
 * of a row's n terms passes through at most n + 2 roundings, of half an epsilon each.
 */
export function certify<L>(
  matrix: Rows,
  scale: Doubles,
  first: i32,
  end: i32,
  b: usize,
  stride: usize,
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
  for (let row = first, entry = start[first]; row < end; row++) {
    const lowOwn = low<L>(rowAt<L>(x, row));
    const highOwn = high<L>(rowAt<L>(x, row));
    const given = b + usize(row) * stride;
    const excess = f64x2.splat(matrix.own[row]);
    let lowR = subtractProduct(low<L>(given), excess, lowOwn);
    let highR = subtractProduct(high<L>(given), excess, highOwn);
    let lowGross = addProduct(f64x2.abs(low<L>(given)), excess, f64x2.abs(lowOwn));
    let highGross = addProduct(f64x2.abs(high<L>(given)), excess, f64x2.abs(highOwn));
    const last = start[row + 1];
    const rounding = f64x2.splat(f64(last - entry + 4) * f64.EPSILON);
    for (; entry < last; entry++) {
      const weight = f64x2.splat(matrix.value[entry]);
      const other = rowAt<L>(x, matrix.index[entry]);
      const lowTerm = f64x2.mul(weight, f64x2.sub(lowOwn, low<L>(other)));
      const highTerm = f64x2.mul(weight, f64x2.sub(highOwn, high<L>(other)));
      lowR = f64x2.sub(lowR, lowTerm);
      highR = f64x2.sub(highR, highTerm);
      lowGross = f64x2.add(lowGross, f64x2.abs(lowTerm));
      highGross = f64x2.add(highGross, f64x2.abs(highTerm));
    }
    put<L>(rowAt<L>(r, row), lowR, highR);
    const lowBound = addProduct(f64x2.abs(lowR), rounding, lowGross);
    const highBound = addProduct(f64x2.abs(highR), rounding, highGross);
    const inverse = f64x2.splat(scale[row]);
    lowSum = f64x2.add(lowSum, lowBound);
    highSum = f64x2.add(highSum, highBound);
    lowPeak = largest(lowPeak, f64x2.mul(lowBound, inverse));
    highPeak = largest(highPeak, f64x2.mul(highBound, inverse));
    lowMost = largest(lowMost, lowOwn);
    highMost = largest(highMost, highOwn);
  }
  put<L>(numbers + RESIDUAL_SUM, lowSum, highSum);
  put<L>(numbers + RESIDUAL_PEAK, lowPeak, highPeak);
  put<L>(numbers + SOLUTION_PEAK, lowMost, highMost);
}

/** Copies rows between vectors whose rows are the given bytes apart. `RESIDUAL_SUM` gets the sum of magnitudes. */
export function transfer<L>(
  first: i32,
  end: i32,
  target: usize,
  targetStride: usize,
  source: usize,
  sourceStride: usize,
  numbers: usize,
): void {
  let lowSum = f64x2.splat(0);
  let highSum = lowSum;
  for (let row = usize(first); row < usize(end); row++) {
    const lowPair = low<L>(source + row * sourceStride);
    const highPair = high<L>(source + row * sourceStride);
    put<L>(target + row * targetStride, lowPair, highPair);
    lowSum = f64x2.add(lowSum, f64x2.abs(lowPair));
    highSum = f64x2.add(highSum, f64x2.abs(highPair));
  }
  put<L>(numbers + RESIDUAL_SUM, lowSum, highSum);
}
