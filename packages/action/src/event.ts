import { readFileSync } from "node:fs";
import * as z from "zod/mini";

/** What the Action needs of the event that triggered the workflow. */
export interface Event {
  /** Whether the event is a change to some earlier commit. */
  readonly isChange: boolean;
  /** That commit. Absent for the push that creates a branch. */
  readonly base?: string;
  /** The branch that the change is bound for, if `base` is not on it yet and so may hold the same fault. */
  readonly target?: string;
  readonly pullRequest?: { readonly number: number; readonly head: string };
  /** Whether the run speaks for the default branch as it is. */
  readonly isOnDefault: boolean;
}

/** A commit's full name. GitHub writes zeros for none. */
export const COMMIT = /^(?!0+$)(?:[\da-f]{40}|[\da-f]{64})$/;

const commit = z.string().check(z.regex(COMMIT));
const PULL_REQUEST = z.object({
  pull_request: z.object({ number: z.int(), base: z.object({ sha: commit }), head: z.object({ sha: commit }) }),
});
const MERGE_GROUP = z.object({ merge_group: z.object({ base_sha: commit, base_ref: z.optional(z.string()) }) });
const PUSH = z.object({ before: commit });
const REPOSITORY = z.object({ repository: z.object({ default_branch: z.string() }) });

export function readEvent(): Event {
  const { GITHUB_EVENT_NAME: name, GITHUB_REF: ref } = process.env;
  const content = payload();
  if (name === "pull_request" || name === "pull_request_target") {
    const pull = PULL_REQUEST.safeParse(content).data?.pull_request;
    const pullRequest = pull && { number: pull.number, head: pull.head.sha };
    return { isChange: true, base: pull?.base.sha, pullRequest, isOnDefault: false };
  }
  if (name === "merge_group") {
    const group = MERGE_GROUP.safeParse(content).data?.merge_group;
    return { isChange: true, base: group?.base_sha, target: group?.base_ref, isOnDefault: false };
  }
  const branch = REPOSITORY.safeParse(content).data?.repository.default_branch;
  const target = ref && branch && ref !== `refs/heads/${branch}` ? `refs/heads/${branch}` : undefined;
  const isOnDefault = target === undefined;
  if (name !== "push") return { isChange: false, isOnDefault };
  return { isChange: true, base: PUSH.safeParse(content).data?.before, target, isOnDefault };
}

function payload(): unknown {
  try {
    return JSON.parse(readFileSync(process.env.GITHUB_EVENT_PATH ?? "", "utf8"));
  } catch {
    return undefined;
  }
}
