import { accumulate, Doubles, Ints, takeSlot } from "../arrays";
import { newDoubles, newInts, newRecord, newZeros } from "../stack";
import { structure } from "../structure";

/** The matrix in the factor's order: its diagonal, and its lower triangle by columns, with duplicates. */
@unmanaged
export class Columns {
  diagonal: Doubles;
  start: Ints;
  row: Ints;
  value: Doubles;
}

export function sortByColumn(diagonal: Doubles, pairs: i32, row: Ints, column: Ints, value: Doubles): Columns {
  const size = structure().size;
  const position = structure().position;
  const columns = newRecord<Columns>();
  columns.diagonal = newDoubles(size);
  columns.start = newZeros(size + 1);
  columns.row = newInts(pairs);
  columns.value = newDoubles(pairs);
  const start = columns.start;
  for (let index = 0; index < size; index++) columns.diagonal[position[index]] = diagonal[index];
  for (let pair = 0; pair < pairs; pair++) start[min(position[row[pair]], position[column[pair]])] += 1;
  accumulate(start, size);
  for (let pair = pairs - 1; pair >= 0; pair--) {
    const first = position[row[pair]];
    const second = position[column[pair]];
    const slot = takeSlot(start, min(first, second));
    columns.row[slot] = max(first, second);
    columns.value[slot] = value[pair];
  }
  return columns;
}
