import { readFileSync } from "node:fs";
import * as z from "zod/mini";

/** What the Action needs of the event that triggered the workflow. */
export interface Event {
  /** Whether the event is a change to some earlier commit. */
  readonly isChange: boolean;
  /** That commit. Absent for the push that creates a branch. */
  readonly base?: string;
  readonly pullRequest?: { readonly number: number; readonly head: string };
}

/** A commit's full name. GitHub writes zeros for none. */
export const COMMIT = /^(?!0+$)(?:[\da-f]{40}|[\da-f]{64})$/;

const commit = z.string().check(z.regex(COMMIT));
const PULL_REQUEST = z.object({
  pull_request: z.object({ number: z.int(), base: z.object({ sha: commit }), head: z.object({ sha: commit }) }),
});
const MERGE_GROUP = z.object({ merge_group: z.object({ base_sha: commit }) });
const PUSH = z.object({ before: commit });

/** `pull_request_target` is left out: it checks out the base, so every grid would look unchanged. */
export function readEvent(): Event {
  switch (process.env.GITHUB_EVENT_NAME) {
    case "pull_request": {
      const pull = PULL_REQUEST.safeParse(payload()).data?.pull_request;
      return {
        isChange: true,
        base: pull?.base.sha,
        pullRequest: pull && { number: pull.number, head: pull.head.sha },
      };
    }
    case "merge_group":
      return { isChange: true, base: MERGE_GROUP.safeParse(payload()).data?.merge_group.base_sha };
    case "push":
      return { isChange: true, base: PUSH.safeParse(payload()).data?.before };
    default:
      return { isChange: false };
  }
}

function payload(): unknown {
  try {
    return JSON.parse(readFileSync(process.env.GITHUB_EVENT_PATH ?? "", "utf8"));
  } catch {
    return undefined;
  }
}
