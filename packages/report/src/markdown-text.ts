import type { Diagnostic } from "@gridgate/netlist";
import { markdownTable } from "markdown-table";
import { diagnosticsText } from "./diagnostics.ts";
import { printable } from "./text.ts";

const MAX_QUOTED = 300;

/** A user's text as code, where GitHub reads no markup, link or mention. */
export function code(text: string): string {
  const line = printable(text, MAX_QUOTED);
  if (/^[^`|\\]+$/.test(line)) return `\`${line}\``;
  return `<code>${line.replace(/[^\p{L}\p{N} ]/gu, (char) => `&#${char.codePointAt(0)};`)}</code>`;
}

/** A sentence that may hold a user's text. It stays prose only if nothing in it could mean anything to GitHub. */
export function prose(text: string): string {
  return text.length <= MAX_QUOTED && /^(?:[A-Za-z\d ,%]|\.(?=\d| |$))+$/.test(text) ? text : code(text);
}

export function fenced(diagnostics: readonly Diagnostic[]): string {
  if (diagnostics.length === 0) return "";
  const text = diagnosticsText(diagnostics);
  const longestRun = (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 2);
  const fence = "`".repeat(longestRun + 1);
  return `\n${fence}text\n${text}${fence}\n`;
}

/** `align` has an `l` or an `r` for each of the first columns. Empty without rows. */
export function table(header: readonly string[], rows: readonly string[][], align: string): string {
  return rows.length === 0
    ? ""
    : `\n${markdownTable([header, ...rows], { align: [...align], alignDelimiters: false })}\n`;
}

export function paragraph(text: string): string {
  return text && `\n${text}\n`;
}
