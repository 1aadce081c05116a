// Products of an operator and a block, and sums of blocks.
//
// An operator is a list of 16-byte entries, sorted by row. Rows without entries take no room and no time.
import { BLOCK_FLOOR, flush, flushPair } from "./flush";
import { addProduct } from "./solve/pairs";

@unmanaged
class Entry {
  row: i32;
  column: i32;
  value: f64;

  /** The list ends with a sentinel whose row is -1. */
  @inline
  get next(): Entry {
    return changetype<Entry>(changetype<usize>(this) + offsetof<Entry>());
  }
}

/** target = a x + b y, over `bytes` bytes. Any of the three may be the same. */
export function combine(target: usize, a: f64, x: usize, b: f64, y: usize, bytes: usize): void {
  const floor = f64x2.splat(BLOCK_FLOOR);
  const aPair = f64x2.splat(a);
  const bPair = f64x2.splat(b);
  let offset: usize = 0;
  for (; offset + 16 <= bytes; offset += 16) {
    const sum = addProduct(f64x2.mul(aPair, v128.load(x + offset)), bPair, v128.load(y + offset));
    v128.store(target + offset, flushPair(sum, floor));
  }
  if (offset < bytes) {
    store<f64>(target + offset, flush(a * load<f64>(x + offset) + b * load<f64>(y + offset), BLOCK_FLOOR));
  }
}

/**
 * target = scale * operator * source + keep * base, for one lane. Rows without entries are written only up to
 * row `rows`, which is 0 when they are to be left alone.
 */
export function multiplySingle(
  target: usize,
  scale: f64,
  operator: Entry,
  source: usize,
  keep: f64,
  base: usize,
  rows: i32,
): void {
  let written = 0;
  for (let entry = operator; ; ) {
    const row = entry.row;
    for (const end = i32(min(u32(row), u32(rows))); written < end; written++) {
      const offset = usize(written) << 3;
      store<f64>(target + offset, flush(keep * load<f64>(base + offset), BLOCK_FLOOR));
    }
    if (row < 0) return;
    let sum: f64 = 0;
    do {
      sum += entry.value * load<f64>(source + (usize(entry.column) << 3));
      entry = entry.next;
    } while (entry.row === row);
    const offset = usize(row) << 3;
    store<f64>(target + offset, flush(scale * sum + keep * load<f64>(base + offset), BLOCK_FLOOR));
    written = row + 1;
  }
}

/** As `multiplySingle`, for blocks of 4 or 16 lanes, whose rows are `stride` bytes apart. */
export function multiplyBlocked(
  target: usize,
  scale: f64,
  operator: Entry,
  source: usize,
  keep: f64,
  base: usize,
  rows: i32,
  stride: usize,
): void {
  const floor = f64x2.splat(BLOCK_FLOOR);
  const scalePair = f64x2.splat(scale);
  const keepPair = f64x2.splat(keep);
  let written = 0;
  for (let first = operator; ; ) {
    const row = first.row;
    const gapEnd = usize(min(u32(row), u32(rows))) * stride;
    for (let offset = usize(written) * stride; offset < gapEnd; offset += 32) {
      v128.store(target + offset, flushPair(f64x2.mul(keepPair, v128.load(base + offset)), floor));
      v128.store(target + offset, flushPair(f64x2.mul(keepPair, v128.load(base + offset, 16)), floor), 16);
    }
    if (row < 0) return;
    let entry = first;
    for (let quad: usize = 0; quad < stride; quad += 32) {
      let low = f64x2.splat(0);
      let high = low;
      entry = first;
      do {
        const factor = v128.load64_splat(changetype<usize>(entry), offsetof<Entry>("value"));
        const lanes = source + entry.column * stride + quad;
        low = addProduct(low, factor, v128.load(lanes));
        high = addProduct(high, factor, v128.load(lanes, 16));
        entry = entry.next;
      } while (entry.row === row);
      const offset = row * stride + quad;
      low = addProduct(f64x2.mul(scalePair, low), keepPair, v128.load(base + offset));
      high = addProduct(f64x2.mul(scalePair, high), keepPair, v128.load(base + offset, 16));
      v128.store(target + offset, flushPair(low, floor));
      v128.store(target + offset, flushPair(high, floor), 16);
    }
    first = entry;
    written = row + 1;
  }
}
