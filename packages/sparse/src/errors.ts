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
  /** The memory would have to hold at least this much. */
  readonly bytes: number;

  constructor(bytes: number) {
    super(`The solver needs at least ${(bytes / 2 ** 30).toFixed(2)} GiB and cannot get it; its limit is 4 GiB`);
    this.bytes = bytes;
  }
}
