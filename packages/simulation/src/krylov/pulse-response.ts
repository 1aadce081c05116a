import { clustersOf, envelopeOf, isNearlyReal } from "./clusters.ts";
import { type Complex, decayed, magnitude, times, ZERO } from "./complex.ts";
import { decayIntegral, driveOf, levelAt, type Pulse, Signal, TAIL, TRIANGLE } from "./pulse.ts";
import type { ReducedModel } from "./reduced-model.ts";

/** The time `lag + phase`, in steps. A voltage can jump at a whole step: phase 1 is just before one, and 0 just after. */
export type Instant = readonly [lag: number, phase: number];

/** Terms that are bounded together until the first is dropped. `curvatures` is by piece, in time from its start. */
interface Cluster {
  readonly members: readonly number[];
  readonly life: number;
  readonly curvatures: readonly ((from: number, to: number) => number)[];
}

/**
 * A model's response to a pulse in its source.
 *
 * The grid is reciprocal: a pulse across a probe causes across a load the voltage that the same pulse in the load would
 * cause across the probe. So at `[lag, phase]` the voltage across a load is the weight of that load's current at one
 * breakpoint, when the probe is read `phase` of the way through a step, and that step ends `lag` breakpoints later.
 */
export class PulseResponse {
  /** From this lag on the response is zero. May be infinite. */
  readonly life: number;
  private readonly drive: Pulse;
  private readonly signals: readonly Signal[];
  private readonly lives: readonly number[];
  /** By piece and term: its peak norm times the magnitude of its second derivative at the piece's start. */
  private readonly curvatures: readonly number[][];
  private readonly clusters: readonly Cluster[];
  private readonly isClustered: Uint8Array;

  constructor(
    readonly model: ReducedModel,
    private readonly pulse: Pulse = TRIANGLE,
  ) {
    const { terms, timeScale } = model;
    this.drive = driveOf(pulse, timeScale);
    this.signals = terms.map(({ rate }) => new Signal(rate, this.drive));
    this.lives = terms.map(({ life }) => (pulse === TRIANGLE ? life : Infinity));
    this.life = pulse === TRIANGLE ? Math.max(TAIL, ...this.lives) : Infinity;
    this.curvatures = pulse.map((_, piece) =>
      this.signals.map((signal, term) => terms[term].peakNorm * magnitude(signal.curvature(piece))),
    );
    this.clusters = clustersOf(terms).map((members) => ({
      members,
      life: Math.min(...members.map((term) => this.lives[term])),
      curvatures: pulse.map((_, piece) => {
        const sized = members.map((term) => ({ ...terms[term], size: this.signals[term].curvature(piece) }));
        return envelopeOf(model, sized);
      }),
    }));
    this.isClustered = new Uint8Array(terms.length);
    for (const { members } of this.clusters) for (const term of members) this.isClustered[term] = 1;
  }

  /** Writes the loads' voltages at each instant. A dozen instants in one call are much faster than one at a time. */
  read(instants: readonly Instant[], targets: readonly Float64Array[]): void {
    const weights = instants.map((instant) => this.weightsAt(instant));
    const { vectors, shapes, loads } = this.model;
    vectors.combineInto(targets.slice(0, instants.length), shapes, weights, loads);
  }

  /**
   * Bounds the peak norm of the response's distance from its chord between two times, which lie in one step or past the
   * pulse. A term's curvature only decays. A chord is off by at most an eighth of the curvature times the span squared,
   * and by at most twice the term's size.
   */
  deviation(from: number, to: number): number {
    const { terms, norms } = this.model;
    const piece = Math.min(TAIL, Math.floor(from));
    const chordError = (to - from) ** 2 / 8;
    let sum = norms[0] * Math.abs(this.pulse[piece][2]) * chordError;
    const forced = Math.abs(this.drive[piece][2]);
    for (let term = 0; from <= this.lives[term]; term++) {
      if (!this.isClustered[term]) sum += this.deviationOf(term, piece, from, to);
      if (forced > 0) sum += terms[term].peakNorm * forced * decayIntegral(terms[term].rate.re, 1) * chordError;
    }
    for (const { members, life, curvatures } of this.clusters) {
      const apart = members.reduce((own, term) => own + this.deviationOf(term, piece, from, to), 0);
      const together = to <= life ? chordError * curvatures[piece](from - piece, to - piece) : Infinity;
      sum += Math.min(together, apart);
    }
    return sum;
  }

  /**
   * As `deviation`, for any one load and a pulse that is straight in each step: its distance from the chord is at most
   * the sum of these times the magnitudes of its entries in the shapes.
   */
  deviationWeights(from: number, to: number): number[] {
    const piece = Math.min(TAIL, Math.floor(from));
    const weights = [0, 0];
    for (let term = 0; from <= this.lives[term]; term++) {
      const { peakNorm, rate } = this.model.terms[term];
      const weight = peakNorm > 0 ? this.deviationOf(term, piece, from, to) / peakNorm : 0;
      weights.push(...(rate.im === 0 ? [weight] : [weight, weight]));
    }
    return weights;
  }

  /**
   * Estimates the error of a simulator that takes one trapezoidal step for each of `lags` steps, with every load at its
   * peak. That method lets ringing drift in phase, by a share that falls with the square of its step.
   */
  slip(lags: number): number {
    return this.model.terms.reduce((sum, { rate }, index) => {
      if (isNearlyReal(rate)) return sum;
      const age = Math.min(lags ** 2 / 2, 1 / rate.re ** 2);
      return sum + (this.curvatures[TAIL][index] * Math.abs(rate.im) * age) / 12;
    }, 0);
  }

  /** The source's voltage at each breakpoint from time 0, under the loads' currents at each later one. */
  trace(currents: readonly Float64Array[]): Float64Array {
    const { shapes, terms, loads } = this.model;
    const [now, before] = [this.weightsAt([0, 1]), this.weightsAt([1, 1])];
    const ends = this.signals.map((signal) => signal.at(TAIL, 1));
    const tails: Complex[] = terms.map(() => ZERO);
    const volts = new Float64Array(currents.length + 1);
    const recent: number[][] = [];
    for (const [index, amperes] of currents.entries()) {
      const own =
        amperes === currents[index - 1]
          ? undefined
          : new Float64Array(loads.length).map((_, rank) => amperes[loads[rank]]);
      recent.unshift(own ? shapes.map((shape) => dot(shape, own)) : recent[0]);
      volts[index + 1] = dot(now, recent[0]) + (index > 0 ? dot(before, recent[1]) : 0);
      const [old] = recent.splice(TAIL);
      for (const [term, { rate, first }] of old ? terms.entries() : []) {
        const added = times(ends[term], { re: old[first], im: rate.im === 0 ? 0 : old[first + 1] });
        const kept = decayed(tails[term], rate, 1);
        tails[term] = { re: kept.re + added.re, im: kept.im + added.im };
        volts[index + 1] += tails[term].re;
      }
    }
    return volts;
  }

  private deviationOf(term: number, piece: number, from: number, to: number): number {
    if (from > this.lives[term]) return 0;
    const { re, im } = this.model.terms[term].rate;
    const fading = this.curvatures[piece][term] * Math.exp(-re * ((re > 0 ? from : to) - piece));
    const ceiling = 2 / (re * re + im * im);
    // A term that ends within the span may be missing at either end.
    return fading * (to > this.lives[term] ? ceiling : Math.min((to - from) ** 2 / 8, ceiling));
  }

  /** What each shape is multiplied by at an instant. */
  weightsAt([lag, phase]: Instant): number[] {
    const piece = Math.min(lag, TAIL);
    const time = lag - piece + phase;
    const [, slope, curvature] = this.pulse[piece];
    const weights = [levelAt(this.pulse[piece], time), slope + time * curvature];
    for (let term = 0; lag < this.lives[term]; term++) {
      const signal = this.signals[term];
      const { re, im } = signal.at(piece, time);
      weights.push(re);
      if (signal.rate.im !== 0) weights.push(-im);
    }
    return weights;
  }
}

function dot(x: ArrayLike<number>, y: ArrayLike<number>): number {
  let sum = 0;
  for (let index = 0; index < x.length; index++) sum += x[index] * y[index];
  return sum;
}
