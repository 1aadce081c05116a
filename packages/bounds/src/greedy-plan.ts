import { DRAWS, RETURNS } from "./budgets.ts";
import type { Polytope, Row } from "./polytope.ts";

/**
 * A node of the greedy fill's tree: bundles whose best value is a concave function of one current, the flow. A `bundle`
 * stream is the bundle `left`. A `merge` splits its flow between the streams `left` and `right`, as if in parallel. A
 * `pair` is a balance: it sends the same flow through the supply stream `left` and the ground stream `right`.
 */
export interface Stream {
  readonly kind: "bundle" | "merge" | "pair";
  readonly left: number;
  readonly right: number;
  /** The tightest cap on this stream or on one that contains it. */
  cap: number;
  /** Whether it lies inside a pair, where a loss on one side may be outweighed by a gain on the other. */
  paired: boolean;
}

export interface GreedyPlan {
  /** Children come before their parents. */
  readonly streams: readonly Stream[];
  readonly roots: readonly number[];
  /** For each row, the stream that enforces it, or -1 if it was left out. */
  readonly holder: readonly number[];
  /** Whether the plan enforces every budget of an instant. If not, its maximum is only an upper bound. */
  readonly exact: boolean;
}

interface Root {
  readonly stream: number;
  readonly bundles: readonly number[];
  /** The sides (`DRAWS`, `RETURNS`) that all of the stream's flow touches, and those that any of it does. */
  readonly whole: number;
  readonly some: number;
}

/** Nests one instant's rows into a tree. A row that crosses an earlier one is left out, which only relaxes the LP. */
export function planGreedy(polytope: Polytope): GreedyPlan {
  const streams: Stream[] = [];
  const rootOf: Root[] = [];

  const add = (kind: Stream["kind"], left: number, right: number, root: Omit<Root, "stream">): Root => {
    const added = { ...root, stream: streams.push({ kind, left, right, cap: Infinity, paired: false }) - 1 };
    for (const bundle of root.bundles) rootOf[bundle] = added;
    return added;
  };

  const merge = (roots: readonly Root[]): Root => {
    if (roots.length === 1) return roots[0];
    const a = merge(roots.slice(0, roots.length >> 1));
    const b = merge(roots.slice(roots.length >> 1));
    const bundles = a.bundles.concat(b.bundles);
    return add("merge", a.stream, b.stream, { bundles, whole: a.whole & b.whole, some: a.some | b.some });
  };

  /** The streams that carry exactly the current of `bundles` on `side`, if there are such streams. */
  const carriers = (bundles: readonly number[], side: number): Root[] | undefined => {
    const inside = new Set(bundles);
    const roots = [...new Set(bundles.map((bundle) => rootOf[bundle]))];
    const counted = (bundle: number): boolean => inside.has(bundle) || !(polytope.bundles[bundle].side & side);
    return roots.every((root) => root.whole & side && root.bundles.every(counted)) ? roots : undefined;
  };

  const holdCap = (row: Row): number => {
    const roots = carriers(row.plus, row.side);
    if (!roots) return -1;
    const { stream } = merge(roots);
    streams[stream].cap = Math.min(streams[stream].cap, row.limit);
    return stream;
  };

  const holdBalance = (row: Row): number => {
    const supply = carriers(row.plus, DRAWS);
    const ground = carriers(row.minus, RETURNS);
    if (!supply?.length || !ground?.length) return -1;
    if (supply.some((root) => root.some !== DRAWS) || ground.some((root) => root.some !== RETURNS)) return -1;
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
  return { streams, roots: [...new Set(rootOf.map((root) => root.stream))], holder, exact };
}
