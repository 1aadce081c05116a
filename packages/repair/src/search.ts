import { setImmediate } from "node:timers/promises";
import { type Config, type GridConfig, makerFor, type RunOptions } from "@gridgate/signoff";
import type { Grid } from "@gridgate/simulation";
import { checkGrid, type GridCheck } from "./check-grid.ts";
import type { Requirement } from "./sizing/rows.ts";
import { type Sized, size } from "./sizing/size.ts";
import type { Pause, Stimulus } from "./sizing/trial.ts";
import { resized, type SizingVariables } from "./sizing/variables.ts";
import type { Violation } from "./violations.ts";

export interface SearchProblem {
  readonly config: Config;
  readonly gridConfig: GridConfig;
  /** The grid as it was read, and its check. */
  readonly grid: Grid;
  readonly first: GridCheck;
  readonly variables: SizingVariables;
}

export interface Searched extends Sized {
  /** The check of the grid with these sizes. Absent if the search was stopped before it. */
  readonly check?: GridCheck;
}

const MAX_ROUNDS = 12;
/** Starting margins. The exact one covers only rounding; the rough one also the time step and unseen witnesses. */
const EXACT_MARGIN = 1e-4;
const ROUGH_MARGIN = 1e-3;
const MARGIN_GROWTH = 1.6;
/** Up to this usage, a failed round is answered with more margin. Above it, the new witnesses are relied on. */
const NEAR_MISS = 1.005;
/** Each transient witness costs a simulation per step, so only this many recent ones stay without an active row. */
const KEPT_TIMED = 6;
/** The wire limits that replace a lifetime limit fall by at most this factor in a round. */
const TIGHTEST = 0.8;
const YIELD_MILLISECONDS = 50;

/**
 * Constraint generation: sizes the grid for the known witnesses, checks it, and adds the new ones, until the check
 * passes or nothing more can be changed. The margin under the limits grows with each near miss, to keep the rounds few.
 */
export async function search(problem: SearchProblem, options: RunOptions): Promise<Searched> {
  const { config, gridConfig, grid, variables } = problem;
  const { signal } = options;
  const maker = makerFor(gridConfig, options.factorCache?.of(gridConfig.name));
  const requirements = new Map<string, Requirement>();
  const unchanged = new Float64Array(variables.count).fill(1);
  let latest: Searched = { sizes: unchanged, usage: 1, active: [], check: problem.first };
  let best = latest;
  for (let round = 1; round <= MAX_ROUNDS && variables.count > 0; round++) {
    const { check, active } = latest;
    if (!check || check.violations.size === 0) break;
    for (const [name, violation] of check.violations)
      requirements.set(name, tightened(requirements.get(name), violation, active));
    const pause = pauser(signal, () =>
      options.onProgress?.({ grid: gridConfig.name, stage: `sizing, round ${round}`, done: 0, total: 0 }),
    );
    let unchecked: Searched | undefined;
    const keep = (sizes: Float64Array): void => {
      unchecked = { sizes, usage: 1, active: [] };
    };
    const sizing = { grid, maker, variables, requirements: [...requirements.values()], pause, keep };
    const sized = await size(sizing, latest).catch((error) => {
      if (!signal?.aborted || error !== signal.reason) throw error;
    });
    if (!sized) return unchecked ?? best;
    const next = await checkGrid(config, gridConfig, options, resized(grid.circuit, variables, sized.sizes));
    if (signal?.aborted) return { ...sized, ...(next.result.verdict === "pass" && { check: next }) };
    latest = { ...sized, check: next };
    const [now, before] = [shortfall(next), shortfall(best.check as GridCheck)];
    best = now < before ? latest : { ...best, step: sized.step, usage: sized.usage };
    // If sizing cannot meet the known witnesses, another round helps only if the check found much that they missed.
    if (sized.usage > 1 && (now < 1.002 * sized.usage || now > 0.998 * before)) break;
  }
  return best;
}

function shortfall({ result, violations }: GridCheck): number {
  if (result.verdict === "pass") return 0;
  if (result.verdict === "error") return Infinity;
  return Math.max(1, ...[...violations.values()].map(({ usage }) => usage));
}

function tightened(requirement: Requirement | undefined, violation: Violation, active: Sized["active"]): Requirement {
  const { probes, stimuli, isVectorless, usage, gap, wear } = violation;
  if (!requirement) return { probes, stimuli, margin: isVectorless || stimuli[0].timing ? ROUGH_MARGIN : EXACT_MARGIN };
  if (wear) {
    // A wire that had a limit and still fails first shows that the limits were too mild.
    const wasLimited = requirement.probes.limit[wear.weakest] < Infinity;
    const tighter = wasLimited ? Math.max(TIGHTEST, (NEAR_MISS * usage) ** (-1 / wear.exponent)) : 1;
    const limit = probes.limit.map((volts, probe) => Math.min(volts, tighter * requirement.probes.limit[probe]));
    return {
      ...requirement,
      probes: { ...probes, limit },
      stimuli: isVectorless ? [...requirement.stimuli, ...stimuli] : stimuli,
    };
  }
  // Fixed currents give no new witness. The miss comes from the check's finer time step, so the margin must cover it.
  if (!isVectorless)
    return { ...requirement, margin: MARGIN_GROWTH * requirement.margin + Math.min(usage, NEAR_MISS) - 1 };
  const isKept = (stimulus: Stimulus, index: number): boolean =>
    !stimulus.timing ||
    index >= requirement.stimuli.length - KEPT_TIMED ||
    active.some((entry) => entry.stimulus === stimulus);
  return {
    probes: requirement.probes,
    stimuli: [...requirement.stimuli.filter(isKept), ...stimuli],
    margin: Math.max((usage > NEAR_MISS ? 1 : MARGIN_GROWTH) * requirement.margin, 1.1 * gap + ROUGH_MARGIN),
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
