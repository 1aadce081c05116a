import type { Diagnostic } from "@gridgate/netlist";
import type { CheckResult, GridResult, HotSpot, Loosening, Result } from "@gridgate/results";
import { subjectOf } from "./comparison.ts";
import { figures } from "./figures.ts";
import { coverage, gridProblems } from "./summary.ts";
import { counted, printable } from "./text.ts";
import { wordsFor } from "./words.ts";

/** Something that keeps a run from being a plain pass, or that is worth a remark. */
export interface Finding extends Diagnostic {
  /** What it is about, in words that survive a change of line numbers and values. */
  readonly subject: readonly string[];
  readonly spot?: HotSpot;
}

const MAX_ISLANDS = 100;

/** What holds for the run as a whole. */
export function runFindings({ shard, skipped = [], baseline }: Result): Finding[] {
  return [
    ...(shard ? [shardFinding(shard)] : []),
    ...skipped.map(skippedFinding),
    ...(baseline?.loosened ?? []).map(loosenedFinding),
    ...about([], baseline?.diagnostics ?? []),
  ];
}

export function shardFinding({ index, count }: NonNullable<Result["shard"]>): Finding {
  const message = `This is shard ${index} of ${count}, and speaks for its own nodes only.`;
  return { severity: "warning", code: "partial-run", message, hint: "Merge all shards for a verdict.", subject: [] };
}

export function skippedFinding(grid: string): Finding {
  const message = `Grid ${grid} was not checked, as its files and settings are the baseline's.`;
  return { severity: "note", code: "skipped-grid", message, subject: [grid] };
}

function loosenedFinding(loosening: Loosening): Finding {
  const { kind, grid, check = "", file, line } = loosening;
  const message = `${subjectOf(loosening)}: ${loosening.message}`;
  return { severity: "warning", code: "loosened", message, subject: [grid, check, kind], file, line };
}

export function gridFindings(grid: GridResult): Finding[] {
  const islands = grid.islands.slice(0, MAX_ISLANDS);
  return gridProblems(grid, MAX_ISLANDS).map((problem, i) => ({
    ...problem,
    subject: islands[i] ? [grid.name, islands[i].node] : [grid.name],
  }));
}

/** If the check does not pass, there is always an error among these findings or among its grid's. */
export function checkFindings(grid: GridResult, check: CheckResult): Finding[] {
  const subject = [grid.name, check.name];
  const spots = (check.hotSpots ?? []).map((spot) => spotFinding(spot, subject));
  const findings = [...spots, ...about(subject, check.diagnostics)];
  if (check.otherHotSpots) {
    const message = unlistedSpots(check.otherHotSpots);
    findings.push({ severity: check.verdict === "pass" ? "note" : "warning", code: "more-findings", message, subject });
  }
  const explained = grid.islands.length > 0 || [...findings, ...grid.diagnostics].some(isError);
  if (check.verdict !== "pass" && (check.stopped || !explained)) {
    findings.push({ severity: "error", code: "not-proved", message: `Not proved: ${coverage(check)}.`, subject });
  }
  return findings;
}

export function unlistedSpots({ count, nodes }: NonNullable<CheckResult["otherHotSpots"]>): string {
  return `Not listed: ${counted(count, "more hot spot")}, with ${counted(nodes, "node")}. The check's CSV file has every node.`;
}

export function isError({ severity }: Diagnostic): boolean {
  return severity === "error";
}

function about(subject: readonly string[], diagnostics: readonly Diagnostic[]): Finding[] {
  return diagnostics.map((diagnostic) => ({ ...diagnostic, subject }));
}

function spotFinding(spot: HotSpot, subject: readonly string[]): Finding {
  const { node, metric, verdict, nodes, change, file, line } = spot;
  const { noise, limit } = figures(spot);
  const state = verdict === "fail" ? "failing" : verdict;
  return {
    severity: verdict === "waived" ? "note" : "error",
    code: verdict === "fail" ? `${metric}-violation` : verdict,
    message:
      `The worst ${metric} at ${printable(node, 200)} is ${noise}; the limit is ${limit}. ` +
      `Its hot spot has ${wordsFor([spot]).counted(nodes, state)}.${change ? ` Against the baseline: ${change}.` : ""}`,
    subject: [...subject, metric, node.toLowerCase()],
    file,
    line,
    spot,
  };
}
