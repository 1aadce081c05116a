import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { IS_FULL } from "./reference/depth.ts";
import { DIST, fixture, gridgate, readCsv, readResult, runProcess, tempFolder } from "./support.ts";

/** Reports each worker thread that the command starts. */
const SPY = 'data:text/javascript,process.on("worker", () => console.error("worker started"))';

async function spied(args, options) {
  const finished = await runProcess(process.execPath, ["--import", SPY, join(DIST, "cli.js"), ...args], options);
  return { ...finished, workers: finished.stderr.split("worker started").length - 1 };
}

async function generated(nodes, decaps, checks) {
  const cwd = tempFolder();
  expect((await gridgate(["generate", ".", "--nodes", `${nodes}`, "--decaps", decaps], { cwd })).code).toBe(0);
  const [head] = readFileSync(join(cwd, "gridgate.yml"), "utf8").split("    checks:");
  const duty = head.replace("      groups:", '      sources: [{ match: "*", duty: 30% }]\n      groups:');
  writeFileSync(join(cwd, "gridgate.yml"), `${duty}    checks: ${JSON.stringify(checks)}\n`);
  return cwd;
}

const WINDOW = {
  name: "window",
  analysis: "vectorless",
  step: "20ps",
  window: "400ps",
  limits: { drop: "20%", bounce: "20%" },
};

test.runIf(IS_FULL)("the files do not depend on --jobs", async () => {
  const cwd = await generated(4000, "ground", [
    WINDOW,
    { name: "dc", analysis: "vectorless-dc", limits: { drop: "2%", bounce: "2%" } },
  ]);
  const [one, three] = [
    await spied(["check", "--jobs", "1", "--out", "1"], { cwd }),
    await spied(["check", "--jobs", "3", "--out", "3"], { cwd }),
  ];
  expect([one.workers, three.workers > 1, three.code]).toEqual([0, true, one.code]);
  const files = (out) =>
    readdirSync(join(cwd, out)).map((name) => [
      name,
      readFileSync(join(cwd, out, name), "utf8").replace(/"seconds": ?[\d.]+/g, ""),
    ]);
  expect(files("3").length).toBeGreaterThan(6);
  for (const [index, [name, text]] of files("3").entries()) expect(text === files("1")[index][1], name).toBe(true);
});

test("a small grid starts no workers", async () => {
  expect(await spied(["check", "--jobs", "4"], { cwd: fixture("weak-stripe") })).toMatchObject({ code: 1, workers: 0 });
});

function expectHonest(out, stopped) {
  const [check] = readResult(out).grids[0].checks;
  const rows = readCsv(join(out, "core.window.csv"));
  expect(check).toMatchObject({ verdict: "undecided", stopped });
  expect(rows).toHaveLength(check.nodes.total);
  expect(rows.filter((row) => row.verdict === "undecided")).toHaveLength(check.nodes.undecided);
  // Nothing screens this grid, so only a node's own solve can pass it.
  expect(check.nodes.passed).toBeLessThanOrEqual(check.nodes.solved);
  expect(check.nodes.undecided).toBeGreaterThan(0);
}

const HOURS = { ...WINDOW, window: "20ns" };

test("a timeout leaves a whole report, with the rest undecided", async () => {
  const { code, out } = await gridgate(["check", "--jobs", "2"], {
    cwd: await generated(30_000, "between", [{ ...HOURS, timeout: "2s" }]),
  });
  expect(code).toBe(3);
  expectHonest(out, "timeout");
});

test("Ctrl-C while workers run does too", async () => {
  const onSpawn = (child) => child.stderr.once("data", () => child.kill("SIGINT"));
  const { code, out, workers } = await spied(["check", "--jobs", "2"], {
    cwd: await generated(30_000, "between", [HOURS]),
    onSpawn,
  });
  expect([code, workers > 0]).toEqual([3, true]);
  expectHonest(out, "interrupt");
});
