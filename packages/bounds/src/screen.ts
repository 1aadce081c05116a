/** A pin that the others all but determine would make the system singular, and adds nothing. */
const MIN_PIVOT = 1e-9;

/**
 * Upper bounds for every row of a grid from bounds at a few of them.
 *
 * Let G be an M-matrix, and let `unpinned = inv(G) p` for injections p that the loads never exceed. Pinning the rows S
 * at their bounds b gives `u = unpinned - inv(G)[:, S] w`, with `inv(G)[S, S] w = unpinned[S] - b`. Off S, u meets
 * `G u = p`; on S it is b. By the maximum principle no voltage exceeds u. Where rounding leaves u short of b, the
 * shortfall is added everywhere, which keeps that argument whole for any w.
 */
export class Screen {
  /** The best bound so far at each row. */
  readonly upper: Float64Array;
  private readonly unpinned: Float64Array;
  private readonly solve: (rows: readonly number[], currents: readonly number[]) => Float64Array;
  private readonly rows: number[] = [];
  private readonly bounds: number[] = [];
  /** The rows of the Cholesky factor of `inv(G)[S, S]`, and its forward solve of `unpinned[S] - b`. */
  private readonly factor: Float64Array[] = [];
  private readonly forward: number[] = [];
  private applied = 0;

  /** `solve` returns `inv(G)` times the given currents at the given rows. */
  constructor(unpinned: Float64Array, solve: (rows: readonly number[], currents: readonly number[]) => Float64Array) {
    this.unpinned = unpinned;
    this.upper = unpinned.slice();
    this.solve = solve;
  }

  /** `resistanceTo(other)` is `inv(G)[row, other]`, asked of `row` itself and of the earlier pins. */
  pin(row: number, bound: number, resistanceTo: (other: number) => number): void {
    if (!(bound < this.upper[row])) return;
    const count = this.rows.length;
    const entries = new Float64Array(count + 1);
    let pivot = resistanceTo(row);
    let excess = this.unpinned[row] - bound;
    for (let pin = 0; pin < count; pin++) {
      const earlier = this.factor[pin];
      let entry = resistanceTo(this.rows[pin]);
      for (let column = 0; column < pin; column++) entry -= earlier[column] * entries[column];
      entries[pin] = entry / earlier[pin];
      pivot -= entries[pin] ** 2;
      excess -= entries[pin] * this.forward[pin];
    }
    // With no excess, the earlier pins already hold this row below its bound, and pinning it would lift its neighbours.
    if (!(pivot > MIN_PIVOT * resistanceTo(row)) || excess <= 0) return;
    entries[count] = Math.sqrt(pivot);
    this.factor.push(entries);
    this.forward.push(excess / entries[count]);
    this.rows.push(row);
    this.bounds.push(bound);
  }

  /** Brings `upper` up to date with the pins, in one solve. */
  tighten(): void {
    const { rows, factor, unpinned, upper } = this;
    if (this.applied === rows.length) return;
    this.applied = rows.length;
    const currents = this.forward.slice();
    for (let pin = rows.length - 1; pin >= 0; pin--) {
      currents[pin] /= factor[pin][pin];
      for (let column = 0; column < pin; column++) currents[column] -= factor[pin][column] * currents[pin];
    }
    const relief = this.solve(rows, currents);
    const shortfall = rows.reduce(
      (most, row, pin) => Math.max(most, this.bounds[pin] - unpinned[row] + relief[row]),
      0,
    );
    for (let row = 0; row < upper.length; row++) {
      const pinned = unpinned[row] - relief[row] + shortfall;
      if (pinned < upper[row]) upper[row] = pinned;
    }
  }
}
