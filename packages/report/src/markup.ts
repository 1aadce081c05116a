import { printable } from "./text.ts";

/** HTML or XML that is safe to write as it is. */
export interface Markup {
  readonly source: string;
}

/** `undefined` and `false` stand for nothing. */
export type Content = Markup | string | number | undefined | false | readonly Content[];

/** The last two are not characters of XML, even as references. */
const SPECIAL = /[&<>"'\ufffe\uffff]/g;

/** A template whose strings stay text, both between tags and in quoted attributes. */
export function markup(parts: TemplateStringsArray, ...values: Content[]): Markup {
  let source = parts[0];
  for (let i = 0; i < values.length; i++) source += sourceOf(values[i]) + parts[i + 1];
  return { source };
}

function sourceOf(content: Content): string {
  if (content === undefined || content === false) return "";
  if (typeof content === "number") return String(content);
  if (typeof content === "string") return printable(content, 2000).replace(SPECIAL, reference);
  return "source" in content ? content.source : content.map(sourceOf).join("");
}

function reference(char: string): string {
  return `&#${Math.min(char.charCodeAt(0), 0xfffd)};`;
}
