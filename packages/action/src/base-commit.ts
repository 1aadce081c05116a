import type { BaselineSource, ComparisonOptions } from "@gridgate/api";
import { commitOf } from "@gridgate/baseline";
import { type Diagnostic, InputError } from "@gridgate/netlist";
import { fetched, openCheckout, parentsOf } from "./checkout.ts";
import type { Event } from "./event.ts";
import type { Inputs } from "./inputs.ts";

/** What the step compares with, if anything. */
export async function comparisonFor(
  inputs: Inputs,
  event: Event,
  token: string,
): Promise<ComparisonOptions | undefined> {
  const { baseline, config, failOn, failOnLoosening, merge } = inputs;
  const options = { thorough: failOn === "regressions", failOnLoosening, optional: true };
  if (typeof baseline === "object") {
    if ("folder" in baseline) return { with: { folder: baseline.folder, label: "the previous report" }, ...options };
    return { with: await commitSource(config, { base: baseline.commit }, token), ...options };
  }
  if (baseline === "none" || !event.isChange) {
    if (!options.thorough && !failOnLoosening) return undefined;
    return { with: { label: "a baseline", problems: [absence("The step has no baseline.", NAME_ONE)] }, ...options };
  }
  // A grid may be skipped only against a commit that is already merged. A merge of shards has every result at hand.
  const isMerged =
    event.pullRequest !== undefined || (process.env.GITHUB_EVENT_NAME === "merge_group" && !!event.target);
  return { with: await commitSource(config, event, token), ...options, skipUnchanged: isMerged && !merge };
}

const NAME_ONE = 'The input "baseline" can name a commit or a report\'s folder.';

function absence(cause: string, hint: string): Diagnostic {
  return { severity: "warning", code: "no-baseline", message: `There is nothing to compare with. ${cause}`, hint };
}

async function commitSource(
  config: string,
  { base, target, pullRequest }: Pick<Event, "base" | "target" | "pullRequest">,
  token: string,
): Promise<BaselineSource> {
  const label = base?.slice(0, 7) ?? "a baseline";
  const wanted = target ?? base;
  if (wanted === undefined) {
    const problem = absence("The event names no earlier commit, as on a first push.", NAME_ONE);
    return process.env.GITHUB_EVENT_NAME === "push"
      ? { none: problem, label: "an empty repository" }
      : { problems: [problem], label };
  }
  try {
    const top = await openCheckout(config, token);
    // A pull request is checked out as a merge into its base branch, which may have moved on from the event's
    // `base.sha`. Comparing with that would blame the pull request for others' commits.
    const [first, second] = pullRequest ? await parentsOf(top) : [];
    const name = second && second === pullRequest?.head ? first : wanted;
    const commit = (!target && (await commitOf(top, name))) || (await fetched(top, name));
    return { commit, label: commit.slice(0, 7) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const hint = "The job needs git, a checkout, and `contents: read`. With `fetch-depth: 0` there is less to fetch.";
    return { problems: [absence(error.message, hint)], label };
  }
}
