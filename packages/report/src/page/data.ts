/** What the writer of the HTML report hands to its script. Both sides load this file. */
import { type Metric, type NodeVerdict, usage, VERDICT_RANK } from "@gridgate/results";

/** By `VERDICT_RANK`. */
export const VERDICTS: readonly NodeVerdict[] = ["pass", "waived", "undecided", "fail"];
export const { pass: PASS, waived: WAIVED, fail: FAIL } = VERDICT_RANK;

/** A bracket wider than this share of its limit is shown as only a bound. */
export const TIGHT_SHARE = 0.025;

export type Box = [x0: number, y0: number, x1: number, y1: number];

/** The rows of one metric on one net and layer. */
export interface Sheet {
  readonly metric: Metric;
  readonly net: string;
  readonly layer: string;
  /** Present if the sheet is binned: a mark then lies at its bin's centre. */
  readonly bin?: { readonly width: number; readonly height: number };
}

/** Where a row of the hot-spot table lies. */
export interface Pin {
  readonly row: number;
  readonly metric: string;
  readonly verdict: NodeVerdict;
  readonly sheet: number;
  readonly x: number;
  readonly y: number;
  readonly box: Box;
}

export interface MapData {
  readonly count: number;
  readonly sheets: readonly Sheet[];
  readonly pins: readonly Pin[];
  /** The words for `Marks.change`. Empty without a baseline. */
  readonly changes: readonly string[];
  /** False for a statistical check. */
  readonly isProof: boolean;
  /** How many units make a micron, if that is known. */
  readonly dbu?: number;
}

/** The map's marks, as columns of one buffer. A mark is one drawn row: a node, or the worst node of a bin. */
export interface Marks {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly limit: Float64Array;
  /** The baseline's bracket. Empty without a baseline. */
  readonly lowerBefore: Float64Array;
  readonly upperBefore: Float64Array;
  readonly x: Float32Array;
  readonly y: Float32Array;
  /** How many nodes the mark stands for. */
  readonly nodes: Uint32Array;
  readonly nameEnd: Uint32Array;
  readonly sheet: Uint16Array;
  readonly verdict: Uint8Array;
  readonly change: Int8Array;
  /** UTF-8, to the end of the buffer. */
  readonly names: Uint8Array;
}

/** The bytes of a mark, without its name. */
export function markBytes(compared: boolean): number {
  return compared ? 60 : 44;
}

export function marksIn(buffer: ArrayBuffer, count: number, compared: boolean): Marks {
  let offset = 0;
  const column = <T extends ArrayBufferView>(
    Type: new (buffer: ArrayBuffer, offset: number, length: number) => T,
    length = count,
  ): T => {
    const view = new Type(buffer, offset, length);
    offset += view.byteLength;
    return view;
  };
  return {
    lower: column(Float64Array),
    upper: column(Float64Array),
    limit: column(Float64Array),
    lowerBefore: column(Float64Array, compared ? count : 0),
    upperBefore: column(Float64Array, compared ? count : 0),
    x: column(Float32Array),
    y: column(Float32Array),
    nodes: column(Uint32Array),
    nameEnd: column(Uint32Array),
    sheet: column(Uint16Array),
    verdict: column(Uint8Array),
    change: column(Int8Array),
    names: new Uint8Array(buffer, offset),
  };
}

/** Orders rows by verdict, then by their share of the limit. */
export function noiseSeverity(verdict: number, volts: number, limit: number): number {
  return 4 * verdict + squashed(usage(volts, limit));
}

/** `new`, `worse` and `unsettled` lead `CHANGES`. */
export function isRegression(change: number): boolean {
  return change >= 0 && change < 3;
}

/** Orders rows with regressions last, then by the rise of their bound. */
export function changeSeverity(change: number, rise: number): number {
  return (isRegression(change) ? 4 * (3 - change) : 0) + squashed(rise);
}

/** Keeps the order within [-1, 1], with NaN at the top. */
function squashed(value: number): number {
  return Number.isFinite(value) ? value / (1 + Math.abs(value)) : value < 0 ? -1 : 1;
}

export interface ChartData {
  /** Such as `V` or `A`. */
  readonly unit: string;
  readonly time: readonly number[];
  readonly series: readonly { readonly name: string; readonly values: readonly number[]; readonly isLimit?: boolean }[];
}
