// The update of a supernode by finished columns S: target(i, j) -= sum over k in S of L(i, k) D(k) L(j, k).
// S is the panels from `source` up to `end`, all of one supernode. Rows are counted as in `source`: j runs over
// rows `from` up to `to`, which are columns of the target, and i over rows j and below.
import { Panel, structure } from "../structure";
import { Target } from "./target";

function subtractAt(address: usize, amount: f64): void {
  store<f64>(address, load<f64>(address) - amount);
}

/** The update by a single column. */
export function updateByColumn(target: Target, source: Panel, from: i32, to: i32): void {
  const rows = structure().rows.from(source.firstRow);
  const values = structure().values + source.offset;
  const rowIndex = target.rowIndex;
  const height = source.height;
  const pivot = target.pivot[source.column];
  for (let upper = from; upper < to; upper++) {
    const column = rows[upper] - target.firstColumn;
    const base = target.columnBase[column];
    const stride = target.columnStride[column];
    const scaled = pivot * load<f64>(values + (usize(upper) << 3));
    for (let lower = upper; lower < height; lower++) {
      subtractAt(base + rowIndex[rows[lower]] * stride, scaled * load<f64>(values + (usize(lower) << 3)));
    }
  }
}

/** The update in tiles of 4 x 4. A tile that overhangs the source computes junk there, which is not stored. */
export function updateByTiles(target: Target, source: Panel, end: Panel, from: i32, to: i32): void {
  const rows = structure().rows.from(source.firstRow);
  const rowIndex = target.rowIndex;
  const height = source.height;
  const tile = target.tile;
  for (let upper = from; upper < to; upper += 4) {
    const columns = min(4, to - upper);
    packRows(target, source, end, upper, columns);
    for (let lower = upper; lower < height; lower += 4) {
      multiplyTile(source, end, lower, target.packed, tile);
      const whole = lower > upper && lower + 4 <= height;
      for (let across = 0; across < columns; across++) {
        const column = rows[upper + across] - target.firstColumn;
        const base = target.columnBase[column];
        const stride = target.columnStride[column];
        const product = tile + (usize(across) << 3);
        if (whole) {
          subtractAt(base + rowIndex[rows[lower]] * stride, load<f64>(product));
          subtractAt(base + rowIndex[rows[lower + 1]] * stride, load<f64>(product, 32));
          subtractAt(base + rowIndex[rows[lower + 2]] * stride, load<f64>(product, 64));
          subtractAt(base + rowIndex[rows[lower + 3]] * stride, load<f64>(product, 96));
          continue;
        }
        for (let row = max(lower, upper + across), last = min(lower + 4, height); row < last; row++) {
          subtractAt(base + rowIndex[rows[row]] * stride, load<f64>(product + (usize(row - lower) << 5)));
        }
      }
    }
  }
}

function packRows(target: Target, source: Panel, end: Panel, first: i32, count: i32): void {
  let packed = target.packed;
  for (let panel = source; panel !== end; panel = panel.step(1)) {
    const width = panel.width;
    const top = structure().values + panel.offset + (usize((first - (panel.column - source.column)) * width) << 3);
    for (let column = 0; column < width; column++, packed += 32) {
      const pivot = target.pivot[panel.column + column];
      v128.store(packed, f64x2.splat(0));
      v128.store(packed, f64x2.splat(0), 16);
      for (let row = 0; row < count; row++) {
        store<f64>(packed + (usize(row) << 3), pivot * load<f64>(top + (usize(row * width + column) << 3)));
      }
    }
  }
}

/** `tile` = (four rows of the source, from `first`) x `packed`. The sixteen sums stay in eight registers. */
export function multiplyTile(source: Panel, end: Panel, first: i32, packed: usize, tile: usize): void {
  let left0 = f64x2.splat(0);
  let left1 = left0;
  let left2 = left0;
  let left3 = left0;
  let right0 = left0;
  let right1 = left0;
  let right2 = left0;
  let right3 = left0;
  const values = structure().values;
  let operand = packed;
  for (let panel = source, row = first; panel !== end; panel = panel.step(1), row -= 4) {
    const rowBytes = usize(panel.width) << 3;
    let entry = values + panel.offset + row * rowBytes;
    const rowEnd = entry + rowBytes;
    do {
      const left = v128.load(operand);
      const right = v128.load(operand, 16);
      let factor = v128.load64_splat(entry);
      left0 = f64x2.add(left0, f64x2.mul(factor, left));
      right0 = f64x2.add(right0, f64x2.mul(factor, right));
      factor = v128.load64_splat(entry + rowBytes);
      left1 = f64x2.add(left1, f64x2.mul(factor, left));
      right1 = f64x2.add(right1, f64x2.mul(factor, right));
      factor = v128.load64_splat(entry + 2 * rowBytes);
      left2 = f64x2.add(left2, f64x2.mul(factor, left));
      right2 = f64x2.add(right2, f64x2.mul(factor, right));
      factor = v128.load64_splat(entry + 3 * rowBytes);
      left3 = f64x2.add(left3, f64x2.mul(factor, left));
      right3 = f64x2.add(right3, f64x2.mul(factor, right));
      operand += 32;
      entry += 8;
    } while (entry !== rowEnd);
  }
  v128.store(tile, left0);
  v128.store(tile, right0, 16);
  v128.store(tile, left1, 32);
  v128.store(tile, right1, 48);
  v128.store(tile, left2, 64);
  v128.store(tile, right2, 80);
  v128.store(tile, left3, 96);
  v128.store(tile, right3, 112);
}
