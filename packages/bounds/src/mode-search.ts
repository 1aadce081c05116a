import { BoxedSimplex } from "./boxed-simplex.ts";
import type { ModeRule } from "./budgets.ts";

/** No mode is worth more than `base` plus the gains of its blocks that are on. Nothing here is negative. */
export interface Ceiling {
  readonly base: number;
  readonly gains: Float64Array;
}

export interface ModeQuestion {
  readonly rules: readonly ModeRule[];
  readonly ceilings: readonly Ceiling[];
  /** A value that some mode is known to reach. */
  readonly reached: number;
  /** Modes that could beat the best by no more than this are passed over. */
  readonly slack: number;
  /** The most branches to look at. */
  readonly effort: number;
  /** Called now and then. It may throw to end the search. */
  checkpoint(): Promise<unknown>;
}

export interface ModeAnswer {
  /** A flag for each block, to which no block can be added. Absent if no mode was found above `reached`. */
  readonly mode?: Uint8Array;
  /** No permitted mode lies above this under every ceiling. */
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
 * Finds the permitted mode whose lowest ceiling is highest, by branch and bound on the linear relaxation.
 *
 * Every mode lies in a branch that was closed or is still waiting, and `upper` is the largest of those branches' bounds.
 * Each is evaluated from prices by weak duality, so a poorly solved relaxation costs time and nothing else.
 */
export async function searchModes(question: ModeQuestion): Promise<ModeAnswer> {
  const { rules, ceilings, effort } = question;
  const blocks = ceilings[0].gains.length;
  const allOn = new Uint8Array(blocks).fill(1);
  const unit = worthOf(ceilings, allOn);
  if (unit <= question.reached) return { upper: unit, unfinished: false };
  const slack = Math.max(question.slack, ROUNDING * unit);
  const relaxation = relax(question, unit);
  const { low, high, x, profit } = relaxation;
  const waiting = [{ fixed: new Uint8Array(blocks).fill(FREE), bound: unit }];
  let [best, upper] = [question.reached, 0];
  let mode: Uint8Array | undefined;
  const closes = (bound: number): boolean => {
    if (bound > best + slack) return false;
    upper = Math.max(upper, bound);
    return true;
  };

  for (let branches = 1; branches <= effort && waiting.length > 0; branches++) {
    if (branches % BRANCHES_PER_CHECKPOINT === 0) await question.checkpoint();
    const { fixed, bound: inherited } = waiting.pop() as (typeof waiting)[number];
    if (closes(inherited) || !isPermitted(rules, fixed)) continue;
    for (let block = 0; block < blocks; block++) {
      low[block] = Number(fixed[block] === 1);
      high[block] = Number(fixed[block] !== 0);
    }
    relaxation.solve();
    const priced = unit * relaxation.bound();
    const bound = Math.min(inherited, priced);
    if (closes(bound)) continue;

    const rounded = round(rules, fixed, x, profit);
    const worth = worthOf(ceilings, rounded);
    if (worth > best) [best, mode] = [worth, rounded];
    if (closes(bound)) continue;
    if (!fixed.includes(FREE)) {
      closes(worth);
      continue;
    }

    let split = -1;
    for (let block = 0; block < blocks; block++) {
      if (fixed[block] !== FREE) continue;
      // Setting a block against its profit lowers the priced bound by that profit.
      if (closes(priced - unit * Math.abs(profit[block]))) fixed[block] = Number(profit[block] > 0);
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

function worthOf(ceilings: readonly Ceiling[], mode: Uint8Array): number {
  return ceilings.reduce((least, { base, gains }) => Math.min(least, base + weightOf(gains, mode)), Infinity);
}

/** The variables are the blocks, and then the worth as a share of `unit`. */
function relax({ rules, ceilings }: ModeQuestion, unit: number): BoxedSimplex {
  const rows: Float64Array[] = [];
  const limits: number[] = [];
  const add = (entries: Float64Array, scale: number, worth: number, limit: number): void => {
    const row = new Float64Array(entries.length + 1).fill(worth);
    for (let block = 0; block < entries.length; block++) row[block] = scale * entries[block];
    rows.push(row);
    limits.push(limit);
  };
  for (const { weights, most } of rules.flatMap(withHeadcount)) {
    const scale = 1 / weights.reduce((largest, weight) => Math.max(largest, weight), most);
    add(weights, scale, 0, scale * most);
  }
  for (const { base, gains } of ceilings) add(gains, -1 / unit, 1, base / unit);
  return new BoxedSimplex(rows, limits);
}

const strengthened = new WeakMap<ModeRule, ModeRule[]>();

/** No more blocks fit than the lightest do. Without this, the relaxation of like blocks always runs a part of one more. */
function withHeadcount(rule: ModeRule): ModeRule[] {
  const known = strengthened.get(rule);
  if (known) return known;
  const weighed = rule.weights.filter((weight) => weight > 0).sort();
  let count = 0;
  for (let room = rule.most * (1 + ROUNDING); count < weighed.length && weighed[count] <= room; )
    room -= weighed[count++];
  const headcount = { weights: rule.weights.map((weight) => Number(weight > 0)), most: count };
  const rules = weighed.every((weight) => weight === 1) ? [headcount] : [rule, headcount];
  strengthened.set(rule, rules);
  return rules;
}

/** Adds to the branch's blocks every other that fits, those that the relaxation likes best first. */
function round(rules: readonly ModeRule[], fixed: Uint8Array, x: Float64Array, profit: Float64Array): Uint8Array {
  const mode = fixed.map((state) => Number(state === 1));
  const room = rules.map(({ weights, most }) => most - weightOf(weights, mode));
  const others: number[] = [];
  for (let block = 0; block < mode.length; block++) if (!mode[block]) others.push(block);
  for (const block of others.sort((a, b) => x[b] - x[a] || profit[b] - profit[a])) {
    if (rules.some(({ weights }, rule) => weights[block] > room[rule])) continue;
    mode[block] = 1;
    for (let rule = 0; rule < rules.length; rule++) room[rule] -= rules[rule].weights[block];
  }
  return mode;
}
