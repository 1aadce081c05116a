import {
  type BracketTable,
  CHANGES,
  type CheckDetail,
  type CheckResult,
  METRICS,
  nodeVerdict,
  type PastTable,
  rowVerdict,
  VERDICT_RANK,
} from "@gridgate/results";
import { ANALYSES, type RunOptions, type Tolerances, toleranceOf, toleranceShareOf } from "@gridgate/signoff";
import type { PastCheck } from "./baseline.ts";
import { carried } from "./carry.ts";
import { compareRows, FINEST_SHARE, type RowChanges, type Terms } from "./changes.ts";
import { narrowed, revisit, type Subject } from "./revisit.ts";
import type { Shift } from "./shift.ts";

/** The most rows that get a second solve only to make the report more definite. */
const COURTESY_ROWS = 256;
/** Two brackets of half the tolerance always settle a change. Those in time come out wider than they are asked to. */
const TOLERANCE_SHARE = 1 / 4;

export interface CompareOptions extends RunOptions {
  /** Whether the gate rests on the comparison, so that every unsettled node is worth a second solve. */
  readonly thorough?: boolean;
  /** Carries no bracket between the sides. Tests and benchmarks compare with this. */
  readonly cold?: boolean;
}

/** A check that has been run, and how to run it again. */
export interface Present {
  readonly check: CheckResult;
  readonly detail: CheckDetail;
  readonly subject: Subject;
}

/** `subject` is there if the baseline's check can be run again, and `shift` if the head's brackets were carried to it. */
export type Past = PastCheck & { readonly subject?: Subject; readonly shift?: Shift };

/** The head's table as far as it has been narrowed, and what it shows against the baseline's. */
export interface Settled {
  readonly table: BracketTable;
  readonly found: RowChanges;
}

/** Whether a comparison goes on until each row's change follows from its true values, however the brackets came about. */
export function isExact(
  { check, subject }: Present,
  past: Subject["check"],
  identical: boolean,
  options: CompareOptions,
): boolean {
  const needsSolves = options.thorough === true && check.verdict === "fail" && !check.stopped && !identical;
  return needsSolves && [subject.check, past].every((side) => ANALYSES[side.analysis].dcBudgets?.(side));
}

/** Compares the two sides' rows, and solves again those whose brackets are too wide for that. */
export async function settle(
  present: Present,
  past: Past | undefined,
  terms: Terms,
  options: CompareOptions,
): Promise<Settled> {
  const { check, detail } = present;
  if (past?.subject && isExact(present, past.subject.check, terms.identical, options)) {
    return settleExactly(present, { ...past, subject: past.subject }, terms, options);
  }
  const found = compareRows(detail.table, detail.subjects.names, past?.table, terms);
  const open = past?.subject && check.verdict === "fail" && !check.stopped ? rowsWhere(found, isUnsettled) : [];
  if (!past?.subject || open.length === 0 || (!options.thorough && open.length > COURTESY_ROWS)) {
    return { table: detail.table, found };
  }
  const tolerances = sharesOf(terms, TOLERANCE_SHARE);
  const table = narrowed(detail.table, await revisit(present.subject, detail, open, tolerances, options));
  const pastRows = open.map((row) => found.pastRow[row]).filter((row) => past.table.rank[row] > VERDICT_RANK.waived);
  const closer = await revisit(past.subject, past, pastRows, tolerances, options);
  return { table, found: compareRows(table, detail.subjects.names, rejudged(narrowed(past.table, closer)), terms) };
}

/**
 * Solves the head's rows that are in doubt, carries what they show, and solves the baseline's that still are. A second,
 * far finer pass takes the few rows whose change is about the tolerance, or whose value is about a limit. Rows that the
 * head's own check accepted stay as it left them.
 */
async function settleExactly(
  { detail, subject }: Present,
  past: Past & { readonly subject: Subject },
  terms: Terms,
  options: RunOptions,
): Promise<Settled> {
  const { shift } = past;
  let [table, pastTable] = [detail.table, past.table];
  const compare = (): RowChanges => {
    pastTable = rejudged(shift ? carried(pastTable, table, shift) : pastTable);
    return compareRows(table, detail.subjects.names, pastTable, terms, shift);
  };
  let found = compare();
  for (const share of [TOLERANCE_SHARE, FINEST_SHARE]) {
    const tolerances = sharesOf(terms, share);
    const isWide = ({ lower, upper, limit, metric }: BracketTable | PastTable, row: number): boolean =>
      upper[row] - lower[row] > toleranceOf(tolerances, METRICS[metric[row]], limit[row]);

    const rows = rowsWhere(found, (_, row) => {
      if (VERDICT_RANK[rowVerdict(detail.table, row)] <= VERDICT_RANK.waived) return false;
      if (rowVerdict(table, row) === "undecided") return true;
      return isWide(table, row) && isInDoubt(table, pastTable, found, row, terms, "now");
    });
    const closer = await revisit(subject, detail, rows, tolerances, options);
    table = narrowed(table, closer);
    if (closer) found = compare();

    const pastRows = rowsWhere(found, ({ pastRow }, row) => {
      if (pastRow[row] < 0) return false;
      if (pastTable.rank[pastRow[row]] === VERDICT_RANK.undecided) return true;
      return isWide(pastTable, pastRow[row]) && isInDoubt(table, pastTable, found, row, terms, "past");
    }).map((row) => found.pastRow[row]);
    const pastCloser = await revisit(past.subject, past, pastRows, tolerances, options);
    pastTable = narrowed(pastTable, pastCloser);
    if (pastCloser) found = compare();
    if (closer?.stopped || pastCloser?.stopped) break;
  }
  return { table, found };
}

/** Whether a narrower bracket on one side, whose verdict is known, could still alter a row's change. */
function isInDoubt(
  now: BracketTable,
  past: PastTable,
  found: RowChanges,
  row: number,
  terms: Terms,
  side: "now" | "past",
): boolean {
  const { lower, upper, limit, change } = found.rows;
  const [verdict, pastRank] = [rowVerdict(now, row), past.rank[found.pastRow[row]]];
  if (VERDICT_RANK[verdict] > VERDICT_RANK.waived) {
    if (!(pastRank > VERDICT_RANK.waived) || CHANGES[change[row]] === "unchanged") return false;
    const least = Math.max(now.lower[row] - upper[row], lower[row] - now.upper[row]);
    return !(least > toleranceOf(terms, METRICS[now.metric[row]], now.limit[row]));
  }
  if (side === "now") return [now.limit[row], limit[row]].some((bar) => now.lower[row] <= bar && bar < now.upper[row]);
  // A waived row may be within its limit after all.
  const mayHavePassed = pastRank === VERDICT_RANK.waived && lower[row] <= limit[row];
  return mayHavePassed && (verdict === "pass" || now.lower[row] > limit[row]);
}

function sharesOf(terms: Terms, share: number): Tolerances {
  return { tolerance: share * terms.tolerance, toleranceShare: share * toleranceShareOf(terms) };
}

function rowsWhere(found: RowChanges, holds: (found: RowChanges, row: number) => boolean): number[] {
  return Array.from(found.pastRow.map((_, row) => row).filter((row) => holds(found, row)));
}

function isUnsettled({ rows: { change } }: RowChanges, row: number): boolean {
  return CHANGES[change[row]] === "unsettled";
}

/** Only a table that was just run is narrowed, and that one still has its ceilings. */
function rejudged(table: PastTable & { readonly ceiling?: Float64Array }): PastTable {
  const { lower, upper, limit, ceiling } = table;
  const rank = table.rank.map(
    (_, row) => VERDICT_RANK[nodeVerdict(lower[row], upper[row], limit[row], ceiling?.[row])],
  );
  return { ...table, rank };
}
