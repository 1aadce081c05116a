import type { Location } from "@gridgate/netlist";
import type { Cell } from "./liberty/cell.ts";

/** The net of every pin that is tied high or low. */
export const CONSTANT = 0;

export interface Instance extends Location {
  readonly name: string;
  readonly cell: Cell;
  /** The net on each connected signal pin. */
  readonly nets: ReadonlyMap<string, number>;
}

export interface Port extends Location {
  readonly name: string;
  readonly net: number;
}

/** A flat netlist of library cells. */
export interface Design extends Location {
  readonly netNames: readonly string[];
  readonly inputs: readonly Port[];
  readonly outputs: readonly Port[];
  readonly instances: readonly Instance[];
}
