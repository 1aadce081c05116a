/** Called with each corner in turn; returning true ends the walk. */
// biome-ignore lint/suspicious/noConfusingVoidType: a visitor that never stops need not return anything
export type CornerVisitor = (time: number, value: number) => boolean | void;

export interface Range {
  min: number;
  max: number;
}

/** A waveform's cycles: the first starts at `from`, and there may be no last. */
export interface Repeats {
  readonly from: number;
  readonly period: number;
  readonly cycles: number;
  /** In each cycle, at most. */
  readonly corners: number;
}

/** One kind of waveform. Its numbers are `data` from `start` up to `end`, with every default filled in. */
export interface Shape {
  valueAt(data: Float64Array, start: number, end: number, time: number): number;
  /** Over all time from 0. */
  range(data: Float64Array, start: number, end: number): Range;
  /** Visits breakpoints and extrema in ascending order until told to stop. It may begin before `from`, and not end. */
  corners(data: Float64Array, start: number, end: number, from: number, visit: CornerVisitor): void;
  /** Present if it can repeat. */
  repeats?(data: Float64Array, start: number, end: number): Repeats;
  /** Present if it is not straight between its corners. */
  readonly isCurved?: true;
  /** Whether the number at this position is in volts or amperes. */
  isLevel(position: number): boolean;
}

export function rangeOf(...values: number[]): Range {
  return { min: Math.min(...values), max: Math.max(...values) };
}
