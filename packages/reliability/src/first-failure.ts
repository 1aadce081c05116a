/** The solution lies within this many standard deviations of the shortest median, for any share from 1e-12 up. */
const REACH = 10;
const BISECTIONS = 36;

/**
 * The time by which a `share` of chips have lost a wire. The lives are independent and lognormal, so the hazards
 * `-ln(1 - Phi(ln(t / median) / sigma))` add, and the time is where they reach `-ln(1 - share)`. Nothing is sampled.
 */
export function firstFailure(medians: Float64Array, sigma: number, share: number): number {
  const shortest = medians.reduce((least, median) => Math.min(least, median), Infinity);
  if (!(shortest > 0 && shortest < Infinity)) return shortest;
  const leads = medians.map((median) => Math.log(median / shortest) / sigma).filter((lead) => lead < 2 * REACH);
  const target = -Math.log1p(-share);
  let [early, late] = [-REACH, REACH];
  for (let step = 0; step < BISECTIONS; step++) {
    const middle = (early + late) / 2;
    let hazard = 0;
    for (let wire = 0; wire < leads.length && hazard < target; wire++) {
      if (middle - leads[wire] > -REACH) hazard += normalHazard(middle - leads[wire]);
    }
    if (hazard < target) early = middle;
    else late = middle;
  }
  return shortest * Math.exp(sigma * early);
}

/** `-ln(1 - Phi(z))`. */
function normalHazard(z: number): number {
  return z > 0 ? -Math.log(normalTail(z)) : -Math.log1p(-normalTail(-z));
}

/** `1 - Phi(z)` for z >= 0, to about 1e-12 of itself: by Taylor's series, or Laplace's continued fraction. */
function normalTail(z: number): number {
  const density = Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI);
  if (z < 3) {
    let sum = 0;
    for (let term = z, odd = 3; sum + term > sum; term *= (z * z) / odd, odd += 2) sum += term;
    return 0.5 - density * sum;
  }
  let fraction = z;
  for (let depth = Math.ceil(6 + 300 / (z * z)); depth > 0; depth--) fraction = z + depth / fraction;
  return density / fraction;
}
