import type { Grid } from "../grid/grid.ts";
import { lanesFor } from "../system/capacity.ts";
import { solveDc } from "../system/dc.ts";
import { timeBuilderLike } from "../system/iterative.ts";
import { type Pause, Simulator } from "../system/simulator.ts";
import { buildRlcNetwork, type System, type TimeSystem } from "../system/system.ts";
import { addCurrents, noiseAt, readAcross, type Terminals, terminalsOf } from "../system/terminals.ts";
import { FixedSteps, fixedTimeScale, SampledTransient } from "../transient/fixed-steps.ts";
import { type Excitation, startOf } from "../transient/start.ts";
import { Traces } from "./traces.ts";

/** The noise `sign * (v(node) - v(reference))` under the grid's own currents. */
export interface Observation {
  readonly node: number;
  readonly reference: number;
  readonly sign: 1 | -1;
  /** Absent at DC. The noise is taken at `stop`, at its peak, as its mean at multiples of `step`, its average or its RMS. */
  readonly timing?: {
    readonly step: number;
    readonly stop: number;
    /** The internal time step. */
    readonly resolution: number;
    readonly measure: "end" | "mean" | "average" | "peak" | "rms";
  };
}

/** For each pair of nodes, the derivatives of the noise with respect to an element across it, present or not. */
export interface Sensitivities {
  readonly perSiemens: Float64Array;
  readonly perFarad: Float64Array;
  /** With respect to 1/L, for an inductor that is there and has no coupling. */
  readonly perInverseHenry: Float64Array;
  /** With respect to a constant current from `from` to `to`. */
  readonly perAmpere: Float64Array;
  /** The noise that each of the given currents would cause, flowing from `from` to `to`. */
  readonly ofCurrents: Float64Array;
}

export interface SensitivityOptions {
  /** A current for each pair, at any time. */
  readonly currentsAt?: (time: number) => Float64Array;
  readonly pause?: Pause;
  /** The grid's system for fixed steps of `resolution`. It is much quicker than the finer default, and less accurate. */
  readonly system?: TimeSystem;
}

/** A slope needs a finer step than the voltage does, so a short span is divided this finely at least. */
const FINE_SUBSTEPS = 8;
const FINE_TICKS = 2048;

/**
 * Adjoint sensitivities, from one simulation forwards and one backwards whatever the number of pairs.
 *
 * To first order, changing an element is the same as adding a current across it: `dg v`, `dC v'`, or `d(1/L)` times the
 * integral of `v`. By reciprocity, a unit current at the observed node gives the weight of such a current at every
 * pair and moment. A transient starts from its operating point, so the part of a current that flows at time 0 has
 * always flowed, and takes the DC weight. These are derivatives: they estimate a finite change and bound nothing.
 */
export async function sensitivities(
  grid: Grid,
  dc: System,
  observation: Observation,
  pairs: Terminals,
  options: SensitivityOptions = {},
): Promise<Sensitivities> {
  const count = pairs.from.length;
  const across = (noise: Float64Array): Float64Array => {
    const volts = new Float64Array(count);
    readAcross(noise, 1, terminalsOf(dc, pairs), [volts]);
    return volts;
  };
  const unit = Float64Array.of(observation.sign);
  const perAmpere = across(solveDc(dc, (rhs) => addCurrents(rhs, probeOf(dc, observation), unit, 1)));
  const initial = options.currentsAt?.(0) ?? new Float64Array(count);
  const { noise: start, ...excitation } = startOf(grid, dc);
  const found: Sensitivities = {
    // A voltage is that of `to` less that of `from`, so it drives a current against the pair's direction.
    perSiemens: across(start).map((volts, pair) => -volts * perAmpere[pair]),
    perFarad: new Float64Array(count),
    perInverseHenry: new Float64Array(count),
    perAmpere,
    ofCurrents: initial.map((amperes, pair) => amperes * perAmpere[pair]),
  };
  const { timing } = observation;
  if (!timing) return found;

  const steps = timing.stop / timing.step;
  const substeps = Math.max(
    Math.round(timing.step / timing.resolution),
    options.system ? 1 : Math.min(FINE_SUBSTEPS, Math.floor(FINE_TICKS / steps)),
  );
  const tick = timing.step / substeps;
  const system = options.system ?? timeBuilderLike(dc)(buildRlcNetwork(grid), fixedTimeScale(tick));
  const [rows, probe] = [terminalsOf(system, pairs), probeOf(system, observation)];
  const ticks = Math.max(1, Math.round(substeps * steps));
  const { traces, changes } = await forwards(excitation, system, rows, probe, observation.sign, ticks, options);

  const peakAt = changes.reduce((best, volts, now) => (volts > changes[best] ? now : best), 0);
  const last = timing.measure === "peak" ? peakAt : ticks;
  const rest =
    observation.sign * (noiseAt(start, dc.rowOf[observation.node]) - noiseAt(start, dc.rowOf[observation.reference]));
  const shares = timing.measure === "rms" ? rmsSlopes(changes.map((volts) => rest + volts)) : undefined;
  if (shares) {
    const lasting = shares.reduce((sum, share) => sum + share, 0);
    for (const slopes of [found.perSiemens, perAmpere, found.ofCurrents])
      slopes.set(slopes.map((slope) => slope * lasting));
  }
  const weightAt = (lag: number): number => {
    if (shares) return shares[last - lag] ?? 0;
    if (timing.measure === "end" || timing.measure === "peak") return Number(lag === 0);
    const every = timing.measure === "mean" ? substeps : 1;
    return lag >= 0 && lag % every === 0 ? every / ticks : 0;
  };
  const adjoint = new FixedSteps(system);
  const [weight, weightSum] = [new Float64Array(count), new Float64Array(count)];
  try {
    for (let lag = 0; lag < last; lag++) {
      await options.pause?.();
      adjoint.step((rhs, fraction) =>
        addCurrents(rhs, probe, unit, (1 - fraction) * weightAt(lag - 1) + fraction * weightAt(lag)),
      );
      readAcross(adjoint.noise, 1, rows, [weight]);
      const now = last - lag;
      const currents = options.currentsAt?.(now * tick) ?? initial;
      for (let pair = 0; pair < count; pair++) {
        const volts = traces.at(pair, now);
        found.perSiemens[pair] -= weight[pair] * volts;
        found.perFarad[pair] -= (weight[pair] * traces.slope(pair, now, last)) / tick;
        // The trapezoidal integral of the voltage, with the two sums exchanged.
        found.perInverseHenry[pair] -= (weightSum[pair] + weight[pair] / 2) * volts * tick;
        weightSum[pair] += weight[pair];
        found.ofCurrents[pair] += weight[pair] * (currents[pair] - initial[pair]);
      }
    }
  } finally {
    adjoint.release();
  }
  return found;
}

/** The derivatives of a waveform's root mean square, by the trapezoidal rule, with respect to its samples. */
function rmsSlopes(samples: Float64Array): Float64Array {
  const last = samples.length - 1;
  const weighted = samples.map((volts, now) => (now % last === 0 ? volts / 2 : volts) / last);
  const rms = Math.sqrt(weighted.reduce((sum, part, now) => sum + part * samples[now], 0));
  return weighted.map((part) => part / rms || 0);
}

function probeOf(system: System, { node, reference }: Observation): Terminals {
  return terminalsOf(system, { from: Int32Array.of(reference), to: Int32Array.of(node) });
}

/** Each pair's departure from the operating point, and the probe's at every tick. */
async function forwards(
  excitation: Excitation,
  system: TimeSystem,
  rows: Terminals,
  probe: Terminals,
  sign: number,
  ticks: number,
  { pause }: SensitivityOptions,
): Promise<{ traces: Traces; changes: Float64Array }> {
  const traces = new Traces(rows.from.length, ticks);
  const transient = new SampledTransient(system, excitation);
  const changes = new Float64Array(ticks + 1);
  try {
    for (let now = 1; now <= traces.end; now++) {
      await pause?.();
      transient.advance();
      const { noise } = transient;
      const sample = traces.sampleAt(now);
      if (sample) readAcross(noise, 1, rows, [sample]);
      if (now <= ticks) changes[now] = sign * (noiseAt(noise, probe.to[0]) - noiseAt(noise, probe.from[0]));
    }
  } finally {
    transient.release();
  }
  return { traces, changes };
}

/**
 * The DC resistance `z` between each pair of nodes. Adding `g` siemens there moves the noise by exactly
 * `g * perSiemens / (1 + g * z)`, which holds for changes far too large for the derivative alone.
 */
export function effectiveResistances(dc: System, pairs: Terminals): Float64Array {
  const { from, to } = terminalsOf(dc, pairs);
  const ohms = new Float64Array(from.length);
  const width = lanesFor(dc);
  const simulator = new Simulator(dc, width);
  for (let first = 0; first < ohms.length; first += width) {
    const lanes = Math.min(width, ohms.length - first);
    simulator.respond({ from: from.subarray(first, first + lanes), to: to.subarray(first, first + lanes) });
    for (let lane = 0; lane < lanes; lane++) {
      const at = (row: number): number => noiseAt(simulator.noise, row, width, lane);
      ohms[first + lane] = at(to[first + lane]) - at(from[first + lane]);
    }
  }
  simulator.release();
  return ohms;
}
