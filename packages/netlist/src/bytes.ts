import { InputError } from "./diagnostic.ts";
import { formatBytes, LIMITS } from "./limits.ts";

export const LINE_FEED = 10;
export const CARRIAGE_RETURN = 13;
export const SPACE = 32;
export const DOUBLE_QUOTE = 34;
export const HASH = 35;
export const DOLLAR = 36;
export const QUOTE = 39;
export const OPEN_PARENTHESIS = 40;
export const CLOSE_PARENTHESIS = 41;
export const STAR = 42;
export const PLUS = 43;
export const COMMA = 44;
export const MINUS = 45;
export const DOT = 46;
export const SLASH = 47;
export const ZERO = 48;
export const SEMICOLON = 59;
export const EQUALS = 61;
export const QUESTION_MARK = 63;
export const BACKSLASH = 92;
export const UNDERSCORE = 95;
export const OPEN_BRACE = 123;
export const BAR = 124;
export const CLOSE_BRACE = 125;

/** Each byte with ASCII capitals made small. */
export const LOWER = Uint8Array.from({ length: 256 }, (_, byte) => (byte >= 65 && byte <= 90 ? byte + 32 : byte));

export function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= ZERO + 9;
}

export function isLetter(byte: number): boolean {
  return (byte | 32) >= 97 && (byte | 32) <= 122;
}

/** Whether the bytes spell `word`, which is in lower case. */
export function spells(bytes: Uint8Array, start: number, end: number, word: string): boolean {
  if (end - start !== word.length) return false;
  for (let at = start; at < end; at++) if (LOWER[bytes[at]] !== word.charCodeAt(at - start)) return false;
  return true;
}

/** Bytes that can also be read four at a time. */
export interface Text {
  readonly bytes: Buffer;
  readonly view: DataView;
}

export function textOf(bytes: Uint8Array): Text {
  const { buffer, byteOffset, length } = bytes;
  return { bytes: Buffer.from(buffer, byteOffset, length), view: new DataView(buffer, byteOffset, length) };
}

type Column = Uint8Array | Uint16Array | Int32Array | Uint32Array | Float64Array;

/** A copy of `column` with room for `length` entries. */
export function grown<T extends Column>(column: T, length: number): T {
  const larger = new (column.constructor as new (length: number) => T)(length);
  larger.set(column);
  return larger;
}

/** A growing run of bytes. */
export class ByteList implements Text {
  bytes: Buffer;
  view: DataView;
  length = 0;

  constructor(capacity = 256) {
    this.bytes = Buffer.alloc(capacity);
    this.view = new DataView(this.bytes.buffer, this.bytes.byteOffset, capacity);
  }

  append(text: Text, start: number, end: number): void {
    const length = this.length + end - start;
    if (length > this.bytes.length) this.grow(length);
    const target = this.view;
    const source = text.view;
    let to = this.length;
    let from = start;
    for (; from + 4 <= end; from += 4, to += 4) target.setInt32(to, source.getInt32(from, true), true);
    for (; from < end; from++, to++) target.setUint8(to, source.getUint8(from));
    this.length = length;
  }

  push(byte: number): void {
    if (this.length === this.bytes.length) this.grow(this.length + 1);
    this.bytes[this.length++] = byte;
  }

  appendAscii(text: string): void {
    if (this.length + text.length > this.bytes.length) this.grow(this.length + text.length);
    const { bytes, length } = this;
    for (let at = 0; at < text.length; at++) bytes[length + at] = text.charCodeAt(at);
    this.length += text.length;
  }

  /** The contents, not copied. */
  contents(): Uint8Array {
    return new Uint8Array(this.bytes.buffer, this.bytes.byteOffset, this.length);
  }

  private grow(needed: number): void {
    if (needed > LIMITS.storedBytes) {
      throw new InputError({
        code: "circuit-too-large",
        message: `The netlist's names or subcircuit text take more than ${formatBytes(LIMITS.storedBytes)}.`,
        hint: "Check one net at a time.",
      });
    }
    const larger = textOf(grown(this.contents(), Math.min(2 * needed, LIMITS.storedBytes)));
    this.bytes = larger.bytes;
    this.view = larger.view;
  }
}
