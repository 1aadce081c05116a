import { InputError, quoted } from "@gridgate/netlist";
import { parse } from "csv-parse/sync";
import { readNumber, type Unit, unitPower } from "./numbers.ts";

/** What one kind of table holds. */
export interface Format<Key extends string> {
  /** Each column's other names in a header; and for a number, its unit and that of a bare one as a power of ten. */
  readonly columns: Readonly<
    Record<Key, { readonly aliases?: string[]; readonly unit?: Unit; readonly power?: number }>
  >;
  /** The columns of a table without a header, if it may lack one. */
  readonly positional?: readonly Key[];
  readonly isComplete: (has: (key: Key) => boolean) => boolean;
  /** The titles of columns that would change what a row means, and are not read. */
  readonly unsupported?: { readonly titles: RegExp; readonly hint: string };
  /** Says which columns are needed. */
  readonly hint: string;
  readonly maxRows: number;
}

export interface Header<Key extends string> {
  readonly delimiter: string;
  /** The line of the header or, without one, of the first row. */
  readonly line: number;
  /** Where that line starts in the text. */
  readonly offset: number;
  /** Empty if there is no header. */
  readonly titles: readonly string[];
  readonly width: number;
  /** `power` is that of the unit in the column's title. */
  readonly columns: ReadonlyMap<Key, { readonly index: number; readonly power?: number }>;
  /** The lines above the header that have the shape of a row. */
  readonly strays: readonly { readonly cells: readonly string[]; readonly line: number }[];
}

const DELIMITERS = [";", "\t", ",", "|"];
/** How far down a header is looked for, and how long it may be. */
const MAX_TITLE_LINES = 100;
const MAX_HEADER_LENGTH = 1 << 16;

/** A spreadsheet's errors, such as `#REF!`, stand where a value was, so they are no comments. */
export const COMMENT = /^#(?![A-Z/0]+[!?]$|N\/A$)/;

export const CSV = { trim: true, relax_column_count: true, record_delimiter: "\n" } as const;

/** A cell without the blanks and invisible marks that spreadsheets leave in it. */
export function tidied(cell: string): string {
  return cell.replace(/[\ufeff\u200b-\u200f\u2060]/g, "").trim();
}

/** The first line that names two columns or, if the format allows, holds two numbers. All above it is a title. */
export function findHeader<Key extends string>(text: string, file: string, format: Format<Key>): Header<Key> {
  const lines = text.split("\n", MAX_TITLE_LINES);
  let offset = 0;
  for (const [index, content] of lines.entries()) {
    for (const delimiter of DELIMITERS) {
      const cells = cellsOf(content, delimiter);
      const start = { delimiter, line: index + 1, offset };
      if (cells.filter((cell) => columnOf(cell, format)).length >= 2) {
        const columns = columnsOf(cells, format, { file, line: start.line });
        const above = lines
          .slice(0, index)
          .map((title, rank) => ({ cells: cellsOf(title, delimiter), line: rank + 1 }));
        const strays = above.filter((title) => isRow(title.cells, columns, format));
        return { ...start, titles: cells, width: cells.findLastIndex(Boolean) + 1, columns, strays };
      }
      if (format.positional && cells.filter(readNumber).length >= 2 && !COMMENT.test(cells[0])) {
        const columns = new Map(format.positional.map((key, column) => [key, { index: column }]));
        return { ...start, titles: [], width: columns.size, columns, strays: [] };
      }
    }
    offset += content.length + 1;
  }
  const line = lines.findIndex((content) => content.trim() !== "") + 1;
  if (line === 0)
    throw new InputError({ code: "empty-table", message: "The table is empty.", hint: format.hint, file });
  const message = "No line of the table names its columns, with commas, semicolons or tabs between them.";
  throw new InputError({ code: "bad-header", message, hint: format.hint, file, line });
}

/** Whether a line has its place's name or position, and a number, where the columns call for them. */
function isRow<Key extends string>(
  cells: readonly string[],
  columns: Header<Key>["columns"],
  format: Format<Key>,
): boolean {
  const isFilled = (key: Key): boolean => {
    const cell = cells[columns.get(key)?.index ?? -1] ?? "";
    return format.columns[key].unit ? readNumber(cell) !== undefined : cell !== "";
  };
  const hasNumbers = [...columns.keys()].some((key) => format.columns[key].unit);
  return hasNumbers && format.isComplete(isFilled) && !COMMENT.test(cells[0]);
}

function cellsOf(line: string, delimiter: string): string[] {
  if (line.length > MAX_HEADER_LENGTH || !line.includes(delimiter)) return [];
  const [cells = []] = parse(line, { ...CSV, delimiter, relax_quotes: true, skip_records_with_error: true });
  return cells.map(tidied);
}

/** Reads a title such as `Instance name`, `current_mA` or `Power (W)`. */
function columnOf<Key extends string>(title: string, format: Format<Key>): { key: Key; unit?: string } | undefined {
  const words =
    title
      .toLowerCase()
      .replace(/[([].*/, (unit) => unit.replaceAll(" ", ""))
      .match(/[\p{L}\p{N}%]+/gu) ?? [];
  const named = (name: readonly string[]): Key | undefined =>
    (Object.keys(format.columns) as Key[]).find((key) =>
      [key, ...(format.columns[key].aliases ?? [])].includes(name.join(" ")),
    );
  const whole = named(words);
  if (whole) return { key: whole };
  const key = named(words.slice(0, -1));
  const kind = key && format.columns[key].unit;
  const unit = words[words.length - 1];
  return kind && (unitPower(unit, kind) !== undefined || /[)\]]$/.test(title)) ? { key, unit } : undefined;
}

function columnsOf<Key extends string>(
  titles: readonly string[],
  format: Format<Key>,
  place: { file: string; line: number },
): Header<Key>["columns"] {
  const refusal = (message: string, hint: string): InputError =>
    new InputError({ code: "bad-header", message, hint, ...place });
  const columns = new Map<Key, { index: number; power?: number }>();
  for (const [index, title] of titles.entries()) {
    const column = columnOf(title, format);
    if (!column && format.unsupported?.titles.test(title)) {
      throw refusal(
        `The column ${quoted(title)} would change what the rows mean, and is not supported.`,
        format.unsupported.hint,
      );
    }
    if (!column) continue;
    const { key, unit } = column;
    if (columns.has(key)) throw refusal(`Two columns give the ${key}.`, "Remove or rename one of them.");
    const kind = format.columns[key].unit;
    const power = unit && kind ? unitPower(unit, kind) : undefined;
    if (unit && power === undefined) {
      throw refusal(`The unit of ${quoted(title)} is not known.`, `Use one such as m${kind} or u${kind}.`);
    }
    columns.set(key, { index, power });
  }
  if (!format.isComplete((key) => columns.has(key))) throw refusal("The header lacks a column.", format.hint);
  return columns;
}
