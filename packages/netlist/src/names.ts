import { distance } from "fastest-levenshtein";
import { type Text, textOf } from "./bytes.ts";
import { NameList, type Names, NameTable } from "./name-table.ts";

export interface NameIndex {
  readonly table: NameTable;
  /** For each entry of the table, where the name first appears in the list. */
  readonly first: Int32Array;
  /** 1 for each name of the list that an earlier one also has. */
  readonly repeated: Uint8Array;
}

/** Nobody types a longer name, and comparing them is slow. */
const LONGEST_TYPO = 300;

const texts = new WeakMap<Names, Text>();
const indexes = new WeakMap<Names, NameIndex>();

export function namesText(names: Names): Text {
  let text = texts.get(names);
  if (!text) {
    text = textOf(names.bytes);
    texts.set(names, text);
  }
  return text;
}

export function nameAt(names: Names, index: number): string {
  return namesText(names).bytes.toString("utf8", names.offsets[index], names.offsets[index + 1]);
}

export function namesOf(list: readonly string[]): Names {
  const names = new NameList();
  const text = textOf(Buffer.from(list.join("")));
  let start = 0;
  for (const name of list) {
    const end = start + Buffer.byteLength(name);
    names.add(text, start, end);
    start = end;
  }
  return names.finish();
}

/** A hash index of the names, built on first use. */
export function nameIndex(names: Names): NameIndex {
  const known = indexes.get(names);
  if (known) return known;
  const { count, offsets } = names;
  const index = { table: new NameTable(count), first: new Int32Array(count), repeated: new Uint8Array(count) };
  const text = namesText(names);
  for (let name = 0; name < count; name++) {
    const next = index.table.list.count;
    if (index.table.intern(text, offsets[name], offsets[name + 1]) === next) index.first[next] = name;
    else index.repeated[name] = 1;
  }
  indexes.set(names, index);
  return index;
}

/** The first index of `name`, compared without case, or -1. */
export function findName(names: Names, name: string): number {
  const { table, first } = nameIndex(names);
  const text = textOf(Buffer.from(name));
  const entry = table.find(text, 0, text.bytes.length);
  return entry < 0 ? -1 : first[entry];
}

/** Up to `count` distinct names that `wanted` may be a typo for, nearest first. */
export function nearestNames(names: Names | readonly string[], wanted: string, count = 3): string[] {
  const target = wanted.toLowerCase();
  if (target.length > LONGEST_TYPO) return [];
  const total = "offsets" in names ? names.count : names.length;
  const nearest: { name: string; edits: number }[] = [];
  let allowed = Math.max(2, Math.ceil(target.length * 0.6));
  for (let index = 0; index < total && count > 0; index++) {
    const name = "offsets" in names ? nameAt(names, index) : names[index];
    if (name === "" || Math.abs(name.length - target.length) > allowed) continue;
    const edits = distance(name.toLowerCase(), target);
    if (edits > allowed || nearest.some((near) => near.name === name)) continue;
    nearest.push({ name, edits });
    nearest.sort((left, right) => left.edits - right.edits).splice(count);
    if (nearest.length === count) allowed = nearest[count - 1].edits - 1;
  }
  return nearest.map((near) => near.name);
}
