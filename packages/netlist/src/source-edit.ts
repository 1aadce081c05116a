import { ElementsBuilder, NumberList } from "./builder.ts";
import { type Text, textOf } from "./bytes.ts";
import type { Circuit, Sources } from "./circuit.ts";
import { NameList, type Names } from "./name-table.ts";
import { namesText } from "./names.ts";

/** UTF-8 bytes for one UTF-16 unit. */
const MAX_BYTES_PER_UNIT = 3;

/** A constant source between existing nodes. */
export interface NewSource {
  readonly name: string;
  /** The cell instance that a current source stands for. */
  readonly instance?: string;
  readonly a: number;
  readonly b: number;
  readonly value: number;
  /** An index into `Circuit.files`. */
  readonly file: number;
  readonly line: number;
}

/** Adds and removes the sources of one kind. The circuit itself is left as it is. */
export class SourceEdit {
  private readonly removed: Uint8Array;
  private readonly elements = new ElementsBuilder();
  private readonly instances = new NameList();
  private readonly waveforms = new NumberList();
  private scratch = textOf(Buffer.alloc(256));

  constructor(
    private readonly circuit: Circuit,
    private readonly kind: "voltageSources" | "currentSources",
  ) {
    this.removed = new Uint8Array(circuit[kind].count);
  }

  remove(index: number): void {
    this.removed[index] = 1;
  }

  add(source: NewSource): void {
    const { name, instance = "", a, b, value } = source;
    const room = MAX_BYTES_PER_UNIT * Math.max(name.length, instance.length);
    if (room > this.scratch.bytes.length) this.scratch = textOf(Buffer.alloc(2 * room));
    const { scratch } = this;
    this.elements.add(scratch, 0, scratch.bytes.write(name), a, b, value, source);
    this.instances.add(scratch, 0, scratch.bytes.write(instance));
    this.waveforms.push(-1);
  }

  /** The circuit with the added sources, then those that remain. Call it once. */
  finish(): Circuit {
    const { circuit, kind, elements, instances } = this;
    const { count, names, a, b, value, file, line, waveform } = circuit[kind];
    const span = (list: Names, index: number): [Text, number, number] => [
      namesText(list),
      list.offsets[index],
      list.offsets[index + 1],
    ];
    for (let index = 0; index < count; index++) {
      if (this.removed[index]) continue;
      elements.add(...span(names, index), a[index], b[index], value[index], { file: file[index], line: line[index] });
      if (kind === "currentSources") instances.add(...span(circuit.currentSources.instances, index));
      this.waveforms.push(waveform[index]);
    }
    const sources: Sources = { ...elements.finish(), waveform: new Int32Array(this.waveforms.finish()) };
    return kind === "voltageSources"
      ? { ...circuit, voltageSources: sources }
      : { ...circuit, currentSources: { ...sources, instances: instances.finish() } };
  }
}
