// Substitution on one right-hand side, over the panels from `first` up to `end`. SIMD runs across a panel's columns.
import { Doubles } from "../arrays";
import { BLOCK_FLOOR, flush } from "../flush";
import { Panel, structure } from "../structure";
import { addProduct } from "./pairs";

export function forwardSingle(first: Panel, end: Panel, vector: Doubles): void {
  const values = structure().values;
  const allRows = structure().rows;
  for (let panel = first; panel !== end; panel = panel.step(1)) {
    const width = panel.width;
    const column = panel.column;
    const height = panel.height;
    const rows = allRows.from(panel.firstRow);
    const top = values + panel.offset;
    const entries = changetype<Doubles>(top);
    const x0 = flush(vector[column], BLOCK_FLOOR);
    vector[column] = x0;
    if (width === 1) {
      if (x0 === 0) continue;
      for (let row = 1; row < height; row++) vector[rows[row]] -= entries[row] * x0;
      continue;
    }
    const x1 = flush(vector[column + 1] - entries[width] * x0, BLOCK_FLOOR);
    vector[column + 1] = x1;
    if (width === 2) {
      if (x0 === 0 && x1 === 0) continue;
      for (let row = 2; row < height; row++) vector[rows[row]] -= entries[2 * row] * x0 + entries[2 * row + 1] * x1;
      continue;
    }
    const x2 = flush(vector[column + 2] - entries[2 * width] * x0 - entries[2 * width + 1] * x1, BLOCK_FLOOR);
    vector[column + 2] = x2;
    if (width === 3) {
      if (x0 === 0 && x1 === 0 && x2 === 0) continue;
      for (let row = 3, entry = top + 72; row < height; row++, entry += 24) {
        vector[rows[row]] -= load<f64>(entry) * x0 + load<f64>(entry, 8) * x1 + load<f64>(entry, 16) * x2;
      }
      continue;
    }
    const x3 = flush(vector[column + 3] - entries[12] * x0 - entries[13] * x1 - entries[14] * x2, BLOCK_FLOOR);
    vector[column + 3] = x3;
    if (x0 === 0 && x1 === 0 && x2 === 0 && x3 === 0) continue;
    const left = f64x2(x0, x1);
    const right = f64x2(x2, x3);
    for (let row = 4, entry = top + 128; row < height; row++, entry += 32) {
      const sums = addProduct(f64x2.mul(v128.load(entry), left), v128.load(entry, 16), right);
      vector[rows[row]] -= f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
    }
  }
}

export function backwardSingle(first: Panel, end: Panel, vector: Doubles): void {
  const values = structure().values;
  const allRows = structure().rows;
  for (let panel = end; panel !== first; ) {
    panel = panel.step(-1);
    const width = panel.width;
    const column = panel.column;
    const height = panel.height;
    const rows = allRows.from(panel.firstRow);
    const top = values + panel.offset;
    const entries = changetype<Doubles>(top);
    let x0 = vector[column] * entries[0];
    if (width === 1) {
      for (let row = height - 1; row > 0; row--) x0 -= entries[row] * vector[rows[row]];
      vector[column] = flush(x0, BLOCK_FLOOR);
      continue;
    }

    // In a panel of two or three columns the spare sums read into the next row, and are not used.
    let left = f64x2.splat(0);
    let right = left;
    const rowBytes = usize(width) << 3;
    for (let row = height - 1, entry = top + row * rowBytes; row >= width; row--, entry -= rowBytes) {
      const known = v128.load64_splat(changetype<usize>(vector) + (usize(rows[row]) << 3));
      left = addProduct(left, v128.load(entry), known);
      right = addProduct(right, v128.load(entry, 16), known);
    }
    x0 -= f64x2.extract_lane(left, 0);
    let x1 = vector[column + 1] * entries[width + 1] - f64x2.extract_lane(left, 1);
    if (width > 2) {
      let x2 = vector[column + 2] * entries[2 * width + 2] - f64x2.extract_lane(right, 0);
      if (width > 3) {
        const x3 = flush(vector[column + 3] * entries[15] - f64x2.extract_lane(right, 1), BLOCK_FLOOR);
        vector[column + 3] = x3;
        x0 -= entries[12] * x3;
        x1 -= entries[13] * x3;
        x2 -= entries[14] * x3;
      }
      x2 = flush(x2, BLOCK_FLOOR);
      vector[column + 2] = x2;
      x0 -= entries[2 * width] * x2;
      x1 -= entries[2 * width + 1] * x2;
    }
    x1 = flush(x1, BLOCK_FLOOR);
    vector[column + 1] = x1;
    vector[column] = flush(x0 - entries[width] * x1, BLOCK_FLOOR);
  }
}
