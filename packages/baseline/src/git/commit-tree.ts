import { closeSync, existsSync, mkdirSync, mkdtempSync, openSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, isAbsolute, join, posix, relative, resolve, sep } from "node:path";
import { writing } from "@gridgate/report";
import { git } from "./git.ts";

const LINK = "120000";
/** The files that decide how git turns a blob into a file. */
const CONVERTERS = [".gitattributes", ".lfsconfig"];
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
  /** Makes git take the copy for its working tree, and so obey the commit's attributes and not the change's. */
  private readonly env: NodeJS.ProcessEnv;

  private constructor(top: string, commit: string, entries: readonly Entry[], gitFolder: string) {
    this.top = top;
    this.commit = commit;
    this.entries = new Map(entries.map((entry) => [entry.path, entry]));
    const folder = writing(tmpdir(), () => mkdtempSync(join(tmpdir(), "gridgate-baseline-")));
    this.root = join(folder, basename(top) || "repository");
    this.env = {
      GIT_DIR: gitFolder,
      GIT_WORK_TREE: this.root,
      GIT_INDEX_FILE: join(folder, `${basename(this.root)}.index`),
    };
  }

  static async open(top: string, commit: string): Promise<CommitTree> {
    const listing = await git(top, ["ls-tree", "-r", "-z", commit]);
    const entries = [...listing.matchAll(/(\d+) (\w+) (\w+)\t([^\0]+)\0/g)]
      .filter(([, , type]) => type === "blob")
      .map(([, mode, , id, path]) => ({ path, mode, id }));
    return new CommitTree(top, commit, entries, (await git(top, ["rev-parse", "--absolute-git-dir"])).trimEnd());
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
      await this.copyConverters(entry.path);
      await this.write(target, ["--filters", `--path=${entry.path}`, entry.id]);
      copied++;
    }
    return copied;
  }

  /** Copies the files in each folder above a path that say how to convert it. Git follows no link to one. */
  private async copyConverters(path: string): Promise<void> {
    const folders = path.split("/").map((_, depth, parts) => parts.slice(0, depth));
    for (const own of folders.flatMap((parts) => CONVERTERS.map((name) => [...parts, name].join("/")))) {
      const [entry, target] = [this.entries.get(own), join(this.root, own)];
      if (entry && entry.mode !== LINK && !existsSync(target)) await this.write(target, ["blob", entry.id]);
    }
  }

  private async write(target: string, args: readonly string[]): Promise<void> {
    const output = writing(this.root, () => {
      mkdirSync(dirname(target), { recursive: true });
      return openSync(target, "wx");
    });
    try {
      await git(this.root, ["cat-file", ...args], { output, env: this.env });
    } finally {
      closeSync(output);
    }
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

  /** What can make the same card read other text: deleted files, and symbolic links or attributes that differ. */
  async rearrangements(): Promise<{ readonly deleted: readonly string[]; readonly isRewritten: boolean }> {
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
      isRewritten: changes.some(
        ([, before, after, , path]) => before === LINK || after === LINK || CONVERTERS.includes(posix.basename(path)),
      ),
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
