import { type Branches, FIXED } from "../system/network.ts";

/** Rows that were removed as leaves, in order, each with the one branch that it had left. */
export interface Peeled {
  readonly rows: Int32Array;
  readonly branches: Int32Array;
}

/** Removes rows with a single branch until there is none. The fixed row stays, and so do loops and the paths to them. */
export function peelLeaves(size: number, { a, b, count }: Pick<Branches, "a" | "b" | "count">): Peeled {
  const degree = new Int32Array(size);
  // The exclusive or of a row's branches is the branch itself once only one is left.
  const remaining = new Int32Array(size);
  const touch = (row: number, branch: number, change: number): void => {
    if (row === FIXED) return;
    degree[row] += change;
    remaining[row] ^= branch;
  };
  for (let branch = 0; branch < count; branch++) {
    touch(a[branch], branch, 1);
    touch(b[branch], branch, 1);
  }
  const [rows, branches] = [new Int32Array(Math.min(size, count)), new Int32Array(Math.min(size, count))];
  let peeled = 0;
  for (let first = 0; first < size; first++) {
    for (let row = first; row !== FIXED && degree[row] === 1; peeled++) {
      const branch = remaining[row];
      rows[peeled] = row;
      branches[peeled] = branch;
      touch(a[branch], branch, -1);
      touch(b[branch], branch, -1);
      row = a[branch] + b[branch] - row;
    }
  }
  return { rows: rows.subarray(0, peeled), branches: branches.subarray(0, peeled) };
}
