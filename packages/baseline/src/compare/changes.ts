import { type Names, nameAt } from "@gridgate/netlist";
import type { BaselineRows, BracketTable, Change, PastTable } from "@gridgate/results";
import { CHANGES, RULES, rowVerdict, VERDICT_RANK } from "@gridgate/results";
import { rowFinder, type Tolerances, toleranceShareOf } from "@gridgate/signoff";
import { nameMapper } from "./baseline.ts";
import type { Shift } from "./shift.ts";

/** A stored limit is rounded to nanovolts. In other units it is nearer than this share of itself. */
const LIMIT_ROUNDING = 1e-9;

/** The share of the tolerance to which a comparison narrows a bracket at most. */
export const FINEST_SHARE = 1 / 1024;

/** The tolerances say how far a violation may move and still be unchanged. */
export interface ChangeRules extends Tolerances {
  /** Whether both sides have the same files and settings, and so the same true values. */
  readonly identical: boolean;
  /** Whether the check now covers fewer currents than it did, so that a pass is no sign of a fix. */
  readonly easier: boolean;
}

export interface RowChanges {
  readonly rows: BaselineRows;
  /** For each row, the baseline's row or -1. */
  readonly pastRow: Int32Array;
  readonly changes: Record<Change, number>;
}

/** One side's bracket on a node and metric, with its limit and the `VERDICT_RANK` of its verdict. */
export interface JudgedRow {
  readonly lower: number;
  readonly upper: number;
  readonly limit: number;
  readonly rank: number;
  /** Whether the metric is in a unit other than volts. */
  readonly relative?: boolean;
}

/** One row of a `Shift`. */
export type Moved = Readonly<Record<keyof Shift, number>>;

/**
 * What the two brackets prove of the change between them, with any bounds on how far the value has `moved`. Written so
 * that a NaN proves nothing.
 */
export function changeOf(
  now: JudgedRow,
  past: JudgedRow | undefined,
  rules: ChangeRules,
  moved?: Moved,
): Change | undefined {
  const wasAccepted = !past || past.rank <= VERDICT_RANK.waived;
  const tolerance = now.relative ? toleranceShareOf(rules) * now.limit : rules.tolerance;
  if (now.rank > VERDICT_RANK.waived) {
    if (wasAccepted) return now.rank === VERDICT_RANK.fail ? "new" : "unsettled";
    if (now.lower === Infinity && past.lower === Infinity) return "unchanged";
    if (isWithin(now, past, tolerance, moved)) return "unchanged";
    if (now.lower > past.upper) return "worse";
    if (now.upper < past.lower) return "better";
    return rules.identical ? "unchanged" : "unsettled";
  }
  if (!past) return now.rank === VERDICT_RANK.waived ? "excused" : undefined;
  const rounding = LIMIT_ROUNDING * (now.relative ? now.limit : 1);
  const pastLimit = Math.abs(now.limit - past.limit) <= rounding ? now.limit : past.limit;
  const broke = past.rank === VERDICT_RANK.fail || (past.rank !== VERDICT_RANK.pass && past.lower > pastLimit);
  if (broke && now.rank === VERDICT_RANK.pass && now.upper <= pastLimit && !rules.easier) return "fixed";
  if (past.rank === VERDICT_RANK.waived) return undefined;
  return broke || now.lower > pastLimit ? "excused" : undefined;
}

/** However little a value has moved, it may have crossed its limit. So `moved` counts only where both sides fail. */
function isWithin(now: JudgedRow, past: JudgedRow, tolerance: number, moved: Moved | undefined): boolean {
  // A bracket derived from the head's may hold the limit where a solve of the baseline would have proved a pass.
  if (moved && past.rank !== VERDICT_RANK.fail && past.upper - past.lower > FINEST_SHARE * tolerance) return false;
  const known = now.rank === VERDICT_RANK.fail && past.rank === VERDICT_RANK.fail ? moved : undefined;
  const rise = Math.min(now.upper - past.lower, known?.rise ?? Infinity);
  const fall = Math.min(past.upper - now.lower, known?.fall ?? Infinity);
  return rise <= tolerance && fall <= tolerance;
}

/** Matches a table's rows with the baseline's by name and metric. Without a baseline, no row has a past. */
export function compareRows(
  table: BracketTable,
  names: Names,
  past: PastTable | undefined,
  rules: ChangeRules,
  shift?: Shift,
): RowChanges {
  const { count, node, metric } = table;
  const pastRow = new Int32Array(count).fill(-1);
  if (past) {
    const [pastNode, rowOf] = [nameMapper(names, past.names), rowFinder(past, past.names.count)];
    for (let row = 0; row < count; row++) {
      if (RULES[metric[row]].subject !== "node") continue;
      if (pastNode(node[row]) >= 0) pastRow[row] = rowOf(pastNode(node[row]), metric[row]);
    }
    const pastParts = partRows(past, past.names);
    for (const [key, row] of partRows(table, names)) pastRow[row] = pastParts.get(key) ?? -1;
  }
  const column = (values: Float64Array | undefined): Float64Array =>
    new Float64Array(count).map((_, row) => values?.[pastRow[row]] ?? Number.NaN);
  const change = new Int8Array(count);
  const rows = { lower: column(past?.lower), upper: column(past?.upper), limit: column(past?.limit), change };

  const judged = ({ lower, upper, limit }: BaselineRows | BracketTable, row: number, rank: number): JudgedRow => ({
    lower: lower[row],
    upper: upper[row],
    limit: limit[row],
    rank,
    relative: RULES[metric[row]].unit !== "V",
  });
  const gravest = new Uint8Array(names.count).fill(CHANGES.length);
  for (let row = 0; row < count; row++) {
    const before = past && pastRow[row] >= 0 ? judged(rows, row, past.rank[pastRow[row]]) : undefined;
    const moved = shift && { rise: shift.rise[row], fall: shift.fall[row] };
    const found = changeOf(judged(table, row, VERDICT_RANK[rowVerdict(table, row)]), before, rules, moved);
    change[row] = found ? CHANGES.indexOf(found) : -1;
    if (found) gravest[node[row]] = Math.min(gravest[node[row]], change[row]);
  }

  const changes = Object.fromEntries(CHANGES.map((name) => [name, 0])) as Record<Change, number>;
  for (const dropped of past ? droppedViolations(past, pastRow, names) : []) {
    if (dropped < 0) changes.excused++;
    else gravest[dropped] = Math.min(gravest[dropped], CHANGES.indexOf("excused"));
  }
  for (const index of gravest) if (index < CHANGES.length) changes[CHANGES[index]]++;
  return { rows, pastRow, changes };
}

/** The rows that are not about nodes, by metric and name. A part may be named as a node is, or as another part. */
function partRows(table: Pick<BracketTable, "count" | "node" | "metric">, names: Names): Map<string, number> {
  const rows = new Map<string, number>();
  const seen = new Map<string, number>();
  for (let row = 0; row < table.count; row++) {
    if (RULES[table.metric[row]].subject === "node") continue;
    const key = `${table.metric[row]} ${nameAt(names, table.node[row]).toLowerCase()}`;
    const repeat = rows.has(key) ? (seen.get(key) ?? 0) + 1 : 0;
    if (repeat > 0) seen.set(key, repeat);
    rows.set(repeat > 0 ? `${repeat}:${key}` : key, row);
  }
  return rows;
}

/** Each node with a violation that is no longer checked, as an index into `names`, or -1 if it is gone. */
function droppedViolations(past: PastTable, pastRow: Int32Array, names: Names): number[] {
  const kept = new Uint8Array(past.count);
  for (const row of pastRow) if (row >= 0) kept[row] = 1;
  const dropped = new Set(past.node.filter((_, row) => !kept[row] && past.rank[row] === VERDICT_RANK.fail));
  return dropped.size === 0 ? [] : [...dropped].map(nameMapper(past.names, names));
}
