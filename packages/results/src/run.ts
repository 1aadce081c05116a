import type { Circuit, Names } from "@gridgate/netlist";
import type { Metric } from "./metrics.ts";
import type { Result } from "./result.ts";
import type { Coordinates, Subjects } from "./subjects.ts";

/** A finished run: the result, and the bulk data behind it that `result.json` leaves out. */
export interface Run {
  readonly result: Result;
  /** One for each check whose verdict is not `error`. */
  readonly details: readonly CheckDetail[];
}

export interface CheckDetail {
  readonly grid: string;
  readonly check: string;
  readonly circuit: Circuit;
  readonly subjects: Subjects;
  /** Each subject's position and layer, worked out on first use. */
  readonly coordinates: () => Coordinates;
  readonly table: BracketTable;
  readonly waves?: Waves;
  readonly witnesses: readonly Witness[];
  /** The budgets' groups, by which a report sums a witness's currents. */
  readonly groups: readonly LoadGroup[];
  /** By row: an index into the check's `hotSpots`, past their end for an unlisted one, or -1. Absent with them. */
  readonly hotSpot?: Int32Array;
  /** Present if the baseline has this check. */
  readonly baseline?: BaselineRows;
}

export interface LoadGroup {
  readonly name: string;
  /** Indices into the circuit's current sources. */
  readonly members: Int32Array;
}

/** The baseline's values for each row of a table, matched by name and metric. NaN where it has no such row. */
export interface BaselineRows {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly limit: Float64Array;
  /** An index into `CHANGES`, or -1 where there is no violation to speak of. */
  readonly change: Int8Array;
}

/**
 * A row for each subject in scope and limited metric that applies to it. A subject's rows are adjacent. The rows of a
 * metric whose limit is a minimum hold reciprocals.
 */
export interface BracketTable {
  readonly count: number;
  /** An index into the check's `Subjects`. A node has its own number there. */
  readonly node: Int32Array;
  /** An index into the grid's `nets`, or -1 on an island, where both ends of the bracket are infinite. */
  readonly net: Int32Array;
  /** An index into `METRICS`. */
  readonly metric: Uint8Array;
  readonly lower: Float64Array;
  /** Infinite where nothing was proved. */
  readonly upper: Float64Array;
  readonly limit: Float64Array;
  /** The ceiling of the row's waiver, or NaN. Absent if no waiver applies. Take verdicts from `rowVerdict`. */
  readonly ceiling?: Float64Array;
}

/** The voltage of each `.print` node over time. */
export interface Waves {
  readonly time: Float64Array;
  readonly nodes: readonly { readonly name: string; readonly volts: Float64Array }[];
}

/** Currents that drive the worst node of one metric to its `lower`. */
export interface Witness {
  readonly metric: Metric;
  readonly subject: number;
  /** The metric is `gain * sign * (v(node) - v(reference) - unloaded)`, where a voltage has no `gain`. */
  readonly gain?: number;
  /** For a resistor: whether it lies on a ground net. */
  readonly onGround?: boolean;
  readonly node: number;
  readonly reference: number;
  readonly sign: 1 | -1;
  readonly unloaded: number;
  /** The value that the currents reach, in the metric's unit. */
  readonly value: number;
  /** Absent at DC. */
  readonly timing?: WitnessTiming;
  /** The grid with the witness as its current sources. Everything else is shared with `CheckDetail.circuit`. */
  readonly circuit: Circuit;
  /** One node of each part that has no DC path to node 0. A simulator needs them tied down. */
  readonly floating: readonly number[];
}

export interface WitnessTiming {
  readonly step: number;
  readonly stop: number;
  /** A fixed time step that resolves the grid's response. */
  readonly resolution: number;
  /**
   * `end`: the value at `stop`. `mean`: its mean over the multiples of `step`. `peak`: its largest value. `average` and
   * `rms` are over all the time up to `stop`.
   */
  readonly measure: "end" | "mean" | "peak" | "average" | "rms";
  /** Present if the run starts from the netlist's initial conditions. */
  readonly initial?: true;
  /** The metric's value at each multiple of `step` from time 0, but the last at `stop`. */
  readonly noise: Float64Array;
}

export interface Progress {
  readonly grid: string;
  /** Absent while the grid is being read. */
  readonly check?: string;
  /** What is being done, such as `solving nodes`. */
  readonly stage: string;
  /** `total` is 0 where the stage cannot tell its length. */
  readonly done: number;
  readonly total: number;
  /** An estimate of the time until the stage ends, from its pace so far. Screening may end it sooner. */
  readonly secondsLeft?: number;
}

/** A check's rows in the baseline. A node's rows are adjacent. */
export interface PastTable extends Omit<BracketTable, "net" | "ceiling"> {
  /** What `node` indexes. */
  readonly names: Names;
  /** The `VERDICT_RANK` of each row's verdict. */
  readonly rank: Uint8Array;
}

export interface StoredTable {
  readonly grid: string;
  readonly check: string;
  readonly table: PastTable;
}
