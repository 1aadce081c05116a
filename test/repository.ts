import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { devNull } from "node:os";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { tempFolder } from "./support.ts";

/** A file's text, a symbolic link, or `null` to delete it. */
export type Files = Record<string, string | { link: string } | null>;

export function git(cwd: string, ...args: string[]): string {
  const identity = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid"];
  const env = { ...process.env, GIT_CONFIG_GLOBAL: devNull, GIT_CONFIG_NOSYSTEM: "1" };
  return execFileSync("git", [...identity, ...args], { cwd, env, encoding: "utf8", stdio: "pipe" }).trim();
}

export function write(folder: string, files: Files): void {
  for (const [name, content] of Object.entries(files)) {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    rmSync(path, { force: true });
    if (typeof content === "string") writeFileSync(path, content);
    else if (content) symlinkSync(content.link, path);
  }
}

export function commit(folder: string, files: Files): string {
  write(folder, files);
  git(folder, "add", "--all");
  git(folder, "commit", "--allow-empty", "-m", "Change");
  return git(folder, "rev-parse", "HEAD");
}

/** A repository whose branch `main` has one commit. */
export function repository(files: Files): string {
  const folder = tempFolder();
  git(folder, "init", "--initial-branch=main");
  commit(folder, files);
  return folder;
}

/** What actions/checkout makes of a repository's HEAD: that commit alone. */
export function shallowClone(origin: string): string {
  const folder = join(tempFolder(), "workspace");
  git(origin, "clone", "--depth=1", pathToFileURL(origin).href, folder);
  return folder;
}

/** Pull request 7 as GitHub checks it out: merged into `main`, which has gained `meanwhile` since the event's base. */
export function pullRequest(before: Files, changes: Files, meanwhile?: Files) {
  const origin = repository(before);
  const base = git(origin, "rev-parse", "HEAD");
  git(origin, "switch", "--create", "topic");
  const head = commit(origin, changes);
  git(origin, "switch", "main");
  if (meanwhile) commit(origin, meanwhile);
  git(origin, "switch", "--create", "merge");
  git(origin, "merge", "--no-ff", "--no-edit", "topic");
  const payload = { pull_request: { number: 7, base: { sha: base }, head: { sha: head } } };
  return { origin, base, workspace: shallowClone(origin), event: { name: "pull_request", payload } };
}

/** A node on a wire of its own, whose drop in mV is 10 times its ohms. */
export const branch = (node: string, ohms: number) => `R${node} pad ${node} ${ohms}\nI${node} ${node} 0 10m\n`;
export const netlist = (...cards: string[]) => `* deck\nV1 pad 0 1\n${cards.join("")}.end\n`;

/** A static check for each grid, whose netlist has the grid's name. */
export function configText(grids: readonly string[], keys = "limits: { drop: 50mV }"): string {
  const lines = grids.map(
    (name) => `  - { name: ${name}, netlist: ${name}.sp, checks: [{ name: dc, analysis: static, ${keys} }] }\n`,
  );
  return `version: 1\ngrids:\n${lines.join("")}`;
}
