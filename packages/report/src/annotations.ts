import type { Diagnostic } from "@gridgate/netlist";
import type { CheckResult, FailOn, GridResult, HotSpot, Loosening, Result } from "@gridgate/results";
import { editText, estimateText, spotStatus, subjectOf } from "./comparison.ts";
import { figures } from "./figures.ts";
import { drivers, gridProblems } from "./summary.ts";
import { printable } from "./text.ts";
import { wordsFor } from "./words.ts";

/** A finding to show beside a line of the user's files. */
export interface Annotation {
  readonly severity: Diagnostic["severity"];
  readonly title: string;
  readonly message: string;
  readonly file?: string;
  readonly line?: number;
}

const EDITS_PER_CHECK = 3;
const MAX_TITLE = 200;

/**
 * Most important first, as GitHub shows only a few: the edited lines, and then the first finding of every list before
 * the second of any. A finding that does not fail the gate is a warning or a note.
 */
export function annotations(result: Result, failOn?: FailOn): Annotation[] {
  const { loosened = [], diagnostics = [] } = result.baseline ?? {};
  const edits = result.grids.flatMap((grid) => grid.checks.map((check) => editAnnotations(grid, check)));
  const findings = result.grids.flatMap((grid) => [
    gridProblems(grid, Number.POSITIVE_INFINITY).map(diagnosticAnnotation),
    ...grid.checks.flatMap((check) => [
      check.diagnostics.map(diagnosticAnnotation),
      ...spotAnnotations(grid, check, failOn),
    ]),
  ]);
  return [
    ...inTurn([loosened.map(loosenedAnnotation), ...edits]),
    ...inTurn([diagnostics.map(diagnosticAnnotation), ...findings]),
  ];
}

function inTurn(lists: readonly Annotation[][]): Annotation[] {
  return lists
    .flatMap((list) => list.map((annotation, rank) => ({ annotation, rank })))
    .sort((a, b) => a.rank - b.rank)
    .map(({ annotation }) => annotation);
}

export function diagnosticAnnotation({ severity, code, message, hint, file, line }: Diagnostic): Annotation {
  const text = hint ? `${printable(message)}\n${printable(hint)}` : printable(message);
  return { severity, title: `gridgate: ${code}`, message: text, file, line };
}

function loosenedAnnotation(item: Loosening): Annotation {
  const title = printable(`gridgate: ${subjectOf(item)}: loosened`, MAX_TITLE);
  return { severity: "warning", title, message: printable(item.message), file: item.file, line: item.line };
}

function titleOf(grid: GridResult, check: CheckResult, status: string): string {
  return printable(`gridgate: ${grid.name} / ${check.name}: ${status}`, MAX_TITLE);
}

/** The harmful edits. A removed line is in no file that GitHub shows, so its annotation is on the file as a whole. */
function editAnnotations(grid: GridResult, check: CheckResult): Annotation[] {
  const { edits = [], verdict } = check.comparison ?? {};
  const harmful = edits.filter(({ estimate }) => (estimate === null ? verdict === "fail" : estimate > 0));
  return harmful.slice(0, EDITS_PER_CHECK).map((edit) => {
    const effect = `Its estimated effect on the ${edit.metric} at ${printable(edit.node)} is ${estimateText(edit)}.`;
    return {
      severity: verdict === "fail" ? "error" : "note",
      title: titleOf(grid, check, "edit"),
      message: `${printable(edit.element)} ${editText(edit)}. ${effect}`,
      file: edit.file,
      line: edit.action === "removed" ? undefined : edit.line,
    };
  });
}

/** A list for each metric. */
function spotAnnotations(grid: GridResult, check: CheckResult, failOn: FailOn | undefined): Annotation[][] {
  const annotate = (spot: HotSpot): Annotation => {
    const { noise, limit } = figures(spot);
    const explained = check.worst.find(({ node, metric }) => node === spot.node && metric === spot.metric);
    const causes = explained && drivers(explained);
    const lines = [
      `The worst ${spot.metric} at ${printable(spot.node)} is ${noise}; the limit is ${limit}.`,
      spot.nodes > 1 && `It is the worst of a hot spot of ${wordsFor([spot]).counted(spot.nodes)}.`,
      causes && `Driven by ${causes}.`,
    ];
    const tolerated = failOn === "regressions" && (spot.change === "unchanged" || spot.change === "better");
    return {
      severity: spot.verdict === "waived" ? "note" : tolerated ? "warning" : "error",
      title: titleOf(grid, check, spotStatus(spot)),
      message: lines.filter(Boolean).join("\n"),
      file: spot.file,
      line: spot.line,
    };
  };
  const spots = check.hotSpots ?? [];
  const metrics = new Set(spots.map((spot) => spot.metric));
  return [...metrics].map((metric) => spots.filter((spot) => spot.metric === metric).map(annotate));
}
