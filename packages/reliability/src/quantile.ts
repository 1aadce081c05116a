import type { Bracket } from "@gridgate/bounds";

/**
 * An interval for the `share` quantile of the distribution that the sorted, non-negative samples came from, whatever
 * its shape. The number of samples below the quantile is binomial, so each end is wrong with chance at most `risk / 2`.
 */
export function quantileInterval(sorted: Float64Array, share: number, risk: number): Bracket {
  const below = surelyBelow(sorted.length, share, risk / 2);
  const above = surelyBelow(sorted.length, 1 - share, risk / 2);
  return { lower: below > 0 ? sorted[below - 1] : 0, upper: above > 0 ? sorted[sorted.length - above] : Infinity };
}

/** The largest k such that fewer than k successes in `trials` have a chance of at most `risk`. */
function surelyBelow(trials: number, chance: number, risk: number): number {
  let logTerm = trials * Math.log1p(-chance);
  let total = 0;
  for (let successes = 0; successes < trials; successes++) {
    total += Math.exp(logTerm);
    if (total > risk) return successes;
    logTerm += Math.log(((trials - successes) * chance) / ((successes + 1) * (1 - chance)));
  }
  return trials;
}
