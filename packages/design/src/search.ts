import { type Costs, total } from "./costs.ts";
import type { Estimate, Estimator } from "./estimator.ts";
import type { Layout, Levels } from "./tracks.ts";

export interface Search {
  readonly estimator: Estimator;
  readonly costs: Costs;
  /** The drop to stay within. */
  readonly limit: number;
  /** The estimator's work at which to settle for the best grid so far. */
  readonly workLimit: number;
  readonly onStep?: () => void;
}

/** One choice taken to its next smaller or larger pitch. */
interface Move {
  readonly choice: number;
  readonly level: number;
  readonly price: number;
  /** The relative change in the resistance of the choice's stripes, side by side. */
  readonly stretch: number;
}

const [DENSER, SPARSER] = [-1, 1];
const NO_CHOICE = -1;
/** For each pass: a move is tried only if it is predicted to use at most this multiple of the slack under the limit. */
const MAX_USES = [1, 2, Infinity];
/** Prices closer than this, relatively, differ by rounding alone. */
const TIE = 1e-9;

/**
 * A cheap grid that the estimator passes, and none dearer than `uniform`, which must pass.
 *
 * If the currents kept their paths, a move would change each probe's drop by its share times the move's stretch. That
 * prediction only ranks moves and sizes batches: every grid that is kept has been solved. The search grows the sparsest
 * grid and thins the uniform one. On the cheaper result it then forces each move in turn, and re-optimises the rest.
 */
export function cheapestGrid(search: Search, uniform: Levels): Levels {
  const { estimator, costs } = search;
  const sparsest = Uint8Array.from(costs.price, (levels) => levels.length - 1);
  const grown = rebalance(search, sparsest, NO_CHOICE, MAX_USES[0]);
  let best = thin(search, estimator.estimate(uniform), NO_CHOICE, MAX_USES[0]);
  if (grown && isCheaper(costs, grown.levels, best.levels)) best = grown;

  for (const maxUse of MAX_USES) {
    for (let before: Estimate | undefined; before !== best; ) {
      before = best;
      best = thin(search, best, NO_CHOICE, maxUse);
      for (const { choice, level } of [...sparserMoves(search, best), ...movesOf(costs, best.levels, DENSER)]) {
        if (estimator.work >= search.workLimit) return best.levels;
        if (best.levels[choice] === level) continue;
        const other = rebalance(search, best.levels.with(choice, level), choice, maxUse);
        if (other && isCheaper(costs, other.levels, best.levels)) best = other;
      }
    }
  }
  return best.levels;
}

/** Every grid with one pitch for each layer, cheapest first. */
export function uniformGrids({ plan, tiles }: Layout, { price }: Costs): Levels[] {
  const combinations = plan.layers.reduce<number[][]>(
    (below, { pitch }) => below.flatMap((levels) => pitch.map((_, level) => [...levels, level])),
    [[]],
  );
  return combinations
    .map((byLayer) => Uint8Array.from(price, (_, choice) => byLayer[Math.floor(choice / tiles)]))
    .sort((a, b) => total(price, a) - total(price, b));
}

export function isCheaper({ price }: Costs, levels: Levels, than: Levels): boolean {
  return total(price, levels) < (1 - TIE) * total(price, than);
}

function rebalance(search: Search, levels: Levels, frozen: number, maxUse: number): Estimate | undefined {
  const passing = reinforce(search, levels, frozen);
  return passing && thin(search, passing, frozen, maxUse);
}

/** Adds metal until the grid passes, each round enough to halve the predicted excess. Undefined if no move helps. */
export function reinforce(search: Search, start: Levels, frozen: number = NO_CHOICE): Estimate | undefined {
  const { estimator, costs, limit } = search;
  for (let levels = start; ; ) {
    search.onStep?.();
    const estimate = estimator.estimate(levels);
    if (estimate.worst <= limit) return estimate;
    const failing = estimate.probes.filter(({ volts }) => volts > limit);
    const excess = failing.map(({ volts }) => volts - limit);
    const reliefOf = ({ choice, stretch }: Move, probe: number): number =>
      Math.min(excess[probe], -stretch * failing[probe].shares[choice]);
    const left = (): number => excess.reduce((sum, volts) => sum + volts, 0);
    const goal = left() / 2;
    const moves = new Set(movesOf(costs, levels, DENSER).filter(({ choice }) => choice !== frozen));
    levels = levels.slice();
    while (left() > goal) {
      let [best, most]: [Move | undefined, number] = [undefined, 0];
      for (const move of moves) {
        const worth = excess.reduce((sum, _, probe) => sum + reliefOf(move, probe), 0) / move.price;
        if (worth > most) [best, most] = [move, worth];
      }
      if (!best) break;
      for (const probe of excess.keys()) excess[probe] -= reliefOf(best, probe);
      levels[best.choice] = best.level;
      moves.delete(best);
    }
    if (levels.every((level, choice) => level === estimate.levels[choice])) return undefined;
  }
}

/** Takes metal from a passing grid, in batches that shrink when one fails, until no move is left to try. */
function thin(search: Search, start: Estimate, frozen: number, maxUse: number): Estimate {
  const { estimator, limit } = search;
  const refused = new Set([frozen]);
  let [current, size] = [start, Infinity];
  while (estimator.work < search.workLimit) {
    search.onStep?.();
    const moves = sparserMoves(search, current).filter(({ choice, use }) => use <= maxUse && !refused.has(choice));
    if (moves.length === 0) break;
    const batch = batchOf(current, moves, limit, size);
    const levels = current.levels.slice();
    for (const { choice, level } of batch) levels[choice] = level;
    const trial = estimator.estimate(levels, limit);
    if (trial.worst <= limit) [current, size] = [trial, 2 * batch.length];
    else if (batch.length > 1) size = batch.length >> 1;
    else refused.add(batch[0].choice);
  }
  return current;
}

/** The first move, and those after it that are predicted to fit with it, up to `size` in all. */
function batchOf({ probes }: Estimate, moves: readonly Move[], limit: number, size: number): Move[] {
  const batch: Move[] = [];
  let predicted = probes.map(({ volts }) => volts);
  for (const move of moves) {
    const after = predicted.map((volts, probe) => volts + move.stretch * probes[probe].shares[move.choice]);
    if (batch.length > 0 && after.some((volts) => volts > limit)) continue;
    predicted = after;
    if (batch.push(move) >= size) break;
  }
  return batch;
}

/** Moves to a larger pitch, least `use` per saving first. `use` is the largest predicted share of any probe's slack. */
function sparserMoves({ costs, limit }: Search, { levels, probes }: Estimate): (Move & { use: number })[] {
  const useOf = ({ choice, stretch }: Move): number =>
    probes.reduce(
      (most, { volts, shares }) => Math.max(most, (stretch * shares[choice]) / Math.max(limit - volts, TIE * limit)),
      0,
    );
  return movesOf(costs, levels, SPARSER)
    .map((move) => ({ ...move, use: useOf(move) }))
    .sort((a, b) => a.use / -a.price - b.use / -b.price);
}

/** A pitch that lays the same stripes as the present one, as it may under pads, is passed over. */
function movesOf({ metal, price }: Costs, levels: Levels, direction: number): Move[] {
  return [...levels].flatMap((now, choice) => {
    let level = now + direction;
    while (metal[choice][level] === metal[choice][now]) level += direction;
    if (level < 0 || level >= metal[choice].length) return [];
    const stretch = metal[choice][now] / metal[choice][level] - 1;
    return [{ choice, level, price: price[choice][level] - price[choice][now], stretch }];
  });
}
