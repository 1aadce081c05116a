/** The pivot of a row was negative, or no larger than rounding error. */
export class NotPositiveDefiniteError extends Error {
  override readonly name = "NotPositiveDefiniteError";
  /** The matrix row at which elimination stopped. */
  readonly row: number;

  constructor(row: number) {
    super(`The matrix is not positive definite at row ${row}`);
    this.row = row;
  }
}

/** A factor, with its blocks and operators, does not fit one WebAssembly memory. */
export class CapacityError extends Error {
  override readonly name = "CapacityError";
  /** About how much the memory would have to hold. */
  readonly bytes: number;

  constructor(bytes: number) {
    super(`The solver needs about ${(bytes / 2 ** 30).toFixed(2)} GiB and cannot get it; its limit is 4 GiB`);
    this.bytes = bytes;
  }
}

/** An iterative solve could not prove its accuracy, which takes a matrix that is all but singular. */
export class ConvergenceError extends Error {
  override readonly name = "ConvergenceError";

  constructor() {
    super("Conjugate gradients cannot prove their accuracy on this matrix");
  }
}
