import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { allocationFailure } from "../memory/refusals.ts";
import { nearestNames } from "../names.ts";
import { didYouMean, quoted, Refusal, refuse } from "../problems.ts";

export interface ReadOptions {
  /** Shown paths are relative to this folder. Default: the working directory. */
  base?: string;
  /** If set, no file or include may resolve outside this folder, through symbolic links or otherwise. */
  root?: string;
  /** If set, only these files exist: each absolute path, with the path of a copy that is read in its place. */
  copies?: ReadonlyMap<string, string>;
  signal?: Pick<AbortSignal, "throwIfAborted">;
  /** Called with the absolute path of each file that does not exist, before that is refused. */
  onMissing?(path: string): void;
  /** In bytes on disk. The total grows as includes are found. */
  onProgress?(bytesDone: number, bytesTotal: number): void;
}

/** A regular file that the options allow. */
export interface LocatedFile {
  /** Absolute, with links unresolved: includes are relative to its folder. */
  readonly path: string;
  readonly realPath: string;
  readonly shown: string;
  readonly size: number;
}

export function shownPath(path: string, options: ReadOptions): string {
  return relative(options.base ?? ".", path).replaceAll(sep, "/") || ".";
}

function realPathOf(path: string): string | undefined {
  try {
    return realpathSync.native(path);
  } catch {
    return undefined;
  }
}

/** Where a path leads. For one that does not exist, its nearest existing folder decides. */
function destination(path: string): string {
  for (let folder = path; ; folder = dirname(folder)) {
    const real = realPathOf(folder);
    if (real !== undefined) return resolve(real, relative(folder, path));
    if (folder === dirname(folder)) return path;
  }
}

/** Git's own folder can hold a token, and an error would quote it, so it is never read. */
export function isAllowed(path: string, { root }: ReadOptions): boolean {
  const route = relative(destination(resolve(root ?? ".")), destination(path));
  const parts = route.split(sep);
  if (parts.some((part) => part.toLowerCase() === ".git")) return false;
  return root === undefined || (parts[0] !== ".." && !isAbsolute(route));
}

/**
 * Where the last of `chain` finds a file that it includes: beside itself, or else beside the top-level file, which is
 * the first. Backslashes may be Windows' separators.
 */
export function includedPath(written: string, chain: readonly LocatedFile[], options: ReadOptions): string {
  const candidates = [chain[chain.length - 1], chain[0]].flatMap((file) =>
    [written, written.replaceAll("\\", "/")].map((path) => resolve(dirname(file.path), path)),
  );
  return (
    candidates.find((path) => options.copies?.has(path) ?? (isAllowed(path, options) && existsSync(path))) ??
    candidates[1]
  );
}

function neighbours(path: string, options: ReadOptions): string[] {
  try {
    return isAllowed(dirname(path), options) ? nearestNames(readdirSync(dirname(path)), basename(path), 1) : [];
  } catch {
    return [];
  }
}

/** Why a file cannot be read, unless it is for lack of memory: that error is returned as it is. */
export function unreadable(shown: string, error: unknown): unknown {
  if (allocationFailure(error)) return error;
  const reason = (error as NodeJS.ErrnoException).code ?? "unknown error";
  return new Refusal("unreadable-file", `The file ${quoted(shown)} cannot be read (${reason}).`);
}

export function locate(given: string, options: ReadOptions): LocatedFile {
  const path = resolve(given);
  const shown = shownPath(path, options);
  const source = options.copies ? options.copies.get(path) : path;
  if (source === undefined) refuse("missing-file", `The report has no copy of ${quoted(shown)}.`);
  if (!options.copies && !isAllowed(path, options)) {
    refuse(
      "outside-root",
      `The file ${quoted(shown)} is outside the folder that may be read.`,
      "Copy it into the project, and not under .git. A symbolic link that leads outside does not count.",
    );
  }
  try {
    const realPath = realpathSync.native(source);
    const stats = statSync(realPath);
    if (stats.isFile()) return { path, realPath, shown, size: stats.size };
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code !== "ENOENT" && code !== "ENOTDIR") throw unreadable(shown, error);
    options.onMissing?.(path);
    refuse("missing-file", `The file ${quoted(shown)} does not exist.`, didYouMean(neighbours(path, options)));
  }
  return refuse("not-a-file", `${quoted(shown)} is a folder, pipe or device, not a file.`);
}
