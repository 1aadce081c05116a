import { existsSync, lstatSync, mkdirSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { InputError } from "@gridgate/netlist";

const CAUSES: Record<string, string> = {
  EACCES: "permission denied",
  EPERM: "permission denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  ENOTDIR: "part of the path is a file",
  ENOENT: "the folder cannot be created",
  ENAMETOOLONG: "a name is too long",
};

/** Runs `work`, and turns what the file system refuses into an `InputError` about `folder`. */
export function writing<T>(folder: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Error && "syscall" in error)) throw error;
    const { code = "", path, message } = error as NodeJS.ErrnoException;
    if (code === "EEXIST") throw inTheWay(path ?? folder);
    throw new InputError({ code: "cannot-write", message: `Cannot write to ${folder}: ${CAUSES[code] ?? message}.` });
  }
}

function inTheWay(path: string): InputError {
  return new InputError({
    code: "file-in-the-way",
    message: `${path} already exists, and gridgate will not overwrite it.`,
    hint: "Move it, or choose another folder.",
  });
}

/** A symbolic link counts as present, wherever it leads. */
export function requireAbsent(path: string): void {
  if (lstatSync(path, { throwIfNoEntry: false })) throw inTheWay(path);
}

/** Writes a new file, and any folders above it. Throws `EEXIST` rather than overwrite one. */
export function createFile(path: string, content: string | Buffer): void {
  makeFolder(dirname(path));
  writeFileSync(path, content, { flag: "wx" });
}

/** Creates a folder and its parents. Node's recursive `mkdir` never returns on some file systems, such as `/proc`. */
export function makeFolder(path: string): void {
  const parent = dirname(path);
  if (parent !== path && !existsSync(parent)) makeFolder(parent);
  try {
    mkdirSync(path);
  } catch (error) {
    if (!existsSync(path) || !statSync(path).isDirectory()) throw error;
  }
}
