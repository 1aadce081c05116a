import { nameAt, nodeLocation } from "@gridgate/netlist";
import { FLOATING, type Grid } from "@gridgate/simulation";
import type { Findings } from "./analyses/analysis.ts";
import { supplyOf } from "./claims.ts";
import type { CheckConfig } from "./config/config.ts";
import { resolveAmount } from "./config/quantities.ts";
import { LISTED_NODES, topByMetric, usage } from "./ranking.ts";
import type { NodeCounts, WorstNode } from "./result.ts";
import type { BracketTable } from "./run.ts";
import { METRICS, verdictOf } from "./verdict.ts";

export interface Tabulated {
  readonly table: BracketTable;
  readonly nodes: NodeCounts;
  readonly worst: readonly WorstNode[];
}

/** Turns the claims' brackets into rows, one for each node and metric, and adds a failing row for each stranded node. */
export function tabulate(grid: Grid, check: CheckConfig, findings: Findings, stranded: Int32Array): Tabulated {
  const { claims } = findings;
  const capacity = claims.count + stranded.length;
  const [node, net, metric] = [new Int32Array(capacity), new Int32Array(capacity), new Uint8Array(capacity)];
  const [lower, upper, limit] = [new Float64Array(capacity), new Float64Array(capacity), new Float64Array(capacity)];
  const rowOf = new Int32Array(claims.count);
  let count = 0;
  for (let claim = 0; claim < claims.count; claim++) {
    if (count === 0 || node[count - 1] !== claims.node[claim] || metric[count - 1] !== claims.metric[claim]) count++;
    const row = count - 1;
    rowOf[claim] = row;
    node[row] = claims.node[claim];
    net[row] = grid.netOf[node[row]];
    metric[row] = claims.metric[claim];
    limit[row] = claims.limit[claim];
    lower[row] = Math.max(lower[row], findings.lower[claim]);
    upper[row] = Math.max(upper[row], findings.upper[claim]);
  }
  const powered: BracketTable = { count, node, net, metric, lower, upper, limit };

  const firstLimited = METRICS.findIndex((name) => check.limits[name]);
  const supply = supplyOf(grid, undefined);
  const amount = check.limits[METRICS[firstLimited]];
  node.set(stranded, count);
  net.fill(FLOATING, count);
  metric.fill(firstLimited, count);
  lower.fill(Infinity, count);
  upper.fill(Infinity, count);
  limit.fill(amount ? resolveAmount(amount, Number.isFinite(supply) ? supply : 0) : 0, count);
  const rows = count + stranded.length;
  const table: BracketTable = {
    count: rows,
    node: node.subarray(0, rows),
    net: net.subarray(0, rows),
    metric: metric.subarray(0, rows),
    lower: lower.subarray(0, rows),
    upper: upper.subarray(0, rows),
    limit: limit.subarray(0, rows),
  };
  return { table, nodes: countNodes(table, findings), worst: listWorst(grid, powered, findings, rowOf) };
}

function countNodes({ count, node, lower, upper, limit }: BracketTable, { claims, solved }: Findings): NodeCounts {
  const counts = { total: 0, solved: 0, passed: 0, failed: 0, undecided: 0 };
  for (let row = 0; row < count; counts.total++) {
    let [failed, undecided] = [false, false];
    for (const current = node[row]; row < count && node[row] === current; row++) {
      const verdict = verdictOf(lower[row], upper[row], limit[row]);
      failed ||= verdict === "fail";
      undecided ||= verdict === "undecided";
    }
    counts[failed ? "failed" : undecided ? "undecided" : "passed"]++;
  }
  for (let claim = 0, last = -1; solved && claim < claims.count; claim++) {
    if (!solved[claim] || claims.node[claim] === last) continue;
    last = claims.node[claim];
    counts.solved++;
  }
  return counts;
}

function listWorst(grid: Grid, table: BracketTable, { claims, evidence }: Findings, rowOf: Int32Array): WorstNode[] {
  const highest = topByMetric(table, table.upper, 1);
  const lists = topByMetric(table, table.lower, LISTED_NODES).flatMap((top, metric) => {
    if (top.length === 0) return [];
    const found = evidence.find(({ claim }) => claims.metric[claim] === metric);
    // The witness's node leads, unless its replay has shown a violation elsewhere that it does not have itself.
    const fails = (row: number): boolean => table.lower[row] > table.limit[row];
    const first = found && (fails(rowOf[found.claim]) || !fails(top[0])) ? rowOf[found.claim] : top[0];
    const [peak] = highest[metric];
    const sameLimit = table.limit[peak] === table.limit[first];
    const ceiling = sameLimit ? table.upper[peak] : usage(table.upper[peak], table.limit[peak]) * table.limit[first];
    const drivers = found && first === rowOf[found.claim] ? found.drivers : undefined;
    const others = top.filter((row) => row !== first).slice(0, LISTED_NODES - 1);
    return [
      [
        { ...describe(grid, table, first, Math.max(table.upper[first], ceiling)), ...(drivers && { drivers }) },
        ...others.map((row) => describe(grid, table, row, table.upper[row])),
      ],
    ];
  });
  const gravity = ([{ lower, upper, limit, verdict }]: WorstNode[]): number =>
    usage(verdict === "fail" ? 1e6 * lower : Math.min(upper ?? Infinity, 1e3 * limit), limit);
  return lists.sort((a, b) => gravity(b) - gravity(a)).flat();
}

function describe({ circuit, nets }: Grid, table: BracketTable, row: number, upper: number): WorstNode {
  const [lower, limit] = [table.lower[row], table.limit[row]];
  return {
    node: nameAt(circuit.nodes, table.node[row]),
    net: nets[table.net[row]].name,
    metric: METRICS[table.metric[row]],
    lower,
    upper: Number.isFinite(upper) ? upper : null,
    limit,
    verdict: verdictOf(lower, upper, limit),
    ...nodeLocation(circuit, table.node[row]),
  };
}
