import type { Card } from "../card.ts";
import { LETTER_C, LETTER_I, LETTER_L, LETTER_R, LETTER_V } from "../cards/letters.ts";
import type { Circuit, Elements } from "../circuit.ts";

/** What decides a circuit's memory. Where a count is not exact, it is too low. */
export interface Counts {
  nodes: number;
  /** Of every kind, resistors and loads included. */
  elements: number;
  resistors: number;
  loads: number;
  /** Of the elements' names. */
  nameBytes: number;
  nodeNameBytes: number;
  /** In waveforms. */
  numbers: number;
  /** Text that is held only until the circuit is complete. */
  textBytes: number;
}

export const NO_COUNTS: Readonly<Counts> = {
  nodes: 0,
  elements: 0,
  resistors: 0,
  loads: 0,
  nameBytes: 0,
  nodeNameBytes: 0,
  numbers: 0,
  textBytes: 0,
};

export function combined(left: Counts, right: Counts, combine: (left: number, right: number) => number): Counts {
  const counts = { ...left };
  for (const key of Object.keys(counts) as (keyof Counts)[]) counts[key] = combine(left[key], right[key]);
  return counts;
}

const WIRED = [LETTER_R, LETTER_C, LETTER_L, LETTER_V, LETTER_I];

/** Counts a card `times` over, without its nodes, if it is an element between two nodes. Returns whether it is. */
export function countElement(counts: Counts, card: Card, times: number): boolean {
  const letter = card.letter();
  if (card.fieldCount < 3 || !WIRED.includes(letter)) return false;
  counts.elements += times;
  counts.nameBytes += times * (card.fields[1] - card.fields[0]);
  if (letter === LETTER_R) counts.resistors += times;
  if (letter === LETTER_I) counts.loads += times;
  return true;
}

/** The bytes of a `Circuit`'s columns. */
export function circuitBytes({ nodes, elements, loads, nameBytes, nodeNameBytes, numbers }: Counts): number {
  return 10 * nodes + 26 * elements + 8 * loads + nameBytes + nodeNameBytes + 8 * numbers;
}

/** What reading holds beside the circuit: the table of node names, which is at most half full, and stored text. */
export function readingBytes({ nodes, textBytes }: Counts): number {
  return 16 * nodes + textBytes;
}

export function circuitCounts(circuit: Circuit): Counts {
  const { nodes, resistors, capacitors, inductors, voltageSources, currentSources, waveforms } = circuit;
  const kinds: Elements[] = [resistors, capacitors, inductors, voltageSources, currentSources];
  return {
    nodes: nodes.count,
    elements: kinds.reduce((sum, { count }) => sum + count, 0),
    resistors: resistors.count,
    loads: currentSources.count,
    nameBytes: kinds.reduce((sum, { names }) => sum + names.bytes.length, 0),
    nodeNameBytes: nodes.bytes.length,
    numbers: waveforms.data.length,
    textBytes: 0,
  };
}
