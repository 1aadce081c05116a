import { loadHighs } from "@gridgate/bounds";
import type { Model } from "highs";
import { type SizingVariables, spent } from "./variables.ts";

/** A linear model of something that may rise by at most `room`: its slope with respect to some variables' sizes. */
export interface Row {
  readonly variable: Int32Array;
  readonly slope: Float64Array;
  readonly room: number;
  /** Its dual in the last step, if it had one. */
  readonly dual: number;
}

export interface Step {
  readonly sizes: Float64Array;
  /** The LP's duals: the cost that one more unit of room would save, for each row and then for each budget. */
  readonly duals: Float64Array;
  /** By variable: the benefit of growing it, weighted by the duals, over its cost. Above 1, growing pays. */
  readonly gainPerCost: Float64Array;
}

export interface StepProblem {
  readonly variables: SizingVariables;
  readonly sizes: Float64Array;
  readonly rows: readonly Row[];
  /** The cost of breaking the rows by one unit, which keeps the program feasible. */
  readonly penalty: number;
  /** By variable: its trust radius, the logarithm of the factor by which it may move. */
  readonly radius: Float64Array;
  readonly mayShrink: boolean;
}

/** The breakpoints of a variable's move, as shares of its radius. */
const BREAKS = [0.1, 0.35, 1];
/** A decap shares its work with the capacitance around it, so its slope falls far more slowly than a wire's. */
const DECAP_EXPONENT = 0.1;
const BATCH = 500;
const MAX_BATCHES = 5;
/** Rows are in thousandths of a limit, well clear of HiGHS's tolerances. */
const ROW_SCALE = 1e3;
const MAX_SIMPLEX_ITERATIONS = 5000;

/**
 * The cheapest move that meets the rows, by one linear program.
 *
 * A gain is taken to follow 1/size, as the drop along a wire does, and a loss to be linear. That is convex, so a few
 * linear segments per variable describe it, and fill in order. Most variables are not worth moving, so columns are
 * generated in batches: those whose `gainPerCost` is furthest from 1 enter first, and the rest keep their size.
 */
export async function planStep(problem: StepProblem): Promise<Step> {
  const { variables, sizes, penalty } = problem;
  const rows = [
    ...problem.rows,
    ...variables.budgets.map((budget): Row => {
      const room = Math.max(0, 1 - spent(budget, sizes));
      return { variable: budget.variable, slope: budget.weight, room, dual: 0 };
    }),
  ];
  const soft = problem.rows.length;
  const model = (await loadHighs()).createModel({
    numCols: 1,
    numRows: rows.length,
    colCost: [(penalty * variables.count) / ROW_SCALE],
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
    let duals = Float64Array.from(rows, ({ dual, room }) => dual || (room < 0 ? penalty / soft : 0));
    let gainPerCost = gainPerCostOf(variables, rows, duals);
    const entered = new Uint8Array(variables.count);
    const moves: Move[] = [];
    let solution: ArrayLike<number> = [];
    for (let batch = 0; batch < MAX_BATCHES; batch++) {
      const chosen = enteringVariables(problem, gainPerCost, entered, batch === 0);
      if (chosen.length === 0 && batch > 0) break;
      for (const variable of chosen) entered[variable] = 1;
      addColumns(model, problem, rows, chosen, moves);
      model.run();
      const { colValue, rowDual } = model.getSolution();
      solution = colValue;
      duals = duals.map((_, row) => Math.max(0, (-rowDual[row] * ROW_SCALE) / variables.count));
      gainPerCost = gainPerCostOf(variables, rows, duals);
    }
    const next = sizes.slice();
    for (const [column, { variable, sign, length }] of moves.entries()) {
      next[variable] += sign * Math.min(length, Math.max(0, solution[column + 1] || 0));
    }
    const within = (size: number, variable: number): number =>
      size < 1 + 1e-9 ? 1 : Math.min(size, variables.most[variable]);
    return { sizes: affordable(variables, next.map(within)), duals, gainPerCost };
  } finally {
    model.dispose();
  }
}

/** A solve that ends at its iteration limit may overspend, and the user's budgets are not to be broken. */
function affordable({ budgets }: SizingVariables, sizes: Float64Array): Float64Array {
  for (const budget of budgets) {
    const share = spent(budget, sizes);
    if (share > 1 + 1e-9) for (const variable of budget.variable) sizes[variable] = 1 + (sizes[variable] - 1) / share;
  }
  return sizes;
}

function gainPerCostOf({ cost }: SizingVariables, rows: readonly Row[], duals: Float64Array): Float64Array {
  const [gain, loss] = [new Float64Array(cost.length), cost.slice()];
  for (const [row, { variable, slope }] of rows.entries()) {
    for (let entry = 0; duals[row] > 0 && entry < variable.length; entry++) {
      if (slope[entry] < 0) gain[variable[entry]] -= duals[row] * slope[entry];
      else loss[variable[entry]] += duals[row] * slope[entry];
    }
  }
  return gain.map((worth, variable) => worth / loss[variable]);
}

/** The variables whose move would save most. At first the duals are a guess, so any that can move is a candidate. */
function enteringVariables(
  problem: StepProblem,
  gainPerCost: Float64Array,
  entered: Uint8Array,
  isFirst: boolean,
): number[] {
  const { variables, sizes, radius, mayShrink } = problem;
  const candidates: { variable: number; saving: number }[] = [];
  for (let variable = 0; variable < variables.count; variable++) {
    const grows = gainPerCost[variable] > 1;
    const hasRoom = grows ? sizes[variable] < variables.most[variable] : mayShrink && sizes[variable] > 1;
    if (entered[variable] || !hasRoom) continue;
    const gap = Math.abs(Math.log(gainPerCost[variable] + 1e-3));
    if (isFirst || gap > BREAKS[0] * radius[variable]) candidates.push({ variable, saving: gap });
  }
  return candidates
    .sort((a, b) => b.saving - a.saving)
    .slice(0, Math.max(BATCH, Math.ceil(candidates.length / 50)))
    .map(({ variable }) => variable);
}

/** One column of the program. */
interface Move {
  readonly variable: number;
  readonly sign: 1 | -1;
  readonly length: number;
}

function addColumns(model: Model, problem: StepProblem, rows: readonly Row[], chosen: number[], moves: Move[]): void {
  const { variables, sizes, radius, mayShrink } = problem;
  const slotOf = new Int32Array(variables.count).fill(-1);
  for (const [slot, variable] of chosen.entries()) slotOf[variable] = slot;
  const columns = chosen.map((): { rows: number[]; slopes: number[] } => ({ rows: [], slopes: [] }));
  for (const [row, { variable, slope }] of rows.entries()) {
    for (let entry = 0; entry < variable.length; entry++) {
      if (slotOf[variable[entry]] < 0) continue;
      columns[slotOf[variable[entry]]].rows.push(row);
      columns[slotOf[variable[entry]]].slopes.push(slope[entry] * ROW_SCALE);
    }
  }
  const [starts, indices, values]: number[][] = [[0], [], []];
  const first = moves.length;
  for (const [slot, variable] of chosen.entries()) {
    const size = sizes[variable];
    for (const sign of mayShrink ? ([1, -1] as const) : ([1] as const)) {
      let from = size;
      for (const share of BREAKS) {
        const to = Math.max(1, Math.min(variables.most[variable], size * Math.exp(sign * share * radius[variable])));
        if (to === from) break;
        const secant = ((size * size) / (from * to)) ** (variable < variables.widths ? 1 : DECAP_EXPONENT);
        for (const [entry, slope] of columns[slot].slopes.entries()) {
          indices.push(columns[slot].rows[entry]);
          values.push(sign * slope * (slope < 0 ? secant : 1));
        }
        starts.push(indices.length);
        moves.push({ variable, sign, length: Math.abs(to - from) });
        from = to;
      }
    }
  }
  const added = moves.slice(first);
  if (added.length === 0) return;
  model.addCols({
    cost: Float64Array.from(added, ({ variable, sign }) => sign * variables.cost[variable] * variables.count),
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
