import type { Bracket } from "@gridgate/bounds";
import { FIXED, type Shortfall, Simulator, type System, widthFor } from "@gridgate/simulation";
import type { Probe } from "./task.ts";

/** Up to a block of probes to bracket together. */
export interface Batch {
  readonly probes: readonly Probe[];
  /** For screening: each probe's row in the screen's system, and where to read its column of the inverse. */
  readonly pins?: Pins;
  /** At DC: whether to try the probes' worst currents on every probe of the check. */
  readonly spread?: boolean;
  /** In time: whether to bound each probe at every instant, and the order at which to begin testing its model. */
  readonly envelope?: boolean;
  readonly order?: number;
}

export interface Pins {
  readonly rows: Int32Array;
  readonly watched: Int32Array;
}

/** What is found of one side of a probe, on the real grid. */
export interface Side extends Bracket {
  /** A bound that holds at every instant. It is infinite in time unless it was asked for. */
  readonly envelope: number;
  /** In a finite window: an estimate of what the time before it could add. */
  readonly earlier?: number;
}

export interface Answer {
  /** By probe and side. */
  readonly sides: readonly (readonly Side[])[];
  readonly columns?: readonly Float64Array[];
  /** What the batch's currents reach at each probe of the check: `[2 * probe + side]`. */
  readonly reached?: Float64Array;
  /** In time, of the reduced models: an order that suits most, the largest error, and why any missed the plan's. */
  readonly models?: { readonly order: number; readonly error: number; readonly missed?: Shortfall };
}

export const OPEN_SIDE: Side = { lower: 0, upper: Infinity, envelope: Infinity };

export function inParts<Item>(items: readonly Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, part) =>
    items.slice(part * size, (part + 1) * size),
  );
}

export function readColumns({ noise, width }: Simulator, { rows, watched }: Pins): Float64Array[] {
  return Array.from(rows, (_, lane) => Float64Array.from(watched, (row) => noise[row * width + lane]));
}

export function solveColumns(screen: System, pins: Pins): Float64Array[] {
  const simulator = new Simulator(screen, widthFor(pins.rows.length));
  try {
    simulator.respond({ from: pins.rows.map(() => FIXED), to: pins.rows });
    return readColumns(simulator, pins);
  } finally {
    simulator.release();
  }
}
