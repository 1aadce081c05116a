import { GROUND } from "@gridgate/netlist";
import { type Network, nodesOfRows } from "../system/network.ts";
import type { Terminals } from "../system/terminals.ts";
import { changesBetween, sameValues } from "./changes.ts";

/** Conductances that were added between pairs of nodes. One that was taken away is negative. */
export interface Rewiring extends Terminals {
  readonly siemens: Float64Array;
}

/** What turns one network into the other, unless they put some node in different rows or it takes more than `most` pairs. */
export function rewiringBetween(before: Network, after: Network, most: number): Rewiring | undefined {
  if (!sameValues(before.rowOf, after.rowOf)) return undefined;
  const changes = changesBetween(before.conductances, after.conductances, most);
  if (!changes) return undefined;
  const nodeOf = nodesOfRows(after);
  const { row, column, value, count } = changes;
  return {
    from: column.slice(0, count).map((other, pair) => (other === row[pair] ? GROUND : nodeOf[other])),
    to: row.slice(0, count).map((own) => nodeOf[own]),
    siemens: value.slice(0, count),
  };
}
