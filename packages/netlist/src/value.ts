import { DOT, isDigit, isLetter, LOWER, MINUS, PLUS, spells, ZERO } from "./bytes.ts";

/** The powers of ten that a double holds exactly. */
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const SCALES: Readonly<Record<string, number>> = { t: 12, g: 9, k: 3, m: -3, u: -6, n: -9, p: -12, f: -15 };
const SCALE_OF_BYTE = Int8Array.from(LOWER, (byte) => SCALES[String.fromCharCode(byte)] ?? 0);
export const METRES_PER_MICRON = 1e-6;
const METRES_PER_MIL = 25.4e-6;
const LETTER_D = 100;
const LETTER_E = 101;

function startsWith(bytes: Uint8Array, start: number, end: number, word: string): boolean {
  return spells(bytes, start, Math.min(end, start + word.length), word);
}

/** The power of ten that a suffix such as `k`, `meg` or `pF` stands for, or NaN. Letters after a scale are a unit. */
function suffixPower(bytes: Buffer, start: number, end: number): number {
  for (let at = start; at < end; at++) {
    if (isLetter(bytes[at])) continue;
    if (bytes[at] < 128) return Number.NaN;
    const written = bytes.toString("utf8", start, end);
    const plain = Buffer.from(written.replace(/^[\u00b5\u03bc]/, "u").replace(/[\u03a9\u2126]$/, "ohm"));
    return plain.every(isLetter) ? suffixPower(plain, 0, plain.length) : Number.NaN;
  }
  if (startsWith(bytes, start, end, "meg")) return 6;
  if (startsWith(bytes, start, end, "mil")) return 0;
  if (spells(bytes, start, end, "af")) return -18;
  // A lone `e` is an exponent cut short. `x` is a million to some simulators and nothing to others.
  if (spells(bytes, start, end, "e") || startsWith(bytes, start, end, "x")) return Number.NaN;
  return SCALE_OF_BYTE[bytes[start]];
}

/**
 * The SPICE number that fills the range, correctly rounded, or NaN. When the digits and the power of ten are both
 * exact doubles, one multiplication or division rounds correctly; other numbers go through `Number`.
 */
export function readValue(bytes: Buffer, start: number, end: number): number {
  let at = start;
  const negative = bytes[at] === MINUS;
  if (negative || bytes[at] === PLUS) at++;
  const digitsStart = at;
  let digits = 0;
  let point = -1;
  for (; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
    else if (bytes[at] === DOT && point < 0) point = at;
    else break;
  }
  const digitsEnd = at;
  if (digitsEnd - digitsStart <= (point < 0 ? 0 : 1)) return Number.NaN;

  let power = 0;
  if (at + 1 < end && (LOWER[bytes[at]] === LETTER_E || LOWER[bytes[at]] === LETTER_D)) {
    const sign = bytes[at + 1];
    const first = sign === MINUS || sign === PLUS ? at + 2 : at + 1;
    if (first < end && isDigit(bytes[first])) {
      for (at = first; at < end && isDigit(bytes[at]); at++) power = Math.min(power * 10 + bytes[at] - ZERO, 1e8);
      if (sign === MINUS) power = 0 - power;
    }
  }
  let unit = 1;
  if (at < end) {
    power += suffixPower(bytes, at, end);
    if (Number.isNaN(power)) return Number.NaN;
    if (startsWith(bytes, at, end, "mil")) unit = METRES_PER_MIL;
  }

  const shift = point < 0 ? power : power - (digitsEnd - point - 1);
  let value: number;
  if (digits > Number.MAX_SAFE_INTEGER || shift > 22 || shift < -22) {
    value = Number(`${bytes.toString("latin1", digitsStart, digitsEnd)}e${power}`);
  } else value = shift < 0 ? digits / POWERS_OF_TEN[-shift] : digits * POWERS_OF_TEN[shift];
  return negative ? 0 - value * unit : value * unit;
}

/** A SPICE number such as `1.5e-3`, `10mA` or `1meg`; NaN if the text is not one. */
export function parseValue(text: string): number {
  const bytes = Buffer.from(text.trim());
  return readValue(bytes, 0, bytes.length);
}
