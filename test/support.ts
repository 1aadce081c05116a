import { type ChildProcess, execFile } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Result } from "@gridgate/results";
import { inject } from "vitest";
import { ROOT } from "../scripts/workspace.ts";

export { ROOT };

/** The bundle made for this run of the tests. */
export const DIST = join(inject("scratch"), "dist");

export interface ProcessOptions {
  /** Default: a new, empty folder. */
  readonly cwd?: string;
  readonly env?: NodeJS.ProcessEnv;
  readonly onSpawn?: (child: ChildProcess) => void;
}

export interface Finished {
  /** The exit code, or the signal that ended the process. */
  readonly code: number | string;
  readonly stdout: string;
  readonly stderr: string;
  readonly cwd: string;
  /** `gridgate-out` in `cwd`: where the report goes by default. */
  readonly out: string;
}

/** A new folder holding `files`, removed when the tests end. */
export function tempFolder(files: Record<string, string> = {}): string {
  const folder = mkdtempSync(join(inject("scratch"), "case-"));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

/** A private copy of one fixture's folder, with the other fixtures beside it. */
export function fixture(name: string): string {
  const copy = tempFolder();
  cpSync(join(ROOT, "fixtures"), copy, { recursive: true, filter: (path) => !path.endsWith("gridgate-out") });
  return join(copy, name);
}

export function runProcess(file: string, args: readonly string[], options: ProcessOptions = {}): Promise<Finished> {
  const { cwd = tempFolder(), onSpawn } = options;
  const env = { ...process.env, FORCE_COLOR: undefined, NO_COLOR: undefined, ...options.env };
  return new Promise((resolve) => {
    const child = execFile(file, args, { cwd, env, maxBuffer: 1 << 28 }, (error, stdout, stderr) => {
      const code = error ? (error.code ?? error.signal ?? "unknown") : 0;
      resolve({ code, stdout, stderr, cwd, out: join(cwd, "gridgate-out") });
    });
    onSpawn?.(child);
  });
}

/** Runs the bundled command as a process. */
export function gridgate(args: readonly string[], options?: ProcessOptions): Promise<Finished> {
  return runProcess(process.execPath, [join(DIST, "cli.js"), ...args], options);
}

export function readResult(out: string): Result {
  return JSON.parse(readFileSync(join(out, "result.json"), "utf8"));
}

/** The rows of a CSV file with no quoted fields, keyed by its header. */
export function readCsv(path: string): Record<string, string>[] {
  const [header, ...rows] = readFileSync(path, "utf8")
    .trimEnd()
    .split("\n")
    .map((line) => line.split(","));
  return rows.map((row) => Object.fromEntries(header.map((key, i) => [key, row[i]])));
}
