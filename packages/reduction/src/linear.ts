import { currentsOf, type Duals, lowerFromCurrents, solveWithHighs, upperFromDuals } from "@gridgate/bounds";
import { Pdhg } from "./pdhg.ts";
import { type Goal, type Maximum, sum, type WindowProblem, zeroCurrents } from "./problem.ts";
import { refill } from "./refill.ts";
import { type Reduced, reduceVariables } from "./variable-reduction.ts";

/** HiGHS takes minutes and gigabytes on a program larger than this. */
const MAX_HIGHS_VARIABLES = 400_000;
const ROUNDS_BEFORE_HIGHS = 900;
const MAX_ROUNDS = 3000;
/** The upper bound is expected to fall by this many times its last fall. */
const LOOKAHEAD = 3;

/**
 * Brackets a window's maximum by successive refinement, until the goal is met: greedy fill, then PDHG on the LP that
 * variable reduction leaves, then HiGHS. If the removed variables keep the bracket too wide, the whole LP is solved.
 *
 * Each upper bound is the maximum of a relaxation, or comes from `upperFromDuals` plus a bound on what was removed.
 * Each lower bound is the value of currents within all the budgets.
 */
export async function maximiseLinear(problem: WindowProblem, goal: Goal): Promise<Maximum> {
  const { polytope, greedy, response, sign } = problem;
  if (greedy.exact && !polytope.limitsCharge) return fillEachStep(problem);
  const stepWorth =
    problem.stepWorth ??
    response.map((coefficients) => {
      greedy.aim(coefficients, goal.tolerance / 16 / response.length);
      return greedy.maximise(sign, Infinity).upper;
    });
  let best: Maximum = { lower: 0, upper: sum(stepWorth), currents: () => zeroCurrents(problem) };
  if (fillSuffices(problem) && !goal.isMet(best)) {
    const gap = goal.tolerance / 16;
    const lower = fillInTurn(problem, stepWorth, gap);
    const currents = (): Float64Array[] => {
      const filled = zeroCurrents(problem);
      fillInTurn(problem, stepWorth, gap, filled);
      return filled;
    };
    best = { lower, upper: Math.max(lower, best.upper), currents };
  }
  for (const share of [1 / 8, 0]) {
    if (goal.isMet(best)) break;
    const allowance = share * Math.min(goal.tolerance, best.upper / 50);
    best = await solveProgram(problem, reduceVariables(polytope, response, sign, stepWorth, allowance), best, goal);
  }
  return best;
}

async function solveProgram(
  problem: WindowProblem,
  { program, remainder }: Reduced,
  start: Maximum,
  goal: Goal,
): Promise<Maximum> {
  const variables = program.coefficients.length;
  let best = start;
  let programUpper = Infinity;
  let [kept, trial] = [new Float64Array(variables), new Float64Array(variables)];
  const isOver = (): boolean => goal.isMet(best) || programUpper - best.lower <= remainder / 4 + 1e-9 * best.upper;
  const tryDuals = (duals: Duals): boolean => {
    const upper = upperFromDuals(program, duals);
    if (upper < programUpper) {
      programUpper = upper;
      const { origin } = program.constraints;
      best = { ...best, duals: { origin, constraint: duals.constraint.slice(), duty: duals.duty.slice() } };
    }
    best = { ...best, upper: Math.max(best.lower, Math.min(best.upper, programUpper + remainder)) };
    return isOver();
  };
  const tryCurrents = (fractions: Float64Array): boolean => {
    const lower = lowerFromCurrents(program, fractions, trial);
    if (lower > best.lower) {
      [kept, trial] = [trial, kept];
      best = { ...best, lower, upper: Math.max(lower, best.upper), currents: () => currentsOf(program, kept) };
    }
    return isOver();
  };
  const tryRefilled = (fractions: Float64Array): boolean => {
    const gap = Math.min(goal.tolerance, best.upper - best.lower) / 16;
    trial.set(fractions);
    refill(program, problem.greedy, problem.response, problem.sign, trial, gap);
    return tryCurrents(trial);
  };
  const refillSuffices = fillSuffices(problem);

  if (!refillSuffices && tryRefilled(trial)) return best;
  const pdhg = new Pdhg(program);
  const rounds = variables > MAX_HIGHS_VARIABLES ? MAX_ROUNDS : ROUNDS_BEFORE_HIGHS;
  for (let round = 1, nextRefill = 12; round <= rounds; round++) {
    await goal.checkpoint();
    pdhg.round();
    if (round % 3 > 0) continue;
    const before = best.upper;
    if (tryDuals(pdhg.duals)) return best;
    // A refill costs several rounds, so it is put off while the falling upper bound alone is about to meet the goal.
    const soon = Math.max(best.lower + goal.tolerance, best.upper - LOOKAHEAD * (before - best.upper));
    if (round < nextRefill || (soon < best.upper && goal.isMet({ lower: best.lower, upper: soon }))) continue;
    nextRefill = round + 3 * Math.ceil(round / 9);
    if (tryRefilled(pdhg.fractions) || (!refillSuffices && tryCurrents(pdhg.fractions))) return best;
  }
  if (variables <= MAX_HIGHS_VARIABLES) {
    const { duals, fractions } = await solveWithHighs(program, await goal.checkpoint());
    tryDuals(duals);
    tryCurrents(fractions);
  }
  return best;
}

/** Whether a greedy fill's currents are feasible as they are. It ignores averages and crossing groups. */
function fillSuffices({ greedy, polytope }: WindowProblem): boolean {
  return greedy.exact && polytope.rows.every((row) => row.kind !== "average");
}

/** A lower bound: fills the steps, latest first, until each load's duty is used up. Binning may lose about `gap`. */
function fillInTurn(
  { polytope: { peak, duty }, greedy, response, sign }: WindowProblem,
  stepWorth: readonly number[],
  gap: number,
  filled?: readonly Float64Array[],
): number {
  const charge = peak.map((amperes, slot) => amperes * duty[slot] * response.length);
  const [amperes, scratch] = [peak.map((most, slot) => Math.min(most, charge[slot])), new Float64Array(peak.length)];
  let total = 0;
  for (const [step, coefficients] of response.entries()) {
    if (stepWorth[step] === 0) continue;
    const currents = filled?.[step] ?? scratch;
    greedy.aim(coefficients, gap / response.length, amperes);
    total += greedy.maximise(sign, Infinity, currents).lower;
    for (let slot = 0; slot < peak.length; slot++) {
      charge[slot] -= currents[slot];
      if (charge[slot] < amperes[slot]) amperes[slot] = Math.max(0, charge[slot]);
    }
  }
  return total;
}

/** The exact maximum, when the greedy fill enforces every budget and no charge limit couples the steps. */
function fillEachStep({ greedy, response, sign }: WindowProblem): Maximum {
  let total = 0;
  const currents = response.map((coefficients) => {
    const step = new Float64Array(coefficients.length);
    greedy.aim(coefficients, 0);
    total += greedy.maximise(sign, 0, step).upper;
    return step;
  });
  return { lower: total, upper: total, currents: () => currents };
}
