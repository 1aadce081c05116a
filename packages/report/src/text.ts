import type { Location } from "@gridgate/netlist";

/** Controls, line separators and the invisible marks that reorder text. */
const UNPRINTABLE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/** Puts a user's name into a sentence, escaped as one format needs. */
export type Quote = (name: string) => string;

/** A user's text as one line that can neither move a terminal's cursor nor end a comment. */
export function printable(text: string, maxLength = 1000): string {
  const clipped = text.length > maxLength ? `${text.slice(0, maxLength)}...` : text;
  return clipped.replace(UNPRINTABLE, (char) => (char === "\t" ? " " : `\\u{${char.charCodeAt(0).toString(16)}}`));
}

/** `12,345`, without `Intl`, which is slow to load. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function place({ file, line }: Partial<Location>): string {
  return file === undefined ? "" : `${printable(file)}${line ? `:${line}` : ""}`;
}

export function duration(seconds: number): string {
  return seconds < 120 ? `${seconds.toFixed(seconds < 10 ? 2 : 0)} s` : `${(seconds / 60).toFixed(1)} min`;
}
