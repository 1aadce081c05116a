import type { CheckResult, Diagnostic, GridResult, Outcome, Result } from "@gridgate/signoff";
import { markdownTable } from "markdown-table";
import { diagnosticsText } from "./diagnostics.ts";
import { figures } from "./figures.ts";
import { coverage, drivers, gridProblems, headline, notableNodes } from "./summary.ts";
import { counted, place, printable } from "./text.ts";

const MARKS: Record<Outcome | "waived", string> = { pass: "✅", waived: "🔶", fail: "❌", undecided: "⚠️", error: "🛑" };
const GRAVITY: Record<Outcome, number> = { error: 0, fail: 1, undecided: 2, pass: 3 };

interface Section {
  readonly outcome: Outcome;
  readonly text: string;
}

/** The verdict, then a section for each check, gravest first, for as long as they fit in `maxBytes`. */
export function markdownReport(result: Result, maxBytes = Number.POSITIVE_INFINITY): string {
  const sections = result.grids
    .flatMap((grid) => [...gridSection(grid), ...grid.checks.map((check) => checkSection(grid, check))])
    .sort((a, b) => GRAVITY[a.outcome] - GRAVITY[b.outcome]);
  return fitted(`${title(result.verdict)}${headline(result, code)}\n`, sections, maxBytes);
}

/** The report of a run that bad input kept from starting. */
export function markdownRefusal(diagnostics: readonly Diagnostic[], maxBytes = Number.POSITIVE_INFINITY): string {
  const sections = diagnostics.map((diagnostic): Section => ({ outcome: "error", text: fenced([diagnostic]) }));
  return fitted(`${title("error")}Nothing was checked.\n`, sections, maxBytes);
}

function title(outcome: Outcome): string {
  return `## ${MARKS[outcome]} gridgate: ${outcome}\n\n`;
}

function fitted(head: string, sections: readonly Section[], maxBytes: number): string {
  const omission = (count: number): string => `\n${counted(count, "more section")} did not fit; see the log.\n`;
  let text = head;
  let room = maxBytes - Buffer.byteLength(head + omission(sections.length));
  for (const [i, section] of sections.entries()) {
    room -= Buffer.byteLength(section.text);
    if (room < 0) return text + omission(sections.length - i);
    text += section.text;
  }
  return text;
}

function gridSection(grid: GridResult): Section[] {
  const problems = gridProblems(grid);
  if (problems.length === 0) return [];
  return [{ outcome: grid.verdict, text: `\n### Grid ${code(grid.name)}\n${fenced(problems)}` }];
}

function checkSection(grid: GridResult, check: CheckResult): Section {
  const heading = `### ${MARKS[check.verdict]} ${code(grid.name)} / ${code(check.name)}: ${check.verdict}`;
  const text = `\n${heading}\n\n${check.analysis}: ${coverage(check)}\n${nodeTable(check)}${fenced(check.diagnostics)}`;
  return { outcome: check.verdict, text };
}

function nodeTable(check: CheckResult): string {
  const rows = notableNodes(check).map((node) => {
    const { noise, limit, margin } = figures(node);
    const name = `${MARKS[node.verdict]} ${code(node.node)}`;
    return [node.metric, name, noise, limit, margin, code(place(node)), drivers(node, code)];
  });
  if (rows.length === 0) return "";
  const header = ["Metric", "Node", "Worst noise", "Limit", "Margin", "Where", "Driven by"];
  return `\n${markdownTable([header, ...rows], { align: ["l", "l", "r", "r", "r"], alignDelimiters: false })}\n`;
}

/** A user's text as code, where GitHub reads no markup, link or mention. */
function code(text: string): string {
  const line = printable(text);
  if (/^[^`|\\]+$/.test(line)) return `\`${line}\``;
  return `<code>${line.replace(/[^\p{L}\p{N} ]/gu, (char) => `&#${char.codePointAt(0)};`)}</code>`;
}

function fenced(diagnostics: readonly Diagnostic[]): string {
  if (diagnostics.length === 0) return "";
  const text = diagnosticsText(diagnostics);
  const longestRun = (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 2);
  const fence = "`".repeat(longestRun + 1);
  return `\n${fence}text\n${text}${fence}\n`;
}
