import type { CheckResult, Diagnostic, GridResult, Island, Outcome, Result, WorstNode } from "@gridgate/signoff";
import { figures, marginOf } from "./figures.ts";
import { counted, grouped, printable } from "./text.ts";

/** Sets a user's name into a sentence, in the way of one format. */
export type Quote = (name: string) => string;

const ENDINGS: Record<Outcome, string> = {
  fail: "failed",
  undecided: "undecided",
  error: "could not run",
  pass: "passed",
};

/** The smallest proved margin in volts, or `undefined` if some part of the run has none. */
export function worstMargin(result: Result): number | undefined {
  const node = tightestNode(result);
  return node && marginOf(node);
}

function tightestNode(result: Result): WorstNode | undefined {
  if (result.verdict === "error" || result.grids.some((grid) => grid.islands.length > 0)) return undefined;
  const checks = result.grids.flatMap((grid) => grid.checks);
  if (checks.some((check) => check.worst.length === 0)) return undefined;
  const nodes = checks.flatMap((check) => check.worst);
  if (!nodes.every((node) => Number.isFinite(marginOf(node)))) return undefined;
  return nodes.sort((a, b) => marginOf(a) - marginOf(b)).at(0);
}

/** Such as `1 check failed, 2 passed; worst margin -3.10 mV (drop at n1_0_0)`. */
export function headline(result: Result, quote: Quote = printable): string {
  const checks = result.grids.flatMap((grid) => grid.checks);
  const tallies = Object.entries(ENDINGS)
    .map(([outcome, ending]) => ({ ending, count: checks.filter((check) => check.verdict === outcome).length }))
    .filter(({ count }) => count > 0)
    .map(({ ending, count }, i) => `${i === 0 ? counted(count, "check") : count} ${ending}`);
  const unread = result.grids.filter((grid) => grid.checks.length === 0).length;
  if (unread > 0) tallies.unshift(`${counted(unread, "grid")} could not be checked`);
  const node = tightestNode(result);
  const margin = node ? `; worst margin ${figures(node).margin} (${node.metric} at ${quote(node.node)})` : "";
  return `${tallies.join(", ")}${margin}`;
}

/** Such as `830 of 840 nodes proved, 10 failed (12 solved)`. */
export function coverage({ verdict, nodes, stopped }: CheckResult): string {
  if (verdict === "error") return "could not run";
  if (stopped && nodes.total === 0) return "stopped before any node was checked";
  const parts = [`${grouped(nodes.passed)} of ${counted(nodes.total, "node")} proved`];
  if (nodes.failed > 0) parts.push(`${grouped(nodes.failed)} failed`);
  if (nodes.undecided > 0) parts.push(`${grouped(nodes.undecided)} undecided`);
  if (stopped) parts.push(stopped === "timeout" ? "timed out" : "interrupted");
  return `${parts.join(", ")}${nodes.solved > 0 ? ` (${grouped(nodes.solved)} solved)` : ""}`;
}

/** The worst node of each metric, and after it those that do not pass. A node of which nothing is known is left out. */
export function notableNodes({ worst }: CheckResult): WorstNode[] {
  const leads = (node: WorstNode): boolean => node === worst.find(({ metric }) => metric === node.metric);
  return worst.filter((node) => (node.upper !== null || node.lower > 0) && (node.verdict !== "pass" || leads(node)));
}

/** The three largest causes of a node's noise, such as `alu 71%, load iX4 9%`. Empty if none is known. */
export function drivers(node: WorstNode, quote: Quote = printable): string {
  const causes = (node.drivers ?? []).filter(({ volts }) => volts > 0);
  // Where some loads offset others, the causes add up to more than the noise.
  const whole = Math.max(
    node.lower,
    causes.reduce((sum, { volts }) => sum + volts, 0),
  );
  return causes
    .map(({ kind, name, volts }) => ({ kind, name, percent: Math.round((100 * volts) / whole) }))
    .filter(({ percent }) => percent >= 1)
    .slice(0, 3)
    .map(({ kind, name, percent }) => `${kind === "load" ? "load " : ""}${quote(name)} ${percent}%`)
    .join(", ");
}

/** What is wrong with a grid as a whole. */
export function gridProblems(grid: GridResult, maxIslands = 5): Diagnostic[] {
  const islands = grid.islands.slice(0, maxIslands).map(islandProblem);
  const more = grid.islands.length - maxIslands;
  if (more > 0) {
    islands.push({ severity: "note", code: "floating-island", message: `result.json lists ${grouped(more)} more.` });
  }
  return [...islands, ...grid.diagnostics];
}

function islandProblem({ node, nodes, loads, file, line, excerpt }: Island): Diagnostic {
  return {
    severity: "error",
    code: "floating-island",
    message: `An island of ${counted(nodes, "node")} with ${counted(loads, "load")} has no path to a pad, at ${node}.`,
    hint: "Look for a missing via or a broken stripe near it.",
    file,
    line,
    excerpt,
  };
}
