// The bulk of a full panel, its rows from `from` down, on all 16 lanes at once. Eight entries of L stay in
// registers while whole rows of the block stream past, so the factor is read once and at an even pace. Each lane
// gets the same operations, in the same order, as in `Quad`.
import { Panel, structure } from "../structure";
import { scaled, subtractProduct, WIDE_STRIDE } from "./pairs";

/** The address of a row of a block. */
@unmanaged
class Row {
  /**
   * Subtracts from this row, and from `second`, the rows `a` to `d` times entries of L. The entries for this row
   * are `along` bytes apart from `entry` on, and those for `second` are `across` bytes further.
   */
  @inline
  subtract(second: usize, a: usize, b: usize, c: usize, d: usize, entry: usize, along: usize, across: usize): void {
    const a0 = v128.load64_splat(entry);
    const b0 = v128.load64_splat(entry + along);
    const c0 = v128.load64_splat(entry + 2 * along);
    const d0 = v128.load64_splat(entry + 3 * along);
    const a1 = v128.load64_splat(entry + across);
    const b1 = v128.load64_splat(entry + (across + along));
    const c1 = v128.load64_splat(entry + (across + 2 * along));
    const d1 = v128.load64_splat(entry + (across + 3 * along));
    this.subtractPair(0, second, a, b, c, d, a0, b0, c0, d0, a1, b1, c1, d1);
    this.subtractPair(16, second, a, b, c, d, a0, b0, c0, d0, a1, b1, c1, d1);
    this.subtractPair(32, second, a, b, c, d, a0, b0, c0, d0, a1, b1, c1, d1);
    this.subtractPair(48, second, a, b, c, d, a0, b0, c0, d0, a1, b1, c1, d1);
    this.subtractPair(64, second, a, b, c, d, a0, b0, c0, d0, a1, b1, c1, d1);
    this.subtractPair(80, second, a, b, c, d, a0, b0, c0, d0, a1, b1, c1, d1);
    this.subtractPair(96, second, a, b, c, d, a0, b0, c0, d0, a1, b1, c1, d1);
    this.subtractPair(112, second, a, b, c, d, a0, b0, c0, d0, a1, b1, c1, d1);
  }

  /** The same for the two lanes at `offset`. Its many arguments are what keeps them in registers. */
  @inline
  subtractPair(
    offset: usize,
    second: usize,
    a: usize,
    b: usize,
    c: usize,
    d: usize,
    a0: v128,
    b0: v128,
    c0: v128,
    d0: v128,
    a1: v128,
    b1: v128,
    c1: v128,
    d1: v128,
  ): void {
    const first = changetype<usize>(this);
    let known = v128.load(a + offset);
    let sum0 = subtractProduct(v128.load(first + offset), a0, known);
    let sum1 = subtractProduct(v128.load(second + offset), a1, known);
    known = v128.load(b + offset);
    sum0 = subtractProduct(sum0, b0, known);
    sum1 = subtractProduct(sum1, b1, known);
    known = v128.load(c + offset);
    sum0 = subtractProduct(sum0, c0, known);
    sum1 = subtractProduct(sum1, c1, known);
    known = v128.load(d + offset);
    v128.store(first + offset, subtractProduct(sum0, d0, known));
    v128.store(second + offset, subtractProduct(sum1, d1, known));
  }
}

/** Takes the finished panel's share out of the rows from `from` down, of which there is an even number. */
export function forwardWide(panel: Panel, from: i32, block: usize): void {
  const own = block + panel.column * WIDE_STRIDE;
  const rows = structure().rows.from(panel.firstRow);
  let entry = structure().values + panel.offset + (usize(from) << 5);
  for (let index = from, height = panel.height; index < height; index += 2, entry += 64) {
    const first = changetype<Row>(block + rows[index] * WIDE_STRIDE);
    const second = block + rows[index + 1] * WIDE_STRIDE;
    first.subtract(second, own, own + WIDE_STRIDE, own + 2 * WIDE_STRIDE, own + 3 * WIDE_STRIDE, entry, 8, 32);
  }
}

/** Divides the panel's own rows by D, and takes out the share of the rows from `from` down, a multiple of four. */
export function backwardWide(panel: Panel, from: i32, block: usize): void {
  const own = block + panel.column * WIDE_STRIDE;
  const rows = structure().rows.from(panel.firstRow);
  const top = structure().values + panel.offset;
  for (let column = 0; column < 4; column++) {
    const inversePivot = load<f64>(top + column * 40);
    for (let pair = own + column * WIDE_STRIDE, end = pair + WIDE_STRIDE; pair < end; pair += 32) {
      v128.store(pair, scaled(pair, inversePivot));
      v128.store(pair + 16, scaled(pair + 16, inversePivot));
    }
  }
  for (let index = panel.height - 4; index >= from; index -= 4) {
    const a = block + rows[index + 3] * WIDE_STRIDE;
    const b = block + rows[index + 2] * WIDE_STRIDE;
    const c = block + rows[index + 1] * WIDE_STRIDE;
    const d = block + rows[index] * WIDE_STRIDE;
    const entry = top + (usize(index) << 5) + 96;
    changetype<Row>(own).subtract(own + WIDE_STRIDE, a, b, c, d, entry, -32, 8);
    changetype<Row>(own + 2 * WIDE_STRIDE).subtract(own + 3 * WIDE_STRIDE, a, b, c, d, entry + 16, -32, 8);
  }
}
