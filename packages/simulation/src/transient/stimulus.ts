import { pwlWaveforms, sampleWaveforms, type Waveforms } from "@gridgate/netlist";
import type { Grid } from "../grid/grid.ts";
import { varyingSupplies } from "../grid/sources.ts";
import { sourceSiemens } from "../system/network.ts";
import type { Terminals } from "../system/terminals.ts";

/** Currents between nodes: `offset + gain * waveform`, or just `offset` where `waveform` is -1. */
export interface Stimulus extends Terminals {
  readonly waveforms: Waveforms;
  readonly waveform: Int32Array;
  readonly gain: Float64Array;
  readonly offset: Float64Array;
}

/** The netlist's loads, and then the currents that stand for its supplies that vary. */
export function stimulusOf({ circuit, loads }: Grid): Stimulus {
  const { currentSources, voltageSources, waveforms } = circuit;
  const supplies = varyingSupplies(circuit);
  const stimulus = emptyStimulus(loads.count + supplies.length, waveforms);
  const { from, to, waveform, gain, offset } = stimulus;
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
  return stimulus;
}

/** The stimulus with constant currents after its own. */
export function withConstants(stimulus: Stimulus, { from, to }: Terminals, amperes: Float64Array): Stimulus {
  const own = stimulus.gain.length;
  const joined = emptyStimulus(own + amperes.length, stimulus.waveforms);
  for (const column of ["from", "to", "waveform", "gain", "offset"] as const) joined[column].set(stimulus[column]);
  joined.from.set(from, own);
  joined.to.set(to, own);
  joined.offset.set(amperes, own);
  return joined;
}

function emptyStimulus(count: number, waveforms: Waveforms): Stimulus {
  const [from, to, waveform] = [0, 0, -1].map((value) => new Int32Array(count).fill(value));
  return { from, to, waveform, waveforms, gain: new Float64Array(count), offset: new Float64Array(count) };
}

export function currentsAt({ waveforms, waveform, gain, offset }: Stimulus, time: number): Float64Array {
  const samples = new Float64Array(waveforms.count);
  sampleWaveforms(waveforms, time, samples);
  const currents = offset.slice();
  for (let pair = 0; pair < currents.length; pair++) {
    if (waveform[pair] >= 0) currents[pair] += gain[pair] * samples[waveform[pair]];
  }
  return currents;
}

/**
 * Currents that start from zero, and have the given values at the breakpoints `step`, `2 step` and so on. Successive
 * breakpoints may share one array. A breakpoint inside a run of equal values is left out of the waveform.
 */
export function breakpointStimulus(nodes: Terminals, step: number, currents: readonly Float64Array[]): Stimulus {
  const count = nodes.from.length;
  const all = [new Float64Array(count), ...currents];
  const breakpoints = [...all.keys()].filter((at) => all[at] !== all[at - 1] || all[at] !== all[at + 1]);
  const waveform = new Int32Array(count).fill(-1);
  const starts = [0];
  let points = new Float64Array(1024);
  let length = 0;
  const amperes = new Float64Array(breakpoints.length);
  for (let pair = 0; pair < count; pair++) {
    for (let index = 0; index < amperes.length; index++) amperes[index] = all[breakpoints[index]][pair];
    if (amperes.every((value) => value === 0)) continue;
    if (length + 2 * amperes.length > points.length) {
      const larger = new Float64Array(2 * (length + 2 * amperes.length));
      larger.set(points);
      points = larger;
    }
    for (let index = 0; index < amperes.length; index++) {
      const isInside = index > 0 && index < amperes.length - 1;
      if (isInside && amperes[index] === amperes[index - 1] && amperes[index] === amperes[index + 1]) continue;
      points[length++] = breakpoints[index] * step;
      points[length++] = amperes[index];
    }
    waveform[pair] = starts.push(length / 2) - 2;
  }
  const waveforms = pwlWaveforms(Uint32Array.from(starts), points.slice(0, length));
  return { ...nodes, waveforms, waveform, gain: new Float64Array(count).fill(1), offset: new Float64Array(count) };
}
