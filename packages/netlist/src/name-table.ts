import { ByteList, grown, LOWER, type Text } from "./bytes.ts";

/** A list of names as plain data: name `i` is the UTF-8 `bytes` from `offsets[i]` up to `offsets[i + 1]`. */
export interface Names {
  readonly count: number;
  readonly bytes: Uint8Array;
  readonly offsets: Uint32Array;
}

/** Collects names in order, repeats and all. */
export class NameList {
  count = 0;
  readonly text = new ByteList();
  offsets = new Uint32Array(16);

  add(text: Text, start: number, end: number): number {
    if (this.count + 1 === this.offsets.length) this.offsets = grown(this.offsets, 2 * this.offsets.length);
    this.text.append(text, start, end);
    this.offsets[++this.count] = this.text.length;
    return this.count - 1;
  }

  finish(): Names {
    return { count: this.count, bytes: this.text.contents(), offsets: this.offsets.subarray(0, this.count + 1) };
  }
}

/** A hash that ignores the bit by which a letter's cases differ. */
function hashName(view: DataView, start: number, end: number): number {
  let hash = end - start;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    hash = Math.imul(hash ^ (view.getInt32(at, true) | 0x20202020), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  for (; at < end; at++) hash = Math.imul(hash ^ (view.getUint8(at) | 0x20), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 16), 0xc2b2ae35);
  return hash ^ (hash >>> 15);
}

function sameName(left: DataView, leftStart: number, right: DataView, rightStart: number, length: number): boolean {
  let at = 0;
  while (at + 4 <= length && left.getInt32(leftStart + at, true) === right.getInt32(rightStart + at, true)) at += 4;
  for (; at < length; at++) {
    if (LOWER[left.getUint8(leftStart + at)] !== LOWER[right.getUint8(rightStart + at)]) return false;
  }
  return true;
}

/** Numbers distinct names, without case, in order of first appearance. An open-addressed table, at most half full. */
export class NameTable {
  readonly list = new NameList();
  /** Pairs of a hash and its name's index plus one, so that a probe reads one cache line. */
  private slots: Int32Array;

  constructor(expected = 8) {
    this.slots = new Int32Array(4 * 2 ** Math.ceil(Math.log2(expected + 1)));
  }

  /** The name's index, or -1. */
  find(text: Text, start: number, end: number): number {
    return this.slots[this.probe(text.view, start, end, hashName(text.view, start, end)) + 1] - 1;
  }

  /** The name's index, which is the former count if the name is new. */
  intern(text: Text, start: number, end: number): number {
    const hash = hashName(text.view, start, end);
    const slot = this.probe(text.view, start, end, hash);
    const { slots } = this;
    if (slots[slot + 1] !== 0) return slots[slot + 1] - 1;
    const index = this.list.add(text, start, end);
    slots[slot] = hash;
    slots[slot + 1] = index + 1;
    if (4 * (index + 1) > slots.length) this.rehash();
    return index;
  }

  /** The slot that holds the name, or the empty one where it belongs. */
  private probe(view: DataView, start: number, end: number, hash: number): number {
    const { slots } = this;
    const mask = slots.length - 2;
    for (let slot = hash & mask; ; slot = (slot + 2) & mask) {
      const entry = slots[slot + 1];
      if (entry === 0) return slot;
      if (slots[slot] !== hash) continue;
      const { offsets, text } = this.list;
      const offset = offsets[entry - 1];
      if (offsets[entry] - offset === end - start && sameName(text.view, offset, view, start, end - start)) return slot;
    }
  }

  private rehash(): void {
    const old = this.slots;
    const slots = new Int32Array(old.length * (old.length < 1 << 20 ? 4 : 2));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = old[from] & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}
