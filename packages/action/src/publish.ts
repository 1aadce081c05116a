import { createHash } from "node:crypto";
import { info, warning } from "@actions/core";
import { printable } from "@gridgate/report";
import type { Event } from "./event.ts";
import { type ApiFailure, connect, type GitHub, isRateLimit } from "./github.ts";
import type { Destination } from "./inputs.ts";

/** GitHub's limit is 65,536 characters. The rest is for the markers and the link. */
const MAX_REPORT_BYTES = 64_800;
const MAX_TITLE = 256;

export interface Report {
  markdown(maxBytes: number): string;
  /** Whether it is worth starting a comment for. */
  readonly isNews: boolean;
  /** Whether no grid was skipped, and whether all that was checked passed. */
  readonly isWhole: boolean;
  readonly isClear: boolean;
}

/** Posts the report on the pull request and the tracking issue. Whatever goes wrong, the verdict stands. */
export async function publish(
  report: Report,
  { token, issue, issueKey, commentKey }: Destination,
  { pullRequest, isOnDefault }: Event,
): Promise<void> {
  let connection: Promise<GitHub> | undefined;
  const attempt = async (what: string, permission: string, post: (github: GitHub) => Promise<void>): Promise<void> => {
    try {
      connection ??= connect(token);
      await post(await connection);
    } catch (error) {
      const failure = error as ApiFailure;
      const isForbidden = (failure.status === 403 && !isRateLimit(failure)) || failure.status === 404;
      const text = `gridgate: the ${what} could not be written`;
      if (!isForbidden)
        warning(`${text}: ${printable(String(failure.message), 300)}. The step summary has the report.`);
      else if (what === "comment") info(`${text}: it needs "${permission}: write", which a fork's token never has.`);
      else warning(`${text}: the job needs "${permission}: write".`);
    }
  };
  if (pullRequest)
    await attempt("comment", "pull-requests", (github) => comment(github, markerOf(commentKey), pullRequest, report));
  // The issue says how the default branch stands, so only a whole check of that may change it.
  if (issue && isOnDefault && report.isWhole)
    await attempt("tracking issue", "issues", (github) => track(github, markerOf(issueKey), issue, report));
}

/** The hidden line that starts each of a step's posts. */
function markerOf(key: string): string {
  return `<!-- gridgate ${createHash("sha256").update(key).digest("hex").slice(0, 16)} -->\n`;
}

/** The commit and the link go under the report's title. */
function bodyOf(marker: string, commit: string | undefined, report: Report): string {
  const { GITHUB_SERVER_URL: server, GITHUB_REPOSITORY: repository, GITHUB_RUN_ID: run } = process.env;
  const link = server && run && `[The run and its report](${server}/${repository}/actions/runs/${run})`;
  const origin = [commit && `Commit ${commit}`, link].filter(Boolean).join(" · ");
  const text = report.markdown(MAX_REPORT_BYTES).replace("\n\n", () => (origin ? `\n\n${origin}\n\n` : "\n\n"));
  return `${marker}${text}${run ? `\n<!-- run ${run} -->\n` : ""}`;
}

/** A run that is slow, or run again, must not replace the comment on a later commit or from a later run. */
async function comment(
  github: GitHub,
  marker: string,
  { number, head }: NonNullable<Event["pullRequest"]>,
  report: Report,
): Promise<void> {
  const { octokit, repo, isOurs } = github;
  const { issues, pulls } = octokit.rest;
  const body = bodyOf(marker, head, report);
  const pages = octokit.paginate.iterator(issues.listComments, { ...repo, issue_number: number, per_page: 100 });
  const ours = await firstOf(pages, (post) => isOurs(post, marker));
  if (!ours) {
    if (report.isNews) await issues.createComment({ ...repo, issue_number: number, body });
    return;
  }
  const latest = await pulls
    .get({ ...repo, pull_number: number })
    .then(({ data }) => data.head.sha)
    .catch(() => head);
  const lastRun = Number(/<!-- run (\d+) -->\s*$/.exec(ours.body ?? "")?.[1]);
  if (latest !== head || lastRun > Number(process.env.GITHUB_RUN_ID))
    info("gridgate: the comment is left to a newer run.");
  else await issues.updateComment({ ...repo, comment_id: ours.id, body });
}

/** Keeps one tracking issue open until a run checks everything and passes. */
async function track(github: GitHub, marker: string, title: string, report: Report): Promise<void> {
  const { octokit, repo, isOurs } = github;
  const { issues } = octokit.rest;
  const content = { ...repo, title: title.slice(0, MAX_TITLE), body: bodyOf(marker, process.env.GITHUB_SHA, report) };
  const pages = octokit.paginate.iterator(issues.listForRepo, { ...repo, state: "open", per_page: 100 });
  const ours = await firstOf(pages, (issue) => !issue.pull_request && isOurs(issue, marker));
  if (ours) await issues.update({ ...content, issue_number: ours.number, state: report.isClear ? "closed" : "open" });
  else if (!report.isClear && report.isNews) await issues.create(content);
}

async function firstOf<Item>(
  pages: AsyncIterable<{ readonly data: readonly Item[] }>,
  isWanted: (item: Item) => boolean,
): Promise<Item | undefined> {
  for await (const { data } of pages) {
    const found = data.find(isWanted);
    if (found) return found;
  }
  return undefined;
}
