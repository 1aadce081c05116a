import { existsSync } from "node:fs";
import { dirname, join } from "node:path";

/**
 * The top folder of the repository that holds an absolute path. Git's own search would also accept a folder that was committed
 * with a repository's files in it, and would then obey its config. No commit can hold a `.git`.
 */
export function repositoryOf(path: string): string | undefined {
  if (existsSync(join(path, ".git"))) return path;
  return path === dirname(path) ? undefined : repositoryOf(dirname(path));
}
