// Where rates nearly coincide, as at critical damping, terms are huge and cancel. So they are bounded together.
import { Partition } from "@gridgate/netlist";
import { type Complex, magnitude, times } from "./complex.ts";
import type { ReducedModel, Term } from "./reduced-model.ts";

/** Rates count as alike within this share of their decay. */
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
 * Bounds the sum of some terms, each with the signal `size * exp(-rate * t)`, between two times and with every load at its
 * peak. In Newton's form the sum is of the divided differences of `exp(-rate * t)` over the first k + 1 rates, and each
 * of those is at most `t^k / k!` times the slowest decay. What cancels does so in their coefficients.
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
  const worths: number[] = [];
  while (left.length > 0) {
    let worth = 0;
    for (let load = 0; load < peak.length; load++) {
      const sum = { re: 0, im: 0 };
      for (const { size, first, sign } of left) {
        const part = times(size, { re: shapes[first][load], im: sign && sign * shapes[first + 1][load] });
        sum.re += part.re;
        sum.im += part.im;
      }
      worth += peak[load] * magnitude(sum);
    }
    worths.push(worth);
    const [{ rate }, ...rest] = left;
    left = rest.map((own) => ({
      ...own,
      size: times(own.size, { re: own.rate.re - rate.re, im: own.rate.im - rate.im }),
    }));
  }
  const slowest = Math.min(...terms.map(({ rate }) => rate.re));
  return (from, to) => Math.exp(-slowest * from) * worths.reduceRight((sum, worth, k) => worth + (sum * to) / (k + 1));
}
