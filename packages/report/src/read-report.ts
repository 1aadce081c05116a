import { existsSync } from "node:fs";
import { join } from "node:path";
import { InputError, namesOf, readText } from "@gridgate/netlist";
import type { Metric, NodeVerdict, PastTable, Result, StoredTable } from "@gridgate/results";
import { inverted, METRICS, RESULT_VERSION, RULES, VERDICT_RANK } from "@gridgate/results";
import * as z from "zod/mini";
import { BRACKETS_HEADER as HEADER } from "./brackets-csv.ts";
import { bracketsFile, RESULT_FILE } from "./file-names.ts";

/** About the longest string that V8 holds. */
const MAX_BYTES = 500e6;
const ROW = /^("(?:[^"]|"")*"|[^",]+),(?:"(?:[^"]|"")*"|[^",]*),(\w+),([^,]+),([^,]+),([^,]+),(\w+)$/;

/** A check's rows, and the SHA-256 of their file. */
type ReadTable = StoredTable & { readonly sha256: string };

/** Reads back a report's folder as a baseline. Throws an `InputError` if it is incomplete or only one shard. */
export function readReport(folder: string): { result: Result; tables: ReadTable[] } {
  if (!existsSync(join(folder, RESULT_FILE))) {
    throw new InputError({
      code: "bad-baseline",
      message: `The baseline's folder "${folder}" has no ${RESULT_FILE}.`,
      hint: "Give the folder of an earlier run's report.",
    });
  }
  const read = (name: string): { text: string; file: string; sha256: string } => {
    const { text, file } = readText(join(folder, name), { root: folder }, MAX_BYTES);
    return { text, file: file.path, sha256: file.sha256 };
  };
  const result = parseResult(read(RESULT_FILE));
  const tables = result.grids.flatMap((grid) =>
    grid.checks
      .filter(({ verdict, nodes }) => verdict !== "error" && nodes.total > 0)
      .map(({ name, nodes }): ReadTable => {
        const names = { grid: grid.name, check: name };
        const csv = read(bracketsFile(names));
        return { ...names, table: parseTable(csv, nodes.total), sha256: csv.sha256 };
      }),
  );
  return { result, tables };
}

function damaged(message: string, file: string, line?: number): InputError {
  const hint = "Make the baseline again, with gridgate check or gridgate merge.";
  return new InputError({ code: "bad-baseline", message, hint, file, ...(line && { line }) });
}

/** Validates the parts that a comparison reads. */
function parseResult({ text, file }: { text: string; file: string }): Result {
  const diagnostics = z.array(z.object({ severity: z.string(), message: z.string() }));
  const check = z.object({
    name: z.string(),
    verdict: z.string(),
    nodes: z.object({ total: z.number() }),
    worst: z.array(
      z.object({
        metric: z.enum(METRICS),
        lower: z.number(),
        upper: z.nullable(z.number()),
        limit: z.number(),
        ceiling: z.optional(z.number()),
      }),
    ),
    inputs: z.object({ netlist: z.string(), settings: z.string() }),
    diagnostics,
  });
  const islands = z.array(z.object({ node: z.string(), loads: z.number() }));
  const schema = z.object({
    config: z.optional(z.object({ path: z.string() })),
    configText: z.optional(z.string()),
    grids: z.array(
      z.object({
        name: z.string(),
        inputs: z.array(z.object({ path: z.string(), sha256: z.string() })),
        islands,
        diagnostics,
        checks: z.array(check),
      }),
    ),
  });
  let result: Result | null;
  try {
    result = JSON.parse(text);
  } catch {
    throw damaged("The baseline's result is not JSON.", file);
  }
  if (result?.version !== RESULT_VERSION) throw damaged(`The baseline is not of version ${RESULT_VERSION}.`, file);
  if (result.shard) throw damaged("The baseline is one shard of a run.", file);
  const [issue] = schema.safeParse(result).error?.issues ?? [];
  if (issue) throw damaged(`The baseline's result has no valid ${issue.path.join(".")}.`, file);
  return result;
}

function parseTable({ text, file }: { text: string; file: string }, total: number): PastTable {
  const [header, ...lines] = text.trimEnd().split("\n");
  if (header !== HEADER) throw damaged(`The baseline's table does not start with ${HEADER}.`, file, 1);
  const count = lines.length;
  const [node, metric, rank] = [new Int32Array(count), new Uint8Array(count), new Uint8Array(count)];
  const [lower, upper, limit] = [new Float64Array(count), new Float64Array(count), new Float64Array(count)];
  const names: string[] = [];
  for (const [row, line] of lines.entries()) {
    const [, field = "", metricName, low, high, cap, verdict] = ROW.exec(line) ?? [];
    [lower[row], upper[row], limit[row]] = [Number(low), Number(high), Number(cap)];
    const isBracket = lower[row] <= upper[row] + 1e-9 && limit[row] >= 0;
    if (!isBracket || !METRICS.includes(metricName as Metric) || !Object.hasOwn(VERDICT_RANK, verdict)) {
      throw damaged("The baseline's table has a row that is not a node's bracket.", file, row + 2);
    }
    const name = nameIn(field);
    metric[row] = METRICS.indexOf(metricName as Metric);
    const rule = RULES[metric[row]];
    const continues = metric[row] > metric[row - 1] && rule.subject === RULES[metric[row - 1]].subject;
    if (name !== names.at(-1) || (rule.subject !== "node" && !continues)) names.push(name);
    node[row] = names.length - 1;
    const own = inverted(rule, { lower: lower[row], upper: upper[row], limit: limit[row] });
    [lower[row], upper[row], limit[row]] = [own.lower, own.upper, own.limit];
    rank[row] = VERDICT_RANK[verdict as NodeVerdict];
  }
  if (names.length !== total) {
    throw damaged(`The baseline's table has ${names.length} nodes, and its ${RESULT_FILE} counts ${total}.`, file);
  }
  return { count, names: namesOf(names), node, metric, lower, upper, limit, rank };
}

/** Undoes `csvField`. */
function nameIn(field: string): string {
  const text = field.startsWith('"') ? field.slice(1, -1).replaceAll('""', '"') : field;
  return text.replace(/^'(?=\s*[=+\-@])/, "");
}
