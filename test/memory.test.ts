import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, describe, expect, test } from "vitest";
import { ROOT } from "../scripts/workspace.ts";
import { IS_FULL } from "./reference/depth.ts";
import { runStep } from "./runner.ts";
import { DIST, type Finished, gridgate, readCsv, readResult, runProcess, tempFolder } from "./support.ts";

const LIMITS = { drop: "20%" };
const STATIC = { name: "static", analysis: "static", limits: LIMITS };
const WINDOW = { name: "window", analysis: "vectorless", step: "50ps", window: "2ns", limits: LIMITS };

const preloading = (script: string): NodeJS.ProcessEnv => ({
  NODE_OPTIONS: `--require ${JSON.stringify(join(ROOT, "test", script))}`,
});
const machine = (mib: number): NodeJS.ProcessEnv => ({ ...preloading("small-machine.cjs"), TEST_MIB: `${mib}` });
const said = ({ stdout, stderr }: Finished): string => stdout + stderr;

function writeConfig(path: string, checks: object[], more: object = {}): void {
  writeFileSync(path, JSON.stringify({ version: 1, grids: [{ name: "core", netlist: "grid.sp", checks, ...more }] }));
}

async function generated(flags: string[], checks: object[]): Promise<string> {
  const cwd = tempFolder();
  expect((await gridgate(["generate", ".", ...flags], { cwd })).code).toBe(0);
  writeConfig(join(cwd, "gridgate.yml"), checks);
  return cwd;
}

describe("a grid too large for the machine", () => {
  const REFUSAL =
    /grid\.sp: error: The grid needs at least \d+ MiB of memory, and this machine has 20 MiB.*\n.*hint: Use a/;
  let cwd = "";
  beforeAll(async () => {
    cwd = await generated(["--nodes", "100000"], [STATIC]);
  });

  test.concurrent.each([
    "check --out a",
    "check grid.sp --limit 5% --out b",
    "check --shard 1/2 --out c",
    "fix --out d",
    "probe grid.sp n1_0_0",
    "inspect",
    "init grid.sp -c new.yml",
  ])("is refused by %s", async (command) => {
    const run = await gridgate(command.split(" "), { cwd, env: machine(20) });
    expect(said(run)).toMatch(REFUSAL);
    expect(run.code).toBe(2);
  });

  test("is refused by the API", async () => {
    const script = `const { check } = await import(${JSON.stringify(pathToFileURL(join(DIST, "index.js")))});
      const { verdict, grids } = await check({ config: "gridgate.yml" });
      console.log(verdict, grids[0].diagnostics[0].code);`;
    const run = await runProcess(process.execPath, ["--input-type=module", "-e", script], { cwd, env: machine(20) });
    expect(said(run)).toBe("error out-of-memory\n");
  });

  test("fails the Action", async () => {
    const { code, commands, outputs } = await runStep({ workspace: cwd, inputs: { out: "e" }, env: machine(20) });
    expect(commands.join("\n")).toMatch(/::error .*file=grid\.sp.*::The grid needs at least/);
    expect([code, outputs.verdict]).toEqual([1, "error"]);
  });

  test("is judged by each check that the run solves itself", async () => {
    writeConfig(join(cwd, "two.yml"), [STATIC, WINDOW]);
    const run = await gridgate(["check", "-c", "two.yml"], { cwd, env: machine(56) });
    expect(readResult(run.out).grids[0].checks.map(({ verdict }) => verdict)).toEqual(["pass", "error"]);
    expect(run.stdout).toContain("A vectorless check of the grid needs at least");
    expect(run.code).toBe(2);

    const shard = (index: number, mib: number): Promise<Finished> =>
      gridgate(["check", "--shard", `${index}/2`, "--out", `shards/${index}`], { cwd, env: machine(mib) });
    expect((await Promise.all([shard(1, 35), shard(2, 35)])).map(({ code }) => code)).toEqual([2, 0]);
    await shard(1, 56);
    expect((await gridgate(["merge", "shards"], { cwd, env: machine(35) })).code).toBe(0);
    expect(said(await gridgate(["merge", "shards"], { cwd, env: machine(20) }))).toMatch(REFUSAL);
  });

  test("is still generated, with a warning, unless the number is absurd", async () => {
    const run = await gridgate(["generate", ".", "--nodes", "30000"], { env: machine(20) });
    expect(run).toMatchObject({ code: 0, stderr: expect.stringContaining("warning: A check of this grid needs") });
    const absurd = await gridgate(["generate", ".", "--nodes", "99999999999"]);
    expect([absurd.code, existsSync(join(absurd.cwd, "grid.sp"))]).toEqual([2, false]);
  });
});

test("a load table too large for the machine is refused before its rows are parsed", async () => {
  const cwd = tempFolder({
    "grid.sp": "* rail\nV1 a 0 1\nR1 a b 1\n",
    "loads.csv": `node,current\n${"b,1\n".repeat(50_000)}`,
  });
  writeConfig(join(cwd, "gridgate.yml"), [STATIC], { loads: "loads.csv" });
  const run = await gridgate(["check"], { cwd, env: machine(20) });
  expect(run.stdout).toContain("loads.csv: error: The grid with this table needs at least 21 MiB");
  expect(run.code).toBe(2);
});

test.each(["direct", "iterative"])(
  "the need that is stated for the %s solver is less than it takes",
  async (solver) => {
    const cwd = await generated(["--nodes", "200000"], []);
    writeConfig(join(cwd, "gridgate.yml"), [STATIC], { solver });
    const script = `const { check } = await import(${JSON.stringify(pathToFileURL(join(DIST, "index.js")))});
    const before = process.memoryUsage.rss();
    await check({ config: "gridgate.yml" });
    console.log(String(process.resourceUsage().maxRSS / 1024 - before / 2 ** 20));`;
    const [measured, refused] = await Promise.all([
      runProcess(process.execPath, ["--input-type=module", "-e", script], { cwd }),
      gridgate(["check"], { cwd, env: machine(50) }),
    ]);
    const stated = Number(/static check of the grid needs at least (\d+) MiB/.exec(refused.stdout)?.[1]);
    expect(stated).toBeLessThan(Number(measured.stdout));
  },
);

test.runIf(IS_FULL)("a machine with room for one thread runs one, to the same result", async () => {
  const cwd = await generated(["--nodes", "2000", "--decaps", "between"], [{ ...WINDOW, window: "1ns" }]);
  const runs = await Promise.all(
    [100, 4000].map((mib) => gridgate(["check", "--jobs", "2", "--out", `${mib}`], { cwd, env: machine(mib) })),
  );
  expect(runs.map(({ code, stderr }) => [code, stderr.match(/A worker started/g)?.length])).toEqual([
    [0, 1],
    [0, 2],
  ]);
  const [small, large] = ["100", "4000"].map((out) => readCsv(join(cwd, out, "core.window.csv")));
  expect(small).toEqual(large);
});

describe.runIf(IS_FULL)("memory that runs out gives no verdict and no crash", () => {
  let cwd = "";
  beforeAll(async () => {
    cwd = await generated(["--nodes", "3000", "--decaps", "between"], [WINDOW]);
    writeConfig(join(cwd, "static.yml"), [STATIC]);
  });

  const FULL = /needs about 4\.\d GB of solver memory.*grid-too-large/;
  const DENIED = /The system refused more memory, with \d+ MiB .*out-of-memory/;
  test.concurrent.each([
    ["full-solver", "main", FULL],
    ["full-solver", "worker", FULL],
    ["no-growth", "worker", /The system refused more memory, with \d+ MiB .*grid-too-large/],
    ["no-array", "main", DENIED],
    ["no-array", "worker", DENIED],
    ["no-report", "main", DENIED],
    ["full-heap", "worker", /A worker thread ran out of JavaScript heap.*out-of-memory/],
  ])("%s on a %s thread", async (fault, thread, message) => {
    const env = { ...preloading("failing-memory.cjs"), TEST_FAULT: fault, TEST_THREAD: thread };
    const out = join(cwd, `${fault}-${thread}`);
    const config = thread === "main" ? "static.yml" : "gridgate.yml";
    const run = await gridgate(["check", "-c", config, "--jobs", "2", "--out", out], { cwd, env });
    expect(said(run)).toMatch(message);
    expect(said(run)).toContain("hint: ");
    expect(run.code).toBe(2);
    expect(existsSync(join(out, "result.json")) ? readResult(out).verdict : "error").toBe("error");
  });

  test.runIf(process.platform === "linux").each(["check -c static.yml", "design floorplan.yml --out pdn"])(
    "%s under ulimit -v",
    async (command) => {
      const args = command.replace("floorplan.yml", join(ROOT, "fixtures/floorplan/floorplan.yml")).split(" ");
      const limited = ["-c", 'ulimit -v 4194304 && exec "$@"', "sh", process.execPath, join(DIST, "cli.js"), ...args];
      const run = await runProcess("sh", limited, { cwd });
      // Where Node checks bounds without reserving addresses, the run may fit.
      if (run.code === 0) return;
      expect(said(run)).toContain("Lift the limit of 4.0 GiB that ulimit -v");
      expect(run.code).toBe(2);
    },
  );
});
