import { safetyFactor } from "./cauchy.ts";
import type { Sketch } from "./run.ts";

/** What keeping the logarithms in single precision may lose. */
const ROUNDING = 1 + 1e-4;

/**
 * The most that currents from zero to their peaks can make of each difference d. That is `(d . peak + sum |d| peak) / 2`:
 * the run at the peaks bounds the first term, and the geometric mean of the others, times a safety factor, the second.
 */
export class Excess {
  runs = 0;
  private readonly count: number;
  private readonly sums: Sketch["cells"]["sums"];
  private readonly atPeaks: Float32Array;
  private readonly logarithms: Float64Array;

  /** `atPeaks` has the logarithms of the run at the peaks. */
  constructor({ cells, differences }: Pick<Sketch, "cells" | "differences">, atPeaks: Float32Array) {
    this.count = differences.own.length;
    this.sums = cells.sums;
    this.atPeaks = atPeaks.map(Math.exp);
    this.logarithms = new Float64Array(atPeaks.length);
  }

  add(logarithms: Float32Array, runs: number): void {
    for (let index = 0; index < logarithms.length; index++) this.logarithms[index] += logarithms[index];
    this.runs += runs;
  }

  /**
   * Returns a function from a number of runs, and a risk for each difference, to the excesses. They are bounds only for
   * the runs that were made. For any other number they are a forecast.
   */
  bounds(): (runs: number, risk: number) => Float64Array {
    const { count, atPeaks, sums } = this;
    const means = this.logarithms.map((sum) => Math.exp(sum / this.runs));
    const summed = (byCell: Float32Array | Float64Array, cells: readonly number[]): Float64Array => {
      const totals = new Float64Array(count);
      for (const cell of cells) for (let own = 0; own < count; own++) totals[own] += byCell[cell * count + own];
      return totals;
    };
    const parts = sums.map((cells) => [summed(atPeaks, cells), summed(means, cells)]);
    return (runs, risk) => {
      const factor = safetyFactor(runs, risk);
      const excess = new Float64Array(count);
      for (const [linear, mean] of parts) {
        for (let own = 0; own < count; own++) {
          const volts = (ROUNDING * (linear[own] + factor * mean[own])) / 2;
          excess[own] = Math.max(excess[own], volts >= 0 ? volts : Infinity);
        }
      }
      return excess;
    };
  }
}
