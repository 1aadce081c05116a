import { GROUND, Partition } from "@gridgate/netlist";
import { buildDcSystem, buildIterativeSystem, type Grid, type System, sharpened } from "@gridgate/simulation";
import { type Block, Solver } from "@gridgate/sparse";
import { paddedNoise, paddedRow } from "./wiring.ts";

/** Past this rank the dense part of an update costs more than a new factor saves. */
const MOST_RANK = 768;
/** As shares of the wire's resistance: a pivot below the first may be a rounded zero, and below the second is unusable. */
const SUSPECT_PIVOT = 1e-4;
const UNUSABLE_PIVOT = 1e-7;

/** The grid with the given resistors open. Its matrix keeps its pattern, and so its rows. */
export function withOpens(grid: Grid, opened: readonly number[]): Grid {
  const { circuit } = grid;
  const value = circuit.resistors.value.slice();
  for (const resistor of opened) value[resistor] = Infinity;
  return { ...grid, circuit: { ...circuit, resistors: { ...circuit.resistors, value } } };
}

/**
 * The noise of a grid whose resistors open one by one, from the factor of the whole grid.
 *
 * With U the incidence of the open resistors and R their resistances, the damaged matrix is `G - U inv(R) U'`, and by
 * Woodbury's identity its inverse is `inv(G) (I + U inv(W) U' inv(G))`, where `W = R - U' inv(G) U`. W is positive
 * definite while the grid stays connected, and its Cholesky factor grows by a row for each open. An open takes two solves.
 */
export class DamagedGrid {
  readonly noise: Float64Array;
  /** Resistors, in the order in which they opened. */
  opened: number[] = [];
  private readonly fresh: Float64Array;
  private readonly whole: { readonly solver: Solver; readonly block: Block };
  private base: DamagedGrid["whole"];
  /** The columns of U, for the opens since `base` was factored, and the rows of W's factor. */
  private columns: { readonly a: number; readonly b: number; readonly factor: Float64Array }[] = [];

  constructor(
    private readonly grid: Grid,
    private readonly system: System,
    private readonly currents: Float64Array,
    private readonly mostRank: number = MOST_RANK,
  ) {
    this.fresh = paddedNoise({ grid, system }, currents);
    this.noise = this.fresh.slice();
    this.whole = solverOf(system);
    this.base = this.whole;
  }

  /** Closes every resistor again. */
  reset(): void {
    this.noise.set(this.fresh);
    this.base = this.whole;
    this.opened = [];
    this.columns = [];
  }

  /** Returns false if the open cuts part of the grid off. The noise is then stale until `reset`. */
  open(resistor: number): boolean {
    const { resistors } = this.grid.circuit;
    const { noise, columns } = this;
    const [a, b] = [paddedRow(this.system, resistors.a[resistor]), paddedRow(this.system, resistors.b[resistor])];
    const ohms = resistors.value[resistor];
    this.opened.push(resistor);

    const response = this.solve(a, b);
    const rank = columns.length;
    const row = new Float64Array(rank + 1);
    let pivot = ohms - (response[a] - response[b]);
    for (let index = 0; index < rank; index++) {
      const { factor } = columns[index];
      let sum = response[columns[index].b] - response[columns[index].a];
      for (let earlier = 0; earlier < index; earlier++) sum -= factor[earlier] * row[earlier];
      row[index] = sum / factor[index];
      pivot -= row[index] ** 2;
    }
    const doubt = 1e3 * this.system.rounding;
    // A part that only a leak to another net still holds is cut off too, whatever the pivot.
    const isSuspect = !(pivot > (SUSPECT_PIVOT + doubt) * ohms) || this.grid.leaks.length > 0;
    if (isSuspect && !this.isJoined(resistor)) return false;
    if (!(pivot > (UNUSABLE_PIVOT + doubt) * ohms) || rank >= this.mostRank) {
      this.refactor();
      return true;
    }

    const weights = row.subarray(0, rank).map((entry) => -entry);
    for (let index = rank - 1; index >= 0; index--) {
      const { factor } = columns[index];
      const weight = weights[index] / factor[index];
      weights[index] = weight;
      for (let earlier = 0; earlier < index; earlier++) weights[earlier] -= factor[earlier] * weight;
    }
    if (weights.some((weight) => weight !== 0)) this.solve(a, b, weights);
    const amperes = (noise[a] - noise[b]) / pivot;
    for (let index = 0; index < noise.length; index++) noise[index] += amperes * response[index];
    row[rank] = Math.sqrt(pivot);
    columns.push({ a, b, factor: row });
    return true;
  }

  release(): void {
    this.whole.solver.release(this.whole.block);
  }

  /** `inv(G) (e_a - e_b + U weights)`, always in the same block. */
  private solve(a: number, b: number, weights: ArrayLike<number> = []): Float64Array {
    const { solver, block } = this.base;
    const data = block.data.fill(0);
    data[a] = 1;
    data[b] = -1;
    for (let index = 0; index < weights.length; index++) {
      data[this.columns[index].a] += weights[index];
      data[this.columns[index].b] -= weights[index];
    }
    solver.solve(block);
    data[data.length - 1] = 0;
    return data;
  }

  /** Whether some path still joins a resistor's ends. Rounding cannot mislead a search of the graph. */
  private isJoined(resistor: number): boolean {
    const { resistors, voltageSources } = this.grid.circuit;
    const parts = new Partition(this.noise.length);
    const row = (node: number): number => paddedRow(this.system, node);
    const isOut = new Uint8Array(resistors.count);
    for (const index of [...this.opened, ...this.grid.leaks]) isOut[index] = 1;
    const { pieceOf } = this.grid;
    for (let index = 0; index < resistors.count; index++) {
      const [a, b] = [resistors.a[index], resistors.b[index]];
      if (!isOut[index] && (pieceOf[a] === pieceOf[b] || a === GROUND || b === GROUND)) parts.join(row(a), row(b));
    }
    for (let index = 0; index < voltageSources.count; index++) {
      parts.join(row(voltageSources.a[index]), row(voltageSources.b[index]));
    }
    return parts.find(row(resistors.a[resistor])) === parts.find(row(resistors.b[resistor]));
  }

  private refactor(): void {
    const grid = withOpens(this.grid, this.opened);
    const system = this.system.factor.iteration
      ? sharpened(buildIterativeSystem(grid, undefined, this.system))
      : buildDcSystem(grid);
    this.noise.set(paddedNoise({ grid, system }, this.currents));
    this.base = solverOf(system);
    this.columns = [];
  }
}

function solverOf({ factor }: System): { solver: Solver; block: Block } {
  const solver = new Solver(factor);
  return { solver, block: solver.block(1, factor.size + 1) };
}
