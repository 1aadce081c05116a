import { maximiseLinear } from "./linear.ts";
import { maximiseOverModes } from "./modes.ts";
import type { Goal, Maximum, WindowProblem } from "./problem.ts";

/** Brackets a window's maximum. If the budgets have modes, one mode holds throughout. */
export function maximiseWindow(problem: WindowProblem, goal: Goal): Promise<Maximum> {
  const { modes } = problem.polytope;
  return modes ? maximiseOverModes(problem, modes, goal) : maximiseLinear(problem, goal);
}
