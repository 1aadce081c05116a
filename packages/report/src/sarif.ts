import { createHash } from "node:crypto";
import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import { METRIC_RULES, METRICS, type Result } from "@gridgate/results";
import type * as Sarif from "sarif";
import { checkFindings, type Finding, gridFindings, isError, runFindings } from "./findings.ts";
import { riskOf } from "./summary.ts";
import { counted, printable } from "./text.ts";
import { capital } from "./words.ts";

const SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/** GitHub shows no more than this, and refuses a file with five times as many. */
const MAX_RESULTS = 5000;
const MAX_MESSAGE = 1000;
const SEVERITIES = ["error", "warning", "note"];

const RULES: Readonly<Record<string, string>> = {
  ...Object.fromEntries(
    METRICS.map((metric) => [
      `${metric}-violation`,
      `Worst-case ${metric} is ${METRIC_RULES[metric].minimum ? "under" : "over"} its limit`,
    ]),
  ),
  undecided: "Noise is not proved within its limit",
  waived: "Noise is accepted by a waiver",
  "not-proved": "A check has no proof",
  "floating-island": "Loads have no path to a pad",
  loosened: "A setting asks less than the baseline's",
  "partial-run": "Only one shard was checked",
  "skipped-grid": "A grid was not checked",
  "more-findings": "Some findings are not listed",
};

/** `report.sarif`: SARIF 2.1.0, worst findings first. */
export function sarifReport(result: Result): Uint8Array[] {
  const { verdict, shard, skipped, config, grids } = result;
  const findings = limited(findingsOf(result));
  const home = config?.path ?? grids.flatMap((grid) => grid.inputs).at(0)?.path ?? ".";
  const fingerprint = fingerprinter();
  const interrupted = grids.some((grid) => grid.checks.some((check) => check.stopped === "interrupt"));
  const run: Sarif.Run = {
    tool: { driver: { name: "gridgate", rules: [...new Set(findings.map(({ code }) => code))].sort().map(rule) } },
    // In a category of its own, a shard cannot close the alerts of a whole run.
    ...(shard && { automationDetails: { id: `gridgate/shard-${shard.index}-of-${shard.count}/` } }),
    invocations: [{ executionSuccessful: verdict !== "error" && !interrupted }],
    results: findings.map((finding) => sarifResult(finding, home, fingerprint(finding))),
    properties: { verdict, shard, skipped, risk: riskOf(result) || undefined },
  };
  const log: Sarif.Log = { $schema: SCHEMA, version: "2.1.0", runs: [run] };
  return [Buffer.from(`${JSON.stringify(log, undefined, 2)}\n`)];
}

function findingsOf(result: Result): Finding[] {
  const prefixed = (prefix: string, findings: Finding[]): Finding[] =>
    findings.map((finding) => ({ ...finding, message: `${printable(prefix, 200)}: ${finding.message}` }));
  const ofGrids = result.grids.flatMap((grid) => [
    ...prefixed(grid.name, gridFindings(grid)),
    ...grid.checks.flatMap((check) => prefixed(`${grid.name} / ${check.name}`, checkFindings(grid, check))),
  ]);
  return [...runFindings(result), ...ofGrids].sort(
    (a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity),
  );
}

function limited(findings: Finding[]): Finding[] {
  if (findings.length <= MAX_RESULTS) return findings;
  const rest = findings.slice(MAX_RESULTS - 1);
  const message = `result.json has ${counted(rest.length, "more finding")}.`;
  const severity = rest.some(isError) ? "error" : "warning";
  return [...findings.slice(0, MAX_RESULTS - 1), { severity, code: "more-findings", message, subject: [] }];
}

function rule(id: string): Sarif.ReportingDescriptor {
  const text = RULES[id] ?? capital(id.replaceAll("-", " "));
  const help = { text: `${text}. See report.html in the same folder for the whole report.` };
  return { id, shortDescription: { text }, fullDescription: { text: `${text}.` }, help };
}

/** A hash of the code and the subject, then a number that tells equal ones apart. */
function fingerprinter(): (finding: Finding) => string {
  const seen = new Map<string, number>();
  return ({ code, subject }) => {
    const hash = createHash("sha256")
      .update(JSON.stringify([code, subject]))
      .digest("hex")
      .slice(0, 16);
    const occurrence = (seen.get(hash) ?? 0) + 1;
    seen.set(hash, occurrence);
    return `${hash}:${occurrence}`;
  };
}

/** GitHub needs a location for every result, so one that has none is put at the top of `home`. */
function sarifResult(finding: Finding, home: string, fingerprint: string): Sarif.Result {
  const { code, severity, message, hint, file, line, spot } = finding;
  const physicalLocation = { artifactLocation: { uri: uriOf(file ?? home) }, region: { startLine: line || 1 } };
  return {
    ruleId: code,
    level: severity,
    message: { text: plainText(hint ? `${message} ${hint}` : message) },
    locations: [{ physicalLocation }],
    // GitHub reads only `primaryLocationLineHash`. Its upload action adds that, and warns of any other value for it.
    partialFingerprints: { "gridgateSubject/v1": fingerprint },
    ...(spot?.verdict === "waived" && { suppressions: [{ kind: "external" }] }),
    ...(spot && {
      properties: {
        ...spot,
        node: printable(spot.node, 200),
        net: printable(spot.net, 200),
        file: undefined,
        line: undefined,
      },
    }),
  };
}

/** In SARIF's plain text, braces make a placeholder and `[text](target)` makes a link. */
function plainText(message: string): string {
  const text = printable(message, MAX_MESSAGE).replace(/[{}]/g, "$&$&");
  return text.includes("](") ? text.replace(/[[\]\\]/g, "\\$&") : text;
}

function uriOf(path: string): string {
  const wellFormed = Buffer.from(path).toString();
  const encoded = (text: string): string => text.split("/").map(encodeURIComponent).join("/");
  return isAbsolute(path)
    ? pathToFileURL(wellFormed).href.replace(/[[\]|^]/g, encodeURIComponent)
    : encoded(wellFormed);
}
