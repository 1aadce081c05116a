import { loadHighs } from "@gridgate/bounds";
import type { Model } from "highs";
import { type Levers, spent } from "./levers.ts";

/** A linear model of something that may rise by at most `room`: its slope with respect to some levers' sizes. */
export interface Row {
  readonly lever: Int32Array;
  readonly slope: Float64Array;
  readonly room: number;
  /** Its price in the last step, if it had one. */
  readonly price: number;
}

export interface Step {
  readonly sizes: Float64Array;
  /** What a unit more room would save, for each row and then for each allowance. */
  readonly prices: Float64Array;
  /** By lever: what its growth gains at those prices, over what it costs. */
  readonly appeal: Float64Array;
}

export interface StepProblem {
  readonly levers: Levers;
  readonly sizes: Float64Array;
  readonly rows: readonly Row[];
  /** The cost of breaking the rows by one unit, which keeps the program feasible. */
  readonly penalty: number;
  /** By lever: the logarithm of the factor by which it may move. */
  readonly reach: Float64Array;
  readonly mayShrink: boolean;
}

/** The breakpoints of a lever's move, as shares of its reach. */
const BREAKS = [0.1, 0.35, 1];
/** A decap shares its work with the capacitance around it, so its gain wanes far more slowly than a wire's. */
const DECAP_WANING = 0.1;
const BATCH = 500;
const MAX_BATCHES = 5;
/** Rows are in thousandths of a limit, well clear of HiGHS's tolerances. */
const ROW_SCALE = 1e3;
const MAX_SIMPLEX_ITERATIONS = 5000;

/**
 * The cheapest move that meets the rows, by one linear program.
 *
 * A gain is taken to follow 1/size, as the drop along a wire does, and a loss to be linear. That is convex, so a few
 * segments per lever describe it and fill in order. Most levers are not worth moving: they enter in batches, the most
 * appealing first by the prices so far, and the rest stay as they are.
 */
export async function planStep(problem: StepProblem): Promise<Step> {
  const { levers, sizes, penalty } = problem;
  const rows = [
    ...problem.rows,
    ...levers.allowances.map((allowance): Row => {
      const room = Math.max(0, 1 - spent(allowance, sizes));
      return { lever: allowance.lever, slope: allowance.weight, room, price: 0 };
    }),
  ];
  const soft = problem.rows.length;
  const model = (await loadHighs()).createModel({
    numCols: 1,
    numRows: rows.length,
    colCost: [(penalty * levers.count) / ROW_SCALE],
    colLower: [0],
    colUpper: [Infinity],
    rowLower: rows.map(() => -Infinity),
    rowUpper: rows.map(({ room }) => room * ROW_SCALE),
    matrix: {
      format: "csc",
      numRows: rows.length,
      numCols: 1,
      starts: [0, soft],
      indices: [...problem.rows.keys()],
      values: problem.rows.map(() => -1),
    },
  });
  try {
    model.options.set({ output_flag: false, presolve: "off", simplex_iteration_limit: MAX_SIMPLEX_ITERATIONS });
    let prices = Float64Array.from(rows, ({ price, room }) => price || (room < 0 ? penalty / soft : 0));
    let appeal = appealOf(levers, rows, prices);
    const entered = new Uint8Array(levers.count);
    const moves: Move[] = [];
    let solution: ArrayLike<number> = [];
    for (let batch = 0; batch < MAX_BATCHES; batch++) {
      const chosen = mostAppealing(problem, appeal, entered, batch === 0);
      if (chosen.length === 0 && batch > 0) break;
      for (const lever of chosen) entered[lever] = 1;
      addColumns(model, problem, rows, chosen, moves);
      model.run();
      const { colValue, rowDual } = model.getSolution();
      solution = colValue;
      prices = prices.map((_, row) => Math.max(0, (-rowDual[row] * ROW_SCALE) / levers.count));
      appeal = appealOf(levers, rows, prices);
    }
    const next = sizes.slice();
    for (const [column, { lever, sign, length }] of moves.entries()) {
      next[lever] += sign * Math.min(length, Math.max(0, solution[column + 1] || 0));
    }
    const within = (size: number, lever: number): number => (size < 1 + 1e-9 ? 1 : Math.min(size, levers.most[lever]));
    return { sizes: affordable(levers, next.map(within)), prices, appeal };
  } finally {
    model.dispose();
  }
}

/** A solve that ends at its iteration limit may overspend, and the user's budgets are not to be broken. */
function affordable({ allowances }: Levers, sizes: Float64Array): Float64Array {
  for (const allowance of allowances) {
    const share = spent(allowance, sizes);
    if (share > 1 + 1e-9) for (const lever of allowance.lever) sizes[lever] = 1 + (sizes[lever] - 1) / share;
  }
  return sizes;
}

function appealOf({ cost }: Levers, rows: readonly Row[], prices: Float64Array): Float64Array {
  const [gain, loss] = [new Float64Array(cost.length), cost.slice()];
  for (const [row, { lever, slope }] of rows.entries()) {
    for (let entry = 0; prices[row] > 0 && entry < lever.length; entry++) {
      if (slope[entry] < 0) gain[lever[entry]] -= prices[row] * slope[entry];
      else loss[lever[entry]] += prices[row] * slope[entry];
    }
  }
  return gain.map((worth, lever) => worth / loss[lever]);
}

/** The levers whose move would save most. At first the prices are only a guess, so every grown lever is a candidate. */
function mostAppealing(problem: StepProblem, appeal: Float64Array, entered: Uint8Array, isFirst: boolean): number[] {
  const { levers, sizes, reach, mayShrink } = problem;
  const candidates: { lever: number; saving: number }[] = [];
  for (let lever = 0; lever < levers.count; lever++) {
    const grows = appeal[lever] > 1;
    const hasRoom = grows ? sizes[lever] < levers.most[lever] : mayShrink && sizes[lever] > 1;
    if (entered[lever] || !hasRoom) continue;
    const gap = Math.abs(Math.log(appeal[lever] + 1e-3));
    if (isFirst || gap > BREAKS[0] * reach[lever]) candidates.push({ lever, saving: gap });
  }
  return candidates
    .sort((a, b) => b.saving - a.saving)
    .slice(0, Math.max(BATCH, Math.ceil(candidates.length / 50)))
    .map(({ lever }) => lever);
}

/** One column of the program. */
interface Move {
  readonly lever: number;
  readonly sign: 1 | -1;
  readonly length: number;
}

function addColumns(model: Model, problem: StepProblem, rows: readonly Row[], chosen: number[], moves: Move[]): void {
  const { levers, sizes, reach, mayShrink } = problem;
  const slotOf = new Int32Array(levers.count).fill(-1);
  for (const [slot, lever] of chosen.entries()) slotOf[lever] = slot;
  const columns = chosen.map((): { rows: number[]; slopes: number[] } => ({ rows: [], slopes: [] }));
  for (const [row, { lever, slope }] of rows.entries()) {
    for (let entry = 0; entry < lever.length; entry++) {
      if (slotOf[lever[entry]] < 0) continue;
      columns[slotOf[lever[entry]]].rows.push(row);
      columns[slotOf[lever[entry]]].slopes.push(slope[entry] * ROW_SCALE);
    }
  }
  const [starts, indices, values]: number[][] = [[0], [], []];
  const first = moves.length;
  for (const [slot, lever] of chosen.entries()) {
    const size = sizes[lever];
    for (const sign of mayShrink ? ([1, -1] as const) : ([1] as const)) {
      let from = size;
      for (const share of BREAKS) {
        const to = Math.max(1, Math.min(levers.most[lever], size * Math.exp(sign * share * reach[lever])));
        if (to === from) break;
        const secant = ((size * size) / (from * to)) ** (lever < levers.widths ? 1 : DECAP_WANING);
        for (const [entry, slope] of columns[slot].slopes.entries()) {
          indices.push(columns[slot].rows[entry]);
          values.push(sign * slope * (slope < 0 ? secant : 1));
        }
        starts.push(indices.length);
        moves.push({ lever, sign, length: Math.abs(to - from) });
        from = to;
      }
    }
  }
  const added = moves.slice(first);
  if (added.length === 0) return;
  model.addCols({
    cost: Float64Array.from(added, ({ lever, sign }) => sign * levers.cost[lever] * levers.count),
    lower: new Float64Array(added.length),
    upper: Float64Array.from(added, ({ length }) => length),
    matrix: {
      format: "csc",
      numRows: rows.length,
      numCols: added.length,
      starts: Int32Array.from(starts),
      indices: Int32Array.from(indices),
      values: Float64Array.from(values),
    },
  });
}
