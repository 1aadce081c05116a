import { collapsed, type Diagnostic, InputError, type Problem, quoted } from "@gridgate/netlist";
import { CsvError, parse } from "csv-parse/sync";
import { COMMENT, CSV, type Format, findHeader, type Header, tidied } from "./header.ts";
import { prefixPower, readNumber, unitPower } from "./numbers.ts";

export interface TableFile {
  readonly text: string;
  readonly path: string;
  /** Into `Circuit.files`. */
  readonly index: number;
}

export interface Row<Key extends string> {
  readonly line: number;
  /** Empty if the cell is, or if the table lacks the column. */
  text(key: Key): string;
  /** In the unit that the format takes a bare number in. */
  number(key: Key): number;
}

const MAX_CELL_LENGTH = 1000;
const MAX_ROW_LENGTH = 1 << 20;
const MAX_ERRORS = 10_000;
/** Searching a large circuit for the nearest names is slow. */
const MAX_HINTS = 5;

/** A fault of the row being read. Not an `Error`: stack traces are slow. */
class RowFault {
  readonly problem: Problem;
  readonly hint: (() => string | undefined) | undefined;

  constructor(problem: Problem, hint?: () => string | undefined) {
    this.problem = problem;
    this.hint = hint;
  }
}

/** Refuses the row that `readTable` is visiting. A costly hint is given as a function. */
export function refuseRow(code: string, message: string, hint?: string | (() => string | undefined)): never {
  throw typeof hint === "function" ? new RowFault({ code, message }, hint) : new RowFault({ code, message, hint });
}

/** Visits each row and returns the table's notes. Throws an `InputError` with the faults of all rows. */
export function readTable<Key extends string>(
  { text, path: file }: TableFile,
  format: Format<Key>,
  visit: (row: Row<Key>) => void,
): Diagnostic[] {
  const header = findHeader(text, file, format);
  for (const { cells, line } of header.strays) {
    if (!isAccepted(() => visit(rowOf(cells, line, header, format, new DecimalMarks())))) continue;
    const hint = "Move the header to the top. If the line is no row, start it with #.";
    throw new InputError({ code: "bad-header", message: "A row stands above the header.", hint, file, line });
  }
  const marks = new DecimalMarks();
  const problems: Problem[] = [];
  let rows = 0;
  let lastLine = header.line - 1;
  let [fillers, emptyLines] = [0, 0];
  /** The line of the row being read, from the parser's count of the empty lines so far. */
  const lineAfter = (empty: number): number => lastLine + 1 + empty - emptyLines;

  const take = (record: string[], lines: number, empty: number): void => {
    const line = lineAfter(empty);
    emptyLines = empty;
    lastLine = header.line - 1 + lines;
    const cells = record.map(tidied);
    const isRow = !isFiller(cells, header);
    if ((isRow ? ++rows : ++fillers) > format.maxRows) {
      const message = `The table has more than ${format.maxRows.toLocaleString("en-US")} rows.`;
      throw new InputError({ code: "too-many-rows", message, file, line });
    }
    if (!isRow) return;
    try {
      if (rows === 1) refuseUnitsRow(cells, header, format);
      visit(rowOf(cells, line, header, format, marks));
    } catch (thrown) {
      if (!(thrown instanceof RowFault)) throw thrown;
      const hint = thrown.problem.hint ?? (problems.length < MAX_HINTS ? thrown.hint?.() : undefined);
      if (problems.push({ ...thrown.problem, hint, file, line }) >= MAX_ERRORS) throwAll(problems);
    }
  };
  try {
    parse(text.slice(header.offset), {
      ...CSV,
      delimiter: header.delimiter,
      max_record_size: MAX_ROW_LENGTH,
      // The parser makes an `Error` for each row of another width, which is slow.
      skip_empty_lines: true,
      on_record: (record, { lines, empty_lines }) => void take(record, lines, empty_lines),
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const tooLong = error.code === "CSV_MAX_RECORD_SIZE";
    const message = tooLong ? "The row is longer than 1 MiB." : "The row has a quote that is stray or never closed.";
    const hint = 'Put a cell that holds " in quotes, and double the ones inside it.';
    problems.push({ code: "bad-row", message, hint, file, line: lineAfter(Number(error.empty_lines ?? emptyLines)) });
  }
  problems.push(...marks.doubts(header.delimiter).map((doubt) => ({ ...doubt, file })));
  if (rows === 0 && problems.length === 0) {
    problems.push({ code: "empty-table", message: "The table has no rows.", file, line: header.line });
  }
  throwAll(problems);
  return ignoredColumns(header, file);
}

function isAccepted(visit: () => void): boolean {
  try {
    visit();
    return true;
  } catch (thrown) {
    if (thrown instanceof RowFault) return false;
    throw thrown;
  }
}

function throwAll(problems: readonly Problem[]): void {
  const [first, ...others] = collapsed(problems);
  if (first) throw new InputError(first, ...others);
}

/** An empty or ruled row, a comment, or the header, which joined files repeat. */
function isFiller(cells: readonly string[], { titles }: Header<string>): boolean {
  if (cells.every((cell) => /^[-=]*$/.test(cell)) || COMMENT.test(cells[0])) return true;
  return titles.length > 0 && titles.every((title, index) => title === (cells[index] ?? ""));
}

function refuseUnitsRow<Key extends string>(cells: readonly string[], header: Header<Key>, format: Format<Key>): void {
  for (const [key, { index }] of header.columns) {
    const [unit, written] = [format.columns[key].unit, cells[index]?.replace(/[()[\]]/g, "") ?? ""];
    if (!unit || unitPower(written, unit) === undefined) continue;
    refuseRow("bad-header", "The units have a row of their own.", `Put each in its title: "${key} (${written})".`);
  }
}

function rowOf<Key extends string>(
  cells: readonly string[],
  line: number,
  header: Header<Key>,
  format: Format<Key>,
  marks: DecimalMarks,
): Row<Key> {
  const width = cells.findLastIndex(Boolean) + 1;
  if (width > header.width) {
    const hint = header.delimiter === "," ? "Write decimals with a point, or put semicolons between cells." : undefined;
    refuseRow("bad-row", `The row has ${width} cells, but the table has ${header.width} columns.`, hint);
  }
  const text = (key: Key): string => {
    const cell = cells[header.columns.get(key)?.index ?? -1] ?? "";
    if (cell.length > MAX_CELL_LENGTH) refuseRow("bad-row", `The ${key} is longer than ${MAX_CELL_LENGTH} characters.`);
    return cell;
  };
  const number = (key: Key): number => {
    const cell = text(key);
    if (cell === "") refuseRow("missing-value", `The row has no ${key}.`, format.hint);
    const { unit = "m", power: usual = 0 } = format.columns[key];
    const titled = header.columns.get(key)?.power;
    const written = readNumber(cell);
    const suffix = written?.suffix ?? "";
    const power =
      suffix === ""
        ? (titled ?? usual)
        : (unitPower(suffix, unit) ?? (titled || usual ? undefined : prefixPower(suffix)));
    const value =
      written && power !== undefined ? Number(`${written.digits}e${written.exponent + power - usual}`) : Number.NaN;
    if (!written || !Number.isFinite(value)) {
      const hint = `Write it as 1.5, 1.5e-3 or 1.5u${unit}, with no thousands separator.`;
      refuseRow("bad-value", `The ${key} ${quoted(cell)} is not a number in a unit that fits.`, hint);
    }
    if (written.mark) marks.see(written.mark, written.doubtful, cell, line);
    return value;
  };
  return { line, text, number };
}

/** Whether `1,250` and `1.250` are decimals is told by the table's other numbers or, failing that, by its delimiter. */
class DecimalMarks {
  private readonly certain = new Set<string>();
  private readonly doubtful = new Map<string, { cell: string; line: number }>();

  see(mark: string, doubtful: boolean, cell: string, line: number): void {
    if (!doubtful) this.certain.add(mark);
    else if (!this.doubtful.has(mark)) this.doubtful.set(mark, { cell, line });
  }

  doubts(delimiter: string): Problem[] {
    const decimal = this.certain.size > 0 ? [...this.certain].join("") : delimiter === ";" ? "," : ".";
    return [...this.doubtful]
      .filter(([mark]) => mark !== decimal)
      .map(([mark, { cell, line }]) => ({
        code: "ambiguous-number",
        message: `In ${quoted(cell)}, the "${mark}" could mark decimals or thousands.`,
        hint: "Remove a thousands separator, or add a 0 to the decimals.",
        line,
      }));
  }
}

function ignoredColumns({ titles, columns, line }: Header<string>, file: string): Diagnostic[] {
  const used = new Set([...columns.values()].map(({ index }) => index));
  const ignored = titles.filter((title, index) => title !== "" && !used.has(index));
  if (ignored.length === 0) return [];
  const message = `These columns are not read: ${ignored.slice(0, 10).map(quoted).join(", ")}.`;
  return [{ severity: "note", code: "ignored-column", message, file, line }];
}
