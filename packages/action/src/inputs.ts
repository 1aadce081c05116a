import { resolve } from "node:path";
import { getInput } from "@actions/core";
import { InputError } from "@gridgate/signoff";

/** The step's inputs, with absolute paths. */
export interface Inputs {
  readonly workspace: string;
  readonly config: string;
  readonly out: string;
  readonly jobs?: number;
}

export function readInputs(): Inputs {
  const workspace = resolve(process.env.GITHUB_WORKSPACE ?? ".");
  const jobs = getInput("jobs");
  if (!/^([1-9]\d{0,3})?$/.test(jobs)) {
    throw new InputError({
      code: "bad-action-input",
      message: `The input "jobs" must be a whole number from 1 to 9999, not "${jobs}".`,
      hint: "Leave it out to use every core.",
    });
  }
  return {
    workspace,
    config: resolve(workspace, getInput("config") || "gridgate.yml"),
    out: resolve(workspace, getInput("out") || "gridgate-out"),
    jobs: jobs === "" ? undefined : Number(jobs),
  };
}
