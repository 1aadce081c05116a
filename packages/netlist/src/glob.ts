import { LOWER, QUESTION_MARK, STAR } from "./bytes.ts";
import type { Names } from "./names.ts";

/** Longest run of plain characters worth searching for; more would not thin the candidates further. */
const MAX_LITERAL = 64;
const SHORTEST_LITERAL = 3;

const lowered = new WeakMap<Names, Buffer>();

function lowerCased(names: Names): Buffer {
  let bytes = lowered.get(names);
  if (!bytes) {
    const source = names.bytes;
    bytes = Buffer.allocUnsafe(source.length);
    for (let at = 0; at < source.length; at++) bytes[at] = LOWER[source[at]];
    lowered.set(names, bytes);
  }
  return bytes;
}

/** Only the latest star is ever retried, so the work is at most the product of the two lengths. */
function matches(pattern: Uint8Array, bytes: Uint8Array, start: number, end: number): boolean {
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
    } else if (wanted === bytes[at]) {
      next++;
      at++;
    } else if (afterStar >= 0) {
      next = afterStar;
      at = ++retry;
    } else return false;
  }
  while (next < pattern.length && pattern[next] === STAR) next++;
  return next === pattern.length;
}

/** The name that holds the byte at `position`, known to be `from` or later. Gallops, as hits tend to be close. */
function nameHolding(offsets: Uint32Array, count: number, from: number, position: number): number {
  let low = from;
  let stride = 1;
  for (; low + stride < count && offsets[low + stride] <= position; stride *= 2) low += stride;
  for (; stride >= 1; stride /= 2) if (low + stride < count && offsets[low + stride] <= position) low += stride;
  return low;
}

/**
 * The indices of the names that match, ascending and without case. `*` is any run of characters and `?` any one.
 * A native search for the glob's longest plain run skips most names that cannot match.
 */
export function matchNames(names: Names, glob: string): Int32Array {
  const { count, offsets } = names;
  const bytes = lowerCased(names);
  const lowerGlob = glob.replace(/[A-Z]+/g, (capitals) => capitals.toLowerCase());
  const pattern = Buffer.from(lowerGlob);
  const longest = lowerGlob.split(/[*?]/).reduce((best, run) => (run.length > best.length ? run : best));
  const literal = Buffer.from(longest).subarray(0, MAX_LITERAL);
  const found = new Int32Array(count);
  let total = 0;
  let searching = false;
  for (let name = 0; name < count; name++) {
    if (searching) {
      const position = bytes.indexOf(literal, offsets[name]);
      if (position < 0) break;
      name = nameHolding(offsets, count, name, position);
    }
    const matched = matches(pattern, bytes, offsets[name], offsets[name + 1]);
    if (matched) found[total++] = name;
    searching = !matched && literal.length >= SHORTEST_LITERAL;
  }
  return found.slice(0, total);
}
