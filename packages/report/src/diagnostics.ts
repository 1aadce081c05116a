import type { Diagnostic } from "@gridgate/netlist";
import picocolors from "picocolors";
import { grouped, place, printable } from "./text.ts";

const COLORS = { error: "red", warning: "yellow", note: "cyan" } as const;
const MAX_EXCERPT = 160;

/** A diagnostic as a compiler would print it: place and cause, the offending line, then what to do. */
export function diagnosticLines(diagnostic: Diagnostic, color = false): string[] {
  const paint = picocolors.createColors(color);
  const { severity, code, message, hint, file, line, excerpt, count = 1 } = diagnostic;
  const where = file === undefined ? "" : `${paint.bold(place(diagnostic))}: `;
  const tag = paint.dim(count > 1 ? `[${code}, ${grouped(count)} in all]` : `[${code}]`);
  const lines = [`${where}${paint.bold(paint[COLORS[severity]](`${severity}:`))} ${printable(message)} ${tag}`];
  if (excerpt) lines.push(`  ${paint.dim(`${line ?? ""} |`)} ${printable(excerpt, MAX_EXCERPT)}`);
  if (hint) lines.push(`  ${paint.dim("hint:")} ${printable(hint)}`);
  return lines;
}

export function diagnosticsText(diagnostics: readonly Diagnostic[], color = false): string {
  return diagnostics.map((diagnostic) => `${diagnosticLines(diagnostic, color).join("\n")}\n`).join("");
}
