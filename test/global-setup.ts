import { execFileSync } from "node:child_process";
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TestProject } from "vitest/node";
import { ROOT } from "../scripts/workspace.ts";

declare module "vitest" {
  interface ProvidedContext {
    /** A folder that lasts for one run of the tests, with a fresh bundle in its `dist`. */
    scratch: string;
  }
}

export default function setup(project: TestProject) {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "gridgate-test-")));
  const cleanUp = () => rmSync(scratch, { recursive: true, force: true });
  try {
    const args = ["--import", "tsx", "scripts/bundle.ts", join(scratch, "dist")];
    // Only the install tests need the types, which take most of the time.
    if (!process.env.GRIDGATE_FULL) args.push("--no-types");
    execFileSync(process.execPath, args, { cwd: ROOT, stdio: "inherit" });
  } catch (error) {
    cleanUp();
    throw error;
  }
  writeFileSync(join(scratch, "dist", "package.json"), '{ "type": "module" }');
  project.provide("scratch", scratch);
  return cleanUp;
}
