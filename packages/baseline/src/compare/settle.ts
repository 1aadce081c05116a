import type { BracketTable, CheckDetail, CheckResult, PastTable } from "@gridgate/results";
import { CHANGES, METRICS, nodeVerdict, rowVerdict, VERDICT_RANK } from "@gridgate/results";
import { ANALYSES, type RunOptions, type Tolerances, toleranceOf, toleranceShareOf } from "@gridgate/signoff";
import type { PastCheck } from "./baseline.ts";
import { carried } from "./carry.ts";
import { type ChangeRules, compareRows, FINEST_SHARE, type RowChanges } from "./changes.ts";
import { type ConfiguredCheck, narrowed, revisit } from "./revisit.ts";
import type { Shift } from "./shift.ts";

/** The most rows that get a second solve only to make the report more definite. */
const OPTIONAL_ROWS = 256;
/** Two brackets of half the tolerance always decide a change. Less is asked, as those in time can come out wider. */
const TOLERANCE_SHARE = 1 / 4;

export interface CompareOptions extends RunOptions {
  /** Whether the gate rests on the comparison, so that every unsettled node is worth a second solve. */
  readonly thorough?: boolean;
  readonly failOnLoosening?: boolean;
  /** Carries no bracket between the sides. Tests and benchmarks compare with this. */
  readonly cold?: boolean;
}

/** A check that has been run, and how to run it again. */
export interface Present {
  readonly check: CheckResult;
  readonly detail: CheckDetail;
  readonly configured: ConfiguredCheck;
}

/** It has `configured` if the check can be run again, and `shift` if the head's brackets were carried to it. */
export type Past = PastCheck & { readonly configured?: ConfiguredCheck; readonly shift?: Shift };

/** The head's table as far as it has been narrowed, and what it shows against the baseline's. */
export interface Settled {
  readonly table: BracketTable;
  readonly found: RowChanges;
}

/** Whether both sides are narrowed until each row's change is that of its true values. Only DC proofs can be. */
export function isExact(
  { check, configured }: Present,
  past: ConfiguredCheck["check"],
  identical: boolean,
  options: CompareOptions,
): boolean {
  const needsSolves = options.thorough === true && check.verdict === "fail" && !check.stopped && !identical;
  return needsSolves && [configured.check, past].every((side) => ANALYSES[side.analysis].dcBudgets?.(side));
}

/** Compares the two sides' rows, and solves again those whose brackets are too wide for that. */
export async function settle(
  present: Present,
  past: Past | undefined,
  rules: ChangeRules,
  options: CompareOptions,
): Promise<Settled> {
  const { check, detail } = present;
  if (past?.configured && isExact(present, past.configured.check, rules.identical, options)) {
    return settleExactly(present, { ...past, configured: past.configured }, rules, options);
  }
  const found = compareRows(detail.table, detail.subjects.names, past?.table, rules);
  const open = past?.configured && check.verdict === "fail" && !check.stopped ? rowsWhere(found, isUnsettled) : [];
  if (!past?.configured || open.length === 0 || (!options.thorough && open.length > OPTIONAL_ROWS)) {
    return { table: detail.table, found };
  }
  const tolerances = finerTolerances(rules, TOLERANCE_SHARE);
  const table = narrowed(detail.table, await revisit(present.configured, detail, open, tolerances, options));
  const pastRows = open.map((row) => found.pastRow[row]).filter((row) => past.table.rank[row] > VERDICT_RANK.waived);
  const closer = await revisit(past.configured, past, pastRows, tolerances, options);
  return { table, found: compareRows(table, detail.subjects.names, rejudged(narrowed(past.table, closer)), rules) };
}

/**
 * Solves the head's rows whose change is in doubt, narrows the baseline's from them, and solves those still in doubt. A
 * second, far finer pass takes the few rows whose change is near the tolerance, or whose value is near a limit. Rows
 * that passed or were waived in the head are not solved again.
 */
async function settleExactly(
  { detail, configured }: Present,
  past: Past & { readonly configured: ConfiguredCheck },
  rules: ChangeRules,
  options: RunOptions,
): Promise<Settled> {
  const { shift } = past;
  let [table, pastTable] = [detail.table, past.table];
  const compare = (): RowChanges => {
    pastTable = rejudged(shift ? carried(pastTable, table, shift) : pastTable);
    return compareRows(table, detail.subjects.names, pastTable, rules, shift);
  };
  let found = compare();
  for (const share of [TOLERANCE_SHARE, FINEST_SHARE]) {
    const tolerances = finerTolerances(rules, share);
    const isWide = ({ lower, upper, limit, metric }: BracketTable | PastTable, row: number): boolean =>
      upper[row] - lower[row] > toleranceOf(tolerances, METRICS[metric[row]], limit[row]);

    const rows = rowsWhere(found, (_, row) => {
      if (VERDICT_RANK[rowVerdict(detail.table, row)] <= VERDICT_RANK.waived) return false;
      if (rowVerdict(table, row) === "undecided") return true;
      return isWide(table, row) && isInDoubt(table, pastTable, found, row, rules, "now");
    });
    const closer = await revisit(configured, detail, rows, tolerances, options);
    table = narrowed(table, closer);
    if (closer) found = compare();

    const pastRows = rowsWhere(found, ({ pastRow }, row) => {
      if (pastRow[row] < 0) return false;
      if (pastTable.rank[pastRow[row]] === VERDICT_RANK.undecided) return true;
      return isWide(pastTable, pastRow[row]) && isInDoubt(table, pastTable, found, row, rules, "past");
    }).map((row) => found.pastRow[row]);
    const pastCloser = await revisit(past.configured, past, pastRows, tolerances, options);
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
  rules: ChangeRules,
  side: "now" | "past",
): boolean {
  const { lower, upper, limit, change } = found.rows;
  const [verdict, pastRank] = [rowVerdict(now, row), past.rank[found.pastRow[row]]];
  if (VERDICT_RANK[verdict] > VERDICT_RANK.waived) {
    if (!(pastRank > VERDICT_RANK.waived) || CHANGES[change[row]] === "unchanged") return false;
    const least = Math.max(now.lower[row] - upper[row], lower[row] - now.upper[row]);
    return !(least > toleranceOf(rules, METRICS[now.metric[row]], now.limit[row]));
  }
  if (side === "now") return [now.limit[row], limit[row]].some((bar) => now.lower[row] <= bar && bar < now.upper[row]);
  // A waived row may be within its limit after all.
  const mayHavePassed = pastRank === VERDICT_RANK.waived && lower[row] <= limit[row];
  return mayHavePassed && (verdict === "pass" || now.lower[row] > limit[row]);
}

function finerTolerances(rules: ChangeRules, share: number): Tolerances {
  return { tolerance: share * rules.tolerance, toleranceShare: share * toleranceShareOf(rules) };
}

function rowsWhere(found: RowChanges, holds: (found: RowChanges, row: number) => boolean): number[] {
  return Array.from(found.pastRow.map((_, row) => row).filter((row) => holds(found, row)));
}

function isUnsettled({ rows: { change } }: RowChanges, row: number): boolean {
  return CHANGES[change[row]] === "unsettled";
}

/** Judges a narrowed table again. A stored report is never narrowed, so the waivers' ceilings are at hand. */
function rejudged(table: PastTable & { readonly ceiling?: Float64Array }): PastTable {
  const { lower, upper, limit, ceiling } = table;
  const rank = table.rank.map(
    (_, row) => VERDICT_RANK[nodeVerdict(lower[row], upper[row], limit[row], ceiling?.[row])],
  );
  return { ...table, rank };
}
