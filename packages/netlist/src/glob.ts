import { grown, LOWER, QUESTION_MARK, STAR } from "./bytes.ts";
import type { Location } from "./circuit.ts";
import { InputError } from "./diagnostic.ts";
import type { Names } from "./name-table.ts";

const NAMES_PER_BLOCK = 32;
const WORDS_PER_BLOCK = 32;
/** Stands before and after each name, so that a glob's fixed ends count too. No UTF-8 text holds it. */
const EDGE = 0xff;

/** Only a long, repetitive glob on a name like it comes near this. */
const MAX_PASSES = 64;

const signatures = new WeakMap<Names, Int32Array>();

/** One of a block's 1,024 bits, from the three bytes at the low end of `recent`. */
function trigramBit(recent: number): number {
  return Math.imul(recent << 8, 0x9e3779b1) >>> 22;
}

/** For each block of names, a bit for every run of three bytes in them. Built on first use. */
function signaturesOf(names: Names): Int32Array {
  const known = signatures.get(names);
  if (known) return known;
  const { count, bytes, offsets } = names;
  const bits = new Int32Array(Math.ceil(count / NAMES_PER_BLOCK) * WORDS_PER_BLOCK);
  for (let name = 0; name < count; name++) {
    const base = Math.floor(name / NAMES_PER_BLOCK) * WORDS_PER_BLOCK;
    const end = offsets[name + 1];
    let recent = EDGE;
    for (let at = offsets[name]; at <= end; at++) {
      recent = (recent << 8) | (at < end ? LOWER[bytes[at]] : EDGE);
      const bit = trigramBit(recent);
      bits[base + (bit >>> 5)] |= 1 << (bit & 31);
    }
  }
  signatures.set(names, bits);
  return bits;
}

/** The bits that a block must have to hold a match. */
function requiredBits(pattern: Uint8Array): number[] {
  const bits: number[] = [];
  let recent = 0;
  let run = 0;
  for (const byte of [EDGE, ...pattern, EDGE]) {
    recent = (recent << 8) | byte;
    run = byte === STAR || byte === QUESTION_MARK ? 0 : run + 1;
    if (run >= 3) bits.push(trigramBit(recent));
  }
  return bits;
}

function hasAll(bits: Int32Array, base: number, required: readonly number[]): boolean {
  for (const bit of required) if ((bits[base + (bit >>> 5)] & (1 << (bit & 31))) === 0) return false;
  return true;
}

/** Only the latest star is ever retried. Gives up, with nothing, once its retries have gone over the name too often. */
function matches(pattern: Uint8Array, bytes: Uint8Array, start: number, end: number): boolean | undefined {
  let allowance = MAX_PASSES * (end - start);
  let next = 0;
  let afterStar = -1;
  let retry = start;
  let at = start;
  while (at < end) {
    const wanted = next < pattern.length ? pattern[next] : -1;
    if (wanted === STAR) {
      afterStar = ++next;
      if (next === pattern.length) return true;
      retry = at;
    } else if (wanted === QUESTION_MARK) {
      next++;
      do at++;
      while (at < end && (bytes[at] & 0xc0) === 0x80);
    } else if (wanted === LOWER[bytes[at]]) {
      next++;
      at++;
    } else if (afterStar >= 0) {
      allowance -= at - retry;
      if (allowance < 0) return undefined;
      next = afterStar;
      at = ++retry;
    } else return false;
  }
  while (next < pattern.length && pattern[next] === STAR) next++;
  return next === pattern.length;
}

/**
 * The indices of the names that match, ascending and without case. `*` is any run of characters and `?` any one.
 * Blocks of names that lack any three plain characters of the glob are skipped whole.
 */
export function matchNames(names: Names, glob: string, place?: Partial<Location>): Int32Array {
  const { count, bytes, offsets } = names;
  const pattern = Uint8Array.from(Buffer.from(glob), (byte) => LOWER[byte]);
  const required = requiredBits(pattern);
  const bits = required.length > 0 ? signaturesOf(names) : undefined;
  let found = new Int32Array(NAMES_PER_BLOCK);
  let total = 0;
  for (let first = 0, base = 0; first < count; first += NAMES_PER_BLOCK, base += WORDS_PER_BLOCK) {
    if (bits && !hasAll(bits, base, required)) continue;
    if (total + NAMES_PER_BLOCK > found.length) found = grown(found, 2 * found.length);
    const end = Math.min(count, first + NAMES_PER_BLOCK);
    for (let name = first; name < end; name++) {
      const isMatch = matches(pattern, bytes, offsets[name], offsets[name + 1]);
      if (isMatch) found[total++] = name;
      if (isMatch !== undefined) continue;
      const message = `A pattern takes more than ${MAX_PASSES} passes over one name to match.`;
      throw new InputError({ code: "pattern-limit", message, hint: "Shorten the text after its *.", ...place });
    }
  }
  return found.slice(0, total);
}
