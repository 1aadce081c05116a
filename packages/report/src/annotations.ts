import type { CheckResult, Diagnostic, GridResult, Result, WorstNode } from "@gridgate/signoff";
import { figures } from "./figures.ts";
import { drivers, gridProblems } from "./summary.ts";
import { printable } from "./text.ts";

/** A finding to show beside a line of the user's files. */
export interface Annotation {
  readonly severity: Diagnostic["severity"];
  readonly title: string;
  readonly message: string;
  readonly file?: string;
  readonly line?: number;
}

/** Most important first, as a reader may show only a few: the first finding of every list comes before any second. */
export function annotations(result: Result): Annotation[] {
  const lists = result.grids.flatMap((grid) => [
    gridProblems(grid, Number.POSITIVE_INFINITY).map(diagnosticAnnotation),
    ...grid.checks.flatMap((check) => [check.diagnostics.map(diagnosticAnnotation), ...nodeAnnotations(grid, check)]),
  ]);
  return lists
    .flatMap((list) => list.map((annotation, rank) => ({ annotation, rank })))
    .sort((a, b) => a.rank - b.rank)
    .map(({ annotation }) => annotation);
}

export function diagnosticAnnotation({ severity, code, message, hint, file, line }: Diagnostic): Annotation {
  const text = hint ? `${printable(message)}\n${printable(hint)}` : printable(message);
  return { severity, title: `gridgate: ${code}`, message: text, file, line };
}

/** A list for each metric. */
function nodeAnnotations(grid: GridResult, check: CheckResult): Annotation[][] {
  const unproved = check.worst.filter((node) => node.verdict !== "pass");
  const annotate = (node: WorstNode): Annotation => {
    const { noise, limit } = figures(node);
    const causes = drivers(node);
    const finding = `The worst ${node.metric} at ${printable(node.node)} is ${noise}; the limit is ${limit}.`;
    return {
      severity: "error",
      title: printable(`gridgate: ${grid.name} / ${check.name}: ${node.verdict}`, 200),
      message: causes ? `${finding}\nDriven by ${causes}.` : finding,
      file: node.file,
      line: node.line,
    };
  };
  const metrics = new Set(unproved.map((node) => node.metric));
  return [...metrics].map((metric) => unproved.filter((node) => node.metric === metric).map(annotate));
}
