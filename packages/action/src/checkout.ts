import { join } from "node:path";
import { commitOf, git } from "@gridgate/baseline";
import { repositoryOf } from "@gridgate/inputs";
import { InputError } from "@gridgate/netlist";
import type { Event } from "./event.ts";

/** The repository that holds the config, once git can work in it and download from its origin. */
export async function openCheckout(config: string, token: string): Promise<string> {
  const top = repositoryOf(config);
  if (!top) throw new InputError({ code: "no-baseline", message: "The config is in no git repository." });
  // In a container job the workspace has another owner. Git checks that only of a repository that it finds itself.
  Object.assign(process.env, { GIT_DIR: join(top, ".git"), GIT_WORK_TREE: top, GIT_TERMINAL_PROMPT: "0" });
  const { GITHUB_SERVER_URL: server, GIT_CONFIG_COUNT: count = "0" } = process.env;
  if (!token || !server) return top;
  // The checkout's own credentials come first: a server refuses a request that has two.
  const kept = await git(top, ["config", "--get-urlmatch", "http.extraheader", `${server}/`]).catch(() => "");
  if (/^authorization:/im.test(kept)) return top;
  Object.assign(process.env, {
    GIT_CONFIG_COUNT: `${Number(count) + 1}`,
    [`GIT_CONFIG_KEY_${count}`]: `http.${server}/.extraheader`,
    [`GIT_CONFIG_VALUE_${count}`]: `Authorization: Basic ${Buffer.from(`x-access-token:${token}`).toString("base64")}`,
  });
  return top;
}

/** The parents of the commit that is checked out. A shallow clone hides them from `rev-parse`, but not from its text. */
export async function parentsOf(top: string): Promise<string[]> {
  const [header] = (await git(top, ["cat-file", "commit", "HEAD"])).split("\n\n");
  return [...header.matchAll(/^parent (\w+)$/gm)].map(([, parent]) => parent);
}

/** Fetches a commit, or the tip of a branch given as `refs/heads/...`, and gives its full name. */
export async function fetched(top: string, name: string): Promise<string> {
  const isShallow = (await git(top, ["rev-parse", "--is-shallow-repository"])).trim() === "true";
  const depth = isShallow ? ["--depth=1"] : [];
  await git(top, ["fetch", "--quiet", "--no-tags", "--no-recurse-submodules", ...depth, "origin", name]);
  return (await git(top, ["rev-parse", "FETCH_HEAD"])).trim();
}

/** By default `pull_request_target` checks out the base branch, whose pass would say nothing of the pull request. */
export async function requirePullRequest(config: string, { base, pullRequest }: Event): Promise<void> {
  if (process.env.GITHUB_EVENT_NAME !== "pull_request_target") return;
  const top = await openCheckout(config, "");
  const [own, [, merged]] = [await commitOf(top, "HEAD"), await parentsOf(top)];
  if (pullRequest && own !== base && [own, merged].includes(pullRequest.head)) return;
  throw new InputError({
    code: "base-checked-out",
    message: "This pull_request_target job has not checked out the pull request, so a pass would say nothing of it.",
    hint: "Use the event pull_request. Or check out github.event.pull_request.head.sha, and run none of its code.",
  });
}
