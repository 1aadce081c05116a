import { setImmediate } from "node:timers/promises";
import { type Config, type GridConfig, makerFor, type RunOptions } from "@gridgate/signoff";
import type { Grid } from "@gridgate/simulation";
import type { Lesson } from "./lessons.ts";
import { type Levers, resized } from "./sizing/levers.ts";
import type { Demand } from "./sizing/rows.ts";
import { type Sized, size } from "./sizing/size.ts";
import type { Pause, Stimulus } from "./sizing/trial.ts";
import { type Survey, surveyGrid } from "./survey.ts";

export interface SearchProblem {
  readonly config: Config;
  readonly gridConfig: GridConfig;
  /** The grid as it was read, and its check. */
  readonly grid: Grid;
  readonly first: Survey;
  readonly levers: Levers;
}

export interface Searched extends Sized {
  /** The check of the grid with these sizes. Absent if the search was stopped before it. */
  readonly survey?: Survey;
}

const MAX_ROUNDS = 12;
/** The first margin covers the rounding of written values, or else also the time step and unseen witnesses. */
const EXACT_MARGIN = 1e-4;
const ROUGH_MARGIN = 1e-3;
const MARGIN_GROWTH = 1.6;
/** A check that is missed by more is met by new witnesses, and not by more margin. */
const NEAR_MISS = 1.005;
/** Witnesses in time that no row watches are dropped past this many, as each costs a simulation in every step. */
const KEPT_TIMED = 6;
/** The limits that stand in for a life fall by at most this factor in a round. */
const TIGHTEST = 0.8;
const YIELD_MILLISECONDS = 50;

/**
 * Sizes the grid for the witnesses known so far, checks it, and takes in the new witnesses, until the check passes or
 * the means run out. The margin under the limits grows with each near miss, so that the rounds are few.
 */
export async function search(problem: SearchProblem, options: RunOptions): Promise<Searched> {
  const { config, gridConfig, grid, levers } = problem;
  const { signal } = options;
  const maker = makerFor(gridConfig, options.factorCache?.of(gridConfig.name));
  const demands = new Map<string, Demand>();
  const unchanged = new Float64Array(levers.count).fill(1);
  let latest: Searched = { sizes: unchanged, usage: 1, watched: [], survey: problem.first };
  let best = latest;
  for (let round = 1; round <= MAX_ROUNDS && levers.count > 0; round++) {
    const { survey, watched } = latest;
    if (!survey || survey.lessons.size === 0) break;
    for (const [name, lesson] of survey.lessons) demands.set(name, taught(demands.get(name), lesson, watched));
    const pause = pauser(signal, () =>
      options.onProgress?.({ grid: gridConfig.name, stage: `sizing, round ${round}`, done: 0, total: 0 }),
    );
    let unchecked: Searched | undefined;
    const keep = (sizes: Float64Array): void => {
      unchecked = { sizes, usage: 1, watched: [] };
    };
    const sized = await size({ grid, maker, levers, demands: [...demands.values()], pause, keep }, latest).catch(
      (error) => {
        if (!signal?.aborted || error !== signal.reason) throw error;
      },
    );
    if (!sized) return unchecked ?? best;
    const next = await surveyGrid(config, gridConfig, options, resized(grid.circuit, levers, sized.sizes));
    if (signal?.aborted) return { ...sized, ...(next.result.verdict === "pass" && { survey: next }) };
    latest = { ...sized, survey: next };
    const [now, before] = [shortfall(next), shortfall(best.survey as Survey)];
    best = now < before ? latest : { ...best, step: sized.step, usage: sized.usage };
    // With the means used up, another round helps only if the check found much that the witnesses had missed.
    if (sized.usage > 1 && (now < 1.002 * sized.usage || now > 0.998 * before)) break;
  }
  return best;
}

function shortfall({ result, lessons }: Survey): number {
  if (result.verdict === "pass") return 0;
  if (result.verdict === "error") return Infinity;
  return Math.max(1, ...[...lessons.values()].map(({ usage }) => usage));
}

function taught(demand: Demand | undefined, lesson: Lesson, watched: Sized["watched"]): Demand {
  const { probes, stimuli, isVectorless, usage, doubt, wear } = lesson;
  if (!demand) return { probes, stimuli, margin: isVectorless || stimuli[0].timing ? ROUGH_MARGIN : EXACT_MARGIN };
  if (wear) {
    // A wire that had a limit and still fails first shows that the limits were too mild.
    const wasLimited = demand.probes.limit[wear.weakest] < Infinity;
    const tighter = wasLimited ? Math.max(TIGHTEST, (NEAR_MISS * usage) ** (-1 / wear.exponent)) : 1;
    const limit = probes.limit.map((volts, probe) => Math.min(volts, tighter * demand.probes.limit[probe]));
    return {
      ...demand,
      probes: { ...probes, limit },
      stimuli: isVectorless ? [...demand.stimuli, ...stimuli] : stimuli,
    };
  }
  // The netlist's own currents are known already. Near a limit the check follows them with a far finer step than ours.
  if (!isVectorless) return { ...demand, margin: MARGIN_GROWTH * demand.margin + Math.min(usage, NEAR_MISS) - 1 };
  const isKept = (stimulus: Stimulus, index: number): boolean =>
    !stimulus.timing ||
    index >= demand.stimuli.length - KEPT_TIMED ||
    watched.some((entry) => entry.stimulus === stimulus);
  return {
    probes: demand.probes,
    stimuli: [...demand.stimuli.filter(isKept), ...stimuli],
    margin: Math.max((usage > NEAR_MISS ? 1 : MARGIN_GROWTH) * demand.margin, 1.1 * doubt + ROUGH_MARGIN),
  };
}

/** Now and then it lets signals and timers run, and reports. It throws the signal's reason once that is aborted. */
function pauser(signal: AbortSignal | undefined, report: () => void): Pause {
  let last = 0;
  return async () => {
    if (Date.now() - last > YIELD_MILLISECONDS) {
      last = Date.now();
      report();
      await setImmediate();
    }
    signal?.throwIfAborted();
  };
}
