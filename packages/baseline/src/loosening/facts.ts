import type { Location } from "@gridgate/netlist";
import type { CheckDetail, StoredTable } from "@gridgate/results";
import type { Circuits } from "@gridgate/signoff";
import type { NodePairs } from "./node-pairs.ts";

/** What is known of a grid beyond its settings. */
export interface GridFacts extends Circuits {
  /** The voltages that a percentage may be of. */
  readonly supplies: readonly number[];
  /** Present with both circuits. */
  readonly pairs?: NodePairs;
  /** The rows of its checks, now and in the baseline, where they could be had. */
  readonly details: readonly CheckDetail[];
  readonly pastTables: readonly StoredTable[];
  /** The files that the baseline read, and that are still there but no longer read. */
  readonly unread: readonly string[];
}

export type ListInNetlist = (kind: "load" | "source", message: string, place: Partial<Location>) => void;
