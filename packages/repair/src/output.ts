import { realpathSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { repositoryOf } from "@gridgate/inputs";
import { createFile, csvField, makeFolder, requireAbsent, writing } from "@gridgate/report";
import type { Config } from "@gridgate/signoff";
import type { Edited } from "./edit/edits.ts";
import { movedConfig } from "./edit/new-config.ts";
import { filePatch } from "./edit/patch.ts";
import type { Sources } from "./edit/sources.ts";
import type { Plan } from "./plan.ts";

export const FIX_FILES = { config: "gridgate.yml", netlists: "netlists", patch: "fix.patch", table: "changes.csv" };

/** Finds, before any work, whatever would keep a fix from being written to a folder. */
export function prepareOutput(out: string): void {
  writing(out, () => {
    makeFolder(out);
    for (const name of Object.values(FIX_FILES)) requireAbsent(join(out, name));
  });
}

export interface Output {
  readonly config: Required<Pick<Config, "file" | "text">> & Config;
  readonly plans: readonly Plan[];
  readonly edits: ReadonlyMap<string, Edited>;
  /** The files to copy: all those of each grid that reads an edited file. */
  readonly copied: readonly Sources[];
}

/** Writes a fix, replacing nothing. Returns the folder that the patch applies in, if there is a patch. */
export function writeFix(out: string, { config, plans, edits, copied }: Output): string | undefined {
  const files = new Map(
    copied.flatMap((sources) => sources.files).flatMap((file) => (file ? [[file.path, file]] : [])),
  );
  const top = commonFolder([...[...files.keys()].map(dirname), ...copied.flatMap(({ folders }) => folders)]);
  const copies = new Map(
    [...files.keys()].map((path) => [path, resolve(out, FIX_FILES.netlists, relative(top, path))]),
  );
  const patched = [...edits.values()].map((edit) => ({ ...edit, path: realpathSync(edit.file.path) }));
  const root = patched.length > 0 ? patchRoot(patched.map(({ path }) => dirname(path))) : undefined;

  writing(out, () => {
    for (const [path, file] of files) createFile(copies.get(path) as string, edits.get(path)?.written ?? file.raw);
    const folder = dirname(resolve(config.base ?? ".", config.file.path));
    createFile(join(out, FIX_FILES.config), movedConfig(config.text, folder, resolve(out), copies));
    createFile(join(out, FIX_FILES.table), tableOf(plans));
    if (root === undefined) return;
    const parts = patched.map(({ path, file, splices, written }) =>
      filePatch(relative(root, path).replaceAll(sep, "/"), file, splices, written),
    );
    createFile(join(out, FIX_FILES.patch), Buffer.concat(parts));
  });
  return root;
}

function tableOf(plans: readonly Plan[]): string {
  const figure = (value: number): number => Number(value.toPrecision(7));
  const rows = plans.flatMap(({ config, changes }) =>
    changes.map(({ action, element, from, to, before, after, cost, file, line }) => [
      ...[config.name, action, element, from, to].map(csvField),
      ...[before, after, cost].map(figure),
      csvField(file),
      line,
    ]),
  );
  const header = "grid,action,element,from,to,before,after,cost,file,line";
  return `${[header, ...rows.map((row) => row.join(","))].join("\n")}\n`;
}

function holds(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return route.split(sep)[0] !== ".." && !isAbsolute(route);
}

function commonFolder(folders: readonly string[]): string {
  let common = folders[0] ?? ".";
  while (common !== dirname(common) && !folders.every((folder) => holds(common, folder))) common = dirname(common);
  return common;
}

/** Git reads a patch's paths from the top of the repository, and outside one from the working folder. */
function patchRoot(folders: readonly string[]): string {
  const common = commonFolder(folders);
  const working = realpathSync(".");
  return repositoryOf(common) ?? (holds(working, common) ? working : common);
}
