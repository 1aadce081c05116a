import {
  closeSync,
  existsSync,
  lstatSync,
  openSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { InputError } from "@gridgate/netlist";
import { type CheckName, COPY_ENDING, RESULT_FILE, WITNESS_ENDING } from "./file-names.ts";
import { type Chunks, isReportFile, possibleFiles } from "./formats.ts";
import { makeFolder, requireAbsent, writing } from "./writing.ts";

/** Lists the files that gridgate wrote to a folder, one a line. No other file there is ever replaced or removed. */
const MANIFEST = ".gridgate-files";
const PARTIAL = /^\.gridgate-\d+\.partial$/;

export interface ReportFile {
  readonly name: string;
  readonly content: () => Chunks;
}

/**
 * Removes an earlier run's verdict and tables, so that a run that ends early leaves none to be taken for its own.
 * Witness decks can be inputs, and the copies of inputs a baseline's, so those stay until `replaceFiles`.
 */
export function withdrawReport(folder: string): void {
  writing(folder, () => {
    const owned = ownedFiles(folder);
    if (owned.length === 0) return;
    const staying = owned.filter((name) => name.endsWith(WITNESS_ENDING) || name.endsWith(COPY_ENDING));
    if (owned.includes(RESULT_FILE)) rmSync(join(folder, RESULT_FILE));
    for (const name of owned) if (!staying.includes(name)) rmSync(join(folder, name), { force: true });
    writeManifest(folder, staying);
  });
}

/** Creates the folder, and finds before the run whatever would keep the report from being written after it. */
export function prepareFolder(folder: string, checks: readonly CheckName[]): void {
  const names = possibleFiles(checks);
  requireDistinct(names);
  writing(folder, () => {
    makeFolder(folder);
    for (const name of readdirSync(folder)) if (PARTIAL.test(name)) rmSync(join(folder, name));
    const owned = ownedFiles(folder);
    for (const name of names) if (!owned.includes(name)) requireAbsent(join(folder, name));
    writeManifest(folder, owned);
  });
}

/** Puts `files`, in order, in place of gridgate's earlier ones. Those among the paths in `inputs` are left alone. */
export function replaceFiles(folder: string, files: readonly ReportFile[], inputs: readonly string[]): void {
  writing(folder, () => {
    makeFolder(folder);
    const read = new Set(inputs.filter((path) => existsSync(path)).map((path) => realpathSync(path)));
    const owned = ownedFiles(folder);
    const kept = owned.filter((name) => read.has(realpathSync(join(folder, name))));
    for (const name of owned) if (!kept.includes(name)) rmSync(join(folder, name));
    for (const { name } of files) requireAbsent(join(folder, name));
    writeManifest(folder, [...kept, ...files.map((file) => file.name)]);
    for (const { name, content } of files) writeAtomically(folder, name, content());
  });
}

function ownedFiles(folder: string): string[] {
  const manifest = join(folder, MANIFEST);
  if (!existsSync(manifest) || !lstatSync(manifest).isFile()) return [];
  const listed = new Set(readFileSync(manifest, "utf8").split("\n"));
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && listed.has(entry.name) && isReportFile(entry.name))
    .map((entry) => entry.name);
}

function writeManifest(folder: string, names: readonly string[]): void {
  writeAtomically(folder, MANIFEST, [Buffer.from(names.map((name) => `${name}\n`).join(""))]);
}

function writeAtomically(folder: string, name: string, content: Chunks): void {
  const partial = join(folder, `.gridgate-${process.pid}.partial`);
  rmSync(partial, { force: true });
  const file = openSync(partial, "wx");
  try {
    try {
      for (const chunk of content) writeFileSync(file, chunk);
    } finally {
      closeSync(file);
    }
    renameSync(partial, join(folder, name));
  } finally {
    rmSync(partial, { force: true });
  }
}

/** Compares without case, as some file systems do. */
function requireDistinct(names: readonly string[]): void {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name.toLowerCase())) {
      const message = `Two checks would both write ${name}.`;
      throw new InputError({ code: "file-name-clash", message, hint: "Rename one of the grids or checks." });
    }
    seen.add(name.toLowerCase());
  }
}
