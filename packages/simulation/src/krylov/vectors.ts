/** The side of the tile in `addCombinations`. */
export const TILE = 4;

/** Adds `weights[t][k] * vectors[k]` to `targets[t]`, for every weight there is. The targets come in whole tiles. */
export function addCombinations(
  targets: readonly Float64Array[],
  vectors: readonly Float64Array[],
  weights: readonly ArrayLike<number>[],
): void {
  const tile = new Float64Array(TILE * TILE);
  for (let first = 0; first < targets.length; first += TILE) {
    const rows = weights.slice(first, first + TILE);
    const rank = Math.max(0, ...rows.map((row) => row.length));
    for (let k = 0; k < rank; k += TILE) {
      for (let entry = 0; entry < tile.length; entry++) tile[entry] = rows[entry >> 2]?.[k + (entry & 3)] ?? 0;
      const sources = [k, k + 1, k + 2, k + 3].map((index) => vectors[Math.min(index, rank - 1)]);
      addTile(targets.slice(first, first + TILE), sources, tile);
    }
  }
}

/** Sixteen products for every eight numbers that are read. */
function addTile([a, b, c, d]: Float64Array[], [p, q, r, s]: Float64Array[], tile: Float64Array): void {
  const { 0: ap, 1: aq, 2: ar, 3: as, 4: bp, 5: bq, 6: br, 7: bs } = tile;
  const { 8: cp, 9: cq, 10: cr, 11: cs, 12: dp, 13: dq, 14: dr, 15: ds } = tile;
  for (let index = 0; index < a.length; index++) {
    const w = p[index];
    const x = q[index];
    const y = r[index];
    const z = s[index];
    a[index] += ap * w + aq * x + (ar * y + as * z);
    b[index] += bp * w + bq * x + (br * y + bs * z);
    c[index] += cp * w + cq * x + (cr * y + cs * z);
    d[index] += dp * w + dq * x + (dr * y + ds * z);
  }
}

/** The sum of `weights[k] * vectors[k]`. */
export function combination(vectors: readonly Float64Array[], weights: Float64Array): Float64Array {
  const sum = new Float64Array(vectors[0].length);
  let k = 0;
  for (; k + 3 < vectors.length; k += 4) {
    const [p, q, r, s] = [vectors[k], vectors[k + 1], vectors[k + 2], vectors[k + 3]];
    const [a, b, c, d] = [weights[k], weights[k + 1], weights[k + 2], weights[k + 3]];
    for (let index = 0; index < sum.length; index++)
      sum[index] += a * p[index] + b * q[index] + (c * r[index] + d * s[index]);
  }
  for (; k < vectors.length; k++) addScaled(sum, weights[k], vectors[k]);
  return sum;
}

export function addScaled(target: Float64Array, weight: number, vector: Float64Array): void {
  for (let index = 0; index < target.length; index++) target[index] += weight * vector[index];
}

export function scale(vector: Float64Array, factor: number): Float64Array {
  for (let index = 0; index < vector.length; index++) vector[index] *= factor;
  return vector;
}

export function dot(x: Float64Array, y: Float64Array): number {
  let sum = 0;
  for (let index = 0; index < x.length; index++) sum += x[index] * y[index];
  return sum;
}

export function absoluteSum(vector: Float64Array): number {
  let sum = 0;
  for (let index = 0; index < vector.length; index++) sum += Math.abs(vector[index]);
  return sum;
}

/** A bound on what voltages across the loads are worth under any budgets. */
export function worthAtPeak(volts: Float64Array, peak: Float64Array): number {
  let sum = 0;
  for (let index = 0; index < volts.length; index++) sum += peak[index] * Math.abs(volts[index]);
  return sum;
}
