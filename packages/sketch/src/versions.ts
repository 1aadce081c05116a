// A sketch of two versions of a grid, which `sideBySide` has joined.

import type { Budgets } from "@gridgate/bounds";
import { findName, nameAt } from "@gridgate/netlist";
import { type Grid, type GridInTime, type Terminals, terminalsOf } from "@gridgate/simulation";
import type { Differences } from "./run.ts";

interface Version {
  readonly grid: Grid;
  readonly budgets: Budgets;
}

/** A load is known by its two nodes, or else by its name, since an extractor numbers its elements afresh. */
export function pairLoads(past: Version, now: Version, nodeNow: (node: number) => number): Int32Array {
  const [before, after] = [past.grid, now.grid];
  const isFree = Uint8Array.from(past.budgets.peak, (amperes) => Number(amperes > 0));
  const nodes = after.circuit.nodes.count + 1;
  const byEnds = new Map<number, number[]>();
  for (let old = before.loads.count - 1; old >= 0; old--) {
    const key = (1 + nodeNow(before.loads.from[old])) * nodes + 1 + nodeNow(before.loads.to[old]);
    if (isFree[old]) byEnds.get(key)?.push(old) ?? byEnds.set(key, [old]);
  }
  const take = (load: number, old = -1): number => {
    if (old < 0 || !isFree[old] || now.budgets.peak[load] === 0) return -1;
    isFree[old] = 0;
    return old;
  };
  const named = (load: number): number =>
    findName(before.circuit.currentSources.names, nameAt(after.circuit.currentSources.names, load));
  return after.loads.from
    .map((from, load) => take(load, byEnds.get((1 + from) * nodes + 1 + after.loads.to[load])?.pop()))
    .map((old, load) => (old >= 0 ? old : take(load, named(load))));
}

/** The rows of some pairs of the present version, which has `nodes` nodes, and then of as many of the past one. */
export function rowsInBoth({ system }: GridInTime, nodes: number, now: Terminals, past: Terminals): Terminals {
  const joined = (end: keyof Terminals): Int32Array => {
    const both = new Int32Array(2 * now[end].length);
    both.set(now[end]);
    both.set(
      past[end].map((node) => nodes + node),
      now[end].length,
    );
    return both;
  };
  return terminalsOf(system, { from: joined("from"), to: joined("to") });
}

/** Each of the first `count` outputs, less its past one among the next `count`. */
export function changesOf(count: number): Differences {
  const start = new Int32Array(count + 1).map((_, rank) => rank);
  const own = start.slice(0, count);
  return {
    own,
    patches: { start, index: own.map((rank) => count + rank) },
    mixtures: { start, index: own, weight: new Float64Array(count).fill(1) },
  };
}
