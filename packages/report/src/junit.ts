import type { BaselineResult, CheckResult, GridResult, Outcome, Result } from "@gridgate/results";
import { gravest, looseningOutcome } from "@gridgate/results";
import { regressions } from "./comparison.ts";
import { checkFindings, type Finding, gridFindings, runFindings, shardFinding, skippedFinding } from "./findings.ts";
import { type Markup, markup } from "./markup.ts";
import { coverage } from "./summary.ts";
import { place } from "./text.ts";

/** JUnit has no word for a pass with a proviso, so that is `skipped`. */
type State = Outcome | "skipped";

interface Case {
  readonly name: string;
  readonly state: State;
  readonly message: string;
  readonly findings: readonly Finding[];
}

interface Suite {
  readonly name: string;
  readonly cases: readonly Case[];
}

/** `report.junit.xml`: a suite for each grid, and a case for each check. */
export function junitReport(result: Result): Uint8Array[] {
  const suites = [
    ...result.grids.map((grid) => gridSuite(result, grid)),
    ...(result.skipped ?? []).map(skippedSuite),
    ...(result.baseline ? [baselineSuite(result, result.baseline)] : []),
  ];
  const document = markup`<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="gridgate" ${counts(suites.flatMap(({ cases }) => cases))}>
${suites.map(suiteElement)}</testsuites>
`;
  return [Buffer.from(document.source)];
}

function gridSuite(result: Result, grid: GridResult): Suite {
  const findings = gridFindings(grid);
  const cases = grid.checks.map((check) => checkCase(result, check, [...findings, ...checkFindings(grid, check)]));
  if (cases.length === 0) {
    const state = grid.verdict === "pass" ? "skipped" : grid.verdict;
    cases.push({ name: "grid", state, message: "could not be checked", findings });
  }
  return { name: grid.name, cases };
}

function checkCase({ shard }: Result, check: CheckResult, findings: readonly Finding[]): Case {
  const { name, verdict, nodes } = check;
  const hasNoPart = shard && verdict === "undecided" && nodes.total === 0 && !check.stopped;
  const state = hasNoPart || (verdict === "pass" && (shard || nodes.waived)) ? "skipped" : verdict;
  const island = findings.some(({ code }) => code === "floating-island") ? "the grid has a floating island; " : "";
  const message = `${island}${coverage(check)}`;
  return { name, state, message, findings: shard ? [shardFinding(shard), ...findings] : findings };
}

function skippedSuite(name: string): Suite {
  return { name, cases: [{ name: "grid", state: "skipped", message: skippedFinding(name).message, findings: [] }] };
}

function baselineSuite(result: Result, { verdict, loosened, incomplete }: BaselineResult): Suite {
  const outcome = gravest([verdict, looseningOutcome(result)]);
  const state = outcome === "pass" && (result.shard || loosened.length > 0 || incomplete) ? "skipped" : outcome;
  const message = regressions(result);
  return { name: "gridgate baseline", cases: [{ name: "regressions", state, message, findings: runFindings(result) }] };
}

function counts(cases: readonly Case[]): Markup {
  const failures = tally(cases, "fail") + tally(cases, "undecided");
  return markup`tests="${cases.length}" failures="${failures}" errors="${tally(cases, "error")}"`;
}

function tally(cases: readonly Case[], wanted: State): number {
  return cases.filter(({ state }) => state === wanted).length;
}

function suiteElement({ name, cases }: Suite): Markup {
  const elements = cases.map(
    (one) =>
      markup`    <testcase classname="${name}" name="${one.name}">\n      ${outcomeElement(one)}\n    </testcase>\n`,
  );
  return markup`  <testsuite name="${name}" ${counts(cases)} skipped="${tally(cases, "skipped")}">\n${elements}  </testsuite>\n`;
}

function outcomeElement({ state, message, findings }: Case): Markup {
  const lines = [message, ...findings.map(findingLine)].map((line) => markup`${line}\n`);
  if (state === "pass") return markup`<system-out>${lines}</system-out>`;
  if (state === "skipped") return markup`<skipped>${lines}</skipped>`;
  const element = state === "error" ? "error" : "failure";
  return markup`<${element} type="${state}" message="${message}">${lines}</${element}>`;
}

function findingLine(finding: Finding): string {
  const { severity, message, hint, code } = finding;
  const where = place(finding);
  return `${where && `${where}: `}${severity}: ${message}${hint ? ` ${hint}` : ""} [${code}]`;
}
