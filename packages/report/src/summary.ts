import type { Diagnostic } from "@gridgate/netlist";
import type {
  CheckResult,
  Driver,
  FailOn,
  GridResult,
  Island,
  Outcome,
  Result,
  WaiverResult,
  WorstNode,
} from "@gridgate/results";
import { gateOutcome, isVoltage, marginOf, tightest } from "@gridgate/results";
import { figures } from "./figures.ts";
import { counted, grouped, printable, type Quote } from "./text.ts";
import { passedAs, wordsFor } from "./words.ts";

const ENDINGS: Record<Outcome, string> = {
  fail: "failed",
  undecided: "undecided",
  error: "could not run",
  pass: "passed",
};

/** The verdict or, given what the run fails on, the gate's outcome. A run that skipped every grid is no pass. */
export function shownOutcome(result: Result, failOn?: FailOn): Outcome | "skipped" {
  const outcome = failOn ? gateOutcome(result, failOn) : result.verdict;
  return outcome === "pass" && result.grids.length === 0 ? "skipped" : outcome;
}

/** The smallest proved margin in volts, or `undefined` if some part of the run has none. */
export function worstMargin(result: Result): number | undefined {
  const node = tightestNode(result, ({ metric }) => isVoltage(metric));
  return node && marginOf(node);
}

/** Statistical checks have no proved margin, and are left out. */
function tightestNode(result: Result, counts: (node: WorstNode) => boolean = () => true): WorstNode | undefined {
  if (result.verdict === "error" || result.grids.some((grid) => grid.islands.length > 0)) return undefined;
  const checks = result.grids.flatMap((grid) => grid.checks).filter(({ confidence }) => confidence === undefined);
  if (checks.some((check) => check.worst.length === 0)) return undefined;
  const nodes = checks.flatMap((check) => check.worst).filter(counts);
  if (!nodes.every((node) => Number.isFinite(marginOf(node)))) return undefined;
  return tightest(nodes);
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
  if (result.skipped) tallies.push(`${counted(result.skipped.length, "unchanged grid")} skipped`);
  const waived = checks.reduce((sum, { nodes }) => sum + (nodes.waived ?? 0), 0);
  const waiving = checks.flatMap(({ nodes, worst }) => (nodes.waived ? worst : []));
  if (waived > 0) tallies.push(`${wordsFor(waiving).counted(waived)} waived`);
  const statistical = checks.filter(({ confidence }) => confidence !== undefined).length;
  if (statistical > 0) tallies.push(`${statistical} only statistical`);
  if (riskOf(result) > 0) tallies.push(riskText(riskOf(result)));
  const node = tightestNode(result);
  const margin = node ? `; worst margin ${figures(node).margin} (${node.metric} at ${quote(node.node)})` : "";
  return `${tallies.join(", ")}${margin}`;
}

/** Such as `830 of 840 nodes proved, 10 failed (12 solved)`. */
export function coverage(check: CheckResult): string {
  const { verdict, nodes, worst, stopped } = check;
  if (verdict === "error") return "could not run";
  if (stopped && nodes.total === 0)
    return `${stopped === "timeout" ? "timed out" : "stopped"} before any node was checked`;
  const parts = [`${grouped(nodes.passed)} of ${wordsFor(worst).counted(nodes.total)} ${passedAs(check)}`];
  if (nodes.failed > 0) parts.push(`${grouped(nodes.failed)} failed`);
  if (nodes.undecided > 0) parts.push(`${grouped(nodes.undecided)} undecided`);
  if (nodes.waived) parts.push(`${grouped(nodes.waived)} waived`);
  if (stopped) parts.push(stopped === "timeout" ? "timed out" : "interrupted");
  if (check.diagnostics.some(({ code }) => code === "short-window")) parts.push("in a window that ends too soon");
  const means = [
    nodes.solved > 0 && `${grouped(nodes.solved)} solved`,
    nodes.carried !== undefined && `${grouped(nodes.carried)} carried from a stored proof`,
    check.risk && riskText(check.risk),
  ].filter(Boolean);
  return `${parts.join(", ")}${means.length > 0 ? ` (${means.join(", ")})` : ""}`;
}

/** The chance that any randomised bound of a run is too low, or 0 if there is none. */
export function riskOf({ grids }: Result): number {
  return grids.flatMap((grid) => grid.checks).reduce((sum, { risk = 0 }) => sum + risk, 0);
}

/** Rounded up to one digit. */
function riskText(risk: number): string {
  const unit = 10 ** Math.floor(Math.log10(risk));
  return `randomised with a risk under ${(unit * (Math.floor(risk / unit) + 1)).toExponential(0)}`;
}

/** The worst node of each metric, unless nothing is known of it. The other nodes appear as hot spots. */
export function notableNodes({ worst }: CheckResult): WorstNode[] {
  const leads = (node: WorstNode): boolean => node === worst.find(({ metric }) => metric === node.metric);
  return worst.filter((node) => (node.upper !== null || node.lower > 0) && leads(node));
}

/** Such as `and 12 more hot spots, with 340 nodes`, for those past the first `shown`. Empty if there are none. */
export function moreHotSpots({ worst, hotSpots = [], otherHotSpots }: CheckResult, shown: number): string {
  const rest = hotSpots.slice(shown);
  const count = rest.length + (otherHotSpots?.count ?? 0);
  const nodes = rest.reduce((sum, spot) => sum + spot.nodes, otherHotSpots?.nodes ?? 0);
  return count === 0 ? "" : `and ${counted(count, "more hot spot")}, with ${wordsFor(worst).counted(nodes)}`;
}

/** A sentence for each waiver that is in use. */
export function waiverNotes({ worst, waivers = [] }: CheckResult, quote: Quote = printable): string[] {
  const note = ({ nodes, expires, reason }: WaiverResult): string =>
    `${wordsFor(worst).counted(nodes)} waived${expires ? ` until ${expires}` : ""}: ${quote(reason.trim())}`;
  return waivers.filter(({ nodes }) => nodes > 0).map(note);
}

/** An entry's drivers, with `volts` in the metric's unit. */
export function causesOf({ drivers = [] }: Pick<WorstNode, "drivers">): Driver[] {
  return drivers.map((driver) => ("volts" in driver ? driver : { ...driver, volts: driver.value }));
}

/** The three largest causes of a node's noise, such as `alu 71%, load iX4 9%`, and its mode. Empty if none is known. */
export function drivers(node: WorstNode, quote: Quote = printable): string {
  const causes = causesOf(node).filter(({ volts }) => volts > 0);
  // Where some loads offset others, the causes add up to more than the noise.
  const total = causes.reduce((sum, { volts }) => sum + volts, 0);
  const whole = Math.max(node.lower, total);
  const largest = causes
    .map(({ kind, name, volts }) => ({ kind, name, percent: Math.round((100 * volts) / whole) }))
    .filter(({ percent }) => percent >= 1)
    .slice(0, 3)
    .map(({ kind, name, percent }) => `${kind === "load" ? "load " : ""}${quote(name)} ${percent}%`)
    .join(", ");
  return [largest, modeOf(node, quote)].filter(Boolean).join("; ");
}

const NAMED_BLOCKS = 8;

/** Such as `blocks on: alu, cache`. Empty if the check has no modes. */
export function modeOf({ mode }: Pick<WorstNode, "mode">, quote: Quote = printable, most = NAMED_BLOCKS): string {
  if (!mode) return "";
  const names = mode.slice(0, most).map((name) => quote(name));
  return `blocks on: ${names.join(", ") || "none"}${mode.length > most ? ` and ${mode.length - most} more` : ""}`;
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
