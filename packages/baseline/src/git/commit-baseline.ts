import { existsSync } from "node:fs";
import { basename, resolve, win32 } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { Config, Diagnostic, GateInput, GridConfig } from "@gridgate/signoff";
import { configOf, InputError, namedFiles, readGridCircuit } from "@gridgate/signoff";
import type { CommitTree } from "./commit-tree.ts";

/** The commit's version of the config, which may read nothing outside the commit. */
export async function pastConfig(
  tree: CommitTree,
  input: GateInput,
): Promise<{ config?: Config; diagnostics: Diagnostic[] }> {
  const confined = { base: tree.copyOf(resolve(("config" in input && input.base) || ".")), root: tree.root };
  if ("netlists" in input) {
    const netlists = input.netlists.map((path) => tree.copyOf(resolve(path)));
    return { config: { ...configOf({ ...input, netlists }), ...confined }, diagnostics: [] };
  }
  const copy = tree.copyOf(resolve(input.config));
  await tree.copy([resolve(input.config)]);
  try {
    return { config: configOf({ config: copy, ...confined }), diagnostics: [] };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const message = existsSync(copy)
      ? `The baseline's config is not valid: ${error.message}`
      : "The baseline has no such config.";
    const hint = "Every violation counts as new, and loosened settings cannot be told.";
    return { diagnostics: [{ severity: "warning", code: "baseline-incomplete", message, hint }] };
  }
}

/** The grids that have the commit's settings, and read only files that the commit has unchanged. */
export async function identicalGrids(tree: CommitTree, now: Config, past: Config): Promise<string[]> {
  const { deleted, isRewritten } = await tree.rearrangements();
  if (isRewritten) return [];
  const deletedNames = new Set(deleted.map((path) => basename(path)));
  const identical: string[] = [];
  for (const grid of now.grids) {
    const before = past.grids.find(({ name }) => name === grid.name);
    const pastFiles = before && namedFiles(before).map((copy) => tree.originalOf(copy));
    if (!before || settingsText(before) !== settingsText(grid) || !isDeepStrictEqual(pastFiles, namedFiles(grid)))
      continue;
    if (!(await tree.hasSame(namedFiles(grid)))) continue;
    const read = await filesRead(grid, now);
    if (read instanceof InputError || read.some((path) => deletedNames.has(basename(path)))) continue;
    if (await tree.hasSame(read.filter((path) => !namedFiles(grid).includes(path)))) identical.push(grid.name);
  }
  return identical;
}

/**
 * Copies what the commit's grids read. Only reading a netlist tells its includes, so this starts from the files that
 * the present grids read, and then adds those that a reading misses, with any whose names differ only in numbers.
 */
export async function copyGrids(tree: CommitTree, past: Config, present: ReadonlyMap<string, string[]>): Promise<void> {
  const { deleted } = await tree.rearrangements();
  const likeness = (text: string): string => text.replace(/\d+/g, "0");
  for (const grid of past.grids) {
    const read = present.get(grid.name);
    if (!read) continue;
    const names = new Set(read.map((path) => basename(path)));
    const shadowing = deleted.filter((path) => names.has(basename(path)));
    await tree.copy([...namedFiles(grid).map((copy) => tree.originalOf(copy)), ...read, ...shadowing]);
    for (;;) {
      const missing = new Set<string>();
      await filesRead(grid, past, (path) => missing.add(likeness(win32.basename(path))));
      const wanted = tree.filesNamed((name) => missing.has(likeness(name)));
      if ((await tree.copy(wanted)) === 0) break;
    }
  }
}

/** A grid's settings, without the keys that say where its files are. */
function settingsText(grid: GridConfig): string {
  const places = ["paths", "tables", "sectionFiles", "netlist", "folder"];
  return JSON.stringify(Object.entries(grid).filter(([key]) => !places.includes(key)));
}

async function filesRead(
  grid: GridConfig,
  { base, root }: Config,
  onMissing?: (path: string) => void,
): Promise<string[] | InputError> {
  try {
    const { files } = await readGridCircuit(grid, { base, root, onMissing });
    return files.map(({ path }) => resolve(base ?? ".", path));
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}
