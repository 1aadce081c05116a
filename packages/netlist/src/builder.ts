import { ByteList, grown, spells, type Text, textOf, ZERO } from "./bytes.ts";
import type { Card } from "./card.ts";
import { type Elements, GROUND } from "./circuit.ts";
import { formatBytes, LIMITS } from "./limits.ts";
import { NameList, NameTable } from "./name-table.ts";
import { refuse } from "./problems.ts";
import type { Waveforms } from "./waveforms.ts";

const FIRST_CAPACITY = 64;

export function checkNameLength(length: number): void {
  if (length > LIMITS.nameBytes) refuse("name-too-long", `A name is longer than ${formatBytes(LIMITS.nameBytes)}.`);
}

export function isGround(bytes: Uint8Array, start: number, end: number): boolean {
  return end - start === 1 ? bytes[start] === ZERO : spells(bytes, start, end, "gnd");
}

/** A growing column of numbers. */
export class NumberList {
  length = 0;
  values = new Float64Array(FIRST_CAPACITY);

  push(value: number): void {
    if (this.length === this.values.length) this.values = grown(this.values, 2 * this.length);
    this.values[this.length++] = value;
  }

  finish(): Float64Array {
    return this.values.subarray(0, this.length);
  }
}

export class NodesBuilder {
  readonly table = new NameTable();
  file = new Uint16Array(FIRST_CAPACITY);
  line = new Uint32Array(FIRST_CAPACITY);
  /** For each file that says it holds one net, the net's name. */
  readonly netOfFile = new Map<number, string>();

  constructor() {
    this.table.intern(textOf(Buffer.from("0")), 0, 1);
  }

  /** The node of this name, made if `card` is the first to name it. */
  intern(text: Text, start: number, end: number, card: Card): number {
    if (end - start <= 3 && isGround(text.bytes, start, end)) return GROUND;
    const next = this.table.list.count;
    const node = this.table.intern(text, start, end);
    if (node !== next) return this.netOfFile.size > 1 ? this.ownNode(node, text, start, end, card) : node;
    checkNameLength(end - start);
    if (node === this.line.length) {
      this.file = grown(this.file, 2 * node);
      this.line = grown(this.line, 2 * node);
    }
    this.file[node] = card.file;
    this.line[node] = card.line;
    return node;
  }

  /** OpenROAD names a pin by its centre, which the pins of two nets can share. The later one gets its net's name. */
  private ownNode(node: number, text: Text, start: number, end: number, card: Card): number {
    const net = this.netOfFile.get(card.file);
    if (net === undefined || net === (this.netOfFile.get(this.file[node]) ?? net)) return node;
    const name = textOf(Buffer.concat([Buffer.from(`${net}/`), text.bytes.subarray(start, end)]));
    return this.intern(name, 0, name.bytes.length, card);
  }
}

export class ElementsBuilder {
  readonly names = new NameList();
  private a = new Int32Array(FIRST_CAPACITY);
  private b = new Int32Array(FIRST_CAPACITY);
  private value = new Float64Array(FIRST_CAPACITY);
  private file = new Uint16Array(FIRST_CAPACITY);
  private line = new Uint32Array(FIRST_CAPACITY);

  add(
    name: Text,
    start: number,
    end: number,
    a: number,
    b: number,
    value: number,
    card: Pick<Card, "file" | "line">,
  ): void {
    checkNameLength(end - start);
    const index = this.names.add(name, start, end);
    if (index === this.a.length) this.grow(2 * index);
    this.a[index] = a;
    this.b[index] = b;
    this.value[index] = value;
    this.file[index] = card.file;
    this.line[index] = card.line;
  }

  finish(): Elements {
    const { count } = this.names;
    return {
      count,
      names: this.names.finish(),
      a: this.a.subarray(0, count),
      b: this.b.subarray(0, count),
      value: this.value.subarray(0, count),
      file: this.file.subarray(0, count),
      line: this.line.subarray(0, count),
    };
  }

  private grow(capacity: number): void {
    this.a = grown(this.a, capacity);
    this.b = grown(this.b, capacity);
    this.value = grown(this.value, capacity);
    this.file = grown(this.file, capacity);
    this.line = grown(this.line, capacity);
  }
}

export class WaveformsBuilder {
  readonly data = new NumberList();
  private readonly kinds = new ByteList();
  private readonly ends = new NumberList();

  /** Makes a waveform of the numbers pushed since the last one, and returns its index. */
  close(kind: number): number {
    this.kinds.push(kind);
    this.ends.push(this.data.length);
    return this.kinds.length - 1;
  }

  /** Drops the numbers pushed since the last waveform. */
  discard(): void {
    this.data.length = this.ends.length === 0 ? 0 : this.ends.values[this.ends.length - 1];
  }

  finish(): Waveforms {
    this.discard();
    const starts = new Uint32Array(this.ends.length + 1);
    starts.set(this.ends.finish(), 1);
    return { count: this.kinds.length, kinds: this.kinds.contents(), starts, data: this.data.finish() };
  }
}
