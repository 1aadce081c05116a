import { collapsed, InputError, type InputFile, type Problem } from "@gridgate/netlist";
import { type Document, isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from "yaml";
import * as z from "zod/mini";
import { aliasFault } from "./aliases.ts";
import { explainIssue } from "./issues.ts";
import type { KeyPath, Locate } from "./locate.ts";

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
  const document = parseDocument(text, { lineCounter: lines, prettyErrors: false, merge: true, logLevel: "error" });
  const lineAt = (offset: number): number => lines.linePos(offset).line;
  const locate: Locate = (...keys) => ({ file: file.path, line: lineAt(offsetOf(document, keys)) });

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
  const fault = aliasFault(document, noun);
  if (fault) throw refuse([{ ...fault.problem, file: file.path, line: lineAt(fault.offset) }]);
  let content: unknown;
  try {
    content = document.toJS({ maxAliasCount: -1 });
  } catch (cause) {
    throw syntaxError((cause as Error).message, 1);
  }
  const parsed = z.safeParse(schema, content, { reportInput: true });
  if (!parsed.success) throw refuse(parsed.error.issues.flatMap((issue) => explainIssue(issue, locate, schema, noun)));
  return { content: parsed.data, text, locate, refuse };
}

function offsetOf(document: Document, keys: KeyPath): number {
  let node: unknown = document.contents;
  let offset = isNode(node) ? (node.range?.[0] ?? 0) : 0;
  for (const key of keys) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node)
      ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === key)
      : undefined;
    const marker = pair ? pair.key : isSeq(node) ? node.items[key as number] : undefined;
    if (!isNode(marker)) break;
    offset = marker.range?.[0] ?? offset;
    node = pair ? pair.value : marker;
  }
  return offset;
}
