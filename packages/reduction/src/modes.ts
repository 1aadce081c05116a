import { type Ceiling, type Switches, searchModes } from "@gridgate/bounds";
import { assemble, layoutOf, priceBlocks, solveMode } from "./mode-parts.ts";
import type { Goal, Maximum, WindowProblem } from "./problem.ts";

/** Past these the bracket stays as wide as it is. */
const MAX_ROUNDS = 120;
const MAX_EFFORT = 2_000_000;
const FIRST_EFFORT = 2000;
const FINEST_SHARE = 1e-11;

/**
 * Brackets the maximum over every permitted mode, by Benders' decomposition.
 *
 * Prices on the budgets that blocks share give a ceiling on all modes that is linear in the blocks. The mode that
 * stands highest under the ceilings so far is solved; its currents are a lower bound, and its prices give a new ceiling
 * that touches it. Where blocks share no budget, the first ceiling is already exact.
 */
export async function maximiseOverModes(problem: WindowProblem, modes: Switches, goal: Goal): Promise<Maximum> {
  const { polytope, response, stepWorth } = problem;
  const layout = layoutOf(polytope, modes);
  const isSeparable = layout.shared.length === 0;
  let best: Maximum = {
    lower: 0,
    upper: stepWorth?.reduce((sum, worth) => sum + worth, 0) ?? Infinity,
    currents: () => response.map((step) => new Float64Array(step.length)),
  };
  if (goal.isMet(best)) return best;

  let width = Math.min(goal.tolerance, best.upper) / 4;
  let effort = FIRST_EFFORT;
  let alone = await priceBlocks(problem, layout, undefined, width, goal);
  const ceilings = [alone.ceiling];
  const tried = new Set<string>();
  for (let round = 0; round < MAX_ROUNDS; round++) {
    await goal.checkpoint();
    const { rules } = modes;
    const question = { rules, ceilings, reached: best.lower, slack: width / 4, effort, checkpoint: goal.checkpoint };
    const { mode, upper, unfinished } = await searchModes(question);
    best = { ...best, upper: Math.max(best.lower, Math.min(best.upper, upper)) };
    if (goal.isMet(best) && best.lower > 0) break;

    if (mode && !tried.has(mode.join(""))) {
      tried.add(mode.join(""));
      const solved = isSeparable ? undefined : await solveMode(problem, modes, mode, width, goal);
      const { lower, currents } = solved ?? assemble(problem, layout, alone.maxima, mode);
      if (lower > best.lower) best = { lower, upper: Math.max(lower, best.upper), currents };
      if (goal.isMet(best)) break;
      if (!solved) continue;
      const { ceiling } = await priceBlocks(problem, layout, solved.prices(), width, goal);
      const touches = ceiling.gains.reduce((sum, gain, block) => sum + gain * mode[block], ceiling.base);
      if (touches > solved.upper + width) ceilings.push(ceilingOfSubsets(mode, solved.upper, best.upper));
      ceilings.push(ceiling);
    } else if (goal.isMet(best) || (unfinished ? effort >= MAX_EFFORT : width <= FINEST_SHARE * best.upper)) {
      break;
    } else if (unfinished) {
      effort *= 10;
    } else {
      width = Math.min(width, best.upper - best.lower) / 8;
      tried.clear();
      if (!isSeparable) continue;
      alone = await priceBlocks(problem, layout, undefined, width, goal);
      ceilings[0] = alone.ceiling;
    }
  }
  return best;
}

/** A block that is on may also idle, so a mode's bound holds for its subsets. All other modes keep the overall bound. */
function ceilingOfSubsets(mode: Uint8Array, upper: number, overall: number): Ceiling {
  return { base: upper, gains: Float64Array.from(mode, (on) => (on ? 0 : Math.max(0, overall - upper))) };
}
