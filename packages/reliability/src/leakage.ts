import type { Bracket } from "@gridgate/bounds";
import type { System, Terminals } from "@gridgate/simulation";
import {
  addCurrents,
  FIXED,
  lanesFor,
  noiseAt,
  readAcross,
  responseError,
  Simulator,
  solveDc,
  widthFor,
} from "@gridgate/simulation";
import { lognormalSkew, type Moments, Percentile, type Statistics } from "./percentile.ts";

/** Each load is its own random current times a factor that the die shares. All of them are independent. */
export interface Leakage extends Statistics {
  /** By load: the mean in amperes, and the standard deviation of its own part as a share of that. */
  readonly mean: Float64Array;
  readonly spread: Float64Array;
}

/**
 * Percentiles of the DC voltage across pairs of rows under random leakage.
 *
 * A load that lowers the voltage is counted as leaking nothing, as it might. The noise is then a sum of independent
 * terms `c[j] i[j]` with no c negative, and one solve from the pair gives every c, and so the exact moments.
 */
export class LeakageNoise {
  private readonly percentile: Percentile;
  private readonly sigma: Float64Array;
  /** No load's skewness is larger. */
  private readonly skew: number;
  /** Bounds on iteration's error in a pair's response, weighted by the loads' means and by their sigmas. */
  private readonly error: { readonly mean: number; readonly sigma: number };
  private readonly lanes: Float64Array[] = [];

  /** `loads` holds rows of `system`. */
  constructor(
    private readonly system: System,
    private readonly loads: Terminals,
    private readonly leakage: Leakage,
  ) {
    this.percentile = new Percentile(leakage);
    this.sigma = leakage.mean.map((mean, load) => mean * leakage.spread[load]);
    this.skew = lognormalSkew(leakage.spread.reduce((most, spread) => Math.max(most, spread), 0));
    this.error = { mean: responseError(system, loads, leakage.mean), sigma: responseError(system, loads, this.sigma) };
  }

  /**
   * Brackets every pair from a few solves, with the loads split into `groups` sets.
   *
   * No entry of inv(G) is negative, so c[j] is at most what the load's inflow raises `to` plus what its outflow lowers
   * `from`. A sum of squares is at most the square of the sum, so one solve bounds a set's variance from above; the
   * excess shrinks in proportion to the number of sets. From below, `sum(c s^2) / |s|` bounds the deviation, by the
   * Cauchy-Schwarz inequality.
   */
  async screen(
    pairs: Terminals,
    groups: number,
    checkpoint: () => Promise<unknown>,
    visit: (pair: number, bracket: Bracket) => void,
  ): Promise<void> {
    const { system, loads, sigma, skew, leakage } = this;
    const [meanHigh, varianceHigh] = [new Float64Array(pairs.to.length), new Float64Array(pairs.to.length)];
    await this.addSquares(pairs, leakage.mean, 1, checkpoint, meanHigh);
    await this.addSquares(pairs, sigma, groups, checkpoint, varianceHigh);
    const norm = Math.sqrt(sigma.reduce((sum, amperes) => sum + amperes * amperes, 0)) || 1;
    const squares = sigma.map((amperes) => (amperes * amperes) / norm);
    const [means, deviations] = [leakage.mean, squares].map((currents) =>
      solveDc(system, (rhs) => addCurrents(rhs, loads, currents, 1)),
    );
    const across = (noise: Float64Array, pair: number): number =>
      Math.max(0, noiseAt(noise, pairs.to[pair]) - noiseAt(noise, pairs.from[pair]));
    for (let pair = 0; pair < pairs.to.length; pair++) {
      const variance = varianceHigh[pair];
      const low = { mean: across(means, pair), variance: across(deviations, pair) ** 2, third: 0 };
      const high = { mean: Math.sqrt(meanHigh[pair]), variance, third: skew * variance * Math.sqrt(variance) };
      visit(pair, this.between(low, high, groups));
    }
  }

  /** For each of up to `LANES` pairs, the percentiles of its rise and of its fall, exact but for iteration. */
  settle(pairs: Terminals): Bracket[][] {
    const bracketOf = (moments: Moments): Bracket => {
      const volts = this.percentile.of(moments);
      return this.system.factor.iteration ? this.between(moments, moments, 1) : { lower: volts, upper: volts };
    };
    return this.weights(pairs).map((ohms) => [1, -1].map((sign) => bracketOf(this.moments(ohms, sign))));
  }

  /**
   * Currents that raise a pair to its percentile, and each one's part of it. Every load departs from its mean in
   * proportion to its covariance with the noise, which is the best linear guess at a die that lies there.
   */
  typicalDie(from: number, to: number): { currents: Float64Array; shares: Float64Array } {
    const { mean, shared } = this.leakage;
    const [ohms] = this.weights({ from: Int32Array.of(from), to: Int32Array.of(to) });
    const moments = this.moments(ohms, 1);
    const gain = (this.percentile.of(moments) - moments.mean) / this.percentile.variance(moments) || 0;
    const currents = mean.map((amperes, load) => {
      const own = (1 + shared ** 2) * ohms[load] * this.sigma[load] ** 2;
      return ohms[load] < 0 ? 0 : amperes + gain * (own + shared ** 2 * amperes * moments.mean);
    });
    return { currents, shares: currents.map((amperes, load) => amperes * ohms[load]) };
  }

  /**
   * The percentile between computed moments, whose variance came from `sets` solves. The mean, and the roots of the
   * other two, are norms of the terms, so each moves by no more than the sum of the terms' errors.
   */
  private between(low: Moments, high: Moments, sets: number): Bracket {
    const { error, skew } = this;
    if (error.mean === 0) return this.percentile.between(low, high, skew);
    const moved = ({ mean, variance, third }: Moments, side: number): Moments => {
      const deviation = side * Math.sqrt(sets) * error.sigma;
      return {
        mean: Math.max(0, mean + side * error.mean),
        variance: Math.max(0, Math.sqrt(variance) + deviation) ** 2,
        third: Math.max(0, Math.cbrt(third) + Math.cbrt(skew) * deviation) ** 3,
      };
    };
    return this.percentile.between(moved(low, -1), moved(high, 1), skew);
  }

  /** Each pair's volts per ampere of each load, valid until the next call. */
  private weights(pairs: Terminals): Float64Array[] {
    while (this.lanes.length < pairs.to.length) this.lanes.push(new Float64Array(this.sigma.length));
    const lanes = this.lanes.slice(0, pairs.to.length);
    const simulator = new Simulator(this.system, widthFor(lanes.length));
    simulator.respond(pairs);
    readAcross(simulator.noise, simulator.width, this.loads, lanes);
    simulator.release();
    return lanes;
  }

  private moments(ohms: Float64Array, sign: number): Moments {
    const { mean: amperes, spread } = this.leakage;
    let [mean, variance, third] = [0, 0, 0];
    for (let load = 0; load < ohms.length; load++) {
      const volts = sign * ohms[load] * amperes[load];
      if (volts <= 0) continue;
      const deviation = volts * spread[load];
      mean += volts;
      variance += deviation * deviation;
      third += deviation * deviation * deviation * lognormalSkew(spread[load]);
    }
    return { mean, variance, third };
  }

  /** Adds for each pair the square of the most that each set of loads can raise it by, at the given currents. */
  private async addSquares(
    { from, to }: Terminals,
    amperes: Float64Array,
    groups: number,
    checkpoint: () => Promise<unknown>,
    sums: Float64Array,
  ): Promise<void> {
    const width = widthFor(Math.min(groups, lanesFor(this.system)));
    const [rise, fall] = [new Simulator(this.system, width), new Simulator(this.system, width)];
    const setOf = Int32Array.from(amperes, (_, load) => Math.floor(groups * ((load * GOLDEN_RATIO) % 1)));
    try {
      for (let first = 0; first < groups; first += width) {
        await checkpoint();
        const inject = (rows: Int32Array) => (rhs: Float64Array) => {
          for (let load = 0; load < rows.length; load++) {
            const lane = setOf[load] - first;
            if (lane >= 0 && lane < width && rows[load] !== FIXED) rhs[rows[load] * width + lane] += amperes[load];
          }
        };
        rise.solve(inject(this.loads.to));
        fall.solve(inject(this.loads.from));
        const [up, down] = [rise.noise, fall.noise];
        for (let pair = 0; pair < to.length; pair++) {
          let sum = 0;
          for (let lane = 0; lane < width; lane++) {
            const volts = noiseAt(up, to[pair], width, lane) + noiseAt(down, from[pair], width, lane);
            sum += volts * volts;
          }
          sums[pair] += sum;
        }
      }
    } finally {
      rise.release();
      fall.release();
    }
  }
}

/** Its multiples spread evenly, so loads that are near each other in the netlist fall into different sets. */
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;
