import { dirname, resolve } from "node:path";
import { collapsed, InputError, type InputFile, type Problem, readText } from "@gridgate/netlist";
import { type Document, isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from "yaml";
import { aliasFault } from "./aliases.ts";
import type { Config, KeyPath, Locate } from "./config.ts";
import { findConflicts } from "./conflicts.ts";
import { explainIssue } from "./issues.ts";
import { DEFAULT_TOLERANCE } from "./limits.ts";
import { configSchema } from "./schema.ts";

const MAX_BYTES = 1 << 20;

/** Reads and validates a config file. Throws an `InputError` that lists its problems by line. */
export function loadConfig(path: string, options: { base?: string; root?: string } = {}): Config {
  const { text, file } = readText(path, options, MAX_BYTES);
  return { ...parseConfig(text, file, dirname(resolve(path))), ...options };
}

/** The config in a text, whose paths are relative to `folder`. */
export function parseConfig(written: string, file: InputFile, folder: string): Config {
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
  const syntaxError = (message: string, line: number): InputError =>
    refuse([
      {
        code: "config-syntax",
        message: `The config is not valid YAML: ${message}`,
        hint: /^```/m.test(text)
          ? "Remove the ``` lines."
          : 'Indent with spaces, and put a pattern in quotes: match: "*".',
        file: file.path,
        line,
      },
    ]);

  const [error] = document.errors;
  if (error) throw syntaxError(error.message, lineAt(error.pos[0]));
  const fault = aliasFault(document);
  if (fault) throw refuse([{ ...fault.problem, file: file.path, line: lineAt(fault.offset) }]);
  let content: unknown;
  try {
    content = document.toJS({ maxAliasCount: -1 });
  } catch (cause) {
    throw syntaxError((cause as Error).message, 1);
  }
  const parsed = configSchema.safeParse(content, { reportInput: true });
  if (!parsed.success) throw refuse(parsed.error.issues.flatMap((issue) => explainIssue(issue, locate)));
  const conflicts = findConflicts(parsed.data.grids, locate);
  if (conflicts.length > 0) throw refuse(conflicts);

  const today = new Date().toISOString().slice(0, 10);
  const absolute = (names: readonly string[] = []): string[] => names.map((name) => resolve(folder, name));
  const grids = parsed.data.grids.map((grid, g) => ({
    ...grid,
    paths: absolute(grid.netlist),
    tables: { loads: absolute(grid.loads), pads: absolute(grid.pads) },
    locate: (...keys: KeyPath) => locate("grids", g, ...keys),
    checks: grid.checks.map(({ waivers, tolerance, ...check }, c) => ({
      ...check,
      tolerance: tolerance && !tolerance.relative ? tolerance.value : DEFAULT_TOLERANCE,
      ...(tolerance?.relative && { toleranceShare: tolerance.value }),
      ...(waivers && { waivers: waivers.map((waiver) => ({ ...waiver, expired: (waiver.expires ?? today) < today })) }),
      locate: (...keys: KeyPath) => locate("grids", g, "checks", c, ...keys),
    })),
  }));
  return { file, text, grids };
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
