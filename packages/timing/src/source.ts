import { InputError, type Location } from "@gridgate/netlist";

/** A file's text, with lines ending in LF, and its path as messages show it. */
export interface Source {
  readonly text: string;
  readonly file: string;
}

/** What the readers refuse to go past. */
export const LIMITS = {
  /** Of Liberty groups, brackets, concatenations and modules within modules. */
  depth: 64,
  tablePoints: 10_000,
  cellArcs: 100_000,
  busBits: 65_536,
  /** Instances, and bits of nets and connections, once the hierarchy is flat. */
  instances: 2_000_000,
  bits: 16_000_000,
  benchInputs: 1024,
  reportColumns: 64,
  /** Pins on all the paths of a report. */
  reportPins: 2_000_000,
} as const;

export const USE_REPORT = 'Give an OpenSTA report under "paths" instead.';

export function refuse(place: Partial<Location>, code: string, message: string, hint?: string): never {
  throw new InputError({ code, message, ...(hint && { hint }), file: place.file, line: place.line });
}

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;

/** NaN for anything but a finite decimal number. */
export function decimal(text: string): number {
  const value = DECIMAL.test(text) ? Number(text) : Number.NaN;
  return Number.isFinite(value) ? value : Number.NaN;
}

export function countLines(text: string, start: number, end: number): number {
  let lines = 0;
  for (let index = start; index < end; index++) if (text.charCodeAt(index) === 10) lines++;
  return lines;
}

export function volts(value: number): string {
  return `${Number(value.toPrecision(4))} V`;
}

export function nanoseconds(seconds: number, digits: number): string {
  return `${Number((1e9 * seconds).toPrecision(digits))} ns`;
}
