import { Doubles, Ints } from "../arrays";
import { reserve, unwind } from "../stack";
import { structure } from "../structure";
import { sortByColumn } from "./columns";
import { factorColumns } from "./factor";

/** Resets the stack to the structure, and puts the factor's values, all zero, on top of it. */
export function reserveValues(): void {
  const layout = structure();
  unwind(layout.values);
  memory.fill(reserve(layout.valueBytes), 0, layout.valueBytes);
}

/** Computes the values from the matrix, which lies above them on the stack, and frees everything above them. */
export function computeValues(diagonal: Doubles, pairs: i32, row: Ints, column: Ints, value: Doubles): void {
  factorColumns(sortByColumn(diagonal, pairs, row, column, value));
  unwind(structure().values);
  reserve(structure().valueBytes);
}
