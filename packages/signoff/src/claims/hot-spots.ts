import { type Circuit, GROUND } from "@gridgate/netlist";
import type { BracketTable, CheckResult, HotSpot } from "@gridgate/results";
import { CHANGES, METRICS, rowVerdict, usage, VERDICT_RANK } from "@gridgate/results";
import { FLOATING, Partition } from "@gridgate/simulation";
import { describeRow, type Naming, rowFinder, rowKey } from "./table.ts";

export const LISTED_HOT_SPOTS = 20;

/** A node that is out of scope is assigned to the nearest one in scope, if that is within this many wires. */
const REACH = 8;
/** Spots grow by at most this times the root of the node count, in wires: a few percent of the die's side. */
const MERGING_SHARE = 0.02;

export interface HotSpots {
  readonly summary: Pick<CheckResult, "hotSpots" | "otherHotSpots">;
  readonly hotSpot: Int32Array;
}

interface Spot {
  readonly root: number;
  readonly rank: number;
  worst: number;
  nodes: number;
  change: number;
}

/**
 * Groups the rows that do not pass by connectivity, or gives nothing if there are none. Islands are left out, as the
 * grid lists them. `change` is each row's index into `CHANGES`, by which a regression is listed before older trouble.
 */
export function findHotSpots(naming: Naming, table: BracketTable, change?: Int8Array): HotSpots | undefined {
  const rank = new Uint8Array(table.count);
  for (let row = 0; row < table.count; row++) {
    if (table.net[row] !== FLOATING) rank[row] = VERDICT_RANK[rowVerdict(table, row)];
  }
  if (!rank.some(Boolean)) return undefined;

  const groups = new Partition(table.count);
  connectNodes(naming, table, rank, groups);
  connectParts(naming, table, rank, groups);
  mergeNearbySpots(naming, table, rank, groups);
  const byUsage = (a: number, b: number): number => {
    const over = (volts: Float64Array): number => usage(volts[b], table.limit[b]) - usage(volts[a], table.limit[a]);
    return over(table.lower) || over(table.upper) || a - b;
  };
  const spots = new Map<number, Spot>();
  for (let row = 0; row < table.count; row++) {
    if (!rank[row]) continue;
    const root = groups.find(row);
    const spot = spots.get(root) ?? { root, rank: rank[row], worst: row, nodes: 0, change: CHANGES.length };
    spots.set(root, spot);
    spot.nodes++;
    if (byUsage(row, spot.worst) < 0) spot.worst = row;
    if (change && change[row] >= 0) spot.change = Math.min(spot.change, change[row]);
  }
  const ranked = [...spots.values()].sort(
    (a, b) => b.rank - a.rank || a.change - b.change || byUsage(a.worst, b.worst),
  );

  const hotSpot = new Int32Array(table.count).fill(-1);
  for (const [index, { root }] of ranked.entries()) hotSpot[root] = index;
  for (let row = 0; row < table.count; row++) if (rank[row]) hotSpot[row] = hotSpot[groups.find(row)];
  const hotSpots = ranked.slice(0, LISTED_HOT_SPOTS).map(
    ({ worst, nodes, change }): HotSpot => ({
      ...describeRow(naming, table, worst),
      nodes,
      ...(change < CHANGES.length && { change: CHANGES[change] }),
    }),
  );
  const others = ranked.slice(LISTED_HOT_SPOTS);
  const otherHotSpots = { count: others.length, nodes: others.reduce((sum, { nodes }) => sum + nodes, 0) };
  return { summary: { hotSpots, ...(others.length > 0 && { otherHotSpots }) }, hotSpot };
}

/**
 * Nodes in scope are rarely wired straight to each other, so each is first given the region of the nodes nearest to it.
 * Two rows are joined where their regions touch, if they agree in net, metric and verdict.
 */
function connectNodes({ circuit, subjects }: Naming, table: BracketTable, rank: Uint8Array, groups: Partition): void {
  const forEachWire = wiresOf(circuit);
  let owner = new Int32Array(circuit.nodes.count).fill(-1);
  for (const node of table.node) owner[node] = node;
  for (let hop = 0, grew = true; hop < REACH && grew; hop++) {
    const next = owner.slice();
    grew = false;
    forEachWire((a, b) => {
      if (owner[a] < 0 === owner[b] < 0) return;
      next[owner[a] < 0 ? a : b] = Math.max(owner[a], owner[b]);
      grew = true;
    });
    owner = next;
  }

  const rowOf = rowFinder(table, subjects.names.count);
  const troubled = new Uint8Array(subjects.names.count);
  for (let row = 0; row < table.count; row++) troubled[table.node[row]] ||= rank[row];
  forEachWire((a, b) => {
    if (owner[a] === owner[b] || owner[a] < 0 || owner[b] < 0 || !troubled[owner[a]] || !troubled[owner[b]]) return;
    for (let metric = 0; metric < METRICS.length; metric++) {
      const [one, other] = [rowOf(owner[a], metric), rowOf(owner[b], metric)];
      if (one < 0 || other < 0 || !rank[one]) continue;
      if (rank[one] === rank[other] && table.net[one] === table.net[other]) groups.join(one, other);
    }
  });
}

/** Joins parts that share a node other than node 0, if they agree in metric and verdict. */
function connectParts({ circuit, subjects }: Naming, table: BracketTable, rank: Uint8Array, groups: Partition): void {
  const { parts } = subjects;
  const rowAt = new Map<number, number>();
  for (let row = 0; parts && row < table.count; row++) {
    const part = table.node[row] - circuit.nodes.count;
    if (part < 0 || !rank[row]) continue;
    for (const node of [parts.a[part], parts.b[part]]) {
      const key = rowKey(node, table.metric[row]) * (VERDICT_RANK.fail + 1) + rank[row];
      if (node !== GROUND) groups.join(row, rowAt.get(key) ?? row);
      rowAt.set(key, row);
    }
  }
}

/** Pads and inductors join nothing, as the package ties together parts of the die that are far apart. */
function wiresOf(circuit: Circuit): (visit: (a: number, b: number) => void) => void {
  const { resistors, voltageSources } = circuit;
  const isHeld = new Uint8Array(circuit.nodes.count);
  isHeld[GROUND] = 1;
  for (let index = 0; index < voltageSources.count; index++) {
    const [a, b] = [voltageSources.a[index], voltageSources.b[index]];
    if (a === GROUND || b === GROUND) isHeld[a] = isHeld[b] = 1;
  }
  return (visit) => {
    for (const { a, b, count } of [resistors, voltageSources]) {
      for (let index = 0; index < count; index++) {
        if (!isHeld[a[index]] && !isHeld[b[index]]) visit(a[index], b[index]);
      }
    }
  };
}

/**
 * Where the noise is close to the limit, failing and passing nodes alternate, which makes many tiny hot spots. While
 * one metric and verdict has too many to list, they all grow by one wire at a time, and those that meet are merged.
 */
function mergeNearbySpots(
  { circuit, subjects }: Naming,
  table: BracketTable,
  rank: Uint8Array,
  groups: Partition,
): void {
  const nodes = circuit.nodes.count;
  const kinds = new Map<number, number[]>();
  for (let row = 0; row < table.count; row++) {
    if (!rank[row]) continue;
    const kind = rank[row] * METRICS.length + table.metric[row];
    if (!kinds.get(kind)?.push(row)) kinds.set(kind, [row]);
  }
  const forEachWire = wiresOf(circuit);
  for (const rows of kinds.values()) {
    let spots = rows.filter((row) => groups.find(row) === row).length;
    let owner = new Int32Array(nodes).fill(-1);
    for (const row of rows)
      owner[table.node[row] < nodes ? table.node[row] : (subjects.parts?.a[table.node[row] - nodes] ?? GROUND)] = row;
    for (let hop = 1; hop <= MERGING_SHARE * Math.sqrt(nodes) && spots > LISTED_HOT_SPOTS / kinds.size; hop++) {
      const [reached, next] = [owner, owner.slice()];
      forEachWire((a, b) => {
        const [one, other] = [reached[a], reached[b]];
        if (one === other) return;
        if (one < 0 || other < 0) {
          next[one < 0 ? a : b] = Math.max(one, other);
        } else if (table.net[one] === table.net[other] && groups.find(one) !== groups.find(other)) {
          groups.join(one, other);
          spots--;
        }
      });
      owner = next;
    }
  }
}
