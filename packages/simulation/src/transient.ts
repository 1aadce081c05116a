import { sampleWaveforms, waveformCorners, waveformRange } from "@gridgate/netlist";
import { solveDc } from "./dc.ts";
import type { Grid } from "./grid.ts";
import { sourceSiemens } from "./network.ts";
import { type Simulator, simulate } from "./simulator.ts";
import { varyingSupplies } from "./sources.ts";
import type { System } from "./system.ts";
import { addCurrents, type Terminals, terminalsOf } from "./terminals.ts";

/** The netlist's sources as currents between nodes: `offset + gain * waveform`, or just `offset` without a waveform. */
interface Stimulus extends Terminals {
  readonly waveform: Int32Array;
  readonly gain: Float64Array;
  readonly offset: Float64Array;
}

function stimulusOf({ circuit, loads }: Grid): Stimulus {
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

/** The stimulus at `time`, loads first. `samples` is scratch space, one value a waveform. */
function sample(grid: Grid, stimulus: Stimulus, time: number, samples: Float64Array, currents: Float64Array): void {
  const { waveform, gain, offset } = stimulus;
  sampleWaveforms(grid.circuit.waveforms, time, samples);
  for (let pair = 0; pair < currents.length; pair++) {
    currents[pair] = waveform[pair] < 0 ? offset[pair] : offset[pair] + gain[pair] * samples[waveform[pair]];
  }
}

function currentsAt(grid: Grid, stimulus: Stimulus, time: number): Float64Array {
  const currents = new Float64Array(stimulus.gain.length);
  sample(grid, stimulus, time, new Float64Array(grid.circuit.waveforms.count), currents);
  return currents;
}

export function loadCurrentsAt(grid: Grid, time: number): Float64Array {
  return currentsAt(grid, stimulusOf(grid), time).subarray(0, grid.loads.count);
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
  private currents: Float64Array;
  private previous: Float64Array;
  private readonly grid: Grid;
  private readonly stimulus: Stimulus;
  private readonly terminals: Terminals;
  private readonly initial: Float64Array;
  private readonly samples: Float64Array;
  private readonly blend: Float64Array;

  constructor(grid: Grid, system: System) {
    this.grid = grid;
    this.stimulus = stimulusOf(grid);
    this.terminals = terminalsOf(system, this.stimulus);
    this.simulator = simulate(system, 1);
    this.samples = new Float64Array(grid.circuit.waveforms.count);
    this.initial = currentsAt(grid, this.stimulus, 0);
    this.currents = this.initial.slice();
    this.previous = this.initial.slice();
    this.blend = this.initial.slice();
  }

  /** Steps to `time`, which is one step on from the last. */
  advance(time: number): void {
    const { previous: next, currents: last, initial, blend } = this;
    sample(this.grid, this.stimulus, time, this.samples, next);
    this.simulator.advance((rhs, fraction) => {
      for (let pair = 0; pair < blend.length; pair++) {
        blend[pair] = last[pair] + fraction * (next[pair] - last[pair]) - initial[pair];
      }
      addCurrents(rhs, this.terminals, blend, 1);
    });
    this.previous = last;
    this.currents = next;
  }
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
