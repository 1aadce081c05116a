import type { Pause } from "./wiring.ts";

/** Linear functions of the noise: probe p sums `weight * noise[row]` from `start[p]` up to `start[p + 1]`. */
export interface Probes {
  readonly count: number;
  readonly start: Int32Array;
  readonly row: Int32Array;
  readonly weight: Float64Array;
  /**
   * Whether each probe is a positive weight on one row and its opposite on another, and wears the metal whatever its
   * sign. Otherwise it does so only when positive.
   */
  readonly paired: boolean;
}

/** What holds under every workload. */
export interface Envelope {
  /** By row: bounds on the noise. */
  readonly low: Float64Array;
  readonly high: Float64Array;
  /** By probe: a bound on its value, or on its magnitude if the probes are paired. */
  readonly most: Float64Array;
}

/**
 * A law of wear for the undamaged grid. Lives are medians in seconds, by wire: independent, lognormal, and infinite
 * for a wire that never fails.
 */
export interface Wear {
  /** The quantities that drive the wear, all in one unit. */
  readonly probes: Probes;
  lives(noise: Float64Array, pause: Pause): Promise<Float64Array>;
  /** Lives whose first failure comes no later than under any workload within the envelope. */
  shortestLives(envelope: Envelope, pause: Pause): Promise<Float64Array>;
}

/** What both laws need to know of the metal. */
export interface Metal {
  /** In service, in kelvins. */
  readonly temperature: number;
  /** In joules. */
  readonly activationEnergy: number;
  /** The standard deviation of the logarithm of a life, above zero. */
  readonly sigma: number;
}

/** In joules per kelvin, and coulombs: both exact in the SI. */
export const BOLTZMANN = 1.380649e-23;
export const ELEMENTARY_CHARGE = 1.602176634e-19;

/** Arrhenius' factor on the rate of diffusion. */
export function arrhenius(activationEnergy: number, temperature: number): number {
  return Math.exp(-activationEnergy / (BOLTZMANN * temperature));
}

export function probeValue({ start, row, weight }: Probes, probe: number, noise: Float64Array): number {
  let sum = 0;
  for (let entry = start[probe]; entry < start[probe + 1]; entry++) sum += weight[entry] * noise[row[entry]];
  return sum;
}

/** Adds `scale` times a probe's weights, as currents, to one lane. The row of the held nodes lies past the end of `rhs`. */
export function addProbe(rhs: Float64Array, probes: Probes, probe: number, scale: number, width = 1, lane = 0): void {
  for (let entry = probes.start[probe]; entry < probes.start[probe + 1]; entry++) {
    const at = probes.row[entry] * width + lane;
    if (at < rhs.length) rhs[at] += scale * probes.weight[entry];
  }
}
