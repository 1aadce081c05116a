// Combinations of dense vectors in single precision, a tile of eight entries at a time. A tile and all its combinations
// stay in the first-level cache, where `sums.ts` reduces them, so no combination is ever written out whole.

export const TILE_BYTES: usize = 32;
/** Scaled entries under this become zero, so that no product is denormal. */
const FLOOR: f32 = 1e-15;

/** The vectors and their weights. `Combinations` in `src/combinations.ts` writes it. */
@unmanaged
export class Product {
  rank: i32;
  /** By vector: its address, and the double that it is multiplied by. */
  vectors: usize;
  scales: usize;
  /** Room for a tile of each vector, and for one of each combination. */
  tile: usize;
  results: usize;
  /** Combinations come in groups of four. Each group has its own rank, and four weights for each of those vectors. */
  groups: i32;
  ranks: usize;
  weights: usize;
}

/** All ones in the first `count` of four lanes. */
export function firstLanes(count: i32): v128 {
  return i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(count));
}

/** Four doubles, times `scale`, as singles. */
export function singles(address: usize, scale: v128): v128 {
  const low = f32x4.demote_f64x2_zero(f64x2.mul(v128.load(address), scale));
  const high = f32x4.demote_f64x2_zero(f64x2.mul(v128.load(address, 16), scale));
  return v128.shuffle<f32>(low, high, 0, 1, 4, 5);
}

/** Loads `count` entries of each vector from `offset` bytes on, times eight factors. The rest of the tile is zero. */
export function loadTile(product: Product, offset: usize, count: i32, lowFactors: v128, highFactors: v128): void {
  const lowLanes = firstLanes(count);
  const highLanes = firstLanes(count - 4);
  let tile = product.tile;
  for (let vector: usize = 0; vector < usize(product.rank); vector++, tile += TILE_BYTES) {
    const source = load<usize>(product.vectors + 4 * vector) + offset;
    const scale = v128.load64_splat(product.scales + 8 * vector);
    v128.store(tile, flushed(v128.and(f32x4.mul(singles(source, scale), lowFactors), lowLanes)));
    v128.store(tile, flushed(v128.and(f32x4.mul(singles(source + 32, scale), highFactors), highLanes)), 16);
  }
}

function flushed(quad: v128): v128 {
  return v128.andnot(quad, f32x4.lt(f32x4.abs(quad), f32x4.splat(FLOOR)));
}

function addProduct(sum: v128, factor: v128, quad: v128): v128 {
  return f32x4.add(sum, f32x4.mul(factor, quad));
}

/** Makes the tile of every combination. */
export function combineTile(product: Product): void {
  let weight = product.weights;
  let result = product.results;
  for (let group: usize = 0; group < usize(product.groups); group++, result += 4 * TILE_BYTES) {
    let low0 = f32x4.splat(0);
    let low1 = low0;
    let low2 = low0;
    let low3 = low0;
    let high0 = low0;
    let high1 = low0;
    let high2 = low0;
    let high3 = low0;
    const end = weight + 16 * load<usize>(product.ranks + 4 * group);
    for (let source = product.tile; weight < end; weight += 16, source += TILE_BYTES) {
      const low = v128.load(source);
      const high = v128.load(source, 16);
      let factor = v128.load32_splat(weight);
      low0 = addProduct(low0, factor, low);
      high0 = addProduct(high0, factor, high);
      factor = v128.load32_splat(weight, 4);
      low1 = addProduct(low1, factor, low);
      high1 = addProduct(high1, factor, high);
      factor = v128.load32_splat(weight, 8);
      low2 = addProduct(low2, factor, low);
      high2 = addProduct(high2, factor, high);
      factor = v128.load32_splat(weight, 12);
      low3 = addProduct(low3, factor, low);
      high3 = addProduct(high3, factor, high);
    }
    v128.store(result, low0);
    v128.store(result, high0, 16);
    v128.store(result, low1, 32);
    v128.store(result, high1, 48);
    v128.store(result, low2, 64);
    v128.store(result, high2, 80);
    v128.store(result, low3, 96);
    v128.store(result, high3, 112);
  }
}
