import { collapsed, InputError, type InputFile, type Problem } from "@gridgate/netlist";
import { type Document, LineCounter, parseDocument } from "yaml";
import * as z from "zod/mini";
import { aliasFault } from "./aliases.ts";
import { explainIssue } from "./issues.ts";
import type { Locate } from "./locate.ts";
import { Outline } from "./outline.ts";

export interface ParsedYaml<Content> {
  readonly content: Content;
  readonly text: string;
  readonly locate: Locate;
  /** An error that lists problems by line, each with that line's text. */
  readonly refuse: (problems: readonly Problem[]) => InputError;
}

/** Reads YAML that must fit a schema, or throws an `InputError`. `noun` is what its messages call the file. */
export function parseYaml<Schema extends z.ZodMiniType>(
  written: string,
  file: InputFile,
  schema: Schema,
  noun: string,
): ParsedYaml<z.output<Schema>> {
  // Text pasted from a web page is often spaced with non-breaking spaces, which YAML takes for letters.
  const text = written.replaceAll("\u00a0", " ");
  const lines = new LineCounter();
  const document = documentOf(text, lines);
  const lineAt = (offset: number): number => lines.linePos(offset).line;

  const refuse = (problems: readonly Problem[]): InputError => {
    const source = text.split("\n");
    const [first, ...others] = collapsed(problems.toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0))).map((problem) => ({
      ...problem,
      excerpt: source[(problem.line ?? 1) - 1]?.slice(0, 200).trimEnd(),
    }));
    return new InputError(first, ...others);
  };
  const syntaxError = (cause: string, line: number): InputError => {
    const message = `The ${noun} is not valid YAML: ${cause}`;
    const hint = /^```/m.test(text)
      ? "Remove the ``` lines."
      : 'Indent with spaces, and put a pattern in quotes: match: "*".';
    return refuse([{ code: "config-syntax", message, hint, file: file.path, line }]);
  };

  const [error] = document.errors;
  if (error) throw syntaxError(error.message, lineAt(error.pos[0]));
  const outline = new Outline(document);
  if (outline.badKey) throw syntaxError(outline.badKey.cause, lineAt(outline.badKey.offset));
  const locate: Locate = (...keys) => ({ file: file.path, line: lineAt(outline.offsetOf(keys)) });
  const fault = aliasFault(document, noun);
  if (fault) throw refuse([{ ...fault.problem, file: file.path, line: lineAt(fault.offset) }]);
  let content: unknown;
  try {
    content = document.toJS({ maxAliasCount: -1 });
  } catch (cause) {
    throw syntaxError((cause as Error).message, 1);
  }
  let parsed: z.core.util.SafeParseResult<z.output<Schema>>;
  try {
    parsed = z.safeParse(schema, content, { reportInput: true });
  } catch (cause) {
    // zod passes a list's faults as arguments, and some 100,000 of them overflow the stack.
    if (!(cause instanceof RangeError)) throw cause;
    const [message, hint] = [`The ${noun} has too many faults to list.`, "Check one entry of its longest list alone."];
    throw refuse([{ code: "too-many-errors", message, hint, file: file.path, line: 1 }]);
  }
  if (!parsed.success) throw refuse(parsed.error.issues.flatMap((issue) => explainIssue(issue, locate, schema, noun)));
  return { content: parsed.data, text, locate, refuse };
}

/** `Outline` checks the keys. No config needs `!!omap`, whose own check of them is as slow. */
function documentOf(text: string, lineCounter: LineCounter): Document {
  // Each fault becomes an `Error`, and a text can have a million. Their stack traces would take most of the time.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return parseDocument(text, {
      lineCounter,
      prettyErrors: false,
      merge: true,
      logLevel: "error",
      uniqueKeys: false,
      resolveKnownTags: false,
      customTags: (tags) => tags.filter((tag) => typeof tag === "string" || !tag.tag.endsWith(":omap")),
    });
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}
