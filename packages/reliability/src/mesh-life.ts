import type { Bracket } from "@gridgate/bounds";
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { mersenne } from "pure-rand/generator/mersenne";
import { Ageing, type Fate, type NoiseLimits } from "./ageing.ts";
import type { Black } from "./black.ts";
import { quantileInterval } from "./quantile.ts";
import type { Pause, Wiring } from "./wiring.ts";

export interface MeshProblem {
  readonly wiring: Wiring;
  readonly black: Black;
  readonly limits: NoiseLimits;
  /** The life is the time by which this share of chips have failed. */
  readonly share: number;
  readonly confidence: number;
  /** Sampling ends when the interval's middle is within this share of both its ends. */
  readonly error: number;
  /** The same seed gives each resistor the same strengths, whatever the widths and currents. */
  readonly seed: number;
}

/** A confidence interval on the life, in seconds. It is no proof. */
export interface MeshLife extends Bracket {
  /** The chips sampled. One that outlived the interval's upper end was not followed further. */
  readonly fates: readonly Fate[];
}

/** The interval is taken at 32 samples, and at each doubling up to 65,536. */
const FIRST_LOOK = 32;
const LOOKS = 12;

/**
 * Ever narrower intervals on the mesh life, by Monte Carlo. Each interval takes an equal part of the risk (Bonferroni),
 * so all hold together at the stated confidence, whatever ends the sampling.
 */
export async function* meshLife(problem: MeshProblem, currents: Float64Array, pause: Pause): AsyncGenerator<MeshLife> {
  const { wiring, black, limits, share, confidence, error, seed } = problem;
  const ageing = new Ageing(wiring, black, limits, currents);
  const draw = strengths(wiring, black.sigma, seed);
  const fates: Fate[] = [];
  let [lower, upper] = [0, Infinity];
  try {
    for (let look = 0; look < LOOKS; look++) {
      while (fates.length < FIRST_LOOK << look) fates.push(await ageing.run(draw(), upper, pause));
      const lives = Float64Array.from(fates, ({ life }) => life).sort();
      const interval = quantileInterval(lives, share, (1 - confidence) / LOOKS);
      // Two intervals may be disjoint, within the stated risk. The shorter life is then kept.
      upper = Math.min(upper, interval.upper);
      lower = Math.min(upper, Math.max(lower, interval.lower));
      yield { lower, upper, fates: fates.slice() };
      if (upper * (1 - error) <= lower * (1 + error)) return;
    }
  } finally {
    ageing.release();
  }
}

/** Draws a chip: each wire's life as a multiple of its median, by Box and Muller. The array is reused. */
export function strengths({ resistor, grid }: Wiring, sigma: number, seed: number): () => Float64Array {
  const generator = mersenne(seed);
  const normal = new Float64Array(grid.circuit.resistors.count + 1);
  const strength = new Float64Array(resistor.length);
  return () => {
    for (let index = 0; index + 1 < normal.length; index += 2) {
      const radius = Math.sqrt(-2 * Math.log(1 - uniformFloat64(generator)));
      const angle = 2 * Math.PI * uniformFloat64(generator);
      normal[index] = radius * Math.cos(angle);
      normal[index + 1] = radius * Math.sin(angle);
    }
    for (let wire = 0; wire < strength.length; wire++) strength[wire] = Math.exp(sigma * normal[resistor[wire]]);
    return strength;
  };
}
