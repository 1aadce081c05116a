import { type Waveforms, waveformAt } from "@gridgate/netlist";
import { type Adjacency, adjacencyOf, uniformNumbers } from "@gridgate/sparse";
import type { Grid } from "../grid/grid.ts";
import { dcCurrents, leakCurrents } from "../system/dc.ts";
import { dominantMatrix } from "../system/iterative.ts";
import { FIXED, findCapacitances, type Network } from "../system/network.ts";
import { addCurrents, terminalsOf } from "../system/terminals.ts";
import { stimulusOf } from "../transient/stimulus.ts";

/**
 * Random walks whose mean gain is a row's departure from its nominal voltage, after Qian.
 *
 * With d the sum of a row's conductances g and u its injected current, `v = (u + sum of g v') / d` at DC. So a walk
 * gains `u / d` at each row, moves along a conductance with the chance `g / d`, and ends at a fixed node. With a
 * capacitance c to fixed nodes, v(t) is the mean of the same right side at `t - s`, for an exponential s whose mean is
 * `c / d`. Drawing s needs no time step, so that estimate has no bias either. Before time 0 the sources stand still.
 */
export class Walker {
  /** The steps of all walks so far. */
  steps = 0;
  private readonly links: Adjacency;
  private readonly siemens: Float64Array;
  private readonly constant: Float64Array;
  /** By row: the waveforms that inject there, with their gains. */
  private readonly varying: Adjacency | undefined;
  private readonly farads: Float64Array | undefined;
  private readonly waveforms: Waveforms;
  private readonly random = uniformNumbers(1);

  /** `inTime` needs every capacitor to have a fixed end, and no inductor to carry a voltage. */
  constructor(grid: Grid, { size, rowOf, conductances }: Network, inTime: boolean) {
    const { excess, links } = dominantMatrix(size, [conductances, 1]);
    this.links = adjacencyOf(size, links);
    this.siemens = excess;
    for (let link = 0; link < links.count; link++) {
      this.siemens[links.row[link]] += links.value[link];
      this.siemens[links.column[link]] += links.value[link];
    }
    this.waveforms = grid.circuit.waveforms;
    this.constant = new Float64Array(size);
    const leaks = leakCurrents(grid);
    addCurrents(this.constant, terminalsOf({ rowOf }, leaks.pairs), leaks.amperes, 1);
    const stimulus = inTime ? stimulusOf(grid) : undefined;
    const rows = terminalsOf({ rowOf }, stimulus ?? grid.loads);
    addCurrents(this.constant, rows, stimulus?.offset ?? dcCurrents(grid), 1);
    if (!stimulus) return;
    this.varying = waveformsByRow(size, [rows.from, rows.to], stimulus.waveform, stimulus.gain);
    this.farads = dominantMatrix(size, [findCapacitances(grid, rowOf), 1]).excess;
  }

  /** The gain of one walk, or NaN if `steps` would pass `limit` before it ends. */
  walk(first: number, end: number, limit: number): number {
    const { siemens, constant, farads, random } = this;
    const { start, index, value } = this.links;
    let [gain, time, steps] = [0, end, this.steps];
    for (let row = first; row !== FIXED; ) {
      if (++steps > limit) return Number.NaN;
      if (farads && time > 0 && farads[row] > 0) {
        time = Math.max(0, time + (farads[row] / siemens[row]) * Math.log(random()));
      }
      gain += (constant[row] + this.varyingAt(row, time)) / siemens[row];
      let drawn = random() * siemens[row];
      let entry = start[row];
      const last = start[row + 1];
      for (; entry < last && drawn >= value[entry]; entry++) drawn -= value[entry];
      row = entry < last ? index[entry] : FIXED;
    }
    this.steps = steps;
    return gain;
  }

  private varyingAt(row: number, time: number): number {
    const { varying, waveforms } = this;
    if (!varying) return 0;
    let amperes = 0;
    for (let entry = varying.start[row]; entry < varying.start[row + 1]; entry++) {
      amperes += varying.value[entry] * waveformAt(waveforms, varying.index[entry], time);
    }
    return amperes;
  }
}

/** `ends` holds the rows that the sources leave, and then those that they enter. */
function waveformsByRow(size: number, ends: Int32Array[], waveform: Int32Array, gain: Float64Array): Adjacency {
  const forEachEnd = (visit: (row: number, source: number, sign: number) => void): void => {
    for (const [side, rows] of ends.entries()) {
      for (let source = 0; source < rows.length; source++) {
        if (waveform[source] >= 0 && rows[source] !== FIXED) visit(rows[source], source, 2 * side - 1);
      }
    }
  };
  const start = new Int32Array(size + 1);
  forEachEnd((row) => start[row]++);
  for (let row = 0; row < size; row++) start[row + 1] += start[row];
  const [index, value] = [new Int32Array(start[size]), new Float64Array(start[size])];
  forEachEnd((row, source, sign) => {
    index[--start[row]] = waveform[source];
    value[start[row]] = sign * gain[source];
  });
  return { start, index, value };
}
