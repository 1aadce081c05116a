import { DRAWS, RETURNS } from "./budgets.ts";
import type { Polytope, Row } from "./polytope.ts";

/**
 * A set of bundles whose best value is a concave function of one flow. A `bundle` stream is the bundle `left`. A
 * `merge` shares its flow between two streams. A `pair` sends the same flow through a supply and a ground stream.
 */
export interface Stream {
  readonly kind: "bundle" | "merge" | "pair";
  readonly left: number;
  readonly right: number;
  /** The tightest cap on this stream or on one that contains it. */
  cap: number;
  /** Inside a pair, where a current that loses value may still be worth drawing. */
  paired: boolean;
}

export interface GreedyPlan {
  /** Children come before their parents. */
  readonly streams: readonly Stream[];
  readonly roots: readonly number[];
  /** For each row, the stream that holds it, or -1. */
  readonly holder: readonly number[];
  /** Whether the plan holds every budget of an instant. If not, its maximum is only an upper bound. */
  readonly exact: boolean;
}

interface Top {
  readonly stream: number;
  readonly bundles: readonly number[];
  /** The sides on which the stream's whole flow counts, and those on which any of it does. */
  readonly whole: number;
  readonly some: number;
}

/** Nests the rows of one instant into a tree of streams, leaving out those that cross what is already there. */
export function planGreedy(polytope: Polytope): GreedyPlan {
  const streams: Stream[] = [];
  const topOf: Top[] = [];

  const add = (kind: Stream["kind"], left: number, right: number, top: Omit<Top, "stream">): Top => {
    const added = { ...top, stream: streams.push({ kind, left, right, cap: Infinity, paired: false }) - 1 };
    for (const bundle of top.bundles) topOf[bundle] = added;
    return added;
  };

  const merge = (tops: readonly Top[]): Top => {
    if (tops.length === 1) return tops[0];
    const a = merge(tops.slice(0, tops.length >> 1));
    const b = merge(tops.slice(tops.length >> 1));
    const bundles = a.bundles.concat(b.bundles);
    return add("merge", a.stream, b.stream, { bundles, whole: a.whole & b.whole, some: a.some | b.some });
  };

  /** The streams that carry exactly the current of `bundles` on `side`, if there are such streams. */
  const carriers = (bundles: readonly number[], side: number): Top[] | undefined => {
    const inside = new Set(bundles);
    const tops = [...new Set(bundles.map((bundle) => topOf[bundle]))];
    const counted = (bundle: number): boolean => inside.has(bundle) || !(polytope.bundles[bundle].side & side);
    return tops.every((top) => top.whole & side && top.bundles.every(counted)) ? tops : undefined;
  };

  const holdCap = (row: Row): number => {
    const tops = carriers(row.plus, row.side);
    if (!tops) return -1;
    const { stream } = merge(tops);
    streams[stream].cap = Math.min(streams[stream].cap, row.limit);
    return stream;
  };

  const holdBalance = (row: Row): number => {
    const supply = carriers(row.plus, DRAWS);
    const ground = carriers(row.minus, RETURNS);
    if (!supply?.length || !ground?.length) return -1;
    if (supply.some((top) => top.some !== DRAWS) || ground.some((top) => top.some !== RETURNS)) return -1;
    const [a, b] = [merge(supply), merge(ground)];
    const both = DRAWS | RETURNS;
    return add("pair", a.stream, b.stream, { bundles: a.bundles.concat(b.bundles), whole: both, some: both }).stream;
  };

  for (const [index, { side }] of polytope.bundles.entries()) {
    add("bundle", index, -1, { bundles: [index], whole: side, some: side });
  }
  const { rows, modes } = polytope;
  const holder = rows.map((row) =>
    row.kind === "average" ? -1 : row.kind === "max" ? holdCap(row) : holdBalance(row),
  );
  const exact = !modes && rows.every((row, index) => row.kind === "average" || holder[index] >= 0);

  for (const parent of streams.toReversed()) {
    if (parent.kind === "bundle") continue;
    for (const child of [streams[parent.left], streams[parent.right]]) {
      child.cap = Math.min(child.cap, parent.cap);
      child.paired = parent.paired || parent.kind === "pair";
    }
  }
  return { streams, roots: [...new Set(topOf.map((top) => top.stream))], holder, exact };
}
