import {
  CLOSE_BRACE,
  CLOSE_PARENTHESIS,
  COMMA,
  DOUBLE_QUOTE,
  EQUALS,
  grown,
  isDigit,
  isLetter,
  LOWER,
  OPEN_BRACE,
  OPEN_PARENTHESIS,
  QUOTE,
  SPACE,
  spells,
} from "../bytes.ts";
import { Card } from "../card.ts";
import { NameTable } from "../name-table.ts";
import { refuse } from "../problems.ts";
import { readValue } from "../value.ts";
import { LETTER_A, LETTER_C } from "./letters.ts";

/** The word is followed by `=`. */
export const KEY = 1;
/** The word is inside parentheses. */
export const ENCLOSED = 2;
export const AFTER_COMMA = 4;
export const AFTER_BLANK = 8;

const KEPT_KEYWORDS = 1000;
const LONGEST_KEYWORD = 64;

const ENDS_WORD = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(byte <= SPACE || ",()=".includes(String.fromCharCode(byte))),
);

/** A plain number on a card, or NaN. A lone `a` after it is amperes, except on a capacitor, where it is atto. */
export function cardValue(card: Card, start: number, end: number): number {
  const { bytes } = card;
  const value = readValue(bytes, start, end);
  const isAtto = LOWER[bytes[end - 1]] === LETTER_A && card.letter() === LETTER_C && !isLetter(bytes[end - 2]);
  return isAtto ? value / 1e18 : value;
}

function unbalanced(card: Card): never {
  return refuse(
    "unbalanced-brackets",
    `${card.label()} has a bracket or quote without its partner.`,
    "Look for a line cut short or a continuation without its `+`. `;` and `$` start a comment.",
  );
}

/** The end of a bracketed or quoted stretch. */
function groupEnd(card: Card, start: number, open: number, close: number): number {
  let depth = 1;
  for (let at = start + 1; at < card.end; at++) {
    if (card.bytes[at] === close && --depth === 0) return at + 1;
    if (card.bytes[at] === open && open !== close) depth++;
  }
  return unbalanced(card);
}

/** The end of the word at `start`. An assigned value may hold parentheses, as in `r=sqrt(2)`. */
function wordEnd(card: Card, start: number, assigned: boolean): number {
  const { bytes, end } = card;
  let at = start;
  while (at < end) {
    const byte = bytes[at];
    if (byte > OPEN_PARENTHESIS && byte < OPEN_BRACE && ENDS_WORD[byte] === 0) at++;
    else if (byte === OPEN_BRACE) at = groupEnd(card, at, OPEN_BRACE, CLOSE_BRACE);
    else if (byte === QUOTE || byte === DOUBLE_QUOTE) at = groupEnd(card, at, byte, byte);
    else if (byte === OPEN_PARENTHESIS && assigned) at = groupEnd(card, at, OPEN_PARENTHESIS, CLOSE_PARENTHESIS);
    else if (ENDS_WORD[byte] === 1) break;
    else at++;
  }
  return at;
}

/** The values part of a card, cut at blanks, commas, parentheses and equals signs. Reused for card after card. */
export class Words {
  count = 0;
  flags = new Uint8Array(64);
  private starts = new Int32Array(64);
  private ends = new Int32Array(64);
  private card = new Card();
  private readonly keywords = new NameTable();
  private readonly keywordTexts: string[] = [];

  split(card: Card, from: number): this {
    const { bytes, end } = card;
    this.card = card;
    this.count = 0;
    let depth = 0;
    let gap = 0;
    let assigned = false;
    for (let at = from; at < end; ) {
      const byte = bytes[at];
      if (ENDS_WORD[byte] === 0 || (assigned && byte === OPEN_PARENTHESIS)) {
        const start = at;
        at = wordEnd(card, start, assigned);
        this.add(start, at, depth > 0 ? gap | ENCLOSED : gap);
        gap = 0;
        assigned = false;
        continue;
      }
      at++;
      if (byte <= SPACE) gap |= AFTER_BLANK;
      else if (byte === COMMA) gap |= AFTER_COMMA;
      else if (byte === OPEN_PARENTHESIS) depth++;
      else if (byte === CLOSE_PARENTHESIS && --depth < 0) unbalanced(card);
      else if (byte === EQUALS) {
        if (assigned || this.count === 0) refuse("bad-assignment", `${card.label()} has a stray "=".`);
        this.flags[this.count - 1] |= KEY;
        assigned = true;
      }
    }
    if (depth > 0) unbalanced(card);
    if (assigned) refuse("missing-value", `${card.label()} has no value after "=".`);
    return this;
  }

  has(index: number, flag: number): boolean {
    return index < this.count && (this.flags[index] & flag) !== 0;
  }

  is(index: number, word: string): boolean {
    return index < this.count && spells(this.card.bytes, this.starts[index], this.ends[index], word);
  }

  /** The word in lower case. The few keys that a deck repeats on every card become strings only once. */
  keyword(index: number): string {
    const start = this.starts[index];
    const end = this.ends[index];
    const known = this.keywords.find(this.card, start, end);
    if (known >= 0) return this.keywordTexts[known];
    const text = this.text(index).toLowerCase();
    if (this.keywordTexts.length < KEPT_KEYWORDS && end - start <= LONGEST_KEYWORD) {
      this.keywordTexts[this.keywords.intern(this.card, start, end)] = text;
    }
    return text;
  }

  startsWithDigit(index: number): boolean {
    return isDigit(this.card.bytes[this.starts[index]]);
  }

  /** The word as a plain number, or NaN. */
  number(index: number): number {
    return cardValue(this.card, this.starts[index], this.ends[index]);
  }

  text(index: number, last = index): string {
    return this.card.bytes.toString("utf8", this.starts[index], this.ends[last]);
  }

  /** Whether the word and the one before it read as one number with a decimal comma, as `1,5` does. */
  followsDecimalComma(index: number): boolean {
    if (index === 0 || index >= this.count || (this.flags[index] & (AFTER_COMMA | AFTER_BLANK)) !== AFTER_COMMA) {
      return false;
    }
    return this.startsWithDigit(index) && /^[+-]?\d+(\.\d{3})*,[^.]+$/.test(this.text(index - 1, index));
  }

  private add(start: number, end: number, flags: number): void {
    const index = this.count++;
    if (index === this.starts.length) {
      this.starts = grown(this.starts, 2 * index);
      this.ends = grown(this.ends, 2 * index);
      this.flags = grown(this.flags, 2 * index);
    }
    this.starts[index] = start;
    this.ends[index] = end;
    this.flags[index] = flags;
  }
}
