import type { Vectors } from "@gridgate/sparse";

/** If orthogonalising a vector of norm 1 leaves less than this, the rest is rounding: the Krylov space is invariant. */
const EXHAUSTED = 1e-14;

const CLEAN = 1e-2;

/** One solve of the grid, on the time scale of one of its systems. */
export interface Solve {
  /** The state that the solve ends in, and the voltages across the loads then. */
  readonly state: Float64Array;
  readonly output: Float64Array;
  /** The index of the system. */
  readonly system: number;
  /** A bound on the norm of the state's error. */
  readonly error: number;
}

export interface Space {
  readonly vectors: Vectors;
  /** As in `Vectors.orthonormalise`. */
  readonly weighted: number;
  /** Enforces the circuit's capacitor loops and inductor cutsets on a state. Returns a bound on the norm of the change. */
  complete(state: Float64Array): number;
}

/**
 * Rational Arnoldi in the energy inner product. Solve 0 is the response to the source. Each later solve is a backward
 * Euler step from the newest vector of the basis V, and its state is V times its column. The error bound needs only
 * those equations, and that each vector has norm 1.
 */
export class Arnoldi {
  /** Column j has j + 1 entries. */
  readonly columns: Float64Array[] = [];
  readonly solves: Omit<Solve, "state">[] = [];
  private readonly basis: Float64Array[] = [];
  private sum: Float64Array | undefined;

  /** With `isHasty`, a vector that kept much of its norm is orthogonalised only once. */
  constructor(
    private readonly space: Space,
    private readonly isHasty = false,
  ) {}

  /** The vector that the next solve starts from. */
  get newest(): Float64Array {
    return this.basis[this.basis.length - 1];
  }

  get exhausted(): boolean {
    const order = this.columns.length - 1;
    return this.columns[order][order] <= (order > 0 ? EXHAUSTED : 0);
  }

  /**
   * Adds a solve's state to the basis, in place. Rounding leaves traces of earlier vectors and of forbidden states,
   * which would grow with each solve. So the vector is orthogonalised, completed and orthogonalised again.
   */
  extend({ state, ...solve }: Solve): void {
    const { basis, space } = this;
    const column = space.vectors.orthonormalise(state, basis, space.weighted);
    const left = column[basis.length];
    const moved = space.complete(state);
    column[basis.length] = 0;
    const isClean = this.isHasty && left > CLEAN * Math.hypot(left, ...column);
    const again = space.vectors.orthonormalise(state, isClean ? [] : basis, space.weighted);
    for (const [index, part] of again.entries()) column[isClean ? basis.length : index] += left * part;
    this.columns.push(column);
    this.solves.push({ ...solve, error: solve.error + left * moved });
    basis.push(state);
  }

  /** The norm of V times the weights. */
  normOf(weights: Float64Array): number {
    const { vectors, weighted } = this.space;
    this.sum ??= vectors.allocate(this.newest.length);
    vectors.combineInto([this.sum], this.basis, [weights]);
    return vectors.normOf(this.sum, weighted);
  }
}
