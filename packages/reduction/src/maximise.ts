import {
  type Bracket,
  type Candidate,
  currentsOf,
  type Greedy,
  lowerFromCurrents,
  type Polytope,
  type Program,
  solveWithHighs,
  upperFromPrices,
} from "@gridgate/bounds";
import { Pricing } from "./pricing.ts";
import { reduceVariables } from "./variable-reduction.ts";

/** `max sign * sum over steps of response[step] . i[step]`, over the polytope. */
export interface WindowProblem {
  readonly polytope: Polytope;
  readonly greedy: Greedy;
  readonly response: readonly Float64Array[];
  readonly sign: 1 | -1;
  /** The greedy upper bound of each step, if the caller has it already. */
  readonly stepWorth?: readonly number[];
}

export interface Goal {
  /** The width to aim for. */
  readonly tolerance: number;
  /** Whether a bracket will do. It may accept a wider one than `tolerance`, or ask for a narrower one. */
  isMet(bracket: Bracket): boolean;
  /** Called between units of work. It may throw to end the search. Resolves to the seconds that remain. */
  checkpoint(): Promise<number>;
}

export interface Maximum extends Bracket {
  /** The currents that reach `lower`, as `[step][slot]`. */
  currents(): Float64Array[];
}

/** HiGHS takes minutes and gigabytes on a program larger than this. */
const MAX_HIGHS_VARIABLES = 400_000;
const ROUNDS_BEFORE_HIGHS = 600;
const MAX_ROUNDS = 3000;

/**
 * Brackets a window's maximum, cheapest method first: greedy fill, then prices on the reduced program, then HiGHS.
 * If the goal still wants a narrower bracket than the reduction left room for, it starts again with nothing removed.
 */
export async function maximiseWindow(problem: WindowProblem, goal: Goal): Promise<Maximum> {
  const { polytope, greedy, response, sign } = problem;
  if (greedy.exact && !polytope.limitsCharge) return fillEachStep(problem);
  const stepWorth =
    problem.stepWorth ??
    response.map((coefficients) => {
      greedy.aim(coefficients);
      return greedy.maximise(sign, Infinity).upper;
    });
  let best: Maximum = {
    lower: 0,
    upper: stepWorth.reduce((sum, worth) => sum + worth, 0),
    currents: () => response.map((step) => new Float64Array(step.length)),
  };
  for (const share of [1 / 8, 0]) {
    if (goal.isMet(best)) break;
    const allowance = share * Math.min(goal.tolerance, best.upper / 50);
    const { program, remainder } = reduceVariables(polytope, response, sign, stepWorth, allowance);
    best = await solveProgram(program, remainder, best, goal);
  }
  return best;
}

async function solveProgram(program: Program, remainder: number, start: Maximum, goal: Goal): Promise<Maximum> {
  const variables = program.coefficients.length;
  let best = start;
  let [kept, trial] = [new Float64Array(variables), new Float64Array(variables)];
  /** Returns whether this program has nothing more to give. */
  const consider = ({ fractions, prices }: Candidate): boolean => {
    const upper = upperFromPrices(program, prices);
    best = { ...best, upper: Math.max(best.lower, Math.min(best.upper, upper + remainder)) };
    if (goal.isMet(best)) return true;
    const lower = lowerFromCurrents(program, fractions, trial);
    if (lower > best.lower) {
      [kept, trial] = [trial, kept];
      best = { lower, upper: Math.max(lower, best.upper), currents: () => currentsOf(program, kept) };
    }
    return goal.isMet(best) || upper - best.lower <= remainder / 4;
  };

  const pricing = new Pricing(program);
  const rounds = variables > MAX_HIGHS_VARIABLES ? MAX_ROUNDS : ROUNDS_BEFORE_HIGHS;
  for (let round = 1, nextLook = 4; round <= rounds; round++) {
    await goal.checkpoint();
    pricing.round();
    if (round < nextLook) continue;
    nextLook = round + Math.max(3, round >> 2);
    if (consider(pricing)) return best;
  }
  if (variables <= MAX_HIGHS_VARIABLES) consider(await solveWithHighs(program, await goal.checkpoint()));
  return best;
}

/** Exact when greedy holds every budget and nothing ties the steps together. */
function fillEachStep({ greedy, response, sign }: WindowProblem): Maximum {
  let total = 0;
  const currents = response.map((coefficients) => {
    const step = new Float64Array(coefficients.length);
    greedy.aim(coefficients);
    total += greedy.maximise(sign, 0, step).upper;
    return step;
  });
  return { lower: total, upper: total, currents: () => currents };
}
