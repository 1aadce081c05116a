import { ByteList, LINE_FEED, SPACE } from "../bytes.ts";
import type { Circuit } from "../circuit.ts";
import { type Redundant, redundantElements } from "./shorts.ts";
import { appendMadeName, type WrittenNames, writtenElements, writtenNodes } from "./spice-names.ts";
import { appendWaveform } from "./waveform.ts";

const LETTERS = {
  resistors: "R",
  capacitors: "C",
  inductors: "L",
  couplings: "K",
  voltageSources: "V",
  currentSources: "I",
} as const;

export type ElementKind = keyof typeof LETTERS;

const CHUNK_BYTES = 1 << 20;
/** Room for the card that crosses the end of a chunk. */
const SLACK_BYTES = 1 << 14;

function appendName(out: ByteList, { text, offsets }: WrittenNames, index: number): void {
  out.append(text, offsets[index], offsets[index + 1]);
}

/** Writes cards from `first` on until the chunk is full, and returns the next to write. */
function fillChunk(
  out: ByteList,
  circuit: Circuit,
  kind: ElementKind,
  redundant: Redundant,
  initial: ReadonlyMap<number, number>,
  first: number,
): number {
  const elements = circuit[kind];
  const { count, a, b, value } = elements;
  const names = writtenElements(elements.names, LETTERS[kind]);
  const ends = kind === "couplings" ? writtenElements(circuit.inductors.names, "L") : writtenNodes(circuit.nodes);
  const waveform = "waveform" in elements ? elements.waveform : undefined;
  const skipped = kind === "resistors" || kind === "voltageSources" ? redundant[kind] : undefined;
  let index = first;
  for (; index < count && out.length < CHUNK_BYTES; index++) {
    if (skipped?.[index]) out.appendAscii("* redundant: ");
    if (kind === "resistors" && value[index] === 0) {
      // ngspice would make it a milliohm. The leading 0 keeps the name apart from those of real voltage sources.
      out.appendAscii("V");
      appendMadeName(out, elements.names, index, `0${index}`);
    } else appendName(out, names, index);
    out.push(SPACE);
    appendName(out, ends, a[index]);
    out.push(SPACE);
    appendName(out, ends, b[index]);
    out.appendAscii(waveform ? " DC " : " ");
    out.appendAscii(String(value[index]));
    if (waveform && waveform[index] >= 0) appendWaveform(out, circuit, waveform[index]);
    if (initial.has(index)) out.appendAscii(` ic=${initial.get(index)}`);
    out.push(LINE_FEED);
  }
  return index;
}

/** The elements of the given kinds as flat cards that ngspice runs unchanged, with exact values, in large chunks. */
export function* writeElements(circuit: Circuit, kinds: readonly ElementKind[]): Iterable<Uint8Array> {
  const redundant = redundantElements(circuit);
  for (const kind of kinds) {
    const { count } = circuit[kind];
    const stated = kind === "capacitors" || kind === "inductors" ? circuit.initial?.[kind] : undefined;
    const initial = new Map(stated?.map(({ index, value }) => [index, value]));
    for (let next = 0; next < count; ) {
      const out = new ByteList(Math.min(CHUNK_BYTES, 128 * (count - next)) + SLACK_BYTES);
      next = fillChunk(out, circuit, kind, redundant, initial, next);
      yield out.contents();
    }
  }
}
