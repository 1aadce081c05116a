import { readFileSync } from "node:fs";
import { join } from "node:path";
import { DIST, runProcess, tempFolder } from "./support.ts";

export interface Step {
  readonly workspace: string;
  readonly inputs?: Record<string, string>;
  readonly event?: { readonly name: string; readonly payload: object };
  /** The stand-in for GitHub. Without one, the step has no token. */
  readonly api?: { readonly url: string };
  readonly node?: string;
  readonly env?: NodeJS.ProcessEnv;
}

/** A Node of that major version: this one, or the one that a variable such as GRIDGATE_NODE_24 names. */
export function nodeBinary(major: number): string | undefined {
  const binary = process.versions.node.startsWith(`${major}.`)
    ? process.execPath
    : process.env[`GRIDGATE_NODE_${major}`];
  if (!binary && process.env.GRIDGATE_REQUIRE_NODES) throw new Error(`GRIDGATE_NODE_${major} is not set.`);
  return binary;
}

/** Runs the Action as the runner would, but from another folder, so that it has to go by the workspace. */
export async function runStep({ workspace, inputs, event, api, node = process.execPath, env }: Step) {
  const runner = tempFolder({ output: "", summary: "", event: JSON.stringify(event?.payload ?? {}) });
  const given = Object.entries({ token: api ? "write" : "", ...inputs });
  const run = await runProcess(node, [join(DIST, "action.js")], {
    env: {
      GITHUB_WORKSPACE: workspace,
      GITHUB_OUTPUT: join(runner, "output"),
      GITHUB_STEP_SUMMARY: join(runner, "summary"),
      GITHUB_EVENT_NAME: event?.name ?? "schedule",
      GITHUB_EVENT_PATH: join(runner, "event"),
      GITHUB_REPOSITORY: "chip/pdn",
      GITHUB_RUN_ID: "42",
      GITHUB_REF: undefined,
      GITHUB_SHA: undefined,
      GITHUB_API_URL: api?.url,
      GITHUB_SERVER_URL: api?.url,
      ...Object.fromEntries(given.map(([name, value]) => [`INPUT_${name.toUpperCase()}`, value])),
      ...env,
    },
  });
  const outputs = readFileSync(join(runner, "output"), "utf8").matchAll(/^(.+)<<(.+)\n(.*)\n\2$/gm);
  const obeyed = run.stdout.replace(/^::stop-commands::(.+)\n[\s\S]*?^::\1::\n/gm, "");
  return {
    code: run.code,
    stderr: run.stderr,
    /** The lines of the log in which the runner looks for commands. */
    commands: obeyed.split(/[\r\n]/).filter(Boolean),
    summary: readFileSync(join(runner, "summary"), "utf8"),
    outputs: Object.fromEntries([...outputs].map(([, name, , value]) => [name, value])),
  };
}
