import { info, warning } from "@actions/core";
import { printable } from "@gridgate/report";
import type { Event } from "./event.ts";
import { type ApiFailure, connect, type GitHub, isRateLimit } from "./github.ts";
import type { Destination } from "./inputs.ts";

/** GitHub's limit is 65,536 characters. The rest is for the marker and the link. */
const MAX_REPORT_BYTES = 65_000;
const MAX_TITLE = 256;

export interface Report {
  markdown(maxBytes: number): string;
  /** Whether it is worth starting a comment for. */
  readonly isNews: boolean;
  /** Whether everything was checked and passed, so that nothing is left to track. */
  readonly isClear: boolean;
}

/** Posts the report on the pull request and the tracking issue. Whatever goes wrong, the verdict stands. */
export async function publish(
  report: Report,
  { token, issue, key }: Destination,
  { pullRequest }: Event,
): Promise<void> {
  let connection: Promise<GitHub> | undefined;
  const attempt = async (what: string, permission: string, post: (github: GitHub) => Promise<void>): Promise<void> => {
    try {
      connection ??= connect(token, key);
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
  if (pullRequest) await attempt("comment", "pull-requests", (github) => comment(github, pullRequest.number, report));
  if (issue) await attempt("tracking issue", "issues", (github) => track(github, issue, report));
}

function bodyOf({ marker }: GitHub, report: Report): string {
  const { GITHUB_SERVER_URL: server, GITHUB_REPOSITORY: repository, GITHUB_RUN_ID: run } = process.env;
  const link = server && run ? `\n[The run and its files](${server}/${repository}/actions/runs/${run})\n` : "";
  return `${marker}${report.markdown(MAX_REPORT_BYTES)}${link}`;
}

async function comment(github: GitHub, number: number, report: Report): Promise<void> {
  const { octokit, repo, isOurs } = github;
  const { issues } = octokit.rest;
  const body = bodyOf(github, report);
  const pages = octokit.paginate.iterator(issues.listComments, { ...repo, issue_number: number, per_page: 100 });
  const ours = await firstOf(pages, isOurs);
  if (ours) await issues.updateComment({ ...repo, comment_id: ours.id, body });
  else if (report.isNews) await issues.createComment({ ...repo, issue_number: number, body });
}

/** Keeps one tracking issue open until a run checks everything and passes. */
async function track(github: GitHub, title: string, report: Report): Promise<void> {
  const { octokit, repo, isOurs } = github;
  const { issues } = octokit.rest;
  const content = { ...repo, title: title.slice(0, MAX_TITLE), body: bodyOf(github, report) };
  const pages = octokit.paginate.iterator(issues.listForRepo, { ...repo, state: "open", per_page: 100 });
  const ours = await firstOf(pages, (issue) => !issue.pull_request && isOurs(issue));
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
