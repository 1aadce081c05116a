import type { Bracket } from "@gridgate/bounds";

/** What a percentile rests on, beyond the noise's moments. */
export interface Statistics {
  /** The share of dies that stay within the percentile: from a half, and below one. */
  readonly share: number;
  /** The standard deviation of a factor of mean one that all loads of a die have in common. */
  readonly shared: number;
  /** `any`: Cantelli's bound, which no shape exceeds. `lognormal`: the shifted lognormal with the same three moments. */
  readonly distribution: "any" | "lognormal";
}

/** The mean, variance and third central moment of a sum of independent terms, none of them negative. */
export interface Moments {
  readonly mean: number;
  readonly variance: number;
  readonly third: number;
}

/** The skewness of a lognormal whose standard deviation is `spread` times its mean. */
export function lognormalSkew(spread: number): number {
  return spread * (3 + spread * spread);
}

/** Turns the moments of a node's noise without the shared factor into its percentile with it. */
export class Percentile {
  private readonly score: number;
  /** The spread at which a lognormal's percentile lies the most standard deviations above its mean. */
  private readonly steepest: number;

  constructor(private readonly statistics: Statistics) {
    this.score = normalScore(statistics.share);
    // A ternary search: up to the spread at which the percentile itself peaks, there is only one maximum.
    let [low, high] = [0, Math.sqrt(Math.expm1(this.score ** 2))];
    while (high - low > 1e-9) {
      const [a, b] = [(2 * low + high) / 3, (low + 2 * high) / 3];
      if (deviations(this.score, a) < deviations(this.score, b)) low = a;
      else high = b;
    }
    this.steepest = low;
  }

  of(moments: Moments): number {
    const variance = this.variance(moments);
    return moments.mean + Math.sqrt(variance) * this.deviationsAt(this.third(moments) / variance ** 1.5 || 0);
  }

  /** Bounds `of` for all moments between two sets, if no load's skewness exceeds `skew`. Each factor is monotonic. */
  between(low: Moments, high: Moments, skew: number): Bracket {
    const [least, most] = [this.variance(low), this.variance(high)];
    if (most === 0) return { lower: low.mean, upper: high.mean };
    const ratio = this.third(high) / (least * Math.sqrt(least));
    const steep = this.statistics.shared > 0 || ratio < skew ? ratio : skew;
    return {
      lower: low.mean + Math.sqrt(least) * this.deviationsAt(this.third(low) / (most * Math.sqrt(most))),
      upper: high.mean + Math.sqrt(most) * this.deviationsAt(steep),
    };
  }

  variance({ mean, variance }: Moments): number {
    const square = this.statistics.shared ** 2;
    return (1 + square) * variance + square * mean * mean;
  }

  /** The raw moments of independent factors multiply, and a lognormal's third is the cube of its second. */
  private third({ mean, variance, third }: Moments): number {
    const square = this.statistics.shared ** 2;
    const second = 1 + square;
    const cube = second * second * second;
    return cube * third + 3 * mean * variance * (cube - second) + mean * mean * mean * square * square * (3 + square);
  }

  /**
   * How many standard deviations above the mean the percentile lies. Past `steepest` a lognormal's falls again, and in
   * the end below the mean, so that a wild enough spread would pass any limit. It is held at its peak instead.
   */
  private deviationsAt(skew: number): number {
    const { share, distribution } = this.statistics;
    if (distribution === "any") return Math.sqrt(share / (1 - share));
    const spread = 2 * Math.sinh(Math.asinh(skew / 2) / 3);
    return deviations(this.score, Math.min(spread, this.steepest));
  }
}

function deviations(score: number, spread: number): number {
  if (spread < 1e-9) return score;
  const logVariance = Math.log1p(spread * spread);
  return Math.expm1(score * Math.sqrt(logVariance) - logVariance / 2) / spread;
}

/** The standard normal quantile of a share from a half up, by Newton's method. It is concave there, so no step overshoots. */
function normalScore(share: number): number {
  let score = 0;
  for (let round = 0; round < 60; round++) {
    // The area from 0 to x is the density at x times x + x^3/3 + x^5/15 + ...
    let series = 0;
    for (let term = score, odd = 3; term > 1e-17 * series; term *= (score * score) / odd, odd += 2) series += term;
    score += (share - 0.5) * Math.sqrt(2 * Math.PI) * Math.exp((score * score) / 2) - series;
  }
  return score;
}
