import { type BendersCut, type BlockModes, searchModes } from "@gridgate/bounds";
import { assemble, bendersCut, decompose, solveMode } from "./mode-parts.ts";
import { type Goal, type Maximum, sum, type WindowProblem, zeroCurrents } from "./problem.ts";

/** Limits on the rounds, and on one search's branches. Past them the bracket stays as wide as it is. */
const MAX_ROUNDS = 120;
const MAX_EFFORT = 2_000_000;
const FIRST_EFFORT = 2000;
const FINEST_SHARE = 1e-11;

/**
 * Brackets the maximum over every permitted mode, by Benders decomposition.
 *
 * Duals on the budgets that blocks share give a cut: an upper bound on every mode, linear in the blocks that are on.
 * Each round solves the mode that the cuts so far bound highest. Its currents give a lower bound, and its duals give a
 * new cut that is tight at that mode. Where blocks share no budget, the first cut is already exact.
 */
export async function maximiseOverModes(problem: WindowProblem, modes: BlockModes, goal: Goal): Promise<Maximum> {
  const { polytope, stepWorth } = problem;
  const decomposition = decompose(polytope, modes);
  const isSeparable = decomposition.shared.length === 0;
  let best: Maximum = { lower: 0, upper: stepWorth ? sum(stepWorth) : Infinity, currents: () => zeroCurrents(problem) };
  if (goal.isMet(best)) return best;

  let width = Math.min(goal.tolerance, best.upper) / 4;
  let effort = FIRST_EFFORT;
  let unshared = await bendersCut(problem, decomposition, undefined, width, goal);
  const cuts = [unshared.cut];
  const tried = new Set<string>();
  for (let round = 0; round < MAX_ROUNDS; round++) {
    await goal.checkpoint();
    const { rules } = modes;
    const master = { rules, cuts, reached: best.lower, slack: width / 4, effort, checkpoint: goal.checkpoint };
    const { mode, upper, unfinished } = await searchModes(master);
    best = { ...best, upper: Math.max(best.lower, Math.min(best.upper, upper)) };
    if (goal.isMet(best) && best.lower > 0) break;

    if (mode && !tried.has(mode.join(""))) {
      tried.add(mode.join(""));
      const solved = isSeparable ? undefined : await solveMode(problem, modes, mode, width, goal);
      const { lower, currents } = solved ?? assemble(problem, decomposition, unshared.maxima, mode);
      if (lower > best.lower) best = { lower, upper: Math.max(lower, best.upper), currents };
      if (goal.isMet(best)) break;
      if (!solved) continue;
      const { cut } = await bendersCut(problem, decomposition, solved.rowDuals(), width, goal);
      const cutAtMode = cut.gains.reduce((total, gain, block) => total + gain * mode[block], cut.base);
      if (cutAtMode > solved.upper + width) cuts.push(cutForSubsets(mode, solved.upper, best.upper));
      cuts.push(cut);
    } else if (goal.isMet(best) || (unfinished ? effort >= MAX_EFFORT : width <= FINEST_SHARE * best.upper)) {
      break;
    } else if (unfinished) {
      effort *= 10;
    } else {
      width = Math.min(width, best.upper - best.lower) / 8;
      tried.clear();
      if (!isSeparable) continue;
      unshared = await bendersCut(problem, decomposition, undefined, width, goal);
      cuts[0] = unshared.cut;
    }
  }
  return best;
}

/** A block that is on may idle, so a mode's `upper` bounds its subsets too. Other modes keep the `overall` bound. */
export function cutForSubsets(mode: Uint8Array, upper: number, overall: number): BendersCut {
  return { base: upper, gains: Float64Array.from(mode, (on) => (on ? 0 : Math.max(0, overall - upper))) };
}
