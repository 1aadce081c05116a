import { setTimeout } from "node:timers/promises";
import type { getOctokit } from "@actions/github";

const ATTEMPTS = 3;
const REQUEST_SECONDS = 30;
/** A longer wait is not worth holding up a verdict that is already known. */
const MAX_WAIT_SECONDS = 60;

/** A comment or an issue. */
interface Post {
  readonly body?: string | null;
  readonly user: { readonly login: string; readonly type: string } | null;
}

/** The repository on GitHub, as the token sees it. */
export interface GitHub {
  readonly octokit: ReturnType<typeof getOctokit>;
  readonly repo: { readonly owner: string; readonly repo: string };
  /** Whether a post starts with `marker`. Anyone can copy that, so the author counts too. */
  isOurs(post: Post, marker: string): boolean;
}

export interface ApiFailure {
  readonly status?: number;
  readonly message?: string;
  readonly response?: { readonly headers: Record<string, string | undefined> };
}

export async function connect(token: string): Promise<GitHub> {
  const octokit = (await import("@actions/github")).getOctokit(token);
  octokit.hook.wrap("request", async (request, options) => {
    for (let attempt = 1; ; attempt++) {
      options.request = { ...options.request, signal: AbortSignal.timeout(1000 * REQUEST_SECONDS) };
      try {
        return await request(options);
      } catch (error) {
        const seconds = secondsToWait(error as ApiFailure, options.method, attempt);
        if (attempt === ATTEMPTS || !(seconds <= MAX_WAIT_SECONDS)) throw error;
        await setTimeout(1000 * seconds);
      }
    }
  });
  // A workflow's or an app's token is refused here. It posts as a bot, whose name it cannot ask for.
  const login = await octokit.rest.users.getAuthenticated().then(
    ({ data }) => data.login,
    (error: ApiFailure) => (error.status === 403 && !isRateLimit(error) ? undefined : Promise.reject(error)),
  );
  const [owner, repo] = (process.env.GITHUB_REPOSITORY ?? "").split("/");
  const isOurs = ({ body, user }: Post, marker: string): boolean =>
    (login ? user?.login === login : user?.type === "Bot") && (body ?? "").startsWith(marker.trimEnd());
  return { octokit, repo: { owner, repo }, isOurs };
}

export function isRateLimit({ status, message = "", response }: ApiFailure): boolean {
  const said = response?.headers["retry-after"] !== undefined || response?.headers["x-ratelimit-remaining"] === "0";
  return status === 429 || (status === 403 && (said || /rate limit/i.test(message)));
}

/** Infinite if the request is not to be sent again. A failed POST may have taken effect, and would then post twice. */
function secondsToWait(failure: ApiFailure, method: string, attempt: number): number {
  const { status = 0, response } = failure;
  if (!isRateLimit(failure)) return status >= 500 && method !== "POST" ? attempt / 2 : Infinity;
  const headers = response?.headers ?? {};
  if (headers["retry-after"] !== undefined) return Number(headers["retry-after"]);
  if (headers["x-ratelimit-remaining"] !== "0") return MAX_WAIT_SECONDS;
  return Math.max(1, Number(headers["x-ratelimit-reset"]) - Date.now() / 1000);
}
