// A quick upper bound on the maximum in time, with no lower one.
//
// By weak duality, any duals on the groups at an instant and on each load's duty give a bound: the groups' limits at their
// duals, plus every positive reduced cost at its load's peak. The greedy fill gives the groups' duals at a few instants,
// and the others take theirs by interpolation. The bound at one instant is convex in the response, so between two
// instants it lies under their chord, plus the response's own deviation from a line.

import { sum } from "../problem.ts";
import { INSTANTS_PER_READ, type Instant, SMOOTH_FROM, scratchOf, type TimeProblem } from "./problem.ts";
import { subtract } from "./relax.ts";
import { isLong, partitionLags } from "./runs.ts";

/** The instants that are read, in order of time, and how many of the window's lags each stands for at phase 1. */
export interface Samples {
  readonly instants: readonly Instant[];
  readonly counts: readonly number[];
  readonly steps: number;
}

/** As `reducedCostsOf` in `@gridgate/simulation`. The duals are `[bundle * instants + instant]`. */
export type ReducedCosts = (duals: Float64Array) => {
  readonly over: Float64Array;
  readonly charged: number;
  dutyDuals(): Float64Array;
};

export interface DualGoal {
  /** What sampling may add to the bound. */
  readonly slack: number;
  /** A bound this low is not worth lowering. */
  readonly enough: number;
  /** Whether to try without the groups first, which is quicker and suits a response that stays near its node. */
  readonly triesAlone: boolean;
  checkpoint(): Promise<unknown>;
}

export interface DualBound {
  /** At phase 1, and over all phases if the problem has `everyPhase`. */
  readonly atEnd: number;
  readonly upper: number;
  readonly isAlone: boolean;
}

/** The lags from `from` up to `to`, read between two phases. Those give the samples `left` and `right` if it is one lag. */
interface Chord {
  readonly from: number;
  readonly to: number;
  readonly phases: readonly [number, number];
  readonly left: number;
  readonly right: number;
  readonly deviation: number;
}

/** The most instants to sample, and the most duals to hold over all bundles. Past these there is no quick bound. */
const [MAX_INSTANTS, MAX_DUALS] = [2 ** 14, 2 ** 24];
/** Deviations are summed mode by mode, and so need more room than the rest. */
const PHASE_SLACKS = 3;
const NARROWEST_PHASE = 2 ** -8;
/** The least and the most steps between two greedy fills. */
const [SHORTEST_STRIDE, LONGEST_STRIDE] = [1 / 8, 6];
const ALTERNATIONS = 2;

export async function boundByDuals(
  problem: TimeProblem,
  reducedCostsAt: (samples: Samples) => ReducedCosts,
  goal: DualGoal,
): Promise<DualBound> {
  const { polytope, everyPhase } = problem;
  const { samples, chords } = sample(problem, goal.slack);
  const { instants, counts } = samples;
  let best: DualBound = { atEnd: Infinity, upper: Infinity, isAlone: false };
  if (instants.length > MAX_INSTANTS || instants.length * polytope.bundles.length > MAX_DUALS) return best;
  const reducedCosts = reducedCostsAt(samples);
  const bent = sum(chords.map((chord) => (isLong(chord) ? chord.deviation : 0)));
  const attempt = ({ duals, constants }: GroupDuals, isAlone = false): (() => Float64Array) => {
    const { over, charged, dutyDuals } = reducedCosts(duals);
    const values = over.map((volts, index) => volts + constants[index]);
    const atEnd = charged + bent + sum(counts.map((count, index) => count * values[index]));
    const upper = everyPhase ? charged + highestOf(chords, values) : atEnd;
    if (upper < best.upper) best = { atEnd: Math.min(atEnd, upper), upper, isAlone };
    return dutyDuals;
  };

  const hasGroups = polytope.rows.some(({ kind }) => kind !== "average");
  const hasDuty = polytope.duty.some((share) => share < 1);
  if (goal.triesAlone || !hasGroups) attempt(noDuals(problem, instants.length), true);
  let dutyDuals: (() => Float64Array) | undefined;
  for (let round = 0; hasGroups && best.upper > goal.enough && round <= (hasDuty ? ALTERNATIONS : 0); round++) {
    await goal.checkpoint();
    const before = best.upper;
    dutyDuals = attempt(groupDuals(problem, instants, goal.slack, dutyDuals?.()));
    if (round > 0 && before - best.upper < goal.slack) break;
  }
  return best;
}

function sample({ response, steps, everyPhase }: TimeProblem, slack: number): { samples: Samples; chords: Chord[] } {
  const { runs } = partitionLags(response, Math.min(steps, response.life), slack / 2);
  const [instants, counts, chords]: [Instant[], number[], Chord[]] = [[], [], []];
  const add = (instant: Instant): number => counts.push(0) && instants.push(instant) - 1;
  // The samples are fewest if a lag's share of the deviation goes as the cube root of what it has when whole.
  const shares = runs.map((run) => (everyPhase && !isLong(run) ? Math.cbrt(response.deviation(run.from, run.to)) : 0));
  const perShare = (PHASE_SLACKS * slack) / sum(shares);
  for (const [index, { from, to, deviation }] of runs.entries()) {
    if (everyPhase && from <= SMOOTH_FROM) add([from, 0]);
    const each = perShare * shares[index];
    const split = (start: number, end: number): void => {
      const own =
        to - from > 1 ? (to - from) * deviation : everyPhase ? response.deviation(from + start, from + end) : 0;
      if (to - from === 1 && own > each && end - start > NARROWEST_PHASE) {
        split(start, (start + end) / 2);
        split((start + end) / 2, end);
        return;
      }
      const right = add([to - 1, end]);
      chords.push({ from, to, phases: [start, end], left: right - 1, right, deviation: own });
    };
    split(0, 1);
    counts[counts.length - 1] += (to - from + 1) / 2;
    if (to - from > 1) counts[counts.length - 2] += (to - from - 1) / 2;
  }
  return { samples: { instants, counts, steps }, chords };
}

/** The highest sum of the chords at any phase. It is straight between the phases at which some chord ends. */
function highestOf(chords: readonly Chord[], values: Float64Array): number {
  const ends = [...new Set(chords.flatMap(({ phases }) => phases))].sort((a, b) => a - b);
  let highest = -Infinity;
  for (let index = 1; index < ends.length; index++) {
    for (const phase of [ends[index - 1], ends[index]]) {
      let total = 0;
      for (const { from, to, phases, left, right, deviation } of chords) {
        if (phases[0] > ends[index - 1] || phases[1] < ends[index]) continue;
        const toRight = (to - from - 1) / 2 + (phase - phases[0]) / (phases[1] - phases[0]);
        total += (to - from - toRight) * values[left] + toRight * values[right] + deviation;
      }
      highest = Math.max(highest, total);
    }
  }
  return highest;
}

/** Each bundle's summed duals, as `[bundle * instants + instant]`, and by instant the limits times their duals. */
interface GroupDuals {
  readonly duals: Float64Array;
  readonly constants: Float64Array;
}

function noDuals({ polytope }: TimeProblem, count: number): GroupDuals {
  return { duals: new Float64Array(polytope.bundles.length * count), constants: new Float64Array(count) };
}

function groupDuals(
  problem: TimeProblem,
  instants: readonly Instant[],
  slack: number,
  dutyDuals?: Float64Array,
): GroupDuals {
  const { polytope, greedy, response, sign } = problem;
  const count = instants.length;
  const found = noDuals(problem, count);
  const { duals, constants } = found;
  const timeOf = (index: number): number => instants[index][0] + instants[index][1];
  const filled = [0];
  for (let index = 1; index < count; index++) {
    const [lag, phase] = instants[index];
    const stride = lag <= SMOOTH_FROM ? Math.max(SHORTEST_STRIDE, phase / 2) : Math.min(LONGEST_STRIDE, (lag + 1) / 3);
    // The response may jump between the early lags.
    const isEnd = index === count - 1 || (lag <= SMOOTH_FROM && phase % 1 === 0);
    if (isEnd || timeOf(index) - timeOf(filled[filled.length - 1]) >= stride) filled.push(index);
  }
  const scratch = scratchOf(problem);
  for (let first = 0; first < filled.length; first += INSTANTS_PER_READ) {
    const some = filled.slice(first, first + INSTANTS_PER_READ);
    response.read(
      some.map((index) => instants[index]),
      scratch,
    );
    for (const [rank, index] of some.entries()) {
      const weights = scratch[rank];
      if (dutyDuals) subtract(weights, sign, dutyDuals);
      greedy.aim(weights, slack / (8 + instants[index][0]));
      for (const [row, dual] of greedy.duals(sign).entries()) {
        const { kind, plus, minus, limit } = polytope.rows[row];
        if (kind !== "balance" && !(dual > 0)) continue;
        constants[index] += dual * limit;
        for (const bundle of plus) duals[bundle * count + index] += dual;
        for (const bundle of minus) duals[bundle * count + index] -= dual;
      }
    }
  }
  // A mixture of valid duals is valid.
  for (const [rank, right] of filled.entries()) {
    for (let left = filled[rank - 1], index = left + 1; index < right; index++) {
      const share = (timeOf(index) - timeOf(left)) / (timeOf(right) - timeOf(left));
      constants[index] = (1 - share) * constants[left] + share * constants[right];
      for (let row = 0; row < duals.length; row += count)
        duals[row + index] = (1 - share) * duals[row + left] + share * duals[row + right];
    }
  }
  return found;
}
