import { copyInts, Ints } from "../arrays";
import { newInts, newRecord } from "../stack";

/** The two sides are 0 and 1. */
export const SEPARATOR = 2;
/** The share of the weight that one side may hold. */
const SIDE_LIMIT = 0.7;

/** A graph's nodes in two sides that no edge joins, and the separator between them. */
@unmanaged
export class Split {
  side: Ints;
  /** The total weight of side 0, side 1 and the separator. */
  weight: Ints;
  separator: Ints;
  separatorCount: i32;

  get cost(): f64 {
    return splitCost(this.weight[0], this.weight[1], this.weight[SEPARATOR]);
  }
}

export function newSplit(size: i32): Split {
  const split = newRecord<Split>();
  split.side = newInts(size);
  split.weight = newInts(3);
  split.separator = newInts(size);
  return split;
}

export function copySplit(target: Split, source: Split, size: i32): void {
  copyInts(target.side, source.side, size);
  copyInts(target.weight, source.weight, 3);
  copyInts(target.separator, source.separator, source.separatorCount);
  target.separatorCount = source.separatorCount;
}

/**
 * The separator's weight, inflated as the sides grow uneven. A split with a side over its limit costs more than
 * any other, which keeps the dissection's depth logarithmic.
 */
export function splitCost(first: i32, second: i32, separator: i32): f64 {
  const total = f64(first + second + separator);
  const larger = f64(max(first, second));
  if (larger > SIDE_LIMIT * total) return 4 * (total + larger);
  const imbalance = f64(first - second) / total;
  return f64(separator) * (1 + imbalance * imbalance);
}
