import { allocate, type Heap } from "./heap.ts";
import { checkTriplets, type Triplets } from "./matrix.ts";

/** A rectangular sparse matrix in a solver's memory. */
export interface Operator {
  readonly rows: number;
  /** One more than the largest column with an entry: a source needs at least this many rows. */
  readonly columns: number;
  readonly address: number;
}

export const MOST_ROWS = 2 ** 31 - 1;
export const ENTRY_BYTES = 16;

/** Writes the entries as `assembly/products.ts` reads them: by row, and within a row in the order given. */
export function writeOperator(heap: Heap, rows: number, entries: Triplets): Operator {
  checkTriplets(entries, rows, MOST_ROWS);
  const { count, row, column, value } = entries;
  const address = allocate(heap, (count + 1) * ENTRY_BYTES);
  const indices = new Int32Array(heap.memory.buffer, address, 4 * (count + 1));
  const values = new Float64Array(heap.memory.buffer, address, 2 * (count + 1));

  const nextSlot = new Int32Array(rows + 1);
  for (let entry = 0; entry < count; entry++) nextSlot[row[entry] + 1]++;
  for (let index = 0; index < rows; index++) nextSlot[index + 1] += nextSlot[index];
  let columns = 0;
  for (let entry = 0; entry < count; entry++) {
    const slot = nextSlot[row[entry]]++;
    indices[4 * slot] = row[entry];
    indices[4 * slot + 1] = column[entry];
    values[2 * slot + 1] = value[entry];
    columns = Math.max(columns, column[entry] + 1);
  }
  indices[4 * count] = -1;
  return { rows, columns, address };
}
