// Sums over the combinations of `product.ts`. `src/combinations.ts` says what they are, and bounds their rounding.
import { combineTile, firstLanes, loadTile, Product, singles, TILE_BYTES } from "./product";

/** Running sums move from single to double precision after this many tiles. */
const TILES_PER_FLUSH = 32;
const BISECTIONS = 8;

/** What `addExcesses` works on beside its product. */
@unmanaged
class Excess {
  columns: i32;
  /** Doubles by entry. Without `quotas`, there are no `cuts`. */
  factors: usize;
  quotas: usize;
  cuts: usize;
  /** Singles by combination: how often it counts. */
  counts: usize;
  /** Four running singles and one double for each combination, and then for the quotas. */
  running: usize;
  totals: usize;
}

/** Adds the excesses of the entries from `start` up to `end` over `levels`, which has a single for each combination. */
export function addExcesses(product: Product, excess: Excess, start: i32, end: i32, levels: usize): void {
  const one = f64x2.splat(1);
  const last = excess.running + 16 * usize(excess.columns);
  for (let entry = start, tiles = 1; entry < end; entry += 8, tiles++) {
    const offset = usize(entry) << 3;
    const count = min(8, end - entry);
    const low = v128.and(singles(excess.factors + offset, one), firstLanes(count));
    const high = v128.and(singles(excess.factors + offset + 32, one), firstLanes(count - 4));
    loadTile(product, offset, count, low, high);
    combineTile(product);
    subtractLevels(product.results, excess.columns, levels, low, high);
    let lowCut = f32x4.splat(0);
    let highCut = lowCut;
    if (excess.quotas !== 0) {
      // A lane past the end has no excess, and a quota of 1.
      const lowQuota = v128.bitselect(singles(excess.quotas + offset, one), f32x4.splat(1), firstLanes(count));
      const highQuota = v128.bitselect(
        singles(excess.quotas + offset + 32, one),
        f32x4.splat(1),
        firstLanes(count - 4),
      );
      findCuts(product.results, excess, lowQuota, highQuota, excess.cuts + (usize(entry) << 2));
      lowCut = v128.load(excess.cuts + (usize(entry) << 2));
      highCut = v128.load(excess.cuts + (usize(entry) << 2), 16);
      const charged = f32x4.add(f32x4.mul(lowCut, lowQuota), f32x4.mul(highCut, highQuota));
      v128.store(last, f32x4.add(v128.load(last), charged));
    }
    for (let sum = excess.running, result = product.results; sum < last; sum += 16, result += TILE_BYTES) {
      const over = f32x4.add(above(v128.load(result), lowCut), above(v128.load(result, 16), highCut));
      v128.store(sum, f32x4.add(v128.load(sum), over));
    }
    if (tiles % TILES_PER_FLUSH === 0) flushSums(excess);
  }
  flushSums(excess);
}

/** How far `quad` is above `cut`, or zero. NaN passes through. */
function above(quad: v128, cut: v128): v128 {
  return f32x4.pmax(f32x4.sub(quad, cut), f32x4.splat(0));
}

function subtractLevels(results: usize, columns: i32, levels: usize, low: v128, high: v128): void {
  for (let column: usize = 0, result = results; column < usize(columns); column++, result += TILE_BYTES) {
    const level = v128.load32_splat(levels + 4 * column);
    v128.store(result, f32x4.sub(v128.load(result), f32x4.mul(level, low)));
    v128.store(result, f32x4.sub(v128.load(result, 16), f32x4.mul(level, high)), 16);
  }
}

/** For each entry of a tile, about the least cut that no more than its quota of the combinations exceed. */
export function findCuts(results: usize, excess: Excess, lowQuota: v128, highQuota: v128, cuts: usize): void {
  const zero = f32x4.splat(0);
  const end = excess.counts + 4 * usize(excess.columns);
  let lowStep = zero;
  let highStep = zero;
  for (let count = excess.counts, result = results; count < end; count += 4, result += TILE_BYTES) {
    const times = v128.load32_splat(count);
    lowStep = f32x4.add(lowStep, f32x4.mul(times, above(v128.load(result), zero)));
    highStep = f32x4.add(highStep, f32x4.mul(times, above(v128.load(result, 16), zero)));
  }
  // By Markov's inequality the cut is at most the summed excess over the quota.
  lowStep = f32x4.div(lowStep, lowQuota);
  highStep = f32x4.div(highStep, highQuota);
  let lowCut = zero;
  let highCut = zero;
  const isIdle = !v128.any_true(v128.or(lowStep, highStep));
  for (let round = 0; round < BISECTIONS && !isIdle; round++) {
    lowStep = f32x4.mul(lowStep, f32x4.splat(0.5));
    highStep = f32x4.mul(highStep, f32x4.splat(0.5));
    const lowTrial = f32x4.add(lowCut, lowStep);
    const highTrial = f32x4.add(highCut, highStep);
    let lowOver = zero;
    let highOver = zero;
    for (let count = excess.counts, result = results; count < end; count += 4, result += TILE_BYTES) {
      const times = v128.load32_splat(count);
      lowOver = f32x4.add(lowOver, v128.and(times, f32x4.gt(v128.load(result), lowTrial)));
      highOver = f32x4.add(highOver, v128.and(times, f32x4.gt(v128.load(result, 16), highTrial)));
    }
    lowCut = v128.bitselect(lowTrial, lowCut, f32x4.ge(lowOver, lowQuota));
    highCut = v128.bitselect(highTrial, highCut, f32x4.ge(highOver, highQuota));
  }
  v128.store(cuts, lowCut);
  v128.store(cuts, highCut, 16);
}

function flushSums(excess: Excess): void {
  for (let column: usize = 0; column <= usize(excess.columns); column++) {
    const sum = excess.running + 16 * column;
    const total = excess.totals + 8 * column;
    const quad = f64(load<f32>(sum)) + f64(load<f32>(sum, 4)) + f64(load<f32>(sum, 8)) + f64(load<f32>(sum, 12));
    store<f64>(total, load<f64>(total) + quad);
    v128.store(sum, f32x4.splat(0));
  }
}

/**
 * Each of `cells` takes the combinations of `signed` up to its entry of `ends`, and one of `unsigned`, which combines the
 * vectors' magnitudes. For each of `length` entries, the cell's product is multiplied by the sum of their magnitudes and
 * of its entry of `floors`. The products are doubles, `stride` bytes from cell to cell. Both products share their tile.
 */
export function multiplyMagnitudes(
  signed: Product,
  unsigned: Product,
  length: i32,
  cells: i32,
  ends: usize,
  floors: usize,
  products: usize,
  stride: usize,
): void {
  const one = f32x4.splat(1);
  const tileEnd = signed.tile + TILE_BYTES * usize(signed.rank);
  for (let entry = 0; entry < length; entry += 8) {
    loadTile(signed, usize(entry) << 3, min(8, length - entry), one, one);
    combineTile(signed);
    for (let quad = signed.tile; quad < tileEnd; quad += 16) v128.store(quad, f32x4.abs(v128.load(quad)));
    combineTile(unsigned);
    let result = signed.results;
    for (let cell: usize = 0; cell < usize(cells); cell++) {
      const floor = v128.load32_splat(floors + 4 * cell);
      let low = f32x4.add(floor, v128.load(unsigned.results + TILE_BYTES * cell));
      let high = f32x4.add(floor, v128.load(unsigned.results + TILE_BYTES * cell, 16));
      for (const end = signed.results + TILE_BYTES * load<usize>(ends + 4 * cell); result < end; result += TILE_BYTES) {
        low = f32x4.add(low, f32x4.abs(v128.load(result)));
        high = f32x4.add(high, f32x4.abs(v128.load(result, 16)));
      }
      const target = products + stride * cell + (usize(entry) << 3);
      multiplyBy(target, low);
      multiplyBy(target + 32, high);
    }
  }
}

function multiplyBy(target: usize, quad: v128): void {
  v128.store(target, f64x2.mul(v128.load(target), f64x2.promote_low_f32x4(quad)));
  const upper = f64x2.promote_low_f32x4(v128.shuffle<f32>(quad, quad, 2, 3, 2, 3));
  v128.store(target, f64x2.mul(v128.load(target, 16), upper), 16);
}
