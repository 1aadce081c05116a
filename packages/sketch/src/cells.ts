// A response's L1 norm over loads and time is measured in cells: sets of instants whose magnitudes are summed in each run,
// before the runs are averaged. By Hoelder's inequality that can only raise the result, and it adds little where the
// instants are close together.
//
// Read at a phase, each lag lies on the chord between two sampled instants, give or take its deviation from that chord.
// The deviations have cells of their own. The worst phase does not depend on the draws, so no risk is spent on finding it.

import { runsWithin } from "@gridgate/reduction";
import { type Instant, type PulseResponse, TAIL } from "@gridgate/simulation";
import type { Cell } from "@gridgate/sparse";

/** What a cell measures: one instant, some lags at phase 1, or some lags' deviations between two phases. */
type Measure =
  | { readonly instant: Instant }
  | { readonly from: number; readonly to: number; readonly phases?: readonly [number, number] };

export interface CellPlan {
  readonly measures: readonly Measure[];
  /** Sets of cells. The largest sum of any set bounds the norm at every phase that counts. */
  readonly sums: readonly (readonly number[])[];
}

/** The response changes fastest just after a breakpoint. */
const PHASES = [0, 1 / 8, 1 / 4, 1 / 2, 3 / 4, 1];
/** The last cell starts here at the latest. */
const LATEST_CELL = 4096;
const MAX_RUNS_PER_CELL = 256;
/** What double precision may lose in forming a difference of shapes, as a share of their norms. */
const ROUNDING = 2 ** -40;

export function planCells(steps: number, everyPhase: boolean): CellPlan {
  const measures: Measure[] = [];
  const add = (measure: Measure): number => measures.push(measure) - 1;
  const early = everyPhase ? Math.min(steps, TAIL + 1) : 0;
  const common: number[] = [];
  for (let from = early === steps ? steps : Math.max(0, early - 1), to = 0; from < steps; from = to) {
    const length = from < 4 ? 1 : 2 ** (30 - Math.clz32(from));
    to = from < LATEST_CELL ? Math.min(steps, from + length) : steps;
    common.push(add({ from, to }));
  }
  if (!everyPhase) return { measures, sums: [common] };
  if (early < steps) common.push(add({ from: early, to: steps, phases: [0, 1] }));
  const atPhases = PHASES.map((phase) => Array.from({ length: early }, (_, lag) => add({ instant: [lag, phase] })));
  const sums = PHASES.slice(1).flatMap((phase, before) => {
    const deviation = add({ from: 0, to: early, phases: [PHASES[before], phase] });
    return [before, before + 1].map((end) => [...common, deviation, ...atPhases[end]]);
  });
  return { measures, sums };
}

/** Each cell of one run, for a difference of outputs whose weights' magnitudes add up to at most `spread`. */
export function cellsOf({ measures }: CellPlan, response: PulseResponse, spread: number): Cell[] {
  const { norms, error, loads } = response.model;
  const times = (factor: number, weights: readonly number[]): number[] => weights.map((weight) => factor * weight);
  return measures.map((measure): Cell => {
    const signed: number[][] = [];
    const unsigned = norms.map(() => 0);
    const bend = (count: number, from: number, to: number): void => {
      for (const [shape, weight] of response.deviationWeights(from, to).entries()) unsigned[shape] += count * weight;
    };
    const phases = "phases" in measure ? measure.phases : undefined;
    if ("instant" in measure) signed.push(response.weightsAt(measure.instant));
    else {
      const end = Math.min(measure.to, response.life);
      if (end === Infinity) return { signed, unsigned, floor: Infinity };
      for (const { from, to } of runsWithin(response, measure.from, end, error * loads.length, MAX_RUNS_PER_CELL)) {
        const count = to - from;
        if (count > 1) bend(phases ? 2 * count : count, from, to);
        else if (phases) bend(1, from + phases[0], from + phases[1]);
        if (phases) continue;
        if (count > 1) signed.push(times((count - 1) / 2, response.weightsAt([from - 1, 1])));
        signed.push(times((count + 1) / 2, response.weightsAt([to - 1, 1])));
      }
    }
    let size = 0;
    for (const row of [...signed, unsigned])
      for (const [shape, weight] of row.entries()) size += Math.abs(weight) * norms[shape];
    // The model's error is summed over the lags at any one phase. A deviation has it once, and once more in its chord.
    return { signed, unsigned, floor: spread * ((phases ? 2 : 1) * error + ROUNDING * size) };
  });
}
