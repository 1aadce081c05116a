import { type Circuit, GROUND, sampleWaveforms } from "@gridgate/netlist";
import type { Grid, Observation, Sensitivities, SystemMaker, Terminals } from "@gridgate/simulation";
import { COLD, effectiveResistances, FLOATING, sensitivities } from "@gridgate/simulation";
import { nameMapper } from "../compare/baseline.ts";
import type { Difference } from "./diff.ts";

/** What a short counts as. It is the conductance from which the solver merges two nodes. */
const SHORT_SIEMENS = 1e9;
/** A smaller effect, in volts, is rounding. */
export const NEGLIGIBLE = 1e-9;
/** A derivative can overstate a wire's effect many times over, so this many get a solve, and the rest count for 0. */
const CORRECTED_WIRES = 128;

/** Two versions of a grid, and the currents and the noise by which to judge the step between them. */
export interface Case {
  readonly before: Grid;
  readonly after: Grid;
  /** `after`'s circuit, with the witness as its loads. */
  readonly driven: Circuit;
  readonly observation: Observation;
  /**
   * For a vectorless check, whether each load's budget follows its value in the netlist. Absent if the check takes the
   * netlist's own currents.
   */
  readonly follows?: Uint8Array;
  readonly maker?: SystemMaker;
  readonly pause: () => Promise<unknown>;
}

/**
 * For each difference, an estimate of how far the noise would fall if it alone were undone, or NaN if there is none.
 * Difference d has two pairs of nodes in the later grid: 2d where the element is, and 2d + 1 where it was.
 */
export async function estimateEdits(given: Case, differences: readonly Difference[]): Promise<Float64Array> {
  const { after, driven, observation, pause } = given;
  const { pairs, placed } = pairsOf(given, differences);
  const { a: from, b: to, count } = driven.currentSources;
  const loads = { ...after.loads, from, to, orientation: new Int8Array(count).fill(1) };
  const grid = { ...after, circuit: driven, loads };
  const dc = (given.maker ?? COLD).dc(grid);
  const currentsAt = loadCurrents(given, differences);
  const found = await sensitivities(grid, dc, observation, pairs, { currentsAt, pause });

  const undoing = new Float64Array(2 * differences.length);
  const estimates = Float64Array.from(differences, (difference, index) => {
    if (difference.kind === "couplings" && !observation.timing) return 0;
    if (difference.before >= 0 && !placed[2 * index + 1]) return Number.NaN;
    if (difference.after >= 0 && !placed[2 * index]) return Number.NaN;
    const [now, was] = wireSiemens(given, difference);
    undoing.set(difference.moved || difference.after < 0 ? [-now, was] : [was - now, 0], 2 * index);
    // Both ends of a new short are one node, so no voltage is left to tell what it does.
    if (now === SHORT_SIEMENS && undoing[2 * index] !== 0) return Number.NaN;
    return storageAndLoadEffect(given, difference, found, 2 * index);
  });

  const linear = undoing.map((siemens, pair) => -siemens * found.perSiemens[pair]);
  const wires = Int32Array.from(linear.keys())
    .filter((pair) => Math.abs(linear[pair]) > NEGLIGIBLE && !Number.isNaN(estimates[pair >> 1]))
    .sort((a, b) => Math.abs(linear[b]) - Math.abs(linear[a]));
  const corrected = wires.subarray(0, CORRECTED_WIRES);
  const ohms = effectiveResistances(dc, {
    from: corrected.map((pair) => pairs.from[pair]),
    to: corrected.map((pair) => pairs.to[pair]),
  });
  for (const [rank, pair] of corrected.entries()) {
    // This is zero if, without the wire, part of the grid would have no path to a pad.
    const stiffness = 1 + undoing[pair] * ohms[rank];
    estimates[pair >> 1] += stiffness > 1e-9 ? linear[pair] / stiffness : Number.NaN;
  }
  return estimates;
}

/** A load's pair runs the way that its current does. `placed` is 0 where an end is gone or has no path to a pad. */
function pairsOf(
  { before, after }: Case,
  differences: readonly Difference[],
): { pairs: Terminals; placed: Uint8Array } {
  const size = 2 * differences.length;
  const [from, to, placed] = [new Int32Array(size), new Int32Array(size), new Uint8Array(size)];
  const nodeNow = nameMapper(before.circuit.nodes, after.circuit.nodes);
  const isLive = (node: number): boolean => node === GROUND || (node > 0 && after.netOf[node] !== FLOATING);
  for (const [index, { kind, ...at }] of differences.entries()) {
    for (const [side, grid] of [after, before].entries()) {
      const element = side === 0 ? at.after : at.before;
      if (element < 0 || kind === "couplings") continue;
      const [a, b] =
        kind === "currentSources" ? [grid.loads.from, grid.loads.to] : [grid.circuit[kind].a, grid.circuit[kind].b];
      const ends = side === 0 ? [a[element], b[element]] : [nodeNow(a[element]), nodeNow(b[element])];
      if (!ends.every(isLive)) continue;
      [from[2 * index + side], to[2 * index + side]] = ends;
      placed[2 * index + side] = 1;
    }
  }
  return { pairs: { from, to }, placed };
}

/** An element's conductance now and before. To noise, a voltage source is a short; so, roughly, is an inductor. */
function wireSiemens({ before, after }: Case, { kind, ...at }: Difference): [number, number] {
  const siemens = ({ circuit }: Grid, index: number): number => {
    if (index < 0 || kind === "capacitors" || kind === "currentSources") return 0;
    return kind === "resistors" ? Math.min(SHORT_SIEMENS, 1 / circuit.resistors.value[index]) : SHORT_SIEMENS;
  };
  return [siemens(after, at.after), siemens(before, at.before)];
}

function storageAndLoadEffect(given: Case, { kind, ...at }: Difference, found: Sensitivities, pair: number): number {
  const now = given.after.circuit[kind].value[at.after] ?? 0;
  const was = given.before.circuit[kind].value[at.before] ?? 0;
  if (kind === "capacitors") return now * found.perFarad[pair] - was * found.perFarad[pair + 1];
  if (kind === "currentSources") return found.ofCurrents[pair] - found.ofCurrents[pair + 1];
  if (kind !== "inductors" || at.after < 0 || !given.observation.timing) return 0;
  return now > 0 ? (-found.perInverseHenry[pair] * (now - was)) / now ** 2 : Number.NaN;
}

/**
 * Each edited load's current, now and before. A vectorless witness knows nothing of the past, so there a load is taken
 * to have followed the same waveform in proportion to its peak, and a removed one to have sat at its peak.
 */
function loadCurrents(given: Case, differences: readonly Difference[]): (time: number) => Float64Array {
  const { before, after, driven, follows, observation } = given;
  const edited = [...differences.entries()].filter(([, { kind }]) => kind === "currentSources");
  const currents = new Float64Array(2 * differences.length);
  const sampler = ({ currentSources, waveforms }: Circuit, time: number): ((load: number) => number) => {
    const samples = new Float64Array(waveforms.count);
    if (observation.timing) sampleWaveforms(waveforms, time, samples);
    const { waveform, value } = currentSources;
    return (load) => (observation.timing && waveform[load] >= 0 ? samples[waveform[load]] : value[load]);
  };
  return (time) => {
    if (edited.length === 0) return currents;
    const [nowOf, wasOf] = [sampler(driven, time), sampler(before.circuit, time)];
    const turn = (load: number): number => (driven.currentSources.a[load] === after.loads.from[load] ? 1 : -1);
    for (const [index, at] of edited) {
      const now = at.after < 0 ? 0 : turn(at.after) * nowOf(at.after);
      let was = 0;
      if (at.before >= 0 && !follows) was = before.loads.orientation[at.before] * wasOf(at.before);
      else if (at.before >= 0 && at.after >= 0 && !follows?.[at.after]) was = now;
      else if (at.before >= 0)
        was = before.loads.peak[at.before] * (now / after.loads.peak[at.after] || Number(at.after < 0));
      currents[2 * index] = now;
      currents[2 * index + 1] = was;
    }
    return currents.slice();
  };
}
