import { closeSync, existsSync, mkdirSync, mkdtempSync, openSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, isAbsolute, join, posix, relative, resolve, sep } from "node:path";
import { writing } from "@gridgate/report";
import { git } from "./git.ts";

const LINK = "120000";
const MAX_LINKS = 40;
const PATHS_PER_COMMAND = 100;

interface Entry {
  /** From the top of the repository, with forward slashes. */
  readonly path: string;
  readonly mode: string;
  readonly id: string;
}

/**
 * A commit's files, copied to a temporary folder as they are asked for: a chip's repository is far larger than its
 * netlists. A symbolic link is followed within the commit and copied as a plain file, so nothing there leads outside.
 * Paths given to it are those of the working tree. Call `remove` when done.
 */
export class CommitTree {
  /** The copy of the repository's top folder. */
  readonly root: string;
  private readonly top: string;
  private readonly commit: string;
  private readonly entries: ReadonlyMap<string, Entry>;

  private constructor(top: string, commit: string, entries: readonly Entry[]) {
    this.top = top;
    this.commit = commit;
    this.entries = new Map(entries.map((entry) => [entry.path, entry]));
    const folder = writing(tmpdir(), () => mkdtempSync(join(tmpdir(), "gridgate-baseline-")));
    this.root = join(folder, basename(top) || "repository");
  }

  static async open(top: string, commit: string): Promise<CommitTree> {
    const listing = await git(top, ["ls-tree", "-r", "-z", commit]);
    const entries = [...listing.matchAll(/(\d+) (\w+) (\w+)\t([^\0]+)\0/g)]
      .filter(([, , type]) => type === "blob")
      .map(([, mode, , id, path]) => ({ path, mode, id }));
    return new CommitTree(top, commit, entries);
  }

  copyOf(path: string): string {
    return resolve(this.root, relative(this.top, path));
  }

  originalOf(copy: string): string {
    return resolve(this.top, relative(this.root, copy));
  }

  /** The commit's files for which `wanted` holds, given the last part of their path. */
  filesNamed(wanted: (name: string) => boolean): string[] {
    return [...this.entries.keys()].filter((path) => wanted(posix.basename(path))).map((path) => join(this.top, path));
  }

  /** Copies those of the files that the commit has, as a checkout would write them. Resolves to how many were new. */
  async copy(paths: readonly string[]): Promise<number> {
    let copied = 0;
    for (const path of paths) {
      const [entry, target] = [await this.find(path), this.copyOf(path)];
      if (!entry || existsSync(target)) continue;
      const output = writing(this.root, () => {
        mkdirSync(dirname(target), { recursive: true });
        return openSync(target, "wx");
      });
      try {
        await git(this.top, ["cat-file", "--filters", `--path=${entry.path}`, entry.id], { output });
      } finally {
        closeSync(output);
      }
      copied++;
    }
    return copied;
  }

  /** Whether the commit has each of these files as the working tree has it. Git LFS downloads nothing for this. */
  async hasSame(paths: readonly string[]): Promise<boolean> {
    const ids: string[] = [];
    for (const path of paths) {
      const entry = await this.find(path);
      if (!entry || !existsSync(path)) return false;
      ids.push(entry.id);
    }
    for (let first = 0; first < paths.length; first += PATHS_PER_COMMAND) {
      const hashes = await git(this.top, ["hash-object", "--", ...paths.slice(first, first + PATHS_PER_COMMAND)]);
      if (hashes.trimEnd() !== ids.slice(first, first + PATHS_PER_COMMAND).join("\n")) return false;
    }
    return true;
  }

  /** What can make the same `.include` card read another file: deleted files, and symbolic links that differ. */
  async rearrangements(): Promise<{ readonly deleted: readonly string[]; readonly relinked: boolean }> {
    const listing = await git(this.top, [
      "diff",
      "--raw",
      "-z",
      "--no-renames",
      "--ignore-submodules",
      this.commit,
      "--",
    ]);
    const changes = [...listing.matchAll(/:(\d+) (\d+) \w+ \w+ (\w)\0([^\0]+)\0/g)];
    return {
      deleted: changes.filter(([, , , status]) => status === "D").map(([, , , , path]) => join(this.top, path)),
      relinked: changes.some(([, before, after]) => before === LINK || after === LINK),
    };
  }

  remove(): void {
    rmSync(dirname(this.root), { recursive: true, force: true });
  }

  /** The file that a path leads to in the commit, unless it leads outside. */
  private async find(path: string): Promise<Entry | undefined> {
    const route = relative(this.top, path);
    let parts = isAbsolute(route) ? [".."] : route.split(sep);
    for (let links = 0; links < MAX_LINKS && parts[0] !== ".."; links++) {
      const prefixes = parts.map((_, index) => this.entries.get(parts.slice(0, index + 1).join("/")));
      const depth = prefixes.findIndex((entry) => entry?.mode === LINK);
      const link = prefixes[depth];
      if (!link) return prefixes.at(-1);
      const target = await git(this.top, ["cat-file", "blob", link.id]);
      if (posix.isAbsolute(target)) return undefined;
      parts = posix.join(...parts.slice(0, depth), target, ...parts.slice(depth + 1)).split("/");
    }
    return undefined;
  }
}
