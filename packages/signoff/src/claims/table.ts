import { resolveAmount } from "@gridgate/inputs";
import { type Circuit, nameAt } from "@gridgate/netlist";
import type { BracketTable, Driver, NodeCounts, NodeVerdict, Subjects, WorstNode } from "@gridgate/results";
import { inverted, isVoltage, METRICS, nodeVerdict, RULES, rowVerdict, usage, VERDICT_RANK } from "@gridgate/results";
import { FLOATING, type Grid } from "@gridgate/simulation";
import type { CheckConfig } from "../config/config.ts";
import { supplyOf } from "../model/supply.ts";
import type { Findings } from "./findings.ts";
import { LISTED_NODES, topByMetric } from "./ranking.ts";
import { subjectLocation } from "./subjects.ts";

export interface Tabulated {
  readonly table: BracketTable;
  readonly nodes: NodeCounts;
  readonly worst: readonly WorstNode[];
  /** What `worst` describes. */
  readonly listed: readonly Listed[];
}

/** A row of the result's `worst`. A metric's first has the `upper` of the whole scope. */
export interface Listed {
  readonly row: number;
  readonly upper: number;
  readonly drivers?: readonly Driver[];
}

/** Turns the claims' brackets into a row for each subject and metric, and adds a failing row for each stranded node. */
export function tabulate(
  grid: Grid,
  subjects: Subjects,
  check: CheckConfig,
  findings: Findings,
  stranded: Int32Array,
): Tabulated {
  const { claims } = findings;
  const capacity = claims.count + stranded.length;
  const [node, net, metric] = [new Int32Array(capacity), new Int32Array(capacity), new Uint8Array(capacity)];
  const [lower, upper, limit] = [new Float64Array(capacity), new Float64Array(capacity), new Float64Array(capacity)];
  const rowOf = new Int32Array(claims.count);
  let count = 0;
  for (let claim = 0; claim < claims.count; claim++) {
    if (count === 0 || node[count - 1] !== claims.subject[claim] || metric[count - 1] !== claims.metric[claim]) count++;
    const row = count - 1;
    rowOf[claim] = row;
    node[row] = claims.subject[claim];
    net[row] = grid.netOf[claims.node[claim]];
    metric[row] = claims.metric[claim];
    limit[row] = claims.limit[claim];
    lower[row] = Math.max(lower[row], findings.lower[claim]);
    upper[row] = Math.max(upper[row], findings.upper[claim]);
  }
  const powered: BracketTable = { count, node, net, metric, lower, upper, limit };

  const firstLimited = METRICS.findIndex((name) => isVoltage(name) && check.limits[name]);
  const supply = supplyOf(grid, undefined);
  const amount = check.limits[METRICS[firstLimited]];
  node.set(stranded, count);
  net.fill(FLOATING, count);
  metric.fill(firstLimited, count);
  lower.fill(Infinity, count);
  upper.fill(Infinity, count);
  limit.fill(amount && !Array.isArray(amount) ? resolveAmount(amount, Number.isFinite(supply) ? supply : 0) : 0, count);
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
  const listed = listWorst(powered, findings, rowOf);
  const worst = describeListed({ ...grid, subjects }, table, listed);
  return { table, nodes: countNodes(table, countSolves(findings)), worst, listed };
}

/** Each node counts once, under the gravest verdict of its rows. */
export function countNodes(
  table: BracketTable,
  { solved, carried }: Pick<NodeCounts, "solved" | "carried">,
): NodeCounts {
  const { count, node } = table;
  let [total, passed, failed, undecided, waived] = [0, 0, 0, 0, 0];
  for (let row = 0; row < count; total++) {
    let worst: NodeVerdict = "pass";
    for (const current = node[row]; row < count && node[row] === current; row++) {
      const verdict = rowVerdict(table, row);
      if (verdict !== "pass" && VERDICT_RANK[verdict] > VERDICT_RANK[worst]) worst = verdict;
    }
    if (worst === "pass") passed++;
    else if (worst === "fail") failed++;
    else if (worst === "waived") waived++;
    else undecided++;
  }
  return {
    total,
    solved,
    ...(carried !== undefined && { carried }),
    passed,
    failed,
    undecided,
    ...(waived > 0 && { waived }),
  };
}

function countSolves({ claims, solved, carried }: Findings): Pick<NodeCounts, "solved" | "carried"> {
  const counts = { solved: 0, carried: 0 };
  for (let claim = 0; claim < claims.count; ) {
    let [isSolved, isCarried] = [false, true];
    for (const subject = claims.subject[claim]; claim < claims.count && claims.subject[claim] === subject; claim++) {
      isSolved ||= Boolean(solved?.[claim]);
      isCarried &&= Boolean(carried?.[claim]);
    }
    if (isSolved) counts.solved++;
    else if (isCarried) counts.carried++;
  }
  return carried ? counts : { solved: counts.solved };
}

function listWorst(table: BracketTable, { claims, evidence }: Findings, rowOf: Int32Array): Listed[] {
  const highest = topByMetric(table, table.upper, 1);
  const lists = topByMetric(table, table.lower, LISTED_NODES).flatMap((top, metric) => {
    if (top.length === 0) return [];
    const found = evidence.find(({ claim }) => claims.metric[claim] === metric);
    // The witness's node is listed first, unless it does not fail and its currents make another node fail.
    const fails = (row: number): boolean => table.lower[row] > table.limit[row];
    const first = found && (fails(rowOf[found.claim]) || !fails(top[0])) ? rowOf[found.claim] : top[0];
    const [peak] = highest[metric];
    const sameLimit = table.limit[peak] === table.limit[first];
    const ceiling = sameLimit ? table.upper[peak] : usage(table.upper[peak], table.limit[peak]) * table.limit[first];
    const drivers = found && first === rowOf[found.claim] ? found.drivers : undefined;
    const others = top.filter((row) => row !== first).slice(0, LISTED_NODES - 1);
    return [
      [
        { row: first, upper: Math.max(table.upper[first], ceiling), drivers },
        ...others.map((row) => ({ row, upper: table.upper[row] })),
      ],
    ];
  });
  const severity = ([{ row, upper }]: Listed[]): number => {
    const [lower, limit] = [table.lower[row], table.limit[row]];
    return usage(lower > limit ? 1e6 * lower : Math.min(upper, 1e3 * limit), limit);
  };
  return lists.sort((a, b) => severity(b) - severity(a)).flat();
}

/** The names and places of a table's subjects and nets. */
export interface Naming {
  readonly circuit: Circuit;
  readonly subjects: Subjects;
  readonly nets: readonly { readonly name: string }[];
}

export function describeListed(naming: Naming, table: BracketTable, listed: readonly Listed[]): WorstNode[] {
  return listed.map(({ row, upper, drivers }) => {
    const entry = describeRow(naming, table, row, upper);
    if (!drivers) return entry;
    const valued = drivers.map(({ kind, name, volts }) => ({ kind, name, value: volts }));
    return { ...entry, drivers: isVoltage(entry.metric) ? drivers : valued };
  });
}

/** A row that is not on an island. */
export function describeRow(
  { circuit, subjects, nets }: Naming,
  table: BracketTable,
  row: number,
  upper: number = table.upper[row],
): WorstNode {
  const [lower, limit, ceiling] = [table.lower[row], table.limit[row], table.ceiling?.[row] ?? Number.NaN];
  const shown = inverted(RULES[table.metric[row]], { lower, upper, limit, ceiling });
  return {
    node: nameAt(subjects.names, table.node[row]),
    net: nets[table.net[row]].name,
    metric: METRICS[table.metric[row]],
    // JSON has no infinity.
    lower: Math.min(shown.lower, Number.MAX_VALUE),
    upper: Number.isFinite(shown.upper) ? shown.upper : null,
    limit: shown.limit,
    ...(!Number.isNaN(ceiling) && { ceiling: shown.ceiling }),
    verdict: nodeVerdict(lower, upper, limit, ceiling),
    ...subjectLocation(circuit, subjects, table.node[row]),
  };
}

/** Finds a node's row for a metric, or -1, in a table over `nodes` nodes. */
export function rowFinder(
  { count, node, metric }: Pick<BracketTable, "count" | "node" | "metric">,
  nodes: number,
): (node: number, metric: number) => number {
  const first = new Int32Array(nodes).fill(count);
  for (let row = count - 1; row >= 0; row--) first[node[row]] = row;
  return (wanted, wantedMetric) => {
    for (let row = first[wanted]; row < count && node[row] === wanted; row++) {
      if (metric[row] === wantedMetric) return row;
    }
    return -1;
  };
}

/** One number for a subject and a metric, to look a row up by. */
export function rowKey(subject: number, metric: number): number {
  return subject * METRICS.length + metric;
}
