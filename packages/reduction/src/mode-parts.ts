import { type BendersCut, type BlockModes, Greedy, type Part, type Polytope, partOf } from "@gridgate/bounds";
import { maximiseLinear } from "./linear.ts";
import { type Goal, type Maximum, sum, type WindowProblem, within } from "./problem.ts";

interface Subproblem extends Part {
  readonly greedy: Greedy;
}

/** A subproblem for each block and a last for the loads that are always on. `shared` rows span several of them. */
export interface Decomposition {
  readonly parts: readonly Subproblem[];
  readonly shared: readonly number[];
}

/** A mode's maximum, with currents by the slots of the whole polytope. */
export interface ModeMaximum extends Maximum {
  /** The duals of the whole polytope's rows, at `[row * steps + step]`. */
  rowDuals(): Float64Array;
}

const decompositions = new WeakMap<Polytope, Decomposition>();

export function decompose(polytope: Polytope, { blocks, blockOf }: BlockModes): Decomposition {
  const known = decompositions.get(polytope);
  if (known) return known;
  const ownerOf = polytope.rows.map(({ plus, minus }) => {
    const owners = new Set([...plus, ...minus].map((bundle) => blockOf[bundle]));
    return owners.size === 1 ? [...owners][0] : -1;
  });
  const parts = Array.from({ length: blocks + 1 }, (_, block) => {
    const bundles = [...blockOf.keys()].filter((bundle) => blockOf[bundle] === block);
    return withGreedy(partOf(polytope, bundles, (row) => ownerOf[row] === block));
  });
  const decomposition = { parts, shared: [...ownerOf.keys()].filter((row) => ownerOf[row] < 0) };
  decompositions.set(polytope, decomposition);
  return decomposition;
}

function withGreedy(part: Part): Subproblem {
  return { ...part, greedy: new Greedy(part.polytope) };
}

/**
 * A Benders cut by Lagrangian relaxation. The shared rows move into the objective, weighted by `duals`, which splits
 * the LP into its subproblems. By weak duality, the sum of dual times limit over those rows, plus the maxima of the
 * subproblems that are on, bounds every mode. The subproblems' brackets add up to about `width`.
 */
export async function bendersCut(
  problem: WindowProblem,
  { parts, shared }: Decomposition,
  duals: Float64Array | undefined,
  width: number,
  goal: Goal,
): Promise<{ cut: BendersCut; maxima: Maximum[] }> {
  const { polytope, response, sign } = problem;
  const steps = response.length;
  const penalties = new Float64Array(polytope.bundles.length * steps);
  let base = 0;
  for (const row of duals ? shared : []) {
    const { kind, plus, minus, limit } = polytope.rows[row];
    for (let step = 0; step < steps; step++) {
      // Weak duality needs an inequality's dual to be at least 0, which a solver's rounding may not leave it.
      const dual = Math.max(kind === "balance" ? -Infinity : 0, (duals as Float64Array)[row * steps + step]);
      base += dual * limit;
      for (const bundle of plus) penalties[bundle * steps + step] += sign * dual;
      for (const bundle of minus) penalties[bundle * steps + step] -= sign * dual;
    }
  }
  const maxima: Maximum[] = [];
  let room = width;
  for (const [index, part] of parts.entries()) {
    const share = Math.max(room / (parts.length - index), width / parts.length);
    const maximum = await maximiseLinear(restrict(problem, part, penalties), within(share, goal));
    room -= maximum.upper - maximum.lower;
    maxima.push(maximum);
  }
  const gains = Float64Array.from(maxima, ({ upper }) => upper);
  return { cut: { base: base + gains[parts.length - 1], gains: gains.subarray(0, -1) }, maxima };
}

/** Where no row is shared, a mode's maximum is the sum of the maxima of its subproblems. */
export function assemble(
  problem: WindowProblem,
  { parts }: Decomposition,
  maxima: Maximum[],
  mode: Uint8Array,
): Maximum {
  const on = [...parts.keys()].filter((part) => part === mode.length || mode[part]);
  const solved = on.map((index) => [parts[index], maxima[index]] as const);
  const total = (end: "lower" | "upper"): number => sum(on.map((index) => maxima[index][end]));
  return { lower: total("lower"), upper: total("upper"), currents: () => joinCurrents(problem, solved) };
}

/** Brackets one mode's maximum under all the budgets, to `width`. */
export async function solveMode(
  problem: WindowProblem,
  { blocks, blockOf }: BlockModes,
  mode: Uint8Array,
  width: number,
  goal: Goal,
): Promise<ModeMaximum> {
  const { polytope, sign } = problem;
  const on = [...blockOf.keys()].filter((bundle) => blockOf[bundle] === blocks || mode[blockOf[bundle]]);
  const part = withGreedy(partOf(polytope, on, () => true));
  const own = restrict(problem, part);
  const maximum = await maximiseLinear(own, within(width, goal));
  const steps = own.response.length;
  const rowDuals = (): Float64Array => {
    const found = new Float64Array(polytope.rows.length * steps);
    // The greedy fill's duals stand in wherever the LP gave none, as at steps that variable reduction removed.
    for (const [step, coefficients] of own.response.entries()) {
      part.greedy.aim(coefficients, 0);
      for (const [row, dual] of part.greedy.duals(sign).entries()) found[part.rows[row] * steps + step] = dual;
    }
    maximum.duals?.constraint.forEach((dual, constraint) => {
      const origin = maximum.duals?.origin[constraint] as number;
      const row = part.rows[Math.floor(origin / steps)];
      const { kind } = polytope.rows[row];
      const at = row * steps + (origin % steps);
      found.fill(dual, kind === "average" ? row * steps : at, at + 1);
    });
    return found.map((dual) => (Number.isFinite(dual) ? dual : 0));
  };
  const { lower, upper } = maximum;
  return { lower, upper, currents: () => joinCurrents(problem, [[part, maximum]]), rowDuals };
}

/** The problem on a subproblem's slots, with `penalties[bundle * steps + step]` taken off the coefficients. */
function restrict(
  { polytope, response, sign }: WindowProblem,
  part: Subproblem,
  penalties?: Float64Array,
): WindowProblem {
  const slots = part.polytope.peak.length;
  const all = new Float64Array(response.length * slots);
  const own = response.map((coefficients, step) => {
    let next = step * slots;
    for (const bundle of part.bundles) {
      const { start, end } = polytope.bundles[bundle];
      const penalty = penalties ? penalties[bundle * response.length + step] : 0;
      for (let slot = start; slot < end; slot++) all[next++] = coefficients[slot] - penalty;
    }
    return all.subarray(step * slots, next);
  });
  return { polytope: part.polytope, greedy: part.greedy, response: own, sign };
}

function joinCurrents(problem: WindowProblem, solved: readonly (readonly [Part, Maximum])[]): Float64Array[] {
  const currents = problem.response.map(() => new Float64Array(problem.polytope.peak.length));
  for (const [part, maximum] of solved) {
    for (const [step, own] of maximum.currents().entries()) {
      for (const [index, { start, end }] of part.polytope.bundles.entries()) {
        currents[step].set(own.subarray(start, end), problem.polytope.bundles[part.bundles[index]].start);
      }
    }
  }
  return currents;
}
