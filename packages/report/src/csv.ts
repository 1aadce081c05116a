import { printable } from "./text.ts";

/** A user's name as one CSV field. An apostrophe keeps a spreadsheet from running it as a formula. */
export function csvField(name: string): string {
  const line = printable(name, Number.POSITIVE_INFINITY);
  const text = /^\s*[=+\-@]/.test(line) ? `'${line}` : line;
  return /[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

const PLAIN = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(/[\w./:[\]<>\\#$!]/.test(String.fromCharCode(byte))),
);

/** True only if `csvField` would leave these bytes as they are. */
export function isPlainField(bytes: Uint8Array, start: number, end: number): boolean {
  for (let i = start; i < end; i++) if (!PLAIN[bytes[i]]) return false;
  return true;
}
