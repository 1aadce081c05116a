import { BoxedSimplex } from "./boxed-simplex.ts";
import type { ModeRule } from "./budgets.ts";

/** An upper bound on every mode's value: `base` plus the gains of the blocks that are on. Neither is negative. */
export interface BendersCut {
  readonly base: number;
  readonly gains: Float64Array;
}

/** The master problem of Benders decomposition: which permitted mode do the cuts so far bound highest? */
export interface MasterProblem {
  readonly rules: readonly ModeRule[];
  readonly cuts: readonly BendersCut[];
  /** A value that some mode is known to reach. */
  readonly reached: number;
  /** A branch is pruned if it cannot beat the best mode by more than this. Its bound still counts in `upper`. */
  readonly slack: number;
  /** The most branches to look at. */
  readonly effort: number;
  /** Called now and then. It may throw to end the search. */
  checkpoint(): Promise<unknown>;
}

export interface MasterSolution {
  /** The best mode, as a flag for each block. No further block fits in it. Absent if none beats `reached`. */
  readonly mode?: Uint8Array;
  /** For every permitted mode, some cut is no higher than this. */
  readonly upper: number;
  /** Whether the effort ran out. */
  readonly unfinished: boolean;
}

const FREE = 2;
const ROUNDING = 1e-12;
const BRANCHES_PER_CHECKPOINT = 256;

export function isPermitted(rules: readonly ModeRule[], mode: Uint8Array): boolean {
  return rules.every(({ weights, most }) => weightOf(weights, mode) <= most);
}

/**
 * Finds the permitted mode whose lowest cut is highest, by branch and bound on the LP relaxation.
 *
 * Every mode lies in a branch that was pruned or is still waiting, and `upper` is the largest of those branches'
 * bounds. Each is evaluated by weak duality, so a poorly solved relaxation costs time and nothing else.
 */
export async function searchModes(master: MasterProblem): Promise<MasterSolution> {
  const { rules, cuts, effort } = master;
  const blocks = cuts[0].gains.length;
  const allOn = new Uint8Array(blocks).fill(1);
  const unit = lowestCut(cuts, allOn);
  if (unit <= master.reached) return { upper: unit, unfinished: false };
  const slack = Math.max(master.slack, ROUNDING * unit);
  const relaxation = relax(master, unit);
  const { low, high, x, reducedCost } = relaxation;
  const waiting = [{ fixed: new Uint8Array(blocks).fill(FREE), bound: unit }];
  let [best, upper] = [master.reached, 0];
  let mode: Uint8Array | undefined;
  const prunes = (bound: number): boolean => {
    if (bound > best + slack) return false;
    upper = Math.max(upper, bound);
    return true;
  };

  for (let branches = 1; branches <= effort && waiting.length > 0; branches++) {
    if (branches % BRANCHES_PER_CHECKPOINT === 0) await master.checkpoint();
    const { fixed, bound: inherited } = waiting.pop() as (typeof waiting)[number];
    if (prunes(inherited) || !isPermitted(rules, fixed)) continue;
    for (let block = 0; block < blocks; block++) {
      low[block] = Number(fixed[block] === 1);
      high[block] = Number(fixed[block] !== 0);
    }
    relaxation.solve();
    const dualBound = unit * relaxation.bound();
    const bound = Math.min(inherited, dualBound);
    if (prunes(bound)) continue;

    const rounded = round(rules, fixed, x, reducedCost);
    const value = lowestCut(cuts, rounded);
    if (value > best) [best, mode] = [value, rounded];
    if (prunes(bound)) continue;
    if (!fixed.includes(FREE)) {
      prunes(value);
      continue;
    }

    let split = -1;
    for (let block = 0; block < blocks; block++) {
      if (fixed[block] !== FREE) continue;
      // Reduced-cost fixing: setting a block against the sign of its reduced cost lowers the dual bound by that much.
      if (prunes(dualBound - unit * Math.abs(reducedCost[block]))) fixed[block] = Number(reducedCost[block] > 0);
      else if (split < 0 || Math.abs(x[block] - 0.5) < Math.abs(x[split] - 0.5)) split = block;
    }
    if (split < 0) waiting.push({ fixed, bound });
    else for (const on of x[split] < 0.5 ? [1, 0] : [0, 1]) waiting.push({ fixed: fixed.with(split, on), bound });
  }
  upper = waiting.reduce((most, { bound }) => Math.max(most, bound), upper);
  return { mode, upper: Math.max(upper, best), unfinished: waiting.length > 0 };
}

function weightOf(weights: Float64Array, mode: Uint8Array): number {
  let sum = 0;
  for (let block = 0; block < mode.length; block++) if (mode[block] === 1) sum += weights[block];
  return sum;
}

function lowestCut(cuts: readonly BendersCut[], mode: Uint8Array): number {
  return cuts.reduce((least, { base, gains }) => Math.min(least, base + weightOf(gains, mode)), Infinity);
}

/** The LP relaxation. Its variables are the blocks, and last the mode's value as a share of `unit`. */
function relax({ rules, cuts }: MasterProblem, unit: number): BoxedSimplex {
  const rows: Float64Array[] = [];
  const limits: number[] = [];
  const add = (entries: Float64Array, scale: number, value: number, limit: number): void => {
    const row = new Float64Array(entries.length + 1).fill(value);
    for (let block = 0; block < entries.length; block++) row[block] = scale * entries[block];
    rows.push(row);
    limits.push(limit);
  };
  for (const { weights, most } of rules.flatMap(withCardinalityCut)) {
    const scale = 1 / weights.reduce((largest, weight) => Math.max(largest, weight), most);
    add(weights, scale, 0, scale * most);
  }
  for (const { base, gains } of cuts) add(gains, -1 / unit, 1, base / unit);
  return new BoxedSimplex(rows, limits);
}

const strengthened = new WeakMap<ModeRule, ModeRule[]>();

/** Also caps the count of blocks at the most that fit, or the relaxation would turn on a fraction of one more. */
function withCardinalityCut(rule: ModeRule): ModeRule[] {
  const known = strengthened.get(rule);
  if (known) return known;
  const weighed = rule.weights.filter((weight) => weight > 0).sort();
  let count = 0;
  for (let room = rule.most * (1 + ROUNDING); count < weighed.length && weighed[count] <= room; )
    room -= weighed[count++];
  const cardinality = { weights: rule.weights.map((weight) => Number(weight > 0)), most: count };
  const rules = weighed.every((weight) => weight === 1) ? [cardinality] : [rule, cardinality];
  strengthened.set(rule, rules);
  return rules;
}

/** Rounds the relaxation `x` to a mode: the blocks fixed on, then every other that fits, largest `x` first. */
function round(rules: readonly ModeRule[], fixed: Uint8Array, x: Float64Array, reducedCost: Float64Array): Uint8Array {
  const mode = fixed.map((state) => Number(state === 1));
  const room = rules.map(({ weights, most }) => most - weightOf(weights, mode));
  const others: number[] = [];
  for (let block = 0; block < mode.length; block++) if (!mode[block]) others.push(block);
  for (const block of others.sort((a, b) => x[b] - x[a] || reducedCost[b] - reducedCost[a])) {
    if (rules.some(({ weights }, rule) => weights[block] > room[rule])) continue;
    mode[block] = 1;
    for (let rule = 0; rule < rules.length; rule++) room[rule] -= rules[rule].weights[block];
  }
  return mode;
}
