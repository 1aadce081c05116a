// A sum of independent standard Cauchy numbers, with any weights, is Cauchy with the sum of the weights' magnitudes as its
// scale. So a few such sums measure an L1 norm, however many terms it has.

import { createCipheriv, createHash } from "node:crypto";

/** Standard Cauchy numbers, from AES in counter mode. Each `stream` of a `seed` is independent of the others. */
export function cauchyDraws(seed: string, stream: number, count: number): Float64Array {
  const key = createHash("sha256").update(`${stream} ${seed}`).digest();
  const bytes = createCipheriv("aes-256-ctr", key, Buffer.alloc(16)).update(Buffer.alloc(8 * count));
  const draws = new Float64Array(count);
  for (let index = 0; index < count; index++) {
    const bits = (bytes.readUInt32LE(8 * index) >>> 12) * 2 ** 32 + bytes.readUInt32LE(8 * index + 4);
    draws[index] = Math.tan(Math.PI * ((bits + 0.5) * 2 ** -52 - 0.5));
  }
  return draws;
}

/**
 * The factor by which a scale exceeds the geometric mean g of `runs` magnitudes with a chance of at most `risk`.
 *
 * A standard Cauchy number has `E |x|^-t = 1 / cos(pi t / 2)` for t in (0, 1). By Markov's inequality the chance that
 * `g < 1 / factor` is then at most `(factor^-t / cos(pi t / 2))^runs`. A negative power is convex, so the same holds for a sum
 * of scales against the sum of their geometric means, however those depend on each other.
 */
export function safetyFactor(runs: number, risk: number): number {
  let least = Infinity;
  for (let t = 1 / 256; t < 1; t += 1 / 256) {
    least = Math.min(least, (-Math.log(risk) / runs - Math.log(Math.cos((Math.PI * t) / 2))) / t);
  }
  return Math.exp(least);
}
