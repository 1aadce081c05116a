import { resolve } from "node:path";
import { collapsed, type Diagnostic, readLines } from "@gridgate/netlist";
import type { Island } from "@gridgate/results";
import type { Config } from "../config/config.ts";

type Placed = Pick<Diagnostic, "file" | "line" | "excerpt">;

interface Findings {
  readonly islands: readonly Island[];
  readonly diagnostics: readonly Diagnostic[];
  readonly checks?: readonly { readonly diagnostics: readonly Diagnostic[] }[];
}

const QUOTED_ISLANDS = 10;

/** Collapses a grid's diagnostics, and gives each the text of its line. Circuits keep no text, so it is read again. */
export async function withExcerpts<Grid extends Findings>(
  grid: Grid,
  { base, root }: Pick<Config, "base" | "root">,
): Promise<Grid> {
  const diagnostics = collapsed(grid.diagnostics);
  const checks = grid.checks?.map((check) => ({ ...check, diagnostics: collapsed(check.diagnostics) }));
  const islands = grid.islands.slice(0, QUOTED_ISLANDS);
  const places: Placed[] = [...islands, ...diagnostics, ...(checks ?? []).flatMap((check) => check.diagnostics)];

  const wanted = new Map<string, number[]>();
  for (const { file, line, excerpt } of places) {
    if (file && line && excerpt === undefined) wanted.set(file, [...(wanted.get(file) ?? []), line]);
  }
  const texts = new Map<string | undefined, Map<number, string>>();
  for (const [file, lines] of wanted) texts.set(file, await readLines(resolve(base ?? ".", file), lines, { root }));

  const quote = <Item extends Placed>(item: Item): Item => {
    const excerpt = item.excerpt ?? texts.get(item.file)?.get(item.line ?? 0);
    return excerpt ? { ...item, excerpt } : item;
  };
  return {
    ...grid,
    islands: [...islands.map(quote), ...grid.islands.slice(QUOTED_ISLANDS)],
    diagnostics: diagnostics.map(quote),
    ...(checks && { checks: checks.map((check) => ({ ...check, diagnostics: check.diagnostics.map(quote) })) }),
  };
}
