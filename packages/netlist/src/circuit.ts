import type { Diagnostic } from "./diagnostic.ts";
import type { Names } from "./name-table.ts";
import type { Waveforms } from "./waveforms.ts";

/** The index of node 0, the ideal reference. */
export const GROUND = 0;

/** Two-terminal elements of one kind, a column per field. Every array has `count` entries. */
export interface Elements {
  readonly count: number;
  readonly names: Names;
  /** The first node on the card: a source's positive terminal. A source's current flows from `a` through it to `b`. */
  readonly a: Int32Array;
  readonly b: Int32Array;
  /** Ohms, farads or henries. For a source: its DC value, or its waveform's value at time 0 if it states none. */
  readonly value: Float64Array;
  /** An index into `Circuit.files`. */
  readonly file: Uint16Array;
  readonly line: Uint32Array;
}

export interface Sources extends Elements {
  /** An index into `Circuit.waveforms`, or -1 for a constant source. */
  readonly waveform: Int32Array;
}

export interface CurrentSources extends Sources {
  /** The cell instance each source stands for, where the netlist says so; otherwise the empty name. */
  readonly instances: Names;
}

/** Mutual inductances: `a` and `b` index `Circuit.inductors`, and `value` is the coupling coefficient. */
export type Couplings = Elements;

export interface InputFile {
  /** As messages and reports show it: relative to the reader's base folder, with forward slashes. */
  readonly path: string;
  /** Of the bytes on disk. */
  readonly sha256: string;
}

/** What a DSPF file says about its nodes. */
export interface Layout {
  /** The cell pins: `instances` names the cell that each of `nodes` belongs to. */
  readonly pins: { readonly instances: Names; readonly nodes: Int32Array };
  /** The nodes at which nets leave the design. */
  readonly ports: Int32Array;
  /** Each node's position in metres, or NaN where none is given. */
  readonly x: Float64Array;
  readonly y: Float64Array;
}

/** What an extractor says of each resistor's shape. */
export interface Drawing {
  /** An index into `layers`, or -1. */
  readonly layer: Int32Array;
  readonly layers: readonly string[];
  /** In metres, of all copies side by side, or NaN where it is not stated. A via, which has an area instead, has length 0. */
  readonly width: Float64Array;
  readonly length: Float64Array;
}

/** What a comment calls the net that a node is on. */
export interface NetLabel {
  readonly node: number;
  readonly name: string;
}

/** The value that a node, a capacitor or an inductor starts a transient with, and where the netlist says so. */
export interface Initial extends Location {
  readonly index: number;
  readonly value: number;
}

/** A flat netlist in SI units. */
export interface Circuit {
  readonly files: readonly InputFile[];
  /** Names as first spelled; they compare without case. */
  readonly nodes: Names;
  /** Where each node first appears. */
  readonly nodeFile: Uint16Array;
  readonly nodeLine: Uint32Array;
  readonly resistors: Elements;
  readonly capacitors: Elements;
  readonly inductors: Elements;
  readonly couplings: Couplings;
  readonly voltageSources: Sources;
  readonly currentSources: CurrentSources;
  readonly waveforms: Waveforms;
  /** The `.tran` card, in seconds. With `uic` the transient starts from `initial`, and not from an operating point. */
  readonly tran: { readonly step: number; readonly stop: number; readonly uic?: true } | undefined;
  /** Present if the netlist has any initial condition. No list names an index twice. */
  readonly initial?: {
    /** Volts, from `.ic`. Never of node 0. */
    readonly nodes: readonly Initial[];
    /** Volts of `a` over `b`, from `ic=`. SPICE applies them only with `uic`. */
    readonly capacitors: readonly Initial[];
    /** Amperes from `a` to `b` through all `m` copies together, from `ic=`. Likewise. */
    readonly inductors: readonly Initial[];
  };
  /** The nodes named on `.print` cards, in order. */
  readonly printed: readonly number[];
  /** Present if any input is DSPF. */
  readonly layout?: Layout;
  /** Present if any resistor states its layer or size. */
  readonly drawing?: Drawing;
  /** From each OpenROAD deck's title and first `* Sink for` comment, if there are any. */
  readonly labels?: readonly NetLabel[];
  readonly diagnostics: readonly Diagnostic[];
}

export interface Location {
  readonly file: string;
  readonly line: number;
}

export function elementLocation(circuit: Circuit, elements: Elements, index: number): Location {
  return { file: circuit.files[elements.file[index]].path, line: elements.line[index] };
}

export function nodeLocation(circuit: Circuit, node: number): Location {
  return { file: circuit.files[circuit.nodeFile[node]].path, line: circuit.nodeLine[node] };
}
