import { lstatSync } from "node:fs";
import { isAbsolute, join, relative, resolve, sep } from "node:path";
import { getInput, getMultilineInput } from "@actions/core";
import { type Division, parseShard } from "@gridgate/api";
import type { FailOn } from "@gridgate/results";
import { InputError } from "@gridgate/signoff";
import { COMMIT } from "./event.ts";

/** The step's inputs, with absolute paths. */
export interface Inputs extends Division {
  readonly workspace: string;
  readonly config: string;
  readonly out: string;
  readonly jobs?: number;
  /** `event`: the commit that the triggering event builds on, if it has one. */
  readonly baseline: "event" | "none" | { readonly commit: string } | { readonly folder: string };
  readonly failOn: FailOn;
}

/** The inputs that say where a report goes. They are never refused, so errors in the other inputs can be posted too. */
export interface Destination {
  readonly token: string;
  /** The tracking issue's title, or empty. */
  readonly issue: string;
  /** Tells this step's comment or issue from another config's. */
  readonly key: string;
}

export function readDestination(): Destination {
  const token = getInput("shard") ? "" : getInput("token");
  return { token, issue: getInput("issue"), key: getInput("config") || "gridgate.yml" };
}

export function readInputs(): Inputs {
  const workspace = resolve(process.env.GITHUB_WORKSPACE ?? ".");
  const [jobs, shard, baseline] = [getInput("jobs"), getInput("shard"), getInput("baseline")];
  const merge = getMultilineInput("merge");
  const failOn = getInput("fail-on") || "violations";
  if (!/^([1-9]\d{0,3})?$/.test(jobs)) {
    throw badInput("jobs", `must be a whole number from 1 to 9999, not "${jobs}"`, "Leave it out to use every core.");
  }
  if (failOn !== "violations" && failOn !== "regressions") {
    const hint = "Leave it out to fail on any violation.";
    throw badInput("fail-on", `must be violations or regressions, not "${failOn}"`, hint);
  }
  const forMerge = ["baseline", "issue"].find((name) => getInput(name) && getInput(name) !== "none");
  if (shard && (forMerge || failOn === "regressions")) {
    throw badInput(forMerge ?? "fail-on", "cannot go with a shard", "Give it to the step that merges the shards.");
  }
  const folder = (name: string, path: string): string => confined(workspace, name, resolve(workspace, path));
  const named = (): Inputs["baseline"] =>
    COMMIT.test(baseline) ? { commit: baseline } : { folder: folder("baseline", baseline) };
  return {
    workspace,
    config: resolve(workspace, getInput("config") || "gridgate.yml"),
    out: folder("out", getInput("out") || "gridgate-out"),
    jobs: jobs === "" ? undefined : Number(jobs),
    shard: shard === "" ? undefined : parseShard(shard),
    merge: merge.length === 0 ? undefined : merge.map((path) => folder("merge", path)),
    baseline: shard || baseline === "none" ? "none" : baseline === "" ? "event" : named(),
    failOn,
  };
}

/** A workflow may name a folder anywhere, but not through a link in the workspace: the commit controls those. */
function confined(workspace: string, name: string, path: string): string {
  const route = relative(workspace, path);
  const parts = route.split(sep);
  if (route === "" || parts[0] === ".." || isAbsolute(route)) return path;
  let reached = workspace;
  for (const part of parts) {
    reached = join(reached, part);
    const stats = lstatSync(reached, { throwIfNoEntry: false });
    if (stats?.isSymbolicLink()) {
      throw badInput(name, `leads through the symbolic link ${relative(workspace, reached)}`, "Name a plain folder.");
    }
    if (!stats?.isDirectory()) break;
  }
  return path;
}

function badInput(name: string, fault: string, hint: string): InputError {
  return new InputError({ code: "bad-action-input", message: `The input "${name}" ${fault}.`, hint });
}
