const TINY = 1e-9;
/** Rounding builds up in the tableau, so it is rebuilt after this many pivots. */
const PIVOTS_PER_TABLEAU = 5000;

/**
 * Maximises the last variable subject to `rows[r] . x <= limits[r]` and `low <= x <= high`, by the dual simplex method
 * on a dense tableau. Entries should be of order one, and the last row must hold the last variable.
 *
 * Every variable has both bounds, so any basis can be made dual feasible. Branch and bound can therefore change `low`
 * and `high` between solves, and go on from the last basis. The solution is only a hint: `bound` gives the proof.
 */
export class BoxedSimplex {
  readonly low: Float64Array;
  readonly high: Float64Array;
  /** The solution, with the rows' slacks after the variables. */
  readonly x: Float64Array;
  /** Each variable's reduced cost under the duals of the last call to `bound`. */
  readonly reducedCost: Float64Array;
  private readonly rows: readonly Float64Array[];
  private readonly limits: readonly number[];
  /** A line for each row and one for the objective, each with its right-hand side at the end. */
  private readonly tableau: Float64Array[];
  private readonly basic: Int32Array;
  private readonly isBasic: Uint8Array;
  private pivots = Infinity;

  /** `low` and `high` start at 0 and 1, and must stay within that range. */
  constructor(rows: readonly Float64Array[], limits: readonly number[]) {
    const variables = rows[0].length;
    const columns = variables + rows.length;
    this.rows = rows;
    this.limits = limits;
    this.low = new Float64Array(columns);
    this.high = new Float64Array(columns).fill(1);
    for (const [index, row] of rows.entries()) {
      this.high[variables + index] = row.reduce((slack, entry) => slack - Math.min(0, entry), limits[index] + 1);
    }
    this.x = new Float64Array(columns);
    this.reducedCost = new Float64Array(variables);
    this.tableau = Array.from({ length: rows.length + 1 }, () => new Float64Array(columns + 1));
    this.basic = new Int32Array(rows.length);
    this.isBasic = new Uint8Array(columns);
  }

  solve(): void {
    if (this.pivots > PIVOTS_PER_TABLEAU) this.restart();
    const { tableau, basic, isBasic, low, high, x } = this;
    const columns = x.length;
    const cost = tableau[basic.length];
    for (let row = 0; row < basic.length; row++) x[basic[row]] = tableau[row][columns];
    for (let column = 0; column < columns; column++) {
      if (isBasic[column]) continue;
      x[column] = 0;
      this.move(column, cost[column] > 0 ? high[column] : low[column]);
    }
    for (let round = 0; round < 8 * columns; round++) {
      let leaving = -1;
      let worst = TINY;
      for (let row = 0; row < basic.length; row++) {
        const excess = Math.max(low[basic[row]] - x[basic[row]], x[basic[row]] - high[basic[row]]);
        if (excess <= worst) continue;
        leaving = row;
        worst = excess;
      }
      if (leaving < 0) return;
      const change = x[basic[leaving]] < low[basic[leaving]] ? worst : -worst;
      const entering = this.chooseEntering(tableau[leaving], change);
      if (entering < 0) break;
      const step = -change / tableau[leaving][entering];
      this.move(entering, step);
      this.pivot(leaving, entering);
    }
    this.pivots = Infinity;
  }

  /** An upper bound by weak duality on the original rows, with negative duals as zero. It holds for any tableau. */
  bound(): number {
    const { rows, limits, reducedCost, low, high } = this;
    const cost = this.tableau[rows.length];
    reducedCost.fill(0)[reducedCost.length - 1] = 1;
    let bound = 0;
    for (let index = 0; index < rows.length; index++) {
      const dual = -cost[reducedCost.length + index];
      if (!(dual > 0)) continue;
      const row = rows[index];
      bound += dual * limits[index];
      for (let column = 0; column < reducedCost.length; column++) reducedCost[column] -= dual * row[column];
    }
    for (let column = 0; column < reducedCost.length; column++) {
      bound += reducedCost[column] * (reducedCost[column] > 0 ? high[column] : low[column]);
    }
    return Number.isNaN(bound) ? Infinity : bound;
  }

  /** The dual ratio test: the variable that moves `line`'s basic one by `change` for the least loss of objective. */
  private chooseEntering(line: Float64Array, change: number): number {
    const { isBasic, low, high, x } = this;
    const cost = this.tableau[this.basic.length];
    let entering = -1;
    let least = Infinity;
    for (let column = 0; column < x.length; column++) {
      const size = Math.abs(line[column]);
      if (size < TINY || isBasic[column] || low[column] === high[column]) continue;
      const mustRise = line[column] * change < 0;
      if (mustRise !== x[column] < (low[column] + high[column]) / 2) continue;
      const ratio = (Math.abs(cost[column]) + 1e-14) / size;
      if (ratio >= least) continue;
      entering = column;
      least = ratio;
    }
    return entering;
  }

  private move(column: number, step: number): void {
    if (step === 0) return;
    const { tableau, basic, x } = this;
    x[column] += step;
    for (let row = 0; row < basic.length; row++) x[basic[row]] -= tableau[row][column] * step;
  }

  private pivot(row: number, column: number): void {
    const line = this.tableau[row];
    const scale = 1 / line[column];
    for (let entry = 0; entry < line.length; entry++) line[entry] *= scale;
    for (const other of this.tableau) {
      const factor = other[column];
      if (other === line || factor === 0) continue;
      for (let entry = 0; entry < line.length; entry++) other[entry] -= factor * line[entry];
    }
    this.isBasic[this.basic[row]] = 0;
    this.isBasic[column] = 1;
    this.basic[row] = column;
    this.pivots++;
  }

  private restart(): void {
    const { rows, limits, tableau, basic, isBasic } = this;
    const variables = this.reducedCost.length;
    for (const line of tableau) line.fill(0);
    for (const [index, row] of rows.entries()) {
      tableau[index].set(row);
      tableau[index][variables + index] = 1;
      tableau[index][isBasic.length] = limits[index];
      basic[index] = variables + index;
    }
    tableau[rows.length][variables - 1] = 1;
    isBasic.fill(0).fill(1, variables);
    this.pivots = 0;
    this.pivot(rows.length - 1, variables - 1);
  }
}
