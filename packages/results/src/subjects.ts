import type { Drawing, Location, Names } from "@gridgate/netlist";

/** Things other than nodes that a check judges, such as resistors. Each lies between two nodes, which may be one. */
export interface Parts {
  readonly names: Names;
  readonly a: Int32Array;
  readonly b: Int32Array;
  /** Their own layers, for those whose ends name none. */
  readonly drawing?: Drawing;
  locate(part: number): Location;
}

/** What a check's claims and rows are about, numbered: every node of the circuit, and then the parts. */
export interface Subjects {
  readonly names: Names;
  readonly parts?: Parts;
}

export interface Positions {
  /** By node; NaN where it has no position. */
  readonly x: Float64Array;
  readonly y: Float64Array;
  /** By node: an index into `layers`, or -1. */
  readonly layer: Int32Array;
  /** In order of first appearance. */
  readonly layers: readonly string[];
}

/** Where the nodes lie, in the netlist's own units. */
export interface Coordinates extends Positions {
  /** How many units make a micron, if that is known. */
  readonly dbu?: number;
}
