import { type Ceiling, Greedy, type Part, type Polytope, partOf, type Switches } from "@gridgate/bounds";
import { maximiseLinear } from "./linear.ts";
import type { Goal, Maximum, WindowProblem } from "./problem.ts";

interface Piece extends Part {
  readonly greedy: Greedy;
}

/** A polytope taken apart: each block, then what is always on, and the rows that tie several of those together. */
export interface Layout {
  readonly pieces: readonly Piece[];
  readonly shared: readonly number[];
}

/** A mode's maximum, with currents by the slots of the whole polytope. */
export interface ModeMaximum extends Maximum {
  /** Volts per ampere for the whole polytope's rows, `[row * steps + step]`. Caps have none below zero. */
  prices(): Float64Array;
}

const layouts = new WeakMap<Polytope, Layout>();

export function layoutOf(polytope: Polytope, { blocks, blockOf }: Switches): Layout {
  const known = layouts.get(polytope);
  if (known) return known;
  const ownerOf = polytope.rows.map(({ plus, minus }) => {
    const owners = new Set([...plus, ...minus].map((bundle) => blockOf[bundle]));
    return owners.size === 1 ? [...owners][0] : -1;
  });
  const pieces = Array.from({ length: blocks + 1 }, (_, block) => {
    const bundles = [...blockOf.keys()].filter((bundle) => blockOf[bundle] === block);
    return withGreedy(partOf(polytope, bundles, (row) => ownerOf[row] === block));
  });
  const layout = { pieces, shared: [...ownerOf.keys()].filter((row) => ownerOf[row] < 0) };
  layouts.set(polytope, layout);
  return layout;
}

function withGreedy(part: Part): Piece {
  return { ...part, greedy: new Greedy(part.polytope) };
}

/**
 * Charges the shared rows their prices in place of enforcing them, which leaves each piece to itself. By weak duality
 * the limits' worth at those prices, plus the maxima of the pieces that are on, bounds every mode.
 */
export async function priceBlocks(
  problem: WindowProblem,
  { pieces, shared }: Layout,
  prices: Float64Array | undefined,
  width: number,
  goal: Goal,
): Promise<{ ceiling: Ceiling; maxima: Maximum[] }> {
  const { polytope, response, sign } = problem;
  const steps = response.length;
  const charges = new Float64Array(polytope.bundles.length * steps);
  let base = 0;
  for (const row of prices ? shared : []) {
    const { plus, minus, limit } = polytope.rows[row];
    for (let step = 0; step < steps; step++) {
      const price = (prices as Float64Array)[row * steps + step];
      base += price * limit;
      for (const bundle of plus) charges[bundle * steps + step] += sign * price;
      for (const bundle of minus) charges[bundle * steps + step] -= sign * price;
    }
  }
  const maxima: Maximum[] = [];
  let room = width;
  for (const [index, piece] of pieces.entries()) {
    const share = Math.max(room / (pieces.length - index), width / pieces.length);
    const maximum = await maximiseLinear(narrow(problem, piece, charges), within(share, goal));
    room -= maximum.upper - maximum.lower;
    maxima.push(maximum);
  }
  const gains = Float64Array.from(maxima, ({ upper }) => upper);
  return { ceiling: { base: base + gains[pieces.length - 1], gains: gains.subarray(0, -1) }, maxima };
}

/** Where no row is shared, a mode's maximum is that of its pieces side by side. */
export function assemble(problem: WindowProblem, { pieces }: Layout, maxima: Maximum[], mode: Uint8Array): Maximum {
  const on = [...pieces.keys()].filter((piece) => piece === mode.length || mode[piece]);
  return {
    lower: on.reduce((sum, piece) => sum + maxima[piece].lower, 0),
    upper: on.reduce((sum, piece) => sum + maxima[piece].upper, 0),
    currents: () =>
      widen(
        problem,
        on.map((piece) => [pieces[piece], maxima[piece]]),
      ),
  };
}

/** One mode under every budget. */
export async function solveMode(
  problem: WindowProblem,
  { blocks, blockOf }: Switches,
  mode: Uint8Array,
  width: number,
  goal: Goal,
): Promise<ModeMaximum> {
  const { polytope, sign } = problem;
  const on = [...blockOf.keys()].filter((bundle) => blockOf[bundle] === blocks || mode[blockOf[bundle]]);
  const piece = withGreedy(partOf(polytope, on, () => true));
  const own = narrow(problem, piece);
  const maximum = await maximiseLinear(own, within(width, goal));
  const steps = own.response.length;
  const prices = (): Float64Array => {
    const found = new Float64Array(polytope.rows.length * steps);
    // Greedy's prices serve wherever the solver left none, as for the steps that it had no need to look at.
    for (const [step, coefficients] of own.response.entries()) {
      piece.greedy.aim(coefficients, 0);
      for (const [row, price] of piece.greedy.prices(sign).entries()) found[piece.rows[row] * steps + step] = price;
    }
    maximum.priced?.prices.forEach((price, constraint) => {
      const origin = maximum.priced?.origin[constraint] as number;
      const row = piece.rows[Math.floor(origin / steps)];
      const { kind } = polytope.rows[row];
      const at = row * steps + (origin % steps);
      found.fill(kind === "balance" ? price : Math.max(0, price), kind === "average" ? row * steps : at, at + 1);
    });
    return found.map((price) => (Number.isFinite(price) ? price : 0));
  };
  return { lower: maximum.lower, upper: maximum.upper, currents: () => widen(problem, [[piece, maximum]]), prices };
}

function within(width: number, { checkpoint }: Goal): Goal {
  return { tolerance: width, isMet: ({ lower, upper }) => upper - lower <= width, checkpoint };
}

/** The problem on a piece's slots, less a charge for each bundle and step. */
function narrow({ polytope, response, sign }: WindowProblem, piece: Piece, charges?: Float64Array): WindowProblem {
  const slots = piece.polytope.peak.length;
  const all = new Float64Array(response.length * slots);
  const own = response.map((coefficients, step) => {
    let next = step * slots;
    for (const bundle of piece.bundles) {
      const { start, end } = polytope.bundles[bundle];
      const charge = charges ? charges[bundle * response.length + step] : 0;
      for (let slot = start; slot < end; slot++) all[next++] = coefficients[slot] - charge;
    }
    return all.subarray(step * slots, next);
  });
  return { polytope: piece.polytope, greedy: piece.greedy, response: own, sign };
}

function widen({ polytope, response }: WindowProblem, solved: readonly (readonly [Part, Maximum])[]): Float64Array[] {
  const currents = response.map(() => new Float64Array(polytope.peak.length));
  for (const [part, maximum] of solved) {
    for (const [step, own] of maximum.currents().entries()) {
      for (const [index, { start, end }] of part.polytope.bundles.entries()) {
        currents[step].set(own.subarray(start, end), polytope.bundles[part.bundles[index]].start);
      }
    }
  }
  return currents;
}
