import type { Grid, SystemMaker } from "@gridgate/simulation";
import { costOf, type Levers } from "./levers.ts";
import { type Demand, rowsFor, type Standing, standingOf, type Watched } from "./rows.ts";
import { planStep, type Step } from "./step.ts";
import { type Pause, Trial } from "./trial.ts";

export interface SizingProblem {
  readonly grid: Grid;
  readonly maker?: SystemMaker;
  readonly levers: Levers;
  readonly demands: readonly Demand[];
  readonly pause: Pause;
  /** Takes the best sizes so far, for whoever ends the work early. */
  readonly keep: (sizes: Float64Array) => void;
}

export interface Sized {
  readonly sizes: Float64Array;
  /** The greatest usage under the demands' stimuli, margins included. It proves nothing about other currents. */
  readonly usage: number;
  readonly watched: readonly Watched[];
  /** The last step that was free to move either way. Its prices tell what holds the sizes back. */
  readonly step?: Step;
}

const MAX_STEPS = 30;
const MAX_LANDINGS = 10;
/** A step aims this far below the limits, so that its own error seldom leaves it above them. */
const AIM = 3e-4;
/** A step takes at most this share off the worst usage: its slopes hold no further. */
const STRIDE = 0.25;
/** The most that a unit of usage is worth, in whole grids of metal or in units of decap if those cost more. */
const PENALTY = 300;
const FIRST_REACH = { cold: Math.log(4), warm: Math.log(1.3) };
/** The search ends once this many steps in a row have saved less than `GAIN` of the cost, or else of usage. */
const PATIENCE = 3;
const GAIN = 0.005;
const USAGE_GAIN = 0.0015;
/** Growth below this share of the largest is not worth a change to the layout. */
const TRIFLE = 0.02;

/** One choice of sizes, tried. */
interface Point {
  readonly sizes: Float64Array;
  readonly trial: Trial;
  readonly standings: readonly Standing[];
  readonly usage: number;
  readonly cost: number;
}

/**
 * Cheap sizes that meet the demands, or failing that come nearest, by successive linear programs. It is a local search.
 * A lever that turns back has its reach cut, and the end is a few steps that only grow, which land within the limits.
 */
export async function size(problem: SizingProblem, start: Pick<Sized, "sizes" | "watched">): Promise<Sized> {
  const { levers } = problem;
  const penalty = PENALTY * Math.max(1, levers.cost.at(-1) ?? 0);
  const isWarm = start.sizes.some((value) => value > 1);
  const reach = new Float64Array(levers.count).fill(isWarm ? FIRST_REACH.warm : FIRST_REACH.cold);
  let { watched } = start;
  const stepFrom = async (point: Point, aim: number, mayShrink: boolean): Promise<Step> => {
    const goal = Math.max(1 - aim, (1 - STRIDE) * point.usage);
    const found = [];
    for (const standing of point.standings)
      found.push(...(await rowsFor(point.trial, levers, standing, goal, watched)));
    const rows = found.map(({ row }) => row);
    const step = await planStep({ levers, sizes: point.sizes, rows, penalty, reach, mayShrink });
    watched = found.map(({ watched: entry }, row) => {
      const price = step.prices[row];
      return { ...entry, price, idle: price > 0 ? 0 : entry.idle + 1 };
    });
    return step;
  };

  let point = await tried(problem, start.sizes);
  let [best, stalled] = [point, 0];
  let step: Step | undefined;
  let lastMove = new Float64Array(levers.count);
  for (let count = 0; count < MAX_STEPS && stalled < PATIENCE; count++) {
    step = await stepFrom(point, AIM, true);
    const from = point;
    const move = step.sizes.map((value, lever) => value - from.sizes[lever]);
    for (let lever = 0; lever < levers.count; lever++) {
      const turn = move[lever] * lastMove[lever];
      reach[lever] = Math.min(FIRST_REACH.cold, reach[lever] * (turn < 0 ? 0.5 : turn > 0 ? 1.2 : 0.9));
    }
    lastMove = move;
    point = await tried(problem, step.sizes);
    // A point's merit adds what landing would cost: its excess at twice the price of usage, up to the penalty.
    const price = Math.min(penalty, 2 * watched.reduce((sum, entry) => sum + entry.price, 0));
    const merit = ({ cost, usage }: Point): number => cost + price * Math.max(0, usage - 1);
    const gain = count === 0 ? Infinity : merit(best) - merit(point);
    stalled =
      gain > (price === penalty && point.usage > 1 ? USAGE_GAIN * penalty : GAIN * merit(point)) ? 0 : stalled + 1;
    if (gain > 0) {
      best = point;
      problem.keep(tidied(levers, best.sizes, TRIFLE));
    } else for (let lever = 0; lever < levers.count; lever++) reach[lever] *= 0.7;
  }

  reach.fill(FIRST_REACH.warm);
  point = await tried(problem, tidied(levers, best.sizes, TRIFLE));
  let landed = point;
  for (let count = 0; count < MAX_LANDINGS && point.usage > 1; count++) {
    const before = point.usage;
    point = await tried(problem, tidied(levers, (await stepFrom(point, AIM * 1.6 ** count, false)).sizes, 0));
    if (point.usage < landed.usage) landed = point;
    if (Math.abs(before - point.usage) < 1e-6) break;
  }
  if (landed.usage > 1 && best.usage < landed.usage) landed = await tried(problem, tidied(levers, best.sizes, 0));
  return { sizes: landed.sizes, usage: landed.usage, watched, step };
}

async function tried({ grid, maker, levers, demands, pause }: SizingProblem, sizes: Float64Array): Promise<Point> {
  await pause();
  const trial = new Trial(grid, levers, sizes, pause, maker);
  const standings: Standing[] = [];
  for (const demand of demands) standings.push(await standingOf(trial, demand));
  const worstOf = ({ usage }: Standing): number => usage.reduce((most, value) => Math.max(most, value), 0);
  return { sizes, trial, standings, usage: Math.max(...standings.map(worstOf)), cost: costOf(levers, sizes) };
}

/** Sizes as they will be written, without the trifles. They round down, so that every allowance still holds. */
function tidied({ widths, farads, cost }: Levers, sizes: Float64Array, trifle: number): Float64Array {
  const largest = (part: Float64Array): number => part.reduce((most, value) => Math.max(most, value), 1) - 1;
  const bars = [Math.min(1, largest(sizes.subarray(0, widths))), Math.max(1, largest(sizes.subarray(widths)))];
  const total = cost.reduce((sum, price, lever) => sum + price * (sizes[lever] - 1), 0);
  return sizes.map((value, lever) => {
    const isSmall = value - 1 < trifle * bars[Number(lever >= widths)] && cost[lever] * (value - 1) < trifle * total;
    if (value === 1 || isSmall) return 1;
    if (lever < widths) return Math.floor(value * 1e4 + 1e-6) / 1e4;
    const added = farads * (value - 1);
    const digit = 10 ** (Math.floor(Math.log10(added)) - 3);
    return 1 + (Math.floor(added / digit + 1e-6) * digit) / farads;
  });
}
