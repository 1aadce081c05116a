import { Doubles, Ints } from "../arrays";

/** The supernode being computed, and the scratch that updating it needs. */
@unmanaged
export class Target {
  firstColumn: i32;
  /** From a row of the factor to its index in the supernode's rows. Stale for other rows. */
  rowIndex: Ints;
  /** The supernode's entry (i, j) is at address `columnBase[j] + i * columnStride[j]`. */
  columnBase: Ints;
  columnStride: Ints;
  /** D, for the columns finished so far. */
  pivot: Doubles;
  /** Four rows of a source, times D, column by column. */
  packed: usize;
  /** A 4 x 4 product, row by row. */
  tile: usize;

  @inline
  address(index: i32, column: i32): usize {
    return usize(this.columnBase[column] + index * this.columnStride[column]);
  }
}
