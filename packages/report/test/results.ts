import { type CheckResult, type GridResult, gravest, type Result, verdictOf, type WorstNode } from "@gridgate/results";

export function worstNode(fields: Partial<WorstNode> = {}): WorstNode {
  const { lower = 0.02, upper = 0.021, limit = 0.05 } = fields;
  const verdict = verdictOf(lower, upper ?? Number.POSITIVE_INFINITY, limit);
  return { node: "n1", net: "vdd", metric: "drop", file: "grid.sp", line: 7, ...fields, lower, upper, limit, verdict };
}

export function checkOf(worst: WorstNode[], fields: Partial<CheckResult> = {}): CheckResult {
  const count = (verdict: string) => worst.filter((node) => node.verdict === verdict).length;
  const [failed, undecided] = [count("fail"), count("undecided")];
  return {
    name: "dc",
    analysis: "vectorless-dc",
    verdict: gravest(worst.map((node) => node.verdict)),
    nodes: { total: 1200, solved: 16, passed: 1200 - failed - undecided, failed, undecided },
    worst,
    hotSpots: worst.filter((node) => node.verdict !== "pass").map((node) => ({ ...node, nodes: 1 })),
    inputs: { netlist: "", settings: "" },
    diagnostics: [],
    seconds: 1,
    ...fields,
  };
}

export function resultOf(checks: CheckResult[], fields: Partial<GridResult> = {}): Result {
  const grid: GridResult = {
    name: "core",
    verdict: gravest(checks.map((check) => check.verdict)),
    inputs: [],
    nets: [{ name: "vdd", kind: "supply", volts: 1, nodes: 4000, pads: 1, loads: 1200 }],
    islands: [],
    diagnostics: [],
    checks,
    ...fields,
  };
  return { version: 1, verdict: grid.verdict, grids: [grid], seconds: 1.5 };
}
