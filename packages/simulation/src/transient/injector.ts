import { FIXED } from "../system/network.ts";
import type { System } from "../system/system.ts";
import { type Terminals, terminalsOf } from "../system/terminals.ts";
import type { InputFit } from "./input-fit.ts";
import type { Stimulus } from "./stimulus.ts";

/** A stimulus over one time step, as currents into rows. */
export class Injector {
  private readonly stimulus: Stimulus;
  private readonly rows: Terminals;
  /** The sources that carry current in this step, often few, and for each its start, change and bulge in `numbers`. */
  private readonly pair: Int32Array;
  private readonly numbers: Float64Array;
  private count = 0;

  constructor(system: System, stimulus: Stimulus) {
    this.stimulus = stimulus;
    this.rows = terminalsOf(system, stimulus);
    this.pair = new Int32Array(stimulus.gain.length);
    this.numbers = new Float64Array(3 * stimulus.gain.length);
  }

  /** Whether no source carries current. */
  get isIdle(): boolean {
    return this.count === 0;
  }

  /** Takes each waveform's fit. Without `bulge` it is straight. */
  load({ start, end, bulge }: Pick<InputFit, "start" | "end"> & Partial<Pick<InputFit, "bulge">>): void {
    const { waveform, gain, offset } = this.stimulus;
    const { pair, numbers } = this;
    let count = 0;
    for (let source = 0; source < waveform.length; source++) {
      const index = waveform[source];
      const first = offset[source] + (index < 0 ? 0 : gain[source] * start[index]);
      const change = index < 0 ? 0 : gain[source] * (end[index] - start[index]);
      const bend = index < 0 || !bulge ? 0 : 6 * gain[source] * bulge[index];
      if (first === 0 && change === 0 && bend === 0) continue;
      pair[count] = source;
      numbers[3 * count] = first;
      numbers[3 * count + 1] = change;
      numbers[3 * count++ + 2] = bend;
    }
    this.count = count;
  }

  /** Adds the currents with `x` for the share of the step that has passed, and `square` for its square. */
  inject(rhs: Float64Array, x: number, square = x * x): void {
    const { pair, numbers, count } = this;
    const { from, to } = this.rows;
    for (let rank = 0; rank < count; rank++) {
      const source = pair[rank];
      const amperes = numbers[3 * rank] + x * numbers[3 * rank + 1] + (x - square) * numbers[3 * rank + 2];
      if (from[source] !== FIXED) rhs[from[source]] -= amperes;
      if (to[source] !== FIXED) rhs[to[source]] += amperes;
    }
  }

  /** Adds each source's `fitError`, in the direction of its current. */
  injectFitError(rhs: Float64Array, { fitError }: InputFit): void {
    const { waveform, gain } = this.stimulus;
    const { from, to } = this.rows;
    for (let source = 0; source < waveform.length; source++) {
      const amperes = waveform[source] < 0 ? 0 : Math.abs(gain[source]) * fitError[waveform[source]];
      if (from[source] !== FIXED) rhs[from[source]] -= amperes;
      if (to[source] !== FIXED) rhs[to[source]] += amperes;
    }
  }
}
