import { existsSync, lstatSync, readdirSync } from "node:fs";
import { isAbsolute, join, relative, resolve, sep } from "node:path";
import { getInput, getMultilineInput } from "@actions/core";
import { type Division, parseShard } from "@gridgate/api";
import { repositoryOf } from "@gridgate/inputs";
import { readText } from "@gridgate/netlist";
import type { FailOn } from "@gridgate/results";
import { InputError } from "@gridgate/signoff";
import { COMMIT } from "./event.ts";

const DEFAULT_OUT = "gridgate-out";

/** The step's inputs, with absolute paths. */
export interface Inputs extends Division {
  readonly workspace: string;
  /** What reports' paths are relative to: the top of the repository, as GitHub places annotations by those. */
  readonly base: string;
  readonly config: string;
  readonly out: string;
  readonly jobs?: number;
  /** `event`: the commit that the triggering event builds on, if it has one. */
  readonly baseline: "event" | "none" | { readonly commit: string } | { readonly folder: string };
  readonly proof?: string;
  readonly storesProof: boolean;
  readonly failOn: FailOn;
  readonly failOnLoosening: boolean;
}

/** The inputs that say where a report goes. They are never refused, so errors in the other inputs can be posted too. */
export interface Destination {
  readonly token: string;
  /** The tracking issue's title, or empty. */
  readonly issue: string;
  /** Tell this step's tracking issue from another config's, and its comment from any other step's. */
  readonly issueKey: string;
  readonly commentKey: string;
}

export function readDestination(): Destination {
  const token = getInput("shard") ? "" : getInput("token");
  const issueKey = getInput("config") || "gridgate.yml";
  // Outside a matrix the key is "null". A step with nothing to tell it apart has the key of its config alone.
  const marks = [getInput("fail-on"), getInput("comment-key")].filter(
    (mark) => !["", "violations", "null"].includes(mark),
  );
  return { token, issue: getInput("issue"), issueKey, commentKey: [issueKey, ...marks].join("\n") };
}

export function readInputs(): Inputs {
  const { workspace, base, config } = readPlaces();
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
  const failOnLoosening = readSwitch("fail-on-loosening", "Leave it out to only be warned.");
  const forMerge = ["baseline", "issue"].find((name) => getInput(name) && getInput(name) !== "none");
  if (shard && (forMerge || failOn === "regressions" || failOnLoosening)) {
    throw badInput(
      forMerge ?? (failOnLoosening ? "fail-on-loosening" : "fail-on"),
      "cannot go with a shard",
      "Give it to the step that merges the shards.",
    );
  }
  const folder = (name: string, path: string): string => confined(workspace, name, resolve(workspace, path));
  const named = (): Inputs["baseline"] =>
    COMMIT.test(baseline) ? { commit: baseline } : { folder: folder("baseline", baseline) };
  return {
    workspace,
    base,
    config,
    out: readOut(),
    jobs: jobs === "" ? undefined : Number(jobs),
    shard: shard === "" ? undefined : parseShard(shard),
    merge: merge.length === 0 ? undefined : merge.map((path) => folder("merge", path)),
    baseline: shard || baseline === "none" ? "none" : baseline === "" ? "event" : named(),
    proof: readProof(workspace),
    storesProof: readSwitch("store-proof", "Leave it out except in the nightly run."),
    failOn,
    failOnLoosening,
  };
}

function readSwitch(name: string, hint: string): boolean {
  const text = getInput(name) || "false";
  if (!/^(true|false)$/i.test(text)) throw badInput(name, `must be true or false, not "${text}"`, hint);
  return text.toLowerCase() === "true";
}

/** A proof is taken on trust, so it must not come from where the commit under test can put one. */
function readProof(workspace: string): string | undefined {
  if (getInput("proof") === "") return undefined;
  const path = resolve(workspace, getInput("proof"));
  if (isOutside(relative(workspace, path))) return path;
  throw badInput("proof", "is inside the workspace, where a commit could forge it", "Restore it under runner.temp.");
}

function isOutside(route: string): boolean {
  return route.split(sep)[0] === ".." || isAbsolute(route);
}

function readPlaces(): Pick<Inputs, "workspace" | "base" | "config"> {
  const workspace = resolve(process.env.GITHUB_WORKSPACE ?? ".");
  const config = resolve(workspace, getInput("config") || "gridgate.yml");
  const top = existsSync(join(workspace, ".git")) ? undefined : repositoryOf(config);
  return { workspace, config, base: top?.startsWith(workspace + sep) ? top : workspace };
}

/** The report's folder. If the default one holds another config's report, from an earlier step, the next is taken. */
export function readOut(): string {
  const { workspace, base, config } = readPlaces();
  const given = getInput("out") || DEFAULT_OUT;
  for (let number = 1; ; number++) {
    const out = confined(workspace, "out", resolve(workspace, number > 1 ? `${given}-${number}` : given));
    const other = given === DEFAULT_OUT ? configOfReport(out) : undefined;
    if (other === undefined || resolve(base, other) === config) return out;
  }
}

function configOfReport(folder: string): string | undefined {
  try {
    const path: unknown = JSON.parse(readText(join(folder, "result.json"), { root: folder }).text).config.path;
    return typeof path === "string" ? path : undefined;
  } catch {
    return undefined;
  }
}

/** An upload of the report's folder follows links, and a commit can put one there that leads to a secret. */
export function requireNoLinks({ out, workspace }: Inputs): void {
  const linkIn = (folder: string): string | undefined => {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const path = join(folder, entry.name);
      const link = entry.isSymbolicLink() ? path : entry.isDirectory() ? linkIn(path) : undefined;
      if (link) return link;
    }
    return undefined;
  };
  const link = lstatSync(out, { throwIfNoEntry: false })?.isDirectory() && linkIn(out);
  if (link)
    throw badInput("out", `holds the symbolic link ${relative(workspace, link)}`, "Remove it, or name another folder.");
}

/** A workflow may name a folder anywhere, but not through a link in the workspace: the commit controls those. */
function confined(workspace: string, name: string, path: string): string {
  const route = relative(workspace, path);
  const parts = route.split(sep);
  if (route === "" || isOutside(route)) return path;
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
