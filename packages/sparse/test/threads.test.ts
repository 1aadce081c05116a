import { once } from "node:events";
import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { build } from "esbuild";
import { expect, onTestFinished, test } from "vitest";
import { factorize } from "../src/index.ts";
import { laplacian, meshEdges, randomVectors, solveAll } from "./matrices.ts";

test("workers in a flat bundle share a factor and its heap, and get the main thread's bits", async () => {
  const folder = mkdtempSync(join(tmpdir(), "sparse-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const outfile = join(folder, "worker.mjs");
  const entryPoints = [join(import.meta.dirname, "worker.ts")];
  await build({ entryPoints, outfile, bundle: true, format: "esm", platform: "node" });
  copyFileSync(join(import.meta.dirname, "../src/kernels.wasm"), join(folder, "kernels.wasm"));

  const factor = factorize(laplacian(1600, meshEdges([40, 40])));
  const arrived = new Int32Array(new SharedArrayBuffer(4));
  const jobs = [1, 4, 16].map((width) => ({ vectors: randomVectors(width, 1600, width), mark: width }));
  const replies = await Promise.all(
    jobs.map((job) => {
      const workerData = { ...job, factor, arrived, workers: jobs.length };
      return once(new Worker(outfile, { workerData }), "message");
    }),
  );
  expect(replies.flat()).toEqual(jobs.map(({ vectors }) => ({ intact: true, solutions: solveAll(factor, vectors) })));
});
