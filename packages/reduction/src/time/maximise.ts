import type { Bracket } from "@gridgate/bounds";
import { type Maximum, sum } from "../problem.ts";
import { type BoundedRun, boundOf, Lags } from "./lags.ts";
import { NO_CHORD, type PhaseBound, searchPhases, sumOf } from "./phases.ts";
import { SMOOTH_FROM, type TimeGoal, type TimeMaximum, type TimeProblem } from "./problem.ts";
import { relaxChargeLimits } from "./relax.ts";
import { isLong } from "./runs.ts";
import { WholeWindow } from "./whole-window.ts";

/** For each attempt, the share of the tolerance allowed to the sum over lags, and again to the search over phases. */
const SLACKS = [1 / 4, 1 / 32, 1 / 512];
/** A bracket that need not be narrow is still narrowed to this share of its value. */
const LOOSE_SHARE = 0.1;
/** Operation counts: one phase search's allowance, a lag's cost per load by greedy fill and by LP, and its overhead. */
const [SEARCH_WORK, GREEDY_WORK, PROGRAM_WORK, LEAST_WORK] = [2e10, 30, 200, 5000];
/** However large the grid, this many phases may be tried. */
const LEAST_PHASES = 64;
/** The most phases whose duals are used to bound the other phases. */
const RELAXATION_TRIES = 2;

/** Brackets the maximum by a greedy fill of each lag and, if that leaves it too wide, by the whole window's LP. */
export async function maximiseInTime(problem: TimeProblem, goal: TimeGoal): Promise<TimeMaximum> {
  let best: TimeMaximum = { lower: 0, upper: Infinity, phase: 1, envelope: Infinity };
  const take = ({ lower = 0, upper = Infinity, phase = 1, envelope = Infinity }: Partial<TimeMaximum>): void => {
    const reached = lower > best.lower ? { lower, phase } : best;
    best = {
      ...reached,
      upper: Math.max(reached.lower, Math.min(best.upper, upper)),
      envelope: Math.min(best.envelope, envelope),
    };
  };
  for (const share of SLACKS) {
    const slack = share * goal.tolerance;
    const lags = new Lags(problem, goal, slack);
    const runs = await lags.runs();
    const atEnd = sum(runs.map(({ upper }) => upper));
    // If the greedy bound ignores some budgets and is already too high, the phase search waits for the LP's duals.
    const needsDuals = !lags.isExact && atEnd > goal.enough;
    const searches = (problem.everyPhase && !needsDuals) || (goal.wantsEnvelope && best.envelope === Infinity);
    const found = searches ? await overPhases(problem, goal, lags, runs, slack) : undefined;
    const upper = problem.everyPhase ? (found?.upper ?? Infinity) : atEnd;
    const phase = problem.everyPhase && found && found.highest > atEnd + slack / 8 ? found.phase : 1;
    take({ upper, envelope: found?.upper, lower: lags.isExact ? sum(runs.map(({ lower }) => lower)) : 0 });
    if (!lags.isExact && !goal.isMet(best)) {
      await overWindows(problem, goal, lags, runs, phase, slack, take, () => best);
      if (!problem.everyPhase) break;
    } else if (lags.isExact && phase < 1 && !(upper <= goal.enough)) {
      take({ phase, lower: sum(await lags.lowersAt(runs, phase)) });
    }
    if (goal.isMet(best)) break;
  }
  return best;
}

/** Bounds the sum of the lags' maxima at every phase. */
async function overPhases(
  { response, polytope }: TimeProblem,
  { enough, tolerance, wantsEnvelope }: TimeGoal,
  lags: Lags,
  runs: readonly BoundedRun[],
  slack: number,
): Promise<PhaseBound> {
  const singles = runs.filter((run) => !isLong(run));
  const starts = await lags.maxima(singles.slice(0, SMOOTH_FROM + 1).map(({ from }) => [from, 0]));
  const deviationOf = (lag: number, from: number, to: number): number => response.deviation(lag + from, lag + to);
  const terms = singles.map(({ from, left, right }) => ({
    index: from,
    left: starts[from]?.upper ?? left,
    right,
    deviation: deviationOf(from, 0, 1),
    // During the pulse the weights change so much that, even if straight, their maximum lies well under its chord.
    isKept: from < SMOOTH_FROM,
  }));
  const chords = runs.filter(isLong).map((run) => ({ left: boundOf(run, 0), right: boundOf(run, 1), deviation: 0 }));
  const settled = sumOf(NO_CHORD, chords);
  const { left, right } = sumOf(settled, terms);
  const isFirst = slack === SLACKS[0] * tolerance;
  const value = Math.max(left, right);
  const loose =
    isFirst && !wantsEnvelope ? Math.max(slack, Math.min(LOOSE_SHARE * value, (enough - value) / 2)) : slack;
  return searchPhases({
    terms,
    settled,
    slack: (3 / 4) * loose,
    effort: Math.max(LEAST_PHASES * terms.length, SEARCH_WORK / (GREEDY_WORK * polytope.peak.length + LEAST_WORK)),
    valuesAt: async (some, phase) =>
      (await lags.maxima(some.map(({ index }) => [index, phase]))).map(({ upper }) => upper),
    deviationOf,
    isOver: (upper, highest) => upper - highest <= (upper <= enough ? loose : slack),
  });
}

/**
 * Solves the whole window's LP at the likeliest phase. Its duals on the charge limits decouple the steps (see
 * `relaxChargeLimits`), so greedy fills bound the other phases. If that misses the goal, the LP is solved at those too.
 */
async function overWindows(
  problem: TimeProblem,
  goal: TimeGoal,
  lags: Lags,
  runs: readonly BoundedRun[],
  likeliest: number,
  slack: number,
  take: (found: Partial<TimeMaximum>) => void,
  best: () => TimeMaximum,
): Promise<void> {
  const { response, polytope, steps, everyPhase } = problem;
  const window = new WholeWindow(problem);
  const atEnd = runs.some(isLong) ? undefined : Array.from({ length: steps }, (_, lag) => runs[lag]?.upper ?? 0);
  if (!everyPhase) {
    const { lower, upper } = await window.maximise(1, goal, atEnd);
    return take({ lower, upper });
  }

  const solved = new Map<number, number>();
  const solveAt = async (phase: number, suffices: (bracket: Bracket) => boolean): Promise<Maximum> => {
    const isMet = ({ lower, upper }: Bracket): boolean =>
      goal.isMet({ lower, upper: best().upper }) || upper - lower <= slack || suffices({ lower, upper });
    const found = await window.maximise(phase, { ...goal, tolerance: slack, isMet }, phase === 1 ? atEnd : undefined);
    take({ lower: found.lower, phase });
    solved.set(phase, found.upper);
    return found;
  };
  for (let [phase, tries] = [likeliest, 0]; !solved.has(phase) && tries < RELAXATION_TRIES; tries++) {
    const { duals } = await solveAt(phase, ({ lower, upper }) => goal.isMet({ lower, upper: upper + 1.5 * slack }));
    if (goal.isMet(best())) return;
    const [relaxed, constant] = duals ? relaxChargeLimits(problem, duals) : [problem, 0];
    const own = { ...goal, enough: goal.enough - constant, wantsEnvelope: false };
    const ownLags = duals ? new Lags(relaxed, own, slack) : lags;
    const found = await overPhases(relaxed, own, ownLags, duals ? await ownLags.runs() : runs, slack);
    take({ upper: constant + found.upper });
    if (goal.isMet(best())) return;
    phase = found.phase;
  }

  const isLow = ({ upper }: Bracket): boolean => upper <= Math.max(best().lower, goal.enough - 2 * goal.tolerance);
  const valueAt = async (phase: number): Promise<number> => solved.get(phase) ?? (await solveAt(phase, isLow)).upper;
  // A long run's weights stay within its deviation of one line, so within twice that of any line between two of them.
  const deviationOf = (_: number, from: number, to: number): number =>
    sum(
      runs.map((run) =>
        isLong(run) ? 2 * (run.to - run.from) * run.deviation : response.deviation(run.from + from, run.from + to),
      ),
    );
  const { upper } = await searchPhases({
    terms: [{ index: 0, left: await valueAt(0), right: await valueAt(1), deviation: deviationOf(0, 0, 1) }],
    settled: NO_CHORD,
    slack: 0,
    effort: Math.max(LEAST_PHASES, SEARCH_WORK / (steps * (PROGRAM_WORK * polytope.peak.length + LEAST_WORK))),
    valuesAt: async (_, phase) => [await valueAt(phase)],
    deviationOf,
    isOver: (bound, highest) =>
      goal.isMet({ lower: best().lower, upper: Math.min(bound, best().upper) }) || bound - highest <= slack,
  });
  take({ upper });
}
