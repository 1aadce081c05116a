import { ByteList, DOT, isDigit, isLetter, LOWER, spells, UNDERSCORE, ZERO } from "../bytes.ts";
import type { Circuit } from "../circuit.ts";
import { type Names, NameTable } from "../name-table.ts";
import { namesText } from "../names.ts";

/**
 * A name that ngspice cannot take gets underscores for its odd characters, then `__` and its index. Names that
 * already end that way are treated alike, so no two written names are the same.
 */
const MARK = "__";

const PLAIN = Uint8Array.from(LOWER, (byte) => Number(isLetter(byte) || isDigit(byte) || byte === UNDERSCORE));

/** Words that ngspice takes for something else, on a card or in an expression. */
const RESERVED = "all alli allv ally and or not eq ne gt lt ge le time temper gnd ac dc params poly table".split(" ");
const LONGEST_RESERVED = 6;

/** Letters, digits and underscores, with a dot only before a letter, and not ending like a made name. */
function isPlain(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) {
    if (PLAIN[bytes[at]] === 1) continue;
    if (bytes[at] !== DOT || at === start || at + 1 === end || !isLetter(bytes[at + 1])) return false;
  }
  let digits = end;
  while (digits > start && isDigit(bytes[digits - 1])) digits--;
  return digits === end || digits - start < 2 || bytes[digits - 1] !== UNDERSCORE || bytes[digits - 2] !== UNDERSCORE;
}

function isSafeNode(bytes: Uint8Array, start: number, end: number): boolean {
  if (start === end) return false;
  if (isDigit(bytes[start])) {
    // In an expression ngspice reads these as numbers, and finds the node only if that prints back the same.
    const isInteger = end - start <= 6 && bytes.subarray(start, end).every(isDigit);
    return isInteger && (bytes[start] !== ZERO || end - start === 1);
  }
  if (end - start <= LONGEST_RESERVED && RESERVED.some((word) => spells(bytes, start, end, word))) return false;
  return isPlain(bytes, start, end);
}

/** Appends a name's plain characters, and a suffix that sets it apart. */
export function appendMadeName(out: ByteList, names: Names, index: number, suffix: string): void {
  const { bytes, offsets } = names;
  for (let at = offsets[index]; at < offsets[index + 1]; at++) out.push(PLAIN[bytes[at]] ? bytes[at] : UNDERSCORE);
  out.appendAscii(MARK + suffix);
}

function appendNode(out: ByteList, nodes: Names, node: number): void {
  const { bytes, offsets } = nodes;
  if (isSafeNode(bytes, offsets[node], offsets[node + 1]))
    out.append(namesText(nodes), offsets[node], offsets[node + 1]);
  else {
    if (isDigit(bytes[offsets[node]])) out.appendAscii("n");
    appendMadeName(out, nodes, node, String(node));
  }
}

/** The node's name as `writeElements` writes it. It is also safe inside ngspice's `v(...)`. */
export function spiceNode(circuit: Circuit, node: number): string {
  const out = new ByteList(64);
  appendNode(out, circuit.nodes, node);
  return out.bytes.toString("latin1", 0, out.length);
}

/** Written names, one after another: name `i` runs from `offsets[i]` up to `offsets[i + 1]`. */
export interface WrittenNames {
  readonly text: ByteList;
  readonly offsets: Uint32Array;
}

/** For each list of names, its written forms: as nodes under "", and as elements under their letter. */
const written = new WeakMap<Names, Map<string, WrittenNames>>();

/** Several witnesses of one circuit are written in a run, so the names are worked out once. */
function cached(names: Names, letter: string, make: () => WrittenNames): WrittenNames {
  const forms = written.get(names) ?? new Map<string, WrittenNames>();
  const form = forms.get(letter) ?? make();
  written.set(names, forms.set(letter, form));
  return form;
}

function writeAll(names: Names, append: (out: ByteList, index: number) => void): WrittenNames {
  const text = new ByteList(names.bytes.length + 64);
  const offsets = new Uint32Array(names.count + 1);
  for (let index = 0; index < names.count; index++) {
    append(text, index);
    offsets[index + 1] = text.length;
  }
  return { text, offsets };
}

export function writtenNodes(nodes: Names): WrittenNames {
  return cached(nodes, "", () => writeAll(nodes, (out, node) => appendNode(out, nodes, node)));
}

/** Distinct names that all start with `letter`. */
export function writtenElements(names: Names, letter: string): WrittenNames {
  return cached(names, letter, () => {
    const { bytes, offsets } = names;
    const text = namesText(names);
    const seen = new NameTable(names.count);
    const initial = LOWER[letter.charCodeAt(0)];
    return writeAll(names, (out, index) => {
      const start = offsets[index];
      const end = offsets[index + 1];
      const hasLetter = end > start && LOWER[bytes[start]] === initial;
      const next = seen.list.count;
      if (hasLetter && isPlain(bytes, start, end) && seen.intern(text, start, end) === next) {
        out.append(text, start, end);
        return;
      }
      if (!hasLetter) out.appendAscii(letter);
      appendMadeName(out, names, index, String(index));
    });
  });
}
