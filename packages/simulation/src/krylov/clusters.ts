// Modes with nearly equal rates, as at critical damping, have huge terms that cancel, so they are bounded together.
import { Partition } from "@gridgate/netlist";
import { type Complex, magnitude, times } from "./complex.ts";
import type { ReducedModel, Term } from "./reduced-model.ts";

/** Two rates are in one cluster if they differ by less than this share of their real part. */
const ALIKE = 0.05;

export function isNearlyReal(rate: Complex): boolean {
  return 2 * Math.abs(rate.im) < ALIKE * rate.re;
}

/** The indices of the terms in each cluster. A pair that is nearly real makes one by itself. */
export function clustersOf(terms: readonly Term[]): number[][] {
  const alike = new Partition(terms.length);
  const members = new Set<number>();
  for (const [index, { rate }] of terms.entries()) {
    if (rate.im !== 0 && isNearlyReal(rate)) members.add(index);
    for (let other = 0; other < index; other++) {
      const { re, im } = terms[other].rate;
      if ((re - rate.re) ** 2 + (im - rate.im) ** 2 >= (ALIKE * Math.max(0, rate.re)) ** 2) continue;
      alike.join(index, other);
      members.add(index).add(other);
    }
  }
  const roots = alike.roots();
  const all = [...members];
  return [...new Set(all.map((index) => roots[index]))].map((root) => all.filter((index) => roots[index] === root));
}

/**
 * Bounds the peak norm of a sum of terms, each with the signal `size * exp(-rate * t)`, between two times. In Newton's
 * form the sum runs over the divided differences of `exp(-rate * t)` at the first k + 1 rates, each at most `t^k / k!`
 * times the slowest decay. The cancellation then happens in the coefficients, before any magnitude is taken.
 */
export function envelopeOf(
  { shapes, peak }: ReducedModel,
  terms: readonly (Term & { readonly size: Complex })[],
): (from: number, to: number) => number {
  const conjugate = ({ re, im }: Complex): Complex => ({ re, im: -im });
  let left = terms.flatMap(({ rate, size, first }) => {
    if (rate.im === 0) return [{ rate, size, first, sign: 0 }];
    const half = { re: size.re / 2, im: size.im / 2 };
    return [
      { rate, size: half, first, sign: 1 },
      { rate: conjugate(rate), size: conjugate(half), first, sign: -1 },
    ];
  });
  const coefficients: number[] = [];
  while (left.length > 0) {
    let norm = 0;
    for (let load = 0; load < peak.length; load++) {
      const sum = { re: 0, im: 0 };
      for (const { size, first, sign } of left) {
        const part = times(size, { re: shapes[first][load], im: sign && sign * shapes[first + 1][load] });
        sum.re += part.re;
        sum.im += part.im;
      }
      norm += peak[load] * magnitude(sum);
    }
    coefficients.push(norm);
    const [{ rate }, ...rest] = left;
    left = rest.map((own) => ({
      ...own,
      size: times(own.size, { re: own.rate.re - rate.re, im: own.rate.im - rate.im }),
    }));
  }
  const slowest = Math.min(...terms.map(({ rate }) => rate.re));
  return (from, to) =>
    Math.exp(-slowest * from) * coefficients.reduceRight((sum, norm, k) => norm + (sum * to) / (k + 1));
}
