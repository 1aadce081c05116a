import { currentsOf, lowerFromCurrents, type Prices, solveWithHighs, upperFromPrices } from "@gridgate/bounds";
import { Pricing } from "./pricing.ts";
import type { Goal, Maximum, WindowProblem } from "./problem.ts";
import { refill } from "./refill.ts";
import { type Reduced, reduceVariables } from "./variable-reduction.ts";

/** HiGHS takes minutes and gigabytes on a program larger than this. */
const MAX_HIGHS_VARIABLES = 400_000;
const ROUNDS_BEFORE_HIGHS = 900;
const MAX_ROUNDS = 3000;
/** The upper end is expected to fall this many times as far again as it last did. */
const LOOKAHEAD = 3;

/**
 * Brackets a window's maximum, cheapest method first: greedy fill, then prices on the reduced program, then HiGHS.
 * If the goal still wants a narrower bracket than the reduction left room for, it starts again with nothing removed.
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
  let best: Maximum = {
    lower: 0,
    upper: stepWorth.reduce((sum, worth) => sum + worth, 0),
    currents: () => response.map((step) => new Float64Array(step.length)),
  };
  if (fillSuffices(problem) && !goal.isMet(best)) {
    const gap = goal.tolerance / 16;
    const lower = fillInTurn(problem, stepWorth, gap);
    const currents = (): Float64Array[] => {
      const filled = response.map((step) => new Float64Array(step.length));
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
  const tryPrices = (prices: Prices): boolean => {
    const upper = upperFromPrices(program, prices);
    if (upper < programUpper) {
      programUpper = upper;
      best = {
        ...best,
        priced: { origin: program.constraints.origin, prices: prices.constraint.slice(), duty: prices.duty.slice() },
      };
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
  const pricing = new Pricing(program);
  const rounds = variables > MAX_HIGHS_VARIABLES ? MAX_ROUNDS : ROUNDS_BEFORE_HIGHS;
  for (let round = 1, nextRefill = 12; round <= rounds; round++) {
    await goal.checkpoint();
    pricing.round();
    if (round % 3 > 0) continue;
    const before = best.upper;
    if (tryPrices(pricing.prices)) return best;
    // A refill costs several rounds, so it waits while the upper end alone is about to meet the goal.
    const soon = Math.max(best.lower + goal.tolerance, best.upper - LOOKAHEAD * (before - best.upper));
    if (round < nextRefill || (soon < best.upper && goal.isMet({ lower: best.lower, upper: soon }))) continue;
    nextRefill = round + 3 * Math.ceil(round / 9);
    if (tryRefilled(pricing.fractions) || (!refillSuffices && tryCurrents(pricing.fractions))) return best;
  }
  if (variables <= MAX_HIGHS_VARIABLES) {
    const { prices, fractions } = await solveWithHighs(program, await goal.checkpoint());
    tryPrices(prices);
    tryCurrents(fractions);
  }
  return best;
}

/** A greedy fill ignores averages and crossing groups, so with those its currents still have to be scaled down. */
function fillSuffices({ greedy, polytope }: WindowProblem): boolean {
  return greedy.exact && polytope.rows.every((row) => row.kind !== "average");
}

/** Fills the most recent step first, and stops each load once its charge is spent. Binning may lose about `gap`. */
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

/** Exact when greedy holds every budget and nothing ties the steps together. */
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
