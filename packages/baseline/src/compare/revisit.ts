import type { Circuit } from "@gridgate/netlist";
import type { BracketTable, CheckDetail, CheckResult } from "@gridgate/results";
import type { CheckConfig, Config, GridConfig, RunOptions, Tolerances } from "@gridgate/signoff";
import { analyse, rowFinder, rowKey, runChecks, selectClaims, withClaims } from "@gridgate/signoff";

/** One check, and the config that it is part of. */
export interface ConfiguredCheck {
  readonly config: Config;
  readonly grid: GridConfig;
  readonly check: CheckConfig;
}

/** Runs a check again on some of its rows alone, each to the tolerance. It takes the circuit as it was read. */
export async function revisit(
  { config, grid, check }: ConfiguredCheck,
  { table, circuit }: { readonly table: Pick<BracketTable, "node" | "metric">; readonly circuit?: Circuit },
  rows: readonly number[],
  { tolerance, toleranceShare }: Tolerances,
  options: RunOptions,
): Promise<(CheckDetail & Pick<CheckResult, "stopped">) | undefined> {
  if (!circuit || rows.length === 0) return undefined;
  const wanted = new Set(rows.map((row) => rowKey(table.node[row], table.metric[row])));
  const checks = [{ ...check, refine: "all" as const, tolerance, toleranceShare }];
  const run = await runChecks({ ...config, grids: [{ ...grid, circuit, checks }] }, options, async ({ input }) => {
    const { subject, metric } = input.claims;
    const claims = selectClaims(input.claims, (claim) => wanted.has(rowKey(subject[claim], metric[claim])));
    return { findings: await analyse(withClaims(input, claims)), stranded: new Int32Array(0) };
  });
  return run.details[0] && { ...run.details[0], stopped: run.result.grids[0].checks[0].stopped };
}

/** Both tables bracket the same values, so each row keeps the better of both ends. */
export function narrowed<Table extends Omit<BracketTable, "net">>(
  table: Table,
  closer: CheckDetail | undefined,
): Table {
  if (!closer) return table;
  const [lower, upper] = [table.lower.slice(), table.upper.slice()];
  const rowOf = rowFinder(table, closer.subjects.names.count);
  for (let other = 0; other < closer.table.count; other++) {
    const row = rowOf(closer.table.node[other], closer.table.metric[other]);
    const low = Math.max(lower[row], closer.table.lower[other]);
    const high = Math.min(upper[row], closer.table.upper[other]);
    if (low <= high) [lower[row], upper[row]] = [low, high];
  }
  return { ...table, lower, upper };
}
