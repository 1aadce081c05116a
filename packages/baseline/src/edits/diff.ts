import { type Circuit, type Elements, findName, nameAt, type Sources } from "@gridgate/netlist";
import { nameMapper } from "../compare/baseline.ts";

const KINDS = ["resistors", "capacitors", "inductors", "couplings", "voltageSources", "currentSources"] as const;
export type ElementKind = (typeof KINDS)[number];

/** An element that differs between two circuits, by its index in each, or -1 where it is absent. */
export interface Difference {
  readonly kind: ElementKind;
  readonly before: number;
  readonly after: number;
  /** Whether it is in both, between different nodes. */
  readonly moved: boolean;
}

/** One circuit's elements of a kind, with their ends in the numbering of the later circuit. */
interface Side {
  readonly elements: Elements;
  ends(index: number): readonly [number, number];
  /** A source's waveform as text; otherwise empty. */
  shape(index: number): string;
}

/**
 * The elements that differ in what they do. An extractor numbers its elements afresh on each run, so one with the same
 * ends and value is the same whatever its name, and names only pair up what is left.
 */
export function diffCircuits(before: Circuit, after: Circuit): Difference[] {
  const nodeNow = nameMapper(before.nodes, after.nodes);
  return KINDS.flatMap((kind) => {
    const endNow = kind === "couplings" ? nameMapper(before.inductors.names, after.inductors.names) : nodeNow;
    return diffElements(
      kind,
      sideOf(before, kind, endNow),
      sideOf(after, kind, (end) => end),
    );
  });
}

function sideOf(circuit: Circuit, kind: ElementKind, endNow: (end: number) => number): Side {
  const elements = circuit[kind];
  const waveform = (elements as Partial<Sources>).waveform;
  const { kinds, starts, data } = circuit.waveforms;
  return {
    elements,
    ends(index: number): readonly [number, number] {
      const [a, b] = [endNow(elements.a[index]), endNow(elements.b[index])];
      return waveform || a <= b ? [a, b] : [b, a];
    },
    shape(index: number): string {
      const shape = waveform?.[index] ?? -1;
      return shape < 0 ? "" : `${kinds[shape]}:${data.subarray(starts[shape], starts[shape + 1])}`;
    },
  };
}

function diffElements(kind: ElementKind, past: Side, now: Side): Difference[] {
  const sameEnds = (before: number, after: number): boolean => {
    const [[a, b], [c, d]] = [past.ends(before), now.ends(after)];
    return a === c && b === d;
  };
  const taken = new Uint8Array(past.elements.count);
  const isSame = (before: number, after: number): boolean =>
    taken[before] === 0 &&
    past.elements.value[before] === now.elements.value[after] &&
    sameEnds(before, after) &&
    past.shape(before) === now.shape(after);

  let left: number[] = [];
  for (let after = 0, next = 0; after < now.elements.count; after++) {
    const before = isSame(next, after) ? next : findName(past.elements.names, nameAt(now.elements.names, after));
    if (before >= 0 && isSame(before, after)) {
      taken[before] = 1;
      next = before + 1;
    } else {
      left.push(after);
    }
  }

  const differences: Difference[] = [];
  let gone = Array.from(Int32Array.from(taken.keys()).filter((before) => !taken[before]));
  const pairBy = (key: (side: Side, index: number) => string, differs: boolean): void => {
    const waiting = new Map<string, number[]>();
    for (const before of gone.toReversed()) {
      const queue = waiting.get(key(past, before));
      if (queue) queue.push(before);
      else waiting.set(key(past, before), [before]);
    }
    left = left.filter((after) => {
      const before = waiting.get(key(now, after))?.pop();
      if (before === undefined) return true;
      taken[before] = 1;
      if (differs) differences.push({ kind, before, after, moved: !sameEnds(before, after) });
      return false;
    });
    gone = gone.filter((before) => !taken[before]);
  };
  const nameOf = (side: Side, index: number): string => nameAt(side.elements.names, index).toLowerCase();
  pairBy((side, index) => `${side.ends(index)} ${side.elements.value[index]} ${side.shape(index)}`, false);
  pairBy((side, index) => `${side.ends(index)} ${nameOf(side, index)}`, true);
  pairBy((side, index) => `${side.ends(index)}`, true);
  pairBy(nameOf, true);
  return [
    ...differences,
    ...left.map((after) => ({ kind, before: -1, after, moved: false })),
    ...gone.map((before) => ({ kind, before, after: -1, moved: false })),
  ];
}
