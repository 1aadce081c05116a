import type { CheckDetail, StoredTable } from "@gridgate/results";
import type { Circuits } from "@gridgate/signoff";

/** What is known of a grid beyond its settings. */
export interface GridFacts extends Circuits {
  /** The voltages that a percentage may be of. */
  readonly supplies: readonly number[];
  /** The rows of its checks, now and in the baseline, where they could be had. */
  readonly details: readonly CheckDetail[];
  readonly pastTables: readonly StoredTable[];
  /** The files that the baseline read, and that are still there but no longer read. */
  readonly unread: readonly string[];
}
