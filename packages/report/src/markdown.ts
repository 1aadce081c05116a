import type { Diagnostic } from "@gridgate/netlist";
import type { CheckResult, FailOn, GridResult, HotSpot, NodeVerdict, Outcome, Result } from "@gridgate/results";
import {
  changesText,
  editText,
  estimateText,
  looseningFailure,
  NOT_COMPARED,
  regressions,
  spotStatus,
  subjectOf,
} from "./comparison.ts";
import { figures } from "./figures.ts";
import { code, fenced, paragraph, prose, table } from "./markdown-text.ts";
import { type Proposal, proposalMarkdown } from "./proposal.ts";
import {
  coverage,
  drivers,
  gridProblems,
  headline,
  moreHotSpots,
  notableNodes,
  shownOutcome,
  waiverNotes,
} from "./summary.ts";
import { counted, grouped, place } from "./text.ts";
import { timingView } from "./timing.ts";
import { capital, wordsFor } from "./words.ts";

const MARKS: Record<Outcome | NodeVerdict | "skipped", string> = {
  pass: "✅",
  waived: "🔶",
  skipped: "⏭️",
  fail: "❌",
  undecided: "⚠️",
  error: "🛑",
};
const SECTION_ORDER: Record<Outcome, number> = { error: 0, fail: 1, undecided: 2, pass: 3 };
const MAX_ROWS = 10;

interface Section {
  readonly outcome: Outcome;
  readonly text: string;
}

/**
 * The verdict, what changed and the edits to blame; then a section for each check, worst first, with any proposals after
 * the failures. Sections that do not fit in `maxBytes` are left out.
 */
export function markdownReport(
  result: Result,
  maxBytes = Number.POSITIVE_INFINITY,
  failOn: FailOn = "violations",
  proposals: readonly Proposal[] = [],
): string {
  const sections = result.grids
    .flatMap((grid) => [...gridSection(grid), ...grid.checks.map((check) => checkSection(grid, check))])
    .concat(proposals.map((proposal) => ({ outcome: "fail", text: proposalMarkdown(proposal) })))
    .sort((a, b) => SECTION_ORDER[a.outcome] - SECTION_ORDER[b.outcome]);
  const comparison = result.baseline ? regressions(result, code) : "";
  const refused = looseningFailure(result);
  const rule = refused ? " on loosening" : failOn === "regressions" ? " on regressions" : "";
  const head = `${title(shownOutcome(result, failOn), rule)}${headline(result, code)}\n${paragraph(comparison)}`;
  const skipped = result.skipped ? `Skipped, as unchanged: ${listed(result.skipped.map(code)).join(", ")}` : "";
  const leading = [
    loosenedAlert(result),
    baselineAlert(result),
    paragraph(refused ? `${refused}.` : ""),
    ...blamed(result),
    paragraph(skipped),
  ];
  return fitted(head, [...leading.filter(Boolean), ...sections.map(({ text }) => text)], maxBytes);
}

/** The report of a run that bad input kept from starting. */
export function markdownRefusal(diagnostics: readonly Diagnostic[], maxBytes = Number.POSITIVE_INFINITY): string {
  const sections = diagnostics.map((diagnostic) => fenced([diagnostic]));
  return fitted(`${title("error")}Nothing was checked.\n`, sections, maxBytes);
}

function title(outcome: Outcome | "skipped", rule = ""): string {
  return `## ${MARKS[outcome]} gridgate: ${outcome}${outcome === "skipped" ? "" : rule}\n\n`;
}

function fitted(head: string, sections: readonly string[], maxBytes: number): string {
  const omission = (count: number): string => `\n${counted(count, "more section")} did not fit; see the log.\n`;
  let room = maxBytes - Buffer.byteLength(head + omission(sections.length));
  const kept = sections.filter((section) => {
    const fits = Buffer.byteLength(section) <= room;
    if (fits) room -= Buffer.byteLength(section);
    return fits;
  });
  return head + kept.join("") + (kept.length < sections.length ? omission(sections.length - kept.length) : "");
}

function listed(items: readonly string[]): readonly string[] {
  if (items.length <= MAX_ROWS) return items;
  return [...items.slice(0, MAX_ROWS), `and ${grouped(items.length - MAX_ROWS)} more, in the log`];
}

function loosenedAlert({ baseline }: Result): string {
  const items = (baseline?.loosened ?? []).map(
    (item) => `${subjectOf(item, code)}: ${prose(item.message)}${item.file ? ` (${code(place(item))})` : ""}`,
  );
  if (items.length === 0) return "";
  return alert(
    "This change asks less of the grid than the baseline did",
    listed(items).map((item) => `- ${item}`),
  );
}

function baselineAlert({ baseline }: Result): string {
  if (!baseline?.diagnostics.length) return "";
  return (
    alert(baseline.incomplete ? NOT_COMPARED : "There is no earlier version to compare with") +
    fenced(baseline.diagnostics)
  );
}

function alert(title: string, lines: readonly string[] = []): string {
  return paragraph(["[!WARNING]", `**${title}.**`, ...lines].map((line) => `> ${line}`).join("\n"));
}

/** The edits of each check that has regressed. */
function blamed({ grids }: Result): string[] {
  return grids.flatMap((grid) =>
    grid.checks.flatMap((check) => {
      const edits = hasRegressed(check) && editTable(check);
      return edits ? [paragraph(`**Edits to blame in ${code(grid.name)} / ${code(check.name)}**`) + edits] : [];
    }),
  );
}

function hasRegressed({ comparison }: CheckResult): boolean {
  return comparison !== undefined && comparison.verdict !== "pass";
}

/** Text that is shown only on a click. `summary` holds no user's text. */
function folded(summary: string, text: string): string {
  return text && `\n<details><summary>${summary}</summary>\n${text}\n</details>\n`;
}

/** Errors and warnings in view, and notes folded away. */
function problemBlocks(diagnostics: readonly Diagnostic[]): string {
  const notes = diagnostics.filter(({ severity }) => severity === "note");
  return (
    fenced(diagnostics.filter(({ severity }) => severity !== "note")) +
    folded(counted(notes.length, "note"), fenced(notes))
  );
}

function gridSection(grid: GridResult): Section[] {
  const problems = gridProblems(grid);
  if (problems.length === 0) return [];
  return [{ outcome: grid.verdict, text: `\n### Grid ${code(grid.name)}\n${problemBlocks(problems)}` }];
}

function checkSection(grid: GridResult, check: CheckResult): Section {
  const waived = check.verdict === "pass" && check.nodes.waived;
  const name = `${code(grid.name)} / ${code(check.name)}`;
  const parts = [
    paragraph(
      `### ${MARKS[waived ? "waived" : check.verdict]} ${name}: ${check.verdict}${waived ? ", with waivers" : ""}`,
    ),
    paragraph(`${check.analysis}: ${coverage(check)}`),
    paragraph(check.comparison ? `Against the baseline: ${changesText(check.comparison)}` : ""),
    hasRegressed(check) ? "" : editTable(check),
    nodeTable(check),
    timingTables(check),
    hotSpotTable(check),
    paragraph(
      listed(waiverNotes(check, prose))
        .map((note) => `- ${MARKS.waived} ${note}`)
        .join("\n"),
    ),
    problemBlocks(check.diagnostics),
  ];
  return { outcome: check.verdict, text: parts.join("") };
}

function nodeTable(check: CheckResult): string {
  const rows = notableNodes(check).map((node) => {
    const { noise, limit, margin } = figures(node);
    const name = `${MARKS[node.verdict]} ${code(node.node)}`;
    return [node.metric, name, noise, limit, margin, code(place(node)), drivers(node, code)];
  });
  const { one, value } = wordsFor(check.worst);
  return table(["Metric", capital(one), `Worst ${value}`, "Limit", "Margin", "Where", "Driven by"], rows, "llrrr");
}

function timingTables(check: CheckResult): string {
  const view = timingView(check, MAX_ROWS);
  const tables = (view?.tables ?? []).map(({ header, rows, names }) => {
    const cells = rows.map((row) => row.map((cell, column) => (cell && column < names ? code(cell) : cell)));
    return table(header, cells, "l".repeat(names).padEnd(header.length, "r"));
  });
  return tables.join("") + paragraph(view?.note ?? "");
}

/** The hot spots that the baseline had as they are now are folded away. */
function hotSpotTable(check: CheckResult): string {
  const { hotSpots = [] } = check;
  const { one, many, value } = wordsFor(hotSpots);
  const header = ["Hot spot", capital(many), "Metric", `Worst ${one}`, `Worst ${value}`, "Limit", "Where"];
  const tableOf = (spots: readonly HotSpot[]): string => {
    const rows = spots.map((spot) => {
      const { noise, limit } = figures(spot);
      const status = `${MARKS[spot.verdict]} ${spotStatus(spot)}`;
      return [status, grouped(spot.nodes), spot.metric, code(spot.node), noise, limit, code(place(spot))];
    });
    return table(header, rows, "lrllrr");
  };
  const changed = hotSpots.filter(({ change }) => change !== "unchanged");
  const sorted = [...changed, ...hotSpots.filter(({ change }) => change === "unchanged")];
  const old = sorted.slice(changed.length, MAX_ROWS);
  const more = moreHotSpots({ ...check, hotSpots: sorted }, MAX_ROWS);
  return (
    tableOf(changed.slice(0, MAX_ROWS)) +
    folded(counted(old.length, "unchanged hot spot"), tableOf(old)) +
    paragraph(more)
  );
}

function editTable({ comparison }: CheckResult): string {
  const edits = comparison?.edits ?? [];
  if (edits.length === 0) return "";
  const rows = edits.map((edit) => [
    `${code(edit.element)} ${editText(edit)}`,
    estimateText(edit),
    `${code(place(edit))}${edit.action === "removed" ? " in the baseline" : ""}`,
  ]);
  return table(["Edit", `Estimated effect on ${edits[0].metric} at ${code(edits[0].node)}`, "Where"], rows, "lr");
}
