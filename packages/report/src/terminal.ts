import type { Diagnostic } from "@gridgate/netlist";
import type { CheckResult, FailOn, GridResult, NetSummary, Outcome, Result } from "@gridgate/results";
import { looseningOutcome } from "@gridgate/results";
import picocolors from "picocolors";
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
import { diagnosticLines } from "./diagnostics.ts";
import { figures } from "./figures.ts";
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
import { counted, duration, grouped, place, printable } from "./text.ts";
import { timingView } from "./timing.ts";
import { wordsFor } from "./words.ts";

export interface TerminalOptions {
  readonly color?: boolean;
  /** Where the report's files are, if they were written. */
  readonly folder?: string;
  readonly failOn?: FailOn;
}

type Paint = ReturnType<typeof picocolors.createColors>;

const COLORS = {
  pass: "green",
  waived: "magenta",
  skipped: "cyan",
  fail: "red",
  undecided: "yellow",
  error: "red",
} as const;
const MAX_PATH_PINS = 12;
const MAX_NETS = 6;
const MAX_HOT_SPOTS = 8;

/** Each grid and its checks, then the verdict, which comes last so that it stays on screen. */
export function terminalReport(result: Result, { color = false, folder, failOn }: TerminalOptions = {}): string {
  const paint = picocolors.createColors(color);
  const lines = result.grids.flatMap((grid) => [...gridLines(grid, paint), ""]);
  if (result.skipped) lines.push(`Skipped, as unchanged: ${printable(result.skipped.join(", "))}`, "");
  lines.push(...baselineLines(result, paint));
  const summary = `${badge(shownOutcome(result), paint)}  ${paint.bold(headline(result))}`;
  const gate = failOn === "regressions" && result.grids.length > 0;
  if (gate)
    lines.push(summary, `${badge(result.baseline?.verdict ?? "error", paint)}  ${paint.bold(regressions(result))}`);
  else lines.push(...(result.baseline && result.grids.length > 0 ? [regressions(result)] : []), summary);
  const refused = looseningFailure(result);
  if (refused) lines.push(`${badge(looseningOutcome(result), paint)}  ${paint.bold(refused)}`);
  const files = folder === undefined ? "" : `; files in ${printable(folder)}`;
  lines.push(paint.dim(`Took ${duration(result.seconds)}${files}`));
  return `${lines.join("\n")}\n`;
}

function baselineLines({ baseline }: Result, paint: Paint): string[] {
  if (!baseline) return [];
  const lines = problemLines(baseline.diagnostics, paint);
  if (baseline.incomplete) lines.unshift(paint.bold(`${paint.yellow("NOT COMPARED")}  ${NOT_COMPARED}`));
  if (baseline.loosened.length > 0) {
    const title = `${paint.yellow("LOOSENED")}  This change asks less of the grid than the baseline did`;
    const items = baseline.loosened.map(
      (item) => `${subjectOf(item)}: ${printable(item.message)}  ${paint.dim(place(item))}`,
    );
    lines.push(paint.bold(title), ...indented(items));
  }
  return lines.length > 0 ? [...lines, ""] : [];
}

function badge(outcome: Outcome | "skipped", paint: Paint): string {
  return paint.bold(paint[COLORS[outcome]](outcome.toUpperCase()));
}

function gridLines(grid: GridResult, paint: Paint): string[] {
  const nets = aligned(grid.nets.slice(0, MAX_NETS).map(netCells), [1, 2, 3, 4]).map((cells) => cells.join("  "));
  if (grid.nets.length > MAX_NETS) nets.push(`and ${counted(grid.nets.length - MAX_NETS, "more net")}`);
  return [
    paint.bold(`Grid ${printable(grid.name)}`),
    ...indented([
      ...nets.map((net) => paint.dim(net)),
      ...problemLines(gridProblems(grid), paint),
      ...grid.checks.flatMap((check) => ["", ...checkLines(check, paint)]),
    ]),
  ];
}

function netCells({ name, volts, nodes, pads, loads }: NetSummary): string[] {
  const voltage = `${Number(volts.toPrecision(6))} V`;
  return [printable(name), voltage, counted(nodes, "node"), counted(pads, "pad"), counted(loads, "load")];
}

function checkLines(check: CheckResult, paint: Paint): string[] {
  const title = `${paint.bold(printable(check.name))} ${paint.dim(`(${check.analysis})`)}`;
  return [
    `${badge(check.verdict, paint)}  ${title}  ${coverage(check)}`,
    ...indented([
      ...nodeLines(check, paint),
      ...timingLines(check, paint),
      ...hotSpotLines(check, paint),
      ...waiverNotes(check).map((note) => paint.magenta(note)),
      ...comparisonLines(check, paint),
      ...problemLines(check.diagnostics, paint),
    ]),
  ];
}

function nodeLines(check: CheckResult, paint: Paint): string[] {
  const nodes = notableNodes(check);
  if (nodes.length === 0) return [];
  const cells = nodes.map((node) => {
    const { noise, limit, margin } = figures(node);
    return [node.metric, printable(node.node), noise, limit, margin];
  });
  const { one, value } = wordsFor(nodes);
  const [header, ...rows] = aligned([["", one, `worst ${value}`, "limit", "margin"], ...cells], [2, 3, 4]);
  const body = nodes.flatMap((node, i) => {
    const [metric, name, noise, limit, margin] = rows[i];
    const row = [metric, name, noise, limit, paint[COLORS[node.verdict]](margin), paint.dim(place(node))].join("  ");
    const causes = drivers(node);
    return causes ? [row, `${" ".repeat(metric.length)}  ${paint.dim(`driven by ${causes}`)}`] : [row];
  });
  return [paint.dim(header.join("  ")), ...body];
}

function timingLines(check: CheckResult, paint: Paint): string[] {
  const view = timingView(check, MAX_PATH_PINS);
  if (!view) return [];
  const tables = view.tables.flatMap(({ header, rows, names }) => {
    const cells = [
      header.map((title) => title[0].toLowerCase() + title.slice(1)),
      ...rows.map((row) => row.map((cell) => printable(cell))),
    ];
    const [titles, ...body] = aligned(cells, [...header.keys()].slice(names)).map((row) => row.join("  "));
    return [paint.dim(titles), ...body];
  });
  return [...tables, paint.dim(view.note)];
}

function hotSpotLines(check: CheckResult, paint: Paint): string[] {
  const spots = check.hotSpots?.slice(0, MAX_HOT_SPOTS);
  if (!spots?.length) return [];
  const cells = spots.map((spot) => [
    spotStatus(spot),
    grouped(spot.nodes),
    spot.metric,
    printable(spot.node),
    figures(spot).noise,
  ]);
  const { one, many, value } = wordsFor(spots);
  const [header, ...rows] = aligned([["hot spot", many, "metric", `worst ${one}`, `worst ${value}`], ...cells], [1, 4]);
  const body = rows.map(([status, ...others], i) =>
    [paint[COLORS[spots[i].verdict]](status), ...others, paint.dim(place(spots[i]))].join("  "),
  );
  return [paint.dim(header.join("  ")), ...body, moreHotSpots(check, MAX_HOT_SPOTS)].filter(Boolean);
}

function comparisonLines({ comparison }: CheckResult, paint: Paint): string[] {
  if (!comparison) return [];
  const lines = [`Against the baseline: ${changesText(comparison)}`];
  const [first] = comparison.edits;
  if (!first) return lines;
  const cells = comparison.edits.map((edit) => [estimateText(edit), `${printable(edit.element)} ${editText(edit)}`]);
  const rows = aligned(cells, [0]).map((row, i) => [...row, paint.dim(place(comparison.edits[i]))].join("  "));
  const title = `Edits, by their estimated effect on ${first.metric} at ${printable(first.node)}:`;
  return [...lines, title, ...indented(rows)];
}

function problemLines(diagnostics: readonly Diagnostic[], paint: Paint): string[] {
  return diagnostics.flatMap((diagnostic) => diagnosticLines(diagnostic, paint.isColorSupported));
}

/** Pads every cell to its column's width; the `numeric` columns align right. */
export function aligned(rows: readonly string[][], numeric: readonly number[]): string[][] {
  const width = (column: number): number => Math.max(...rows.map((row) => row[column].length));
  return rows.map((row) =>
    row.map((cell, column) => (numeric.includes(column) ? cell.padStart(width(column)) : cell.padEnd(width(column)))),
  );
}

function indented(lines: readonly string[]): string[] {
  return lines.map((line) => line && `  ${line}`);
}
