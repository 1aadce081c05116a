import { InputError } from "@gridgate/signoff";

export interface GitOptions {
  /** A file descriptor to take the output. */
  readonly output?: number;
  /** Added to this process's. */
  readonly env?: NodeJS.ProcessEnv;
}

/** Reading a file may download it, under Git LFS or in a partial clone. */
const TIMEOUT_SECONDS = 600;

/** Runs git in a folder, and gives what it prints. Rejects with an `InputError` if it fails. */
export async function git(cwd: string, args: readonly string[], options: GitOptions = {}): Promise<string> {
  const { spawnSync } = await import("node:child_process");
  const { status, error, stdout, stderr } = spawnSync("git", args, {
    cwd,
    env: { ...process.env, ...options.env },
    stdio: ["ignore", options.output ?? "pipe", "pipe"],
    encoding: "utf8",
    maxBuffer: 1 << 29,
    timeout: 1000 * TIMEOUT_SECONDS,
  });
  if (status === 0) return stdout ?? "";
  // Git LFS reports its progress before its error.
  const lines = (stderr ?? "").trim().split("\n");
  const cause = error?.message ?? lines.find((line) => /^(fatal|error)\b/i.test(line)) ?? lines[0];
  throw new InputError({ code: "git-failed", message: `git ${args[0]} failed: ${cause}` });
}

/** The full name of the commit that a ref leads to, if the repository has it. */
export async function commitOf(top: string, ref: string): Promise<string | undefined> {
  if (ref.startsWith("-") || ref.includes("\0")) return undefined;
  await git(top, ["rev-parse", "--git-dir"]);
  return git(top, ["rev-parse", "--verify", "--quiet", `${ref}^{commit}`]).then(
    (commit) => commit.trim(),
    () => undefined,
  );
}
