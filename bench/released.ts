import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { check } from "../packages/api/src/check.ts";
import { ROOT } from "../scripts/workspace.ts";
import type { Context } from "./context.ts";

/** The commit of release 0.1.0. */
const RELEASED = "36a61eb";

/** That release's bundle, from the repository's history. */
export function releasedDist({ scratch }: Context): string {
  const folder = join(scratch, "released");
  if (!existsSync(folder)) {
    mkdirSync(folder);
    const input = execFileSync("git", ["archive", RELEASED, "dist", "package.json"], { cwd: ROOT, maxBuffer: 1 << 28 });
    execFileSync("tar", ["-x", "-C", folder], { input });
  }
  return join(folder, "dist");
}

/** The wall time for each of the first `count` nodes that a bundle solves, and how many it means to. It is then stopped. */
export async function paceOf(
  dist: string,
  config: string,
  count: number,
  jobs?: number,
): Promise<{ seconds: number; total: number }> {
  const bundle: { check: typeof check } = await import(pathToFileURL(join(dist, "index.js")).href);
  const stopping = new AbortController();
  let [started, pace] = [Number.NaN, { seconds: Number.NaN, total: 0 }];
  await bundle.check({
    config,
    jobs,
    signal: stopping.signal,
    onProgress({ stage, done, total }): void {
      if (stage !== "solving nodes" || stopping.signal.aborted) return;
      if (done === 0) started = performance.now();
      if (done < count) return;
      pace = { seconds: (performance.now() - started) / 1000 / done, total };
      stopping.abort();
    },
  });
  if (Number.isNaN(pace.seconds)) throw new Error(`${config} did not solve ${count} nodes.`);
  return pace;
}
