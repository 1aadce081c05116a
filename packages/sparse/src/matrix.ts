/** The entries of a sparse matrix. Duplicates add. The arrays may be longer than `count`. */
export interface Triplets {
  count: number;
  row: Int32Array;
  column: Int32Array;
  value: Float64Array;
}

/** A symmetric positive definite matrix. */
export interface SymmetricMatrix {
  size: number;
  diagonal: Float64Array;
  /** Each off-diagonal pair once, in either triangle; never `row === column`. */
  offDiagonal: Triplets;
}

/**
 * A symmetric matrix with no positive entry off its diagonal and no negative row sum, given as a weighted graph:
 * `(A x)[i] = excess[i] x[i] + sum of value (x[i] - x[j])` over the links between i and j.
 */
export interface DominantMatrix {
  size: number;
  excess: Float64Array;
  /** Each pair once, in either order, with a positive value; never `row === column`. */
  links: Triplets;
}

/** The kernels check no bounds, so every index is checked here, on its way in. */
export function checkTriplets({ count, row, column, value }: Triplets, rows: number, columns: number): void {
  checkCount("count of entries", count, Math.min(row.length, column.length, value.length));
  for (let entry = 0; entry < count; entry++) {
    if (row[entry] < 0 || row[entry] >= rows || column[entry] < 0 || column[entry] >= columns) {
      throw new RangeError(`Entry (${row[entry]}, ${column[entry]}) is outside the matrix`);
    }
  }
}

export function checkSymmetric({ size, diagonal, offDiagonal }: SymmetricMatrix): void {
  checkCount("size", size, diagonal.length);
  checkTriplets(offDiagonal, size, size);
  const { count, row, column } = offDiagonal;
  for (let entry = 0; entry < count; entry++) {
    if (row[entry] === column[entry]) throw new RangeError(`Off-diagonal entry ${entry} is on the diagonal`);
  }
}

export function checkCount(name: string, count: number, limit: number): void {
  if (!Number.isInteger(count) || count < 0 || count > limit) {
    throw new RangeError(`The ${name} must be a whole number from 0 to ${limit}, not ${count}`);
  }
}
