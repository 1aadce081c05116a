import { type Diagnostic, findName, InputError } from "@gridgate/netlist";
import { FLOATING, type Grid } from "@gridgate/simulation";
import { type Claims, supplyOf } from "./claims.ts";
import type { CheckConfig } from "./config/config.ts";
import { type Amount, resolveAmount } from "./config/quantities.ts";
import { matchPatterns } from "./patterns.ts";
import type { WaiverResult, WorstNode } from "./result.ts";
import type { BracketTable } from "./run.ts";
import { countNodes, rowFinder, type Tabulated } from "./table.ts";
import { METRICS, nodeVerdict, rowVerdict } from "./verdict.ts";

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

/** By `node * METRICS.length + metric`: the highest ceiling above the limit, or NaN, and the waiver that gives it. */
interface Cover {
  readonly ceiling: Float64Array;
  readonly waiver: Int32Array;
}

const slotOf = (node: number, metric: number): number => node * METRICS.length + metric;

export function waivingOf(grid: Grid, check: CheckConfig): Waiving {
  if (!check.waivers?.length) return NO_WAIVERS;
  const cover = findCover(grid, check);
  return {
    relax: (claims) => ({
      ...claims,
      limit: claims.limit.map(
        (limit, claim) => cover.ceiling[slotOf(claims.node[claim], claims.metric[claim])] || limit,
      ),
    }),
    apply: (tabulated) => waive(grid, check, cover, tabulated),
  };
}

function voltsByNet(grid: Grid, amount: Amount | undefined): number[] {
  return grid.nets.map((net) => (amount ? resolveAmount(amount, supplyOf(grid, net)) : Number.NaN));
}

function limitsOf(grid: Grid, check: CheckConfig): number[][] {
  return METRICS.map((metric) => voltsByNet(grid, check.limits[metric]));
}

/** A node with no path to a pad is never covered. */
function findCover(grid: Grid, check: CheckConfig): Cover {
  const { circuit, netOf } = grid;
  const slots = slotOf(circuit.nodes.count, 0);
  const cover = { ceiling: new Float64Array(slots).fill(Number.NaN), waiver: new Int32Array(slots) };
  const limits = limitsOf(grid, check);
  for (const [index, waiver] of (check.waivers ?? []).entries()) {
    if (waiver.expired) continue;
    const ceilings = voltsByNet(grid, waiver.ceiling);
    if (!ceilings.every(Number.isFinite)) {
      throw new InputError({
        code: "percentage-without-supply",
        message: "The ceiling is a percentage, but the grid has no supply net to take it of.",
        hint: "Give the ceiling in volts, such as 70mV.",
        ...check.locate("waivers", index, "ceiling"),
      });
    }
    const metrics = waiver.metric ? [METRICS.indexOf(waiver.metric)] : [...METRICS.keys()];
    for (const node of matchPatterns(waiver.nodes, [circuit.nodes], "node", check.locate("waivers", index, "nodes"))) {
      const net = netOf[node];
      if (net === FLOATING) continue;
      for (const metric of metrics) {
        const slot = slotOf(node, metric);
        if (!(ceilings[net] > (cover.ceiling[slot] || limits[metric][net]))) continue;
        cover.ceiling[slot] = ceilings[net];
        cover.waiver[slot] = index;
      }
    }
  }
  return cover;
}

function waive(grid: Grid, check: CheckConfig, cover: Cover, { table: relaxed, nodes, worst }: Tabulated): Waived {
  const limits = limitsOf(grid, check);
  const slotAt = (row: number): number => slotOf(relaxed.node[row], relaxed.metric[row]);
  const ceiling = relaxed.limit.map((_, row) => cover.ceiling[slotAt(row)]);
  const limit = relaxed.limit.map((volts, row) =>
    ceiling[row] ? limits[relaxed.metric[row]][relaxed.net[row]] : volts,
  );
  const table: BracketTable = { ...relaxed, limit, ceiling };

  const waived = (check.waivers ?? []).map(() => ({ nodes: 0, last: -1 }));
  for (let row = 0; row < table.count; row++) {
    const tally = rowVerdict(table, row) === "waived" && waived[cover.waiver[slotAt(row)]];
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

  const rowOf = rowFinder(table, grid.circuit.nodes.count);
  const rejudge = (entry: WorstNode): WorstNode => {
    const row = rowOf(findName(grid.circuit.nodes, entry.node), METRICS.indexOf(entry.metric));
    if (!ceiling[row]) return entry;
    const verdict = nodeVerdict(entry.lower, entry.upper ?? Infinity, limit[row], ceiling[row]);
    return { ...entry, limit: limit[row], ceiling: ceiling[row], verdict };
  };
  const counts = countNodes(table, nodes.solved);
  const settled = counts.failed + counts.undecided === 0;
  return { table, nodes: counts, worst: worst.map(rejudge), waivers, diagnostics: remarksOnWaivers(waivers, settled) };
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
