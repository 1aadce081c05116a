import { METRICS, usage } from "@gridgate/results";
import type { Piece, Start, System, Terminals, Tolerances } from "@gridgate/simulation";
import {
  dcNoise,
  Meter,
  noiseAt,
  sampleAcross,
  sampleOf,
  samplesIn,
  selectPairs,
  Transient,
  terminalsOf,
} from "@gridgate/simulation";
import { ohmsOf } from "../../claims/branches/error.ts";
import { claimValue, firstBranchOf, gainOf } from "../../claims/claims.ts";
import { claimNoise } from "../../claims/dc-noise.ts";
import type { AnalysisInput } from "../../claims/findings.ts";
import { toleranceOf } from "../../config/limits.ts";
import { checkpoint } from "../../jobs/stop.ts";

export const MAX_STEPS = 2 ** 24;
/** The most samples to keep, so that the worst claims' traces need no pass of their own. */
const MAX_SAMPLES = 2 ** 25;

export interface Span {
  /** Traces have a sample at time 0, and then `steps` more: at each multiple of `step`, but the last at `stop`. */
  readonly step: number;
  readonly steps: number;
  readonly stop: number;
  /** The shortest rise or fall of any waveform. */
  readonly edge: number;
}

/** One simulation of the span. */
export interface Pass {
  readonly system: System;
  /** What it aimed at, and the error that was measured, both as shares of each claim's tolerance. */
  readonly aim: number;
  readonly error: number;
  readonly steps: number;
  readonly isComplete: boolean;
  /** By claim: its measure, and when it peaks. */
  readonly values: Float64Array;
  readonly peakAt: Float64Array;
  /** The noise of each printed node. */
  readonly printed: readonly Float64Array[];
  /** The claims whose signed noise is in `samples`, by sample and then by rank. */
  readonly traced: Int32Array;
  readonly samples: Float32Array;
}

export function traceOf({ traced, samples }: Pass, claim: number): Float64Array {
  const rank = traced.indexOf(claim);
  return new Float64Array(samples.length / traced.length).map((_, sample) => samples[sample * traced.length + rank]);
}

/** Traces the given claims, or else as many as fit. If the pass is stopped, `onStop` gets what there is of it. */
export async function simulatePass(
  input: AnalysisInput,
  { step, steps, stop: end }: Span,
  start: Start,
  aim: number,
  onStop: (part: Pass) => void,
  wanted?: readonly number[],
): Promise<Pass> {
  const { model, check, claims, stop, progress } = input;
  const dc = model.sharpDc();
  const grid = model.inTime(step);
  const { system } = grid;
  const rows = terminalsOf(system, { from: claims.reference, to: claims.node });
  const initial = claims.limit.map((_, claim) => claimNoise(claims, claim, dc, start.noise));
  const gain = initial.map((_, claim) => claims.sign[claim] * gainOf(claims, claim));
  const offset = initial.map((volts, claim) => claimValue(claims, claim, volts));
  const meter = new Meter({ ...rows, gain, offset }, { kind: check.measure, stop: end });

  const traced = Int32Array.from(wanted ?? likeliest(input, Math.floor(MAX_SAMPLES / (steps + 1))));
  const count = traced.length;
  const [tracedRows, volts] = [selectPairs(rows, traced), new Float64Array(count)];
  const samples = new Float32Array(count * (steps + 1));
  const nodes = model.grid.circuit.printed;
  const printed = nodes.map(() => new Float64Array(steps + 1));
  const trace = (piece: Piece, index: number, weights: readonly number[]): void => {
    for (const [rank, node] of nodes.entries()) {
      printed[rank][index] = noiseAt(start.noise, dc.rowOf[node]) + sampleOf(piece, weights, system.rowOf[node]);
    }
    sampleAcross(piece, weights, tracedRows, volts);
    for (let rank = 0; rank < count; rank++)
      samples[index * count + rank] = initial[traced[rank]] + claims.sign[traced[rank]] * volts[rank];
  };

  const transient = new Transient(grid, start, end, tolerancesOf(input, rows, aim));
  const pass = (): Pass => ({
    system,
    aim,
    error: aim * transient.error,
    steps: transient.steps,
    isComplete: transient.time >= end,
    values: meter.values,
    peakAt: meter.peakAt,
    printed,
    traced,
    samples,
  });
  try {
    while (transient.time < end && transient.steps < MAX_STEPS) {
      await checkpoint(stop);
      const piece = transient.advance();
      if (!piece) continue;
      meter.read(piece);
      if (piece.start === 0) trace(piece, 0, [1, 0, 0, 0, 0]);
      for (const { index, weights } of samplesIn(piece, step)) trace(piece, index, weights);
      if (piece.end >= end) trace(piece, steps, [0, 0, 0, 0, 1]);
      progress("simulating", Math.floor(piece.end / step), steps);
    }
    return pass();
  } catch (error) {
    onStop(pass());
    throw error;
  } finally {
    transient.release();
  }
}

/** All the claims, or else the `most` that constant peak currents bring nearest to their limits. */
function likeliest({ model, claims }: AnalysisInput, most: number): number[] {
  const all = [...claims.limit.keys()];
  if (claims.count <= most) return all;
  const dc = model.sharpDc();
  const noise = dcNoise(model.grid, dc, model.grid.loads.peak);
  const usages = claims.limit.map((limit, claim) =>
    usage(Math.abs(claimValue(claims, claim, claimNoise(claims, claim, dc, noise))), limit),
  );
  const leading = METRICS.map(() => 0);
  for (const claim of all) leading[claims.metric[claim]] = Math.max(leading[claims.metric[claim]], usages[claim]);
  const shareOf = (claim: number): number => usages[claim] / leading[claims.metric[claim]] || 0;
  return all.sort((a, b) => shareOf(b) - shareOf(a)).slice(0, most);
}

function tolerancesOf({ model, check, claims }: AnalysisInput, { from, to }: Terminals, aim: number): Tolerances {
  const first = firstBranchOf(claims);
  const volts = claims.limit.subarray(first).map((limit, rank) => {
    const tolerance = toleranceOf(check, METRICS[claims.metric[first + rank]], limit);
    return (aim * tolerance) / gainOf(claims, first + rank);
  });
  const ohms = volts.map((_, rank) => ohmsOf(model, claims, first + rank));
  const pairs = { from: from.subarray(first), to: to.subarray(first), volts, ohms };
  return { volts: first > 0 ? aim * check.tolerance : Infinity, ...(first < claims.count && { pairs }) };
}
