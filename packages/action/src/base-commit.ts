import type { BaselineSource, ComparisonOptions } from "@gridgate/api";
import { commitOf, git } from "@gridgate/baseline";
import { repositoryOf } from "@gridgate/inputs";
import { InputError } from "@gridgate/signoff";
import type { Event } from "./event.ts";
import type { Inputs } from "./inputs.ts";

const FETCH_SECONDS = 600;

/** What the step compares with, if anything. A merge has every grid's results at hand, so it skips none. */
export async function comparisonFor(
  inputs: Inputs,
  event: Event,
  token: string,
): Promise<ComparisonOptions | undefined> {
  const { baseline, config, failOn, merge } = inputs;
  const thorough = failOn === "regressions";
  if (typeof baseline === "object" && "folder" in baseline) {
    return { with: { folder: baseline.folder, label: "the previous report" }, thorough, optional: true };
  }
  const wanted = typeof baseline === "object" ? { isChange: true, base: baseline.commit } : event;
  if (!thorough && (baseline === "none" || !wanted.isChange)) return undefined;
  const source = await commitSource(config, baseline === "none" ? { isChange: false } : wanted, token);
  return { with: source, thorough, optional: true, skipUnchanged: baseline === "event" && !merge };
}

async function commitSource(config: string, event: Event, token: string): Promise<BaselineSource> {
  const unavailable = (cause: string, hint: string): BaselineSource => ({
    label: event.base?.slice(0, 7) ?? "a baseline",
    problems: [
      { severity: "warning", code: "no-baseline", message: `There is nothing to compare with. ${cause}`, hint },
    ],
  });
  if (event.base === undefined) {
    const cause = event.isChange
      ? "The event names no earlier commit, as on a new branch."
      : "The step has no baseline.";
    return unavailable(cause, 'The input "baseline" can name a commit or a report\'s folder.');
  }
  const top = repositoryOf(config);
  if (!top)
    return unavailable("The config is in no git repository.", "actions/checkout needs git on the runner to make one.");
  try {
    const commit = (await mergedInto(top, event)) ?? event.base;
    if (!(await commitOf(top, commit))) await fetchCommit(top, commit, token);
    return { commit, label: commit.slice(0, 7) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return unavailable(error.message, "Give the job `contents: read`, or check out with `fetch-depth: 0`.");
  }
}

/**
 * A pull request is checked out as a merge into its base branch, which may have moved on from the event's `base.sha`.
 * Comparing with that would blame the pull request for others' commits. A shallow clone hides a commit's parents from
 * `rev-parse`, but not from its text.
 */
async function mergedInto(top: string, { pullRequest }: Event): Promise<string | undefined> {
  if (!pullRequest) return undefined;
  const [header] = (await git(top, ["cat-file", "commit", "HEAD"])).split("\n\n");
  const [first, second] = [...header.matchAll(/^parent (\w+)$/gm)].map(([, parent]) => parent);
  return second === pullRequest.head ? first : undefined;
}

/** With the checkout's credentials or, if it kept none, the token. Sending both is refused as a duplicate header. */
async function fetchCommit(top: string, commit: string, token: string): Promise<void> {
  const isShallow = (await git(top, ["rev-parse", "--is-shallow-repository"])).trim() === "true";
  const depth = isShallow ? ["--depth=1"] : [];
  const args = ["fetch", "--quiet", "--no-tags", "--no-recurse-submodules", ...depth, "origin", commit];
  const fetchWith = (env: NodeJS.ProcessEnv): Promise<string> =>
    git(top, args, { env: { ...process.env, GIT_TERMINAL_PROMPT: "0", ...env }, timeoutSeconds: FETCH_SECONDS });
  try {
    await fetchWith({});
  } catch (error) {
    const server = process.env.GITHUB_SERVER_URL;
    if (!token || !server) throw error;
    await fetchWith({
      GIT_CONFIG_COUNT: "1",
      GIT_CONFIG_KEY_0: `http.${server}/.extraheader`,
      GIT_CONFIG_VALUE_0: `Authorization: Basic ${Buffer.from(`x-access-token:${token}`).toString("base64")}`,
    }).catch(() => Promise.reject(error));
  }
}
