import type { Heap } from "./heap.ts";

/** A Cholesky factor. It is plain data in shared memory: `postMessage` hands it to a worker without a copy. */
export interface Factor {
  size: number;
  /** The nonzeros of L, with its diagonal. */
  entries: number;
  /** The fill-reducing permutation: matrix row r is row `position[r]` of a `Block`. */
  position: Int32Array;
  /** The memory, which holds the factor below `heap.start` and solvers' blocks above. */
  heap: Heap;
  /** Present if the factor is only a preconditioner, so that a solve iterates. */
  iteration?: Iteration;
}

/** Where an iterative solve finds its matrices. Addresses are of `Rows` in `assembly/iterative/lanes.ts`. */
export interface Layout {
  /** The matrix as it was given, against which every solution is certified. */
  readonly matrix: number;
  /**
   * The address of two numbers for each row: 1 / diagonal, and a resistance w such that `r' inv(A) r <= sum w r^2` for
   * every r.
   */
  readonly scale: number;
  /** The core: the Schur complement that is left after low-degree rows are eliminated exactly. CG runs on it. */
  readonly core: number;
  readonly factor: number;
  /** The address of each row's place in a block, or 0 if that is the row itself. */
  readonly order: number;
  /** Connected component c has the rows from `[2 c]` up to `[2 c + 2]`, and its core starts at `[2 c + 1]`. */
  readonly spans: Int32Array;
  /** The most rows in a component, and in a core. */
  readonly widest: number;
  readonly widestCore: number;
}

export interface Iteration extends Layout {
  /**
   * Every solve proves two things of each lane, or throws. No entry of x is off by more than `accuracy * max |x|`,
   * and `sum |b - A x| <= accuracy * sum |b|`. With a coupling, only the second holds.
   */
  readonly accuracy: number;
  /** A bound on `inv(A) diagonal`, the coupling aside: the mean number of steps in the longest random walk. */
  readonly walk: number;
  /**
   * If present, a solve goes on until the bound that it returns is about this small, or rounding stops it. It also
   * ends at a residual of 1e-100, whatever its accuracy, so the caller has to count that bound.
   */
  readonly aim?: number;
}
