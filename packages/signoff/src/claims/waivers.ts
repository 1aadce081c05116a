import { type Amount, matchPatterns, resolveAmount } from "@gridgate/inputs";
import { type Diagnostic, InputError } from "@gridgate/netlist";
import { type BracketTable, METRICS, type MetricRule, RULES, rowVerdict, type WaiverResult } from "@gridgate/results";
import type { Grid } from "@gridgate/simulation";
import type { CheckConfig } from "../config/config.ts";
import { waivedMetrics } from "../config/limits.ts";
import { supplyOf } from "../model/supply.ts";
import type { Claims, Scope } from "./claims.ts";
import { countNodes, describeListed, type Naming, rowKey, type Tabulated } from "./table.ts";

/** A check's waivers, laid over its grid. */
export interface Waiving {
  /** The claims with each waived limit raised to its ceiling, so that the analysis sets out to prove the ceiling. */
  relax(claims: Claims): Claims;
  /** Puts the check's own limits back in a table, with the ceilings beside them, and judges its nodes again. */
  apply(tabulated: Tabulated): Waived;
}

export interface Waived extends Tabulated {
  readonly waivers?: readonly WaiverResult[];
  readonly diagnostics: readonly Diagnostic[];
}

const NO_WAIVERS: Waiving = { relax: (claims) => claims, apply: (tabulated) => ({ ...tabulated, diagnostics: [] }) };

/** The highest ceiling above a subject's limit for a metric, and the waiver that gives it. */
interface Cover {
  readonly limit: number;
  readonly ceiling: number;
  readonly waiver: number;
}

/** By `rowKey`. */
type Covers = ReadonlyMap<number, Cover>;

export function waivingOf(grid: Grid, check: CheckConfig, scope: Scope): Waiving {
  if (!check.waivers?.length) return NO_WAIVERS;
  const covers = findCovers(grid, check, scope);
  return {
    relax: (claims) => ({
      ...claims,
      limit: claims.limit.map(
        (limit, claim) => covers.get(rowKey(claims.subject[claim], claims.metric[claim]))?.ceiling ?? limit,
      ),
    }),
    apply: (tabulated) => waive({ ...grid, subjects: scope.subjects }, check, covers, tabulated),
  };
}

/** As a claim holds it. A percentage is of the supply for a voltage, and otherwise of the claim's own limit. */
function ceilingOf({ unit, minimum }: MetricRule, amount: Amount, supply: number, limit: number): number {
  if (minimum) return 1 / resolveAmount(amount, 1 / limit);
  return resolveAmount(amount, unit === "V" ? supply : limit);
}

/** A node with no path to a pad has no claim, so it is never covered. */
function findCovers(grid: Grid, check: CheckConfig, { claims, subjects }: Scope): Covers {
  const covers = new Map<number, Cover>();
  const supplies = grid.nets.map((net) => supplyOf(grid, net));
  for (const [index, waiver] of (check.waivers ?? []).entries()) {
    if (waiver.expired) continue;
    const isNamed = new Uint8Array(subjects.names.count);
    const place = check.locate("waivers", index, "nodes");
    const noun = subjects.parts ? "name in the check" : "node";
    for (const subject of matchPatterns(waiver.nodes, [subjects.names], noun, place)) isNamed[subject] = 1;
    const metrics = waivedMetrics(waiver, check.limits);
    for (let claim = 0; claim < claims.count; claim++) {
      const [subject, metric, limit] = [claims.subject[claim], claims.metric[claim], claims.limit[claim]];
      if (!isNamed[subject] || !metrics.includes(METRICS[metric])) continue;
      const ceiling = ceilingOf(RULES[metric], waiver.ceiling, supplies[grid.netOf[claims.node[claim]]], limit);
      if (RULES[metric].unit === "V" && !Number.isFinite(ceiling)) {
        throw new InputError({
          code: "percentage-without-supply",
          message: "The ceiling is a percentage, but the grid has no supply net to take it of.",
          hint: "Give the ceiling in volts, such as 70mV.",
          ...check.locate("waivers", index, "ceiling"),
        });
      }
      const slot = rowKey(subject, metric);
      if (ceiling > (covers.get(slot)?.ceiling ?? limit)) covers.set(slot, { limit, ceiling, waiver: index });
    }
  }
  return covers;
}

function waive(naming: Naming, check: CheckConfig, covers: Covers, tabulated: Tabulated): Waived {
  const { table: relaxed, nodes, listed } = tabulated;
  const coverAt = (row: number): Cover | undefined => covers.get(rowKey(relaxed.node[row], relaxed.metric[row]));
  const ceiling = relaxed.limit.map((_, row) => coverAt(row)?.ceiling ?? Number.NaN);
  const limit = relaxed.limit.map((own, row) => coverAt(row)?.limit ?? own);
  const table: BracketTable = { ...relaxed, limit, ceiling };

  const waived = (check.waivers ?? []).map(() => ({ nodes: 0, last: -1 }));
  for (let row = 0; row < table.count; row++) {
    const tally = rowVerdict(table, row) === "waived" && waived[(coverAt(row) as Cover).waiver];
    if (!tally || tally.last === table.node[row]) continue;
    tally.last = table.node[row];
    tally.nodes++;
  }
  const waivers = (check.waivers ?? []).map(
    ({ reason, expires, expired }, index): WaiverResult => ({
      reason,
      ...(expires && { expires }),
      expired,
      nodes: waived[index].nodes,
      ...check.locate("waivers", index),
    }),
  );

  const worst = describeListed(naming, table, listed);
  const counts = countNodes(table, nodes);
  const settled = counts.failed + counts.undecided === 0;
  return { table, nodes: counts, worst, listed, waivers, diagnostics: remarksOnWaivers(waivers, settled) };
}

function remarksOnWaivers(waivers: readonly WaiverResult[], settled: boolean): Diagnostic[] {
  return waivers.flatMap(({ expired, expires, nodes, file, line }): Diagnostic[] => {
    if (expired) {
      const message = `A waiver expired on ${expires}, and no longer applies.`;
      const hint = "Fix the nodes and remove it, or give it a later date.";
      return [{ severity: "warning", code: "waiver-expired", message, hint, file, line }];
    }
    if (nodes > 0 || !settled) return [];
    const hint = "Its nodes pass, are out of scope, or have a waiver with a higher ceiling. Remove it.";
    return [{ severity: "note", code: "waiver-unused", message: "A waiver waives no node.", hint, file, line }];
  });
}
