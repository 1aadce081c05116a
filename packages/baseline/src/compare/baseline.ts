import { type Circuit, type Diagnostic, findName, type Names, nameAt } from "@gridgate/netlist";
import type { BracketTable, CheckResult, GridResult, PastTable, Result, Run, StoredTable } from "@gridgate/results";
import { rowVerdict, VERDICT_RANK } from "@gridgate/results";
import type { Config } from "@gridgate/signoff";

/** What a run is compared with: an earlier version of the inputs, a stored report, or nothing that could be had. */
export type Baseline = { readonly source: string; readonly diagnostics?: readonly Diagnostic[] } & (
  | {
      readonly kind: "inputs";
      /** Absent if that version has no usable config. */
      readonly config?: Config;
      /** Whether it has none because nothing was checked then, so that nothing can have been loosened. */
      readonly isFirst?: boolean;
      /** The grids whose files and settings are known to be those of the present run. */
      readonly identical: readonly string[];
    }
  | {
      readonly kind: "report";
      readonly folder: string;
      readonly result: Result;
      readonly tables: readonly StoredTable[];
    }
  | { readonly kind: "missing" }
);

/** A check as the baseline has it. */
export interface PastCheck {
  readonly grid: GridResult;
  readonly check: CheckResult;
  readonly table: PastTable;
  /** Absent if a stored report has no copy of the grid's files. */
  readonly circuit?: Circuit;
}

export function pastTable(table: BracketTable, names: Names): PastTable {
  const rank = new Uint8Array(table.count).map((_, row) => VERDICT_RANK[rowVerdict(table, row)]);
  return { ...table, names, rank };
}

export function tablesOf({ details }: Run): (StoredTable & { readonly circuit: Circuit })[] {
  return details.map(({ grid, check, table, circuit, subjects }) => ({
    grid,
    check,
    circuit,
    table: pastTable(table, subjects.names),
  }));
}

/** Finds where each of the names in `from` stands in `to`, or -1. */
export function nameMapper(from: Names, to: Names): (index: number) => number {
  const bytesOf = (array: ArrayBufferView): Buffer => Buffer.from(array.buffer, array.byteOffset, array.byteLength);
  if (bytesOf(from.offsets).equals(bytesOf(to.offsets)) && bytesOf(from.bytes).equals(bytesOf(to.bytes))) {
    return (index) => index;
  }
  const UNKNOWN = -2;
  const known = new Int32Array(from.count).fill(UNKNOWN);
  return (index) => {
    if (known[index] === UNKNOWN) known[index] = findName(to, nameAt(from, index));
    return known[index];
  };
}

export function named<Item extends { readonly name: string }>(
  items: readonly Item[] | undefined,
  name: string,
): Item | undefined {
  return items?.find((item) => item.name === name);
}
