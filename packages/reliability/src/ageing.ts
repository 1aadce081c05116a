import { type Black, isMortal, serviceLife } from "./black.ts";
import { DamagedGrid } from "./damaged-grid.ts";
import { cathodeDepth, type Pause, paddedNoise, paddedRow, type Wiring } from "./wiring.ts";

/** The grid works while each `sign * (noise at node - noise at reference)` is within its `limit`. */
export interface NoiseLimits {
  readonly node: Int32Array;
  readonly reference: Int32Array;
  readonly sign: Int8Array;
  readonly limit: Float64Array;
}

/** How and when one simulated chip fails. */
export interface Fate {
  /** In seconds. Infinite if it outlives the horizon. */
  readonly life: number;
  /** The resistors that opened, in order. */
  readonly opened: readonly number[];
  /** The limit that is exceeded by the most, if one ended the life. Otherwise the last open cut a load off. */
  readonly broken?: number;
}

/** A voltage across a wire below this share of the largest noise is rounding error. */
const ROUNDING = 1e-12;

/**
 * Ages chips under Black's law and constant loads. A wire uses up its life at the rate that its present current sets
 * (Miner's rule), so the current that an open diverts wears its neighbours faster. A tree that has once failed Blech's
 * test stays mortal. Call `release` when done.
 */
export class Ageing {
  private readonly grid: DamagedGrid;
  /** By wire: the rows of its ends, and its density per volt as a multiple of the reference density. */
  private readonly a: Int32Array;
  private readonly b: Int32Array;
  private readonly gain: Float64Array;
  /** By wire, in units of the life at the reference density: the life that is left, and the rate at which it is used. */
  private readonly left: Float64Array;
  private readonly rate: Float64Array;
  private readonly mortal: Uint8Array;
  /** By limit: the rows whose difference it caps, and the cap. */
  private readonly plus: Int32Array;
  private readonly minus: Int32Array;
  private readonly cap: Float64Array;
  private readonly floor: number;

  constructor(
    private readonly wiring: Wiring,
    private readonly black: Black,
    limits: NoiseLimits,
    currents: Float64Array,
  ) {
    const { system, row, count, resistivity } = wiring;
    this.grid = new DamagedGrid(wiring.grid, system, currents);
    this.a = wiring.from.map((junction) => row[junction]);
    this.b = wiring.to.map((junction) => row[junction]);
    this.gain = wiring.length.map((length, wire) => 1 / (resistivity[wire] * length * black.reference.density));
    this.left = new Float64Array(count);
    this.rate = new Float64Array(count);
    this.mortal = new Uint8Array(wiring.trees);
    const { node, reference, sign } = limits;
    this.plus = node.map((at, limit) => paddedRow(system, sign[limit] > 0 ? at : reference[limit]));
    this.minus = node.map((at, limit) => paddedRow(system, sign[limit] > 0 ? reference[limit] : at));
    const idle = paddedNoise(wiring, new Float64Array(0));
    this.cap = limits.limit.map((volts, limit) => volts + idle[this.plus[limit]] - idle[this.minus[limit]]);
    this.floor = ROUNDING * this.grid.noise.reduce((most, volts) => Math.max(most, Math.abs(volts)), 0);
  }

  /** One chip, whose wires last `strength` times their medians. */
  async run(strength: Float64Array, horizon: number, pause: Pause): Promise<Fate> {
    const { grid, left, rate } = this;
    const unit = serviceLife(this.black);
    grid.reset();
    left.set(strength);
    rate.fill(0);
    this.mortal.fill(0);
    for (let age = 0, step = 0; ; ) {
      await pause();
      const broken = this.brokenLimit();
      if (broken >= 0) return { life: age, opened: grid.opened, broken };
      const next = this.wear(step);
      step = next < 0 ? Infinity : Math.max(0, left[next] / rate[next]);
      age += step * unit;
      if (next < 0 || age > horizon) return { life: Infinity, opened: grid.opened };
      left[next] = Infinity;
      if (!grid.open(this.wiring.resistor[next])) return { life: age, opened: grid.opened };
    }
  }

  release(): void {
    this.grid.release();
  }

  /** Takes the last step from each wire's life, sets its new rate, and returns the wire that opens next, or -1. */
  private wear(step: number): number {
    const { wiring, black, a, b, gain, left, rate, mortal, floor } = this;
    const { noise } = this.grid;
    const { exponent } = black;
    let next = -1;
    let soonest = Infinity;
    for (let tree = 0; tree < wiring.trees; tree++) {
      if (!mortal[tree] && !isMortal(wiring, black, tree, cathodeDepth(wiring, tree, noise))) continue;
      mortal[tree] = 1;
      for (let wire = wiring.firstWire[tree], end = wiring.firstWire[tree + 1]; wire < end; wire++) {
        const remaining = left[wire] - step * rate[wire];
        const volts = Math.abs(noise[a[wire]] - noise[b[wire]]);
        const density = volts > floor ? volts * gain[wire] : 0;
        const speed = exponent === 1 ? density : exponent === 2 ? density * density : density ** exponent;
        left[wire] = remaining;
        rate[wire] = speed;
        if (remaining < soonest * speed) {
          soonest = remaining / speed;
          next = wire;
        }
      }
    }
    return next;
  }

  /** Written so that a NaN breaks its limit. */
  private brokenLimit(): number {
    const { plus, minus, cap } = this;
    const { noise } = this.grid;
    let broken = -1;
    let most = 0;
    for (let index = 0; index < cap.length; index++) {
      const excess = noise[plus[index]] - noise[minus[index]] - cap[index];
      if (excess <= most) continue;
      most = excess;
      broken = index;
    }
    return broken;
  }
}
