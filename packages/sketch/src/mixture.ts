const [REWEIGHTINGS, SWEEPS] = [4, 12];
/** A smaller share is not worth its patch's solve. */
const LEAST_SHARE = 0.01;

let scratch = new Float64Array(0);

/**
 * Shares of some patches, none negative and 1 in all, whose mixed features are close to `own`. Patch p has the features from
 * `p * own.length` on, in sets of `draws`. The misfits in a set are Cauchy, with the L1 norm of the mixture's misfit as their
 * scale, so this seeks the least scale, by iteratively reweighted least squares.
 */
export function fitMixture(
  own: Float32Array,
  features: Float64Array,
  patches: readonly number[],
  draws: number,
): number[] {
  const [width, count] = [own.length, patches.length];
  const shares = patches.map((_, rank) => Number(rank === 0));
  if (scratch.length < (count + 3) * width + count * count)
    scratch = new Float64Array((count + 3) * width + count * count);
  const [weights, weighted, misfit] = [0, 1, 2].map((part) => scratch.subarray(part * width, (part + 1) * width));
  const apart = scratch.subarray(3 * width, (count + 3) * width);
  const gram = scratch.subarray((count + 3) * width);
  misfit.fill(0);
  for (const [rank, patch] of patches.entries()) {
    for (let at = 0; at < width; at++) {
      const distance = features[patch * width + at] - own[at];
      apart[rank * width + at] = distance;
      misfit[at] += Math.abs(distance) / count;
    }
  }
  for (let round = 0; round < REWEIGHTINGS && count > 1; round++) {
    for (let first = 0; first < width; first += draws) reweight(misfit, weights, first, first + draws);
    for (let row = 0; row < count; row++) {
      for (let at = 0; at < width; at++) weighted[at] = weights[at] * apart[row * width + at];
      for (let column = 0; column <= row; column++) {
        let sum = 0;
        for (let at = 0; at < width; at++) sum += weighted[at] * apart[column * width + at];
        gram[row * count + column] = gram[column * count + row] = sum;
      }
    }
    minimise(gram, shares);
    misfit.fill(0);
    for (let rank = 0; rank < count; rank++)
      for (let at = 0; at < width && shares[rank] > 0; at++) misfit[at] += shares[rank] * apart[rank * width + at];
  }
  const kept = shares.map((share) => (share >= LEAST_SHARE ? share : 0));
  const total = kept.reduce((sum, share) => sum + share, 0);
  return kept.map((share) => share / total);
}

/** The weights of Cauchy's likelihood. The scale is taken from the mean root of the misfits, which is finite. */
function reweight(misfit: Float64Array, weights: Float64Array, first: number, end: number): void {
  let roots = 0;
  for (let at = first; at < end; at++) roots += Math.sqrt(Math.abs(misfit[at]));
  const scale = (roots / (end - first)) ** 2 / 2;
  for (let at = first; at < end; at++) weights[at] = scale > 0 ? 1 / (scale * scale + misfit[at] * misfit[at]) : 0;
}

/** Lowers `shares' gram shares` by moving weight from the share with the steepest slope to that with the least. */
function minimise(gram: Float64Array, shares: number[]): void {
  const count = shares.length;
  const slopes = shares.map((_, row) =>
    shares.reduce((sum, share, column) => sum + share * gram[row * count + column], 0),
  );
  for (let move = 0; move < SWEEPS * count; move++) {
    let [from, to] = [-1, 0];
    for (let rank = 0; rank < count; rank++) {
      if (shares[rank] > 0 && (from < 0 || slopes[rank] > slopes[from])) from = rank;
      if (slopes[rank] < slopes[to]) to = rank;
    }
    const curvature = gram[from * count + from] + gram[to * count + to] - 2 * gram[from * count + to];
    const moved = Math.min(shares[from], (slopes[from] - slopes[to]) / curvature);
    if (!(moved > 0) || (moved < LEAST_SHARE / 32 && moved < shares[from])) return;
    shares[from] -= moved;
    shares[to] += moved;
    for (let rank = 0; rank < count; rank++)
      slopes[rank] += moved * (gram[rank * count + to] - gram[rank * count + from]);
  }
}
