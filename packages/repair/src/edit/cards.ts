import { parseValue } from "@gridgate/netlist";
import { lineAt, type NetlistFile, type Splice } from "./netlist-file.ts";

/** Unicode that the netlist reader turns into blanks, dashes or quotes. A card with any may split differently here. */
const ODD_PUNCTUATION = /\xe2[\x80\x81\x88]|\xe3\x80\x80|\xc2\xa0|(?<![\x80-\xff])\xa0|.\xef\xbb\xbf/;
const COMMENT = /(?:;|(?<![^ \t])(?:\$|\/\/)).*|[\r\n]+/g;
const NOT_A_CARD = /^[ \t]*(?:[*#;$\r\n]|\/\/|$)/;
const CONTINUES = /(?:\\\\|[ \t]\\)(?= *$)/;
const NAME_AND_NODES = /^[ \t]*(?:[^ \t]+[ \t]+){3}/;
const WORD = /(?:([a-z_]\w*)[ \t]*=[ \t]*)?(\{[^{}]*\}|'[^']*'|[^ \t,=]+)/gi;
const VALUE_KEY = /^(r|res|resistance|value)$/i;
const NAME = /^[a-z_][^*/]*$/i;
const WIDTH = /(?<=[ \t+]\$?w=)(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?/gi;
const DIGITS = 7;

const blank = (text: string): string => " ".repeat(text.length);

/** The card that starts on a line, with blanks in place of its comments, line ends and continuation marks. */
export function cardAt(file: NetlistFile, line: number): string {
  let card = lineAt(file, line).replace(COMMENT, blank);
  for (let next = line + 1; next < file.starts.length; next++) {
    const text = lineAt(file, next);
    if (NOT_A_CARD.test(text)) card += blank(text);
    else if (!/^[ \t]*\+/.test(text) && !CONTINUES.test(card)) break;
    else card = card.replace(CONTINUES, blank) + text.replace(/^[ \t]*\+/, blank).replace(COMMENT, blank);
  }
  return card;
}

/** Where a resistor's value is written. */
export interface WrittenValue {
  readonly start: number;
  readonly word: string;
}

/** The value on a resistor's card, unless a model gives it or the card cannot be taken apart with certainty. */
export function valueAt(file: NetlistFile, line: number, isModel: (name: string) => boolean): WrittenValue | undefined {
  const card = cardAt(file, line);
  const head = NAME_AND_NODES.exec(card)?.[0].length;
  if (head === undefined || ODD_PUNCTUATION.test(card)) return undefined;
  let parameter: WrittenValue | undefined;
  let lastKey: string | undefined;
  for (const { 0: whole, 1: key, 2: word, index } of card.slice(head).matchAll(WORD)) {
    const found = { start: file.starts[line - 1] + head + index + whole.length - word.length, word };
    const isCoefficient = lastKey?.toLowerCase() === "tc";
    lastKey = key;
    if (key ? !VALUE_KEY.test(key) : isCoefficient) continue;
    if (key || !NAME.test(word)) return isScalable(word) ? found : undefined;
    if (!isModel(word.toLowerCase()) && isScalable(word)) parameter = found;
  }
  return parameter;
}

function isScalable(word: string): boolean {
  return /^(\{.*\}|'.*'|[\w.*/+-]+)$/.test(word) || (/^\+?\.?\d/.test(word) && !/[(){}'"]/.test(word));
}

/** The edit that divides a value. A number keeps its exponent and unit, and an expression its parameters. */
export function divided({ start, word }: WrittenValue, factor: number): Splice[] {
  const insert = (at: number, text: string): Splice => ({ start: at, end: at, text });
  const end = start + word.length;
  if (/^[{']/.test(word)) return [insert(start + 1, "("), insert(end - 1, `)/${factor}`)];
  const value = parseValue(Buffer.from(word, "latin1").toString());
  const [mantissa] = /^\+?[\d.]+/.exec(word) ?? [];
  if (mantissa === undefined || (Number.isNaN(value) && /^[\w.*/+-]+$/.test(word))) {
    return [insert(start, "{("), insert(end, `)/${factor}}`)];
  }
  const digits = (number: number): string => String(Number((number / factor).toPrecision(DIGITS)));
  const scaled = digits(Number(mantissa));
  if (scaled.includes("e") && !Number.isNaN(value)) return [{ start, end, text: digits(value) }];
  return [{ start, end: start + mantissa.length, text: scaled }];
}

/** The edits that multiply the width that a resistor's card states, on its own lines or in their comments. */
export function widened(file: NetlistFile, line: number, factor: number): Splice[] {
  const start = file.starts[line - 1];
  const text = file.text.toString("latin1", start, start + cardAt(file, line).trimEnd().length);
  const rest = file.text.toString(
    "latin1",
    start + text.length,
    file.starts[line + (text.match(/\r\n?|\n/g)?.length ?? 0)],
  );
  return [...(text + rest).matchAll(WIDTH)].map(({ 0: digits, index }) => ({
    start: start + index,
    end: start + index + digits.length,
    text: String(Number((Number(digits) * factor).toPrecision(DIGITS))),
  }));
}

/** The edit that adds cards to a top-level file: above its `.end`, or else after its last line. */
export function appended(file: NetlistFile, cards: readonly string[]): Splice {
  const lines = file.starts.length - 1;
  const ending = /\r\n?|\n/.exec(lineAt(file, 1))?.[0] ?? "\n";
  const text = cards.map((card) => card + ending).join("");
  for (let line = 1; line <= lines; line++) {
    const start = file.starts[line - 1];
    if (/^[ \t]*\.end(?![^\s;])/i.test(lineAt(file, line))) return { start, end: start, text };
  }
  const { length } = file.text;
  return { start: length, end: length, text: /[\r\n]$/.test(lineAt(file, lines)) ? text : ending + text };
}
