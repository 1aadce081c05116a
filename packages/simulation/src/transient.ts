import { sampleWaveforms, waveformCorners, waveformRange } from "@gridgate/netlist";
import { solveDc } from "./dc.ts";
import type { Grid } from "./grid.ts";
import { FIXED, sourceSiemens } from "./network.ts";
import { type Injection, type Simulator, simulate } from "./simulator.ts";
import { varyingSupplies } from "./sources.ts";
import type { System } from "./system.ts";
import { addCurrents, type Terminals, terminalsOf } from "./terminals.ts";

/** The netlist's sources as currents between nodes: `offset + gain * waveform`, or just `offset` without a waveform. */
export interface Stimulus extends Terminals {
  readonly waveform: Int32Array;
  readonly gain: Float64Array;
  readonly offset: Float64Array;
}

export function stimulusOf({ circuit, loads }: Grid): Stimulus {
  const { currentSources, voltageSources } = circuit;
  const supplies = varyingSupplies(circuit);
  const count = loads.count + supplies.length;
  const [from, to, waveform] = [new Int32Array(count), new Int32Array(count), new Int32Array(count)];
  const [gain, offset] = [new Float64Array(count), new Float64Array(count)];
  from.set(loads.from);
  to.set(loads.to);
  waveform.set(currentSources.waveform);
  gain.set(loads.orientation);
  for (let load = 0; load < loads.count; load++) {
    if (waveform[load] < 0) offset[load] = gain[load] * currentSources.value[load];
  }
  for (const [rank, index] of supplies.entries()) {
    const pair = loads.count + rank;
    from[pair] = voltageSources.b[index];
    to[pair] = voltageSources.a[index];
    waveform[pair] = voltageSources.waveform[index];
    gain[pair] = sourceSiemens(voltageSources, index);
    offset[pair] = -gain[pair] * voltageSources.value[index];
  }
  return { from, to, waveform, gain, offset };
}

/** The stimulus at `time`, loads first. */
function currentsAt(
  { circuit: { waveforms } }: Grid,
  { waveform, gain, offset }: Stimulus,
  time: number,
): Float64Array {
  const samples = new Float64Array(waveforms.count);
  sampleWaveforms(waveforms, time, samples);
  const currents = offset.slice();
  for (let pair = 0; pair < currents.length; pair++) {
    if (waveform[pair] >= 0) currents[pair] += gain[pair] * samples[waveform[pair]];
  }
  return currents;
}

export function loadCurrentsAt(grid: Grid, time: number): Float64Array {
  return sourceCurrentsAt(grid, time).subarray(0, grid.loads.count);
}

/** The loads' currents, and then those that stand for the supplies that vary. */
export function sourceCurrentsAt(grid: Grid, time: number): Float64Array {
  return currentsAt(grid, stimulusOf(grid), time);
}

/** The noise at the operating point that a transient starts from, by row of the DC system. */
export function operatingPoint(grid: Grid, dc: System): Float64Array {
  const stimulus = stimulusOf(grid);
  const currents = currentsAt(grid, stimulus, 0);
  return solveDc(dc, (rhs) => addCurrents(rhs, terminalsOf(dc, stimulus), currents, 1));
}

/**
 * The grid under the netlist's own waveforms, one `advance` per step of the system, which must have one substep. The
 * noise is the departure from the operating point, so the run starts from rest.
 */
export class Transient {
  readonly simulator: Simulator;
  private readonly grid: Grid;
  private readonly stimulus: Stimulus;
  private readonly terminals: Terminals;
  /** Each waveform's value at time 0, at the last step, and at the one before. */
  private readonly initial: Float64Array;
  private latest: Float64Array;
  private earlier: Float64Array;
  /** The sources that are away from their initial value during this step, which for pulses is a small share. */
  private readonly active: Int32Array;
  private activeCount = 0;

  constructor(grid: Grid, system: System) {
    this.grid = grid;
    this.stimulus = stimulusOf(grid);
    this.terminals = terminalsOf(system, this.stimulus);
    this.simulator = simulate(system, 1);
    this.initial = new Float64Array(grid.circuit.waveforms.count);
    sampleWaveforms(grid.circuit.waveforms, 0, this.initial);
    this.latest = this.initial.slice();
    this.earlier = this.initial.slice();
    this.active = new Int32Array(this.stimulus.gain.length);
  }

  /** Steps to `time`, which is one step on from the last. */
  advance(time: number): void {
    [this.latest, this.earlier] = [this.earlier, this.latest];
    const { initial, latest, earlier, active } = this;
    const { waveform } = this.stimulus;
    sampleWaveforms(this.grid.circuit.waveforms, time, latest);
    let count = 0;
    for (let pair = 0; pair < waveform.length; pair++) {
      const index = waveform[pair];
      if (index >= 0 && (latest[index] !== initial[index] || earlier[index] !== initial[index])) active[count++] = pair;
    }
    this.activeCount = count;
    this.simulator.advance(this.inject);
  }

  private readonly inject: Injection = (rhs, fraction) => {
    const { initial, latest, earlier, active, activeCount } = this;
    const { waveform, gain } = this.stimulus;
    const { from, to } = this.terminals;
    for (let rank = 0; rank < activeCount; rank++) {
      const pair = active[rank];
      const index = waveform[pair];
      const amperes = gain[pair] * (earlier[index] + fraction * (latest[index] - earlier[index]) - initial[index]);
      if (from[pair] !== FIXED) rhs[from[pair]] -= amperes;
      if (to[pair] !== FIXED) rhs[to[pair]] += amperes;
    }
  };
}

/** The share of a waveform's swing by which the samples may miss one of its corners. */
const CORNER_MISS = 0.005;

/**
 * Whether sampling every `step` sees each corner of each waveform. Halving the step cannot be trusted to notice a
 * spike that falls between the samples, so this is asked first. A corner is seen if it lies on a sample, or if the
 * waveform on one side of it stays near its value as far as the next sample.
 */
export function resolvesWaveforms({ circuit }: Grid, step: number, stop: number): boolean {
  const { waveforms } = circuit;
  for (let index = 0; index < waveforms.count; index++) {
    const { min, max } = waveformRange(waveforms, index);
    const allowed = CORNER_MISS * (max - min);
    let last = { time: 0, value: Number.NaN, seen: true };
    let missed = false;
    waveformCorners(waveforms, index, stop, (time, value) => {
      const slope = Math.abs(value - last.value) / (time - last.time);
      const reaches = (distance: number): boolean => distance <= time - last.time && slope * distance <= allowed;
      const past = time / step - Math.floor(time / step);
      const toNext = (Math.ceil(last.time / step) - last.time / step) * step;
      missed = !last.seen && !reaches(toNext);
      last = { time, value, seen: Math.min(past, 1 - past) < 1e-6 || Number.isNaN(slope) || reaches(past * step) };
      return missed;
    });
    if (missed) return false;
  }
  return true;
}
