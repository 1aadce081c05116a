import { type Complex, decayed, magnitude } from "./complex.ts";
import { decayIntegral } from "./pulse.ts";

/** `Re(size * exp(-rate * t))`. */
export interface Exponential {
  readonly size: Complex;
  readonly rate: Complex;
}

/** Each interval ends this many times later than it starts. */
const GROWTH = 8;
/** Terms that come to less than this share of the integral so far are bounded one by one. */
const NEGLIGIBLE = 1e-3;
const ROUNDING = 32 * Number.EPSILON;

/**
 * A bound on the integral of `|sum of the terms|` from 0 to `length`, which may be infinite.
 *
 * A residual's terms cancel to many digits, so a bound term by term would be useless. On an interval of length d, the
 * Cauchy-Schwarz inequality bounds the integral by `sqrt(d (e^2 - 1) / 2)` times the L2 norm of the sum damped by
 * `exp(-t / d)`, and that norm has a closed form. The intervals grow geometrically from the fastest term's time scale.
 */
export function absoluteIntegral(terms: readonly Exponential[], length: number): number {
  const separately = (from: number): number =>
    terms.reduce((sum, { size, rate }) => {
      const start = magnitude(size) * Math.exp(-rate.re * from);
      return start === 0 ? sum : sum + start * decayIntegral(rate.re, length - from);
    }, 0);
  const crude = separately(0);
  if (!(crude < Infinity)) return Infinity;
  const fastest = terms.reduce((most, { rate }) => Math.max(most, magnitude(rate)), 0);
  let total = ROUNDING * crude;
  for (let [from, to] = [0, 1 / fastest]; from < length; [from, to] = [to, GROWTH * to]) {
    const rest = separately(from);
    if (rest <= NEGLIGIBLE * total) return Math.min(crude, total + rest);
    const span = Math.min(to, length) - from;
    total += Math.sqrt((span * Math.expm1(2)) / 2) * dampedNorm(terms, from, 1 / span);
  }
  return Math.min(total, crude);
}

/**
 * The L2 norm of the sum from time `from` on, damped at the given rate. It is expanded in the orthonormal functions that
 * the rates span (Takenaka and Malmquist), as adding up the terms' inner products would square the cancellation.
 */
function dampedNorm(terms: readonly Exponential[], from: number, damping: number): number {
  const [re, im, decay, turn] = [0, 1, 2, 3].map(() => new Float64Array(2 * terms.length));
  let count = 0;
  for (const { size, rate } of terms) {
    const start = decayed(size, rate, from);
    if (start.re === 0 && start.im === 0) continue;
    if (!(rate.re + damping > 0)) return Infinity;
    for (const sign of rate.im === 0 ? [0] : [1, -1]) {
      re[count] = sign === 0 ? start.re : start.re / 2;
      im[count] = (sign * start.im) / 2;
      decay[count] = rate.re + damping;
      turn[count++] = sign * rate.im;
    }
  }
  let square = 0;
  for (let first = 0; first < count; first++) {
    let sumRe = 0;
    let sumIm = 0;
    for (let term = first; term < count; term++) {
      const below = decay[term] + decay[first];
      const apart = turn[term] - turn[first];
      const scale = 1 / (below * below + apart * apart);
      const partRe = scale * (re[term] * below + im[term] * apart);
      const partIm = scale * (im[term] * below - re[term] * apart);
      const above = decay[term] - decay[first];
      sumRe += partRe;
      sumIm += partIm;
      re[term] = partRe * above - partIm * apart;
      im[term] = partIm * above + partRe * apart;
    }
    square += 2 * decay[first] * (sumRe * sumRe + sumIm * sumIm);
  }
  return Math.sqrt(square);
}
