import type { Grid, SystemMaker } from "@gridgate/simulation";
import { type ActiveRow, type Evaluation, evaluate, type Requirement, rowsFor } from "./rows.ts";
import { planStep, type Step } from "./step.ts";
import { type Pause, Trial } from "./trial.ts";
import { costOf, type SizingVariables } from "./variables.ts";

export interface SizingProblem {
  readonly grid: Grid;
  readonly maker?: SystemMaker;
  readonly variables: SizingVariables;
  readonly requirements: readonly Requirement[];
  readonly pause: Pause;
  /** Takes the best sizes so far, for whoever ends the work early. */
  readonly keep: (sizes: Float64Array) => void;
}

export interface Sized {
  readonly sizes: Float64Array;
  /** The greatest usage under the requirements' stimuli, margins included. It proves nothing about other currents. */
  readonly usage: number;
  readonly active: readonly ActiveRow[];
  /** The last step that was free to move either way. Its duals show which limits are binding. */
  readonly step?: Step;
}

const MAX_STEPS = 30;
const MAX_RESTORATIONS = 10;
/** A step aims this far below the limits, so that its own error seldom leaves it above them. */
const AIM = 3e-4;
/** A step lowers the worst usage by at most this share, as the linear model is not accurate beyond that. */
const MAX_REDUCTION = 0.25;
/** The cost of a unit of usage over the limit, in multiples of all the grid's metal, or of a decap's cost if more. */
const PENALTY = 300;
const FIRST_RADIUS = { cold: Math.log(4), warm: Math.log(1.3) };
/** The search ends once this many steps in a row have saved less than `GAIN` of the cost, or else of usage. */
const PATIENCE = 3;
const GAIN = 0.005;
const USAGE_GAIN = 0.0015;
/** Growth below this share of the largest is not worth a change to the layout. */
const NEGLIGIBLE = 0.02;

/** One choice of sizes, tried. */
interface Point {
  readonly sizes: Float64Array;
  readonly trial: Trial;
  readonly evaluations: readonly Evaluation[];
  readonly usage: number;
  readonly cost: number;
}

/**
 * Cheap sizes that meet the requirements, or else come nearest: a local search by successive linear programming.
 * Each variable has a trust radius, halved when it changes direction. The last steps only grow, to restore feasibility.
 */
export async function size(problem: SizingProblem, start: Pick<Sized, "sizes" | "active">): Promise<Sized> {
  const { variables } = problem;
  const penalty = PENALTY * Math.max(1, variables.cost.at(-1) ?? 0);
  const isWarm = start.sizes.some((value) => value > 1);
  const radius = new Float64Array(variables.count).fill(isWarm ? FIRST_RADIUS.warm : FIRST_RADIUS.cold);
  let { active } = start;
  const stepFrom = async (point: Point, aim: number, mayShrink: boolean): Promise<Step> => {
    const goal = Math.max(1 - aim, (1 - MAX_REDUCTION) * point.usage);
    const rows = [];
    for (const each of point.evaluations) rows.push(...(await rowsFor(point.trial, variables, each, goal, active)));
    const step = await planStep({ variables, sizes: point.sizes, rows, penalty, radius, mayShrink });
    const { duals } = step;
    active = rows.map((row, index) => ({ ...row, dual: duals[index], idle: duals[index] > 0 ? 0 : row.idle + 1 }));
    return step;
  };

  let point = await tried(problem, start.sizes);
  let [best, stalled] = [point, 0];
  let step: Step | undefined;
  let lastMove = new Float64Array(variables.count);
  for (let count = 0; count < MAX_STEPS && stalled < PATIENCE; count++) {
    step = await stepFrom(point, AIM, true);
    const from = point;
    const move = step.sizes.map((value, variable) => value - from.sizes[variable]);
    for (let variable = 0; variable < variables.count; variable++) {
      const turn = move[variable] * lastMove[variable];
      radius[variable] = Math.min(FIRST_RADIUS.cold, radius[variable] * (turn < 0 ? 0.5 : turn > 0 ? 1.2 : 0.9));
    }
    lastMove = move;
    point = await tried(problem, step.sizes);
    // Merit is cost plus the estimated cost of removing the excess usage: twice the summed duals, up to the penalty.
    const weight = Math.min(penalty, 2 * active.reduce((sum, entry) => sum + entry.dual, 0));
    const merit = ({ cost, usage }: Point): number => cost + weight * Math.max(0, usage - 1);
    const gain = count === 0 ? Infinity : merit(best) - merit(point);
    stalled =
      gain > (weight === penalty && point.usage > 1 ? USAGE_GAIN * penalty : GAIN * merit(point)) ? 0 : stalled + 1;
    if (gain > 0) {
      best = point;
      problem.keep(roundedDown(variables, best.sizes, NEGLIGIBLE));
    } else for (let variable = 0; variable < variables.count; variable++) radius[variable] *= 0.7;
  }

  radius.fill(FIRST_RADIUS.warm);
  point = await tried(problem, roundedDown(variables, best.sizes, NEGLIGIBLE));
  let restored = point;
  for (let count = 0; count < MAX_RESTORATIONS && point.usage > 1; count++) {
    const before = point.usage;
    point = await tried(problem, roundedDown(variables, (await stepFrom(point, AIM * 1.6 ** count, false)).sizes, 0));
    if (point.usage < restored.usage) restored = point;
    if (Math.abs(before - point.usage) < 1e-6) break;
  }
  if (restored.usage > 1 && best.usage < restored.usage)
    restored = await tried(problem, roundedDown(variables, best.sizes, 0));
  return { sizes: restored.sizes, usage: restored.usage, active, step };
}

async function tried(problem: SizingProblem, sizes: Float64Array): Promise<Point> {
  const { grid, maker, variables, requirements, pause } = problem;
  await pause();
  const trial = new Trial(grid, variables, sizes, pause, maker);
  const evaluations: Evaluation[] = [];
  for (const requirement of requirements) evaluations.push(await evaluate(trial, requirement));
  const worstOf = ({ usage }: Evaluation): number => usage.reduce((most, value) => Math.max(most, value), 0);
  return { sizes, trial, evaluations, usage: Math.max(...evaluations.map(worstOf)), cost: costOf(variables, sizes) };
}

/** Sizes as they will be written, without negligible growth. They round down, so that every budget still holds. */
function roundedDown(variables: SizingVariables, sizes: Float64Array, negligible: number): Float64Array {
  const { widths, farads, cost } = variables;
  const largest = (part: Float64Array): number => part.reduce((most, value) => Math.max(most, value), 1) - 1;
  const bars = [Math.min(1, largest(sizes.subarray(0, widths))), Math.max(1, largest(sizes.subarray(widths)))];
  const total = costOf(variables, sizes);
  return sizes.map((value, variable) => {
    const isSmall =
      value - 1 < negligible * bars[Number(variable >= widths)] && cost[variable] * (value - 1) < negligible * total;
    if (value === 1 || isSmall) return 1;
    if (variable < widths) return Math.floor(value * 1e4 + 1e-6) / 1e4;
    const added = farads * (value - 1);
    const digit = 10 ** (Math.floor(Math.log10(added)) - 3);
    return 1 + (Math.floor(added / digit + 1e-6) * digit) / farads;
  });
}
