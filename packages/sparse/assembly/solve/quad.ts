import { BLOCK_FLOOR } from "../flush";
import { Panel, structure } from "../structure";
import { finish, scaled, subtractProduct } from "./pairs";

/**
 * Four lanes of a block: their address in row 0. Rows are `stride` bytes apart.
 *
 * A substitution keeps the panel's own rows of the block, at most 4 x 4 values, in eight registers (`low` for
 * lanes 0 and 1, `high` for 2 and 3) while the rows below stream past. Lanes never mix. The methods are inlined
 * where `width`, the panel's, is a constant, so the tests on it cost nothing.
 */
@unmanaged
export class Quad {
  /** Finishes the panel's rows of y in L y = b, and takes their share out of its other rows up to `height`. */
  @inline
  forward(panel: Panel, width: i32, height: i32, stride: usize): void {
    const lanes = changetype<usize>(this);
    const own = lanes + panel.column * stride;
    const zero = f64x2.splat(0);
    let low0 = v128.load(own);
    let high0 = v128.load(own, 16);
    let low1 = width > 1 ? v128.load(own + stride) : zero;
    let high1 = width > 1 ? v128.load(own + stride, 16) : zero;
    let low2 = width > 2 ? v128.load(own + 2 * stride) : zero;
    let high2 = width > 2 ? v128.load(own + 2 * stride, 16) : zero;
    let low3 = width > 3 ? v128.load(own + 3 * stride) : zero;
    let high3 = width > 3 ? v128.load(own + 3 * stride, 16) : zero;
    let bits = v128.or(low0, high0);
    if (width > 1) bits = v128.or(bits, v128.or(low1, high1));
    if (width > 2) bits = v128.or(bits, v128.or(low2, high2));
    if (width > 3) bits = v128.or(bits, v128.or(low3, high3));
    if (!v128.any_true(f64x2.ne(bits, zero))) return;

    const rowBytes = usize(width) << 3;
    const top = structure().values + panel.offset;
    const floor = f64x2.splat(BLOCK_FLOOR);
    low0 = finish(own, low0, floor);
    high0 = finish(own + 16, high0, floor);
    if (width > 1) {
      const entry = top + rowBytes;
      low1 = finish(own + stride, less(low1, entry, low0), floor);
      high1 = finish(own + stride + 16, less(high1, entry, high0), floor);
    }
    if (width > 2) {
      const entry = top + 2 * rowBytes;
      low2 = finish(own + 2 * stride, less(less(low2, entry, low0), entry + 8, low1), floor);
      high2 = finish(own + 2 * stride + 16, less(less(high2, entry, high0), entry + 8, high1), floor);
    }
    if (width > 3) {
      const entry = top + 3 * rowBytes;
      low3 = less(less(less(low3, entry, low0), entry + 8, low1), entry + 16, low2);
      high3 = less(less(less(high3, entry, high0), entry + 8, high1), entry + 16, high2);
      low3 = finish(own + 3 * stride, low3, floor);
      high3 = finish(own + 3 * stride + 16, high3, floor);
    }

    let index = changetype<usize>(structure().rows.from(panel.firstRow + width));
    const bottom = top + height * rowBytes;
    for (let entry = top + width * rowBytes; entry < bottom; entry += rowBytes, index += 4) {
      const row = lanes + load<u32>(index) * stride;
      let factor = v128.load64_splat(entry);
      let low = subtractProduct(v128.load(row), factor, low0);
      let high = subtractProduct(v128.load(row, 16), factor, high0);
      if (width > 1) {
        factor = v128.load64_splat(entry, 8);
        low = subtractProduct(low, factor, low1);
        high = subtractProduct(high, factor, high1);
      }
      if (width > 2) {
        factor = v128.load64_splat(entry, 16);
        low = subtractProduct(low, factor, low2);
        high = subtractProduct(high, factor, high2);
      }
      if (width > 3) {
        factor = v128.load64_splat(entry, 24);
        low = subtractProduct(low, factor, low3);
        high = subtractProduct(high, factor, high3);
      }
      v128.store(row, low);
      v128.store(row, high, 16);
    }
  }

  /**
   * Finishes the panel's rows of x in D L' x = y, given the rows below. If `height` is less than the panel's,
   * `backwardWide` has divided by D and dealt with the rest.
   */
  @inline
  backward(panel: Panel, width: i32, height: i32, stride: usize): void {
    const lanes = changetype<usize>(this);
    const own = lanes + panel.column * stride;
    const rowBytes = usize(width) << 3;
    const top = structure().values + panel.offset;
    const top1 = top + rowBytes;
    const top2 = top + 2 * rowBytes;
    const top3 = top + 3 * rowBytes;
    const zero = f64x2.splat(0);
    const begun = height < panel.height;
    const scale0 = begun ? 1.0 : load<f64>(top);
    const scale1 = begun ? 1.0 : load<f64>(top1 + 8);
    const scale2 = begun ? 1.0 : load<f64>(top2 + 16);
    const scale3 = begun ? 1.0 : load<f64>(top3 + 24);
    let low0 = scaled(own, scale0);
    let high0 = scaled(own + 16, scale0);
    let low1 = width > 1 ? scaled(own + stride, scale1) : zero;
    let high1 = width > 1 ? scaled(own + stride + 16, scale1) : zero;
    let low2 = width > 2 ? scaled(own + 2 * stride, scale2) : zero;
    let high2 = width > 2 ? scaled(own + 2 * stride + 16, scale2) : zero;
    let low3 = width > 3 ? scaled(own + 3 * stride, scale3) : zero;
    let high3 = width > 3 ? scaled(own + 3 * stride + 16, scale3) : zero;

    // Upwards, so that the whole backward solve reads the factor as one descending stream.
    let index = changetype<usize>(structure().rows.from(panel.firstRow + height - 1));
    const first = top + width * rowBytes;
    for (let entry = top + (height - 1) * rowBytes; entry >= first; entry -= rowBytes, index -= 4) {
      const row = lanes + load<u32>(index) * stride;
      const low = v128.load(row);
      const high = v128.load(row, 16);
      let factor = v128.load64_splat(entry);
      low0 = subtractProduct(low0, factor, low);
      high0 = subtractProduct(high0, factor, high);
      if (width > 1) {
        factor = v128.load64_splat(entry, 8);
        low1 = subtractProduct(low1, factor, low);
        high1 = subtractProduct(high1, factor, high);
      }
      if (width > 2) {
        factor = v128.load64_splat(entry, 16);
        low2 = subtractProduct(low2, factor, low);
        high2 = subtractProduct(high2, factor, high);
      }
      if (width > 3) {
        factor = v128.load64_splat(entry, 24);
        low3 = subtractProduct(low3, factor, low);
        high3 = subtractProduct(high3, factor, high);
      }
    }

    const floor = f64x2.splat(BLOCK_FLOOR);
    if (width > 3) {
      low3 = finish(own + 3 * stride, low3, floor);
      high3 = finish(own + 3 * stride + 16, high3, floor);
      low2 = less(low2, top3 + 16, low3);
      high2 = less(high2, top3 + 16, high3);
      low1 = less(low1, top3 + 8, low3);
      high1 = less(high1, top3 + 8, high3);
      low0 = less(low0, top3, low3);
      high0 = less(high0, top3, high3);
    }
    if (width > 2) {
      low2 = finish(own + 2 * stride, low2, floor);
      high2 = finish(own + 2 * stride + 16, high2, floor);
      low1 = less(low1, top2 + 8, low2);
      high1 = less(high1, top2 + 8, high2);
      low0 = less(low0, top2, low2);
      high0 = less(high0, top2, high2);
    }
    if (width > 1) {
      low0 = less(low0, top1, finish(own + stride, low1, floor));
      high0 = less(high0, top1, finish(own + stride + 16, high1, floor));
    }
    finish(own, low0, floor);
    finish(own + 16, high0, floor);
  }
}

/** `sum` less `pair` times the entry of L at `entry`. */
function less(sum: v128, entry: usize, pair: v128): v128 {
  return subtractProduct(sum, v128.load64_splat(entry), pair);
}
