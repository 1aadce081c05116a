import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { ROOT } from "../scripts/workspace.ts";
import { fixture, gridgate, readCsv, readResult, tempFolder } from "./support.ts";

const DIVIDER = "* 20 mV of drop\nV1 pad 0 1\nR1 pad load 2\nI1 load 0 10m\n.end\n";
const divider = (files = {}) => tempFolder({ "grid.sp": DIVIDER, ...files });
const preloading = (...path: string[]) => ({ NODE_OPTIONS: `--import ${pathToFileURL(join(...path))}` });
const visible = (folder: string) => readdirSync(folder).filter((name) => !name.startsWith("."));

describe("usage", () => {
  test("--version is the package's", async () => {
    const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
    expect(await gridgate(["--version"])).toMatchObject({ code: 0, stdout: `${version}\n` });
  });

  test("help lists the exit codes", async () => {
    expect(await gridgate(["check", "--help"])).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/3 +undecided/),
    });
  });

  test.each([
    ["", "Usage:"],
    ["chekc", "Did you mean check?"],
    ["check", "gridgate.yml"],
    ["check grid.sp", "needs a limit"],
    ["check --limit 5%", "needs a netlist"],
    ["check gridgate.yml", "goes after -c"],
    ["check grid.sp --limit 5% -c a.yml", "not both"],
    ["check grid.sp --limit lots", "lots"],
    ["check grid.sp --limit 5% --jobs 0", "whole number"],
    ["check grid.sp --limit 5% --out grid.sp/out", "part of the path is a file"],
    ["check grid.sp --limit 5% --out grid.sp", "grid.sp already exists"],
    ["generate g --nodes 12", "whole number"],
    ["generate .", "grid.sp already exists"],
  ])("`gridgate %s` is exit 2", async (line, message) => {
    const { code, stdout, stderr } = await gridgate(line.split(" ").filter(Boolean), { cwd: divider() });
    expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
    expect(stderr).toContain(message);
    expect(stderr).not.toMatch(/^\s+at /m);
  });
});

describe("check", () => {
  test.each([
    ["21mV", 0],
    ["1.9%", 1],
  ])("a netlist with --limit %s is exit %i", async (limit, code) => {
    const run = await gridgate(["check", "grid.sp", "--limit", limit], { cwd: divider() });
    expect(run.code).toBe(code);
    expect(run.stdout).not.toContain("\u001b");
    expect(readResult(run.out).grids[0].checks[0].worst[0].lower).toBeCloseTo(0.02, 9);
  });

  test("the exit code outlives a closed pipe", async () => {
    const run = await gridgate(["check"], { cwd: fixture("transient"), onSpawn: (child) => child.stdout?.destroy() });
    expect(run).toMatchObject({ code: 0, stderr: "" });
  });

  test("a bug is exit 70, with no stack trace and no verdict", async () => {
    const cwd = divider({ "fault.mjs": 'JSON.stringify = () => { throw new TypeError("injected"); };' });
    const env = preloading(cwd, "fault.mjs");
    const { code, stderr, out } = await gridgate(["check", "grid.sp", "--limit", "5%"], { cwd, env });
    expect(code).toBe(70);
    expect(stderr).toContain("internal error: TypeError: injected");
    expect(stderr).not.toMatch(/^\s+at /m);
    expect(existsSync(join(out, "result.json"))).toBe(false);
  });

  test("Ctrl-C leaves a complete report, with the unsettled nodes undecided", async () => {
    const cwd = tempFolder();
    await gridgate(["generate", ".", "--nodes", "10000", "--decaps", "between"], { cwd });
    const check = "{ name: long, analysis: vectorless, step: 5ps, window: 2ns, refine: all, limits: { drop: 50% } }";
    const config = readFileSync(join(cwd, "gridgate.yml"), "utf8").replace(/checks:[\s\S]*/, `checks: [${check}]`);
    writeFileSync(join(cwd, "gridgate.yml"), config);
    writeFileSync(join(cwd, "terminal.mjs"), "process.stderr.isTTY = true; process.stderr.columns = 120;");
    const { code, stdout, out } = await gridgate(["check"], {
      cwd,
      env: { ...preloading(cwd, "terminal.mjs"), TERM: "xterm" },
      // The progress bar tells when the check is under way.
      onSpawn: (child) =>
        child.stderr?.on("data", (bar) => bar.includes("core / long") && !child.killed && child.kill("SIGINT")),
    });
    expect(code).toBe(3);
    expect(stdout).toContain("interrupted");
    const [{ stopped, nodes }] = readResult(out).grids[0].checks;
    expect(stopped).toBe("interrupt");
    expect(nodes.undecided).toBeGreaterThan(0);
    expect(readCsv(join(out, "core.long.csv")).filter((row) => row.verdict === "pass")).toHaveLength(nodes.passed);
  });
});

describe("the report's folder", () => {
  test("holds only the last run's files, and the user's", async () => {
    const { cwd, out } = await gridgate(["check"], { cwd: fixture("package-resonance") });
    writeFileSync(join(out, "core.before.csv"), readFileSync(join(out, "core.dc.csv")));
    await gridgate(["check", "-c", "../weak-stripe/gridgate.yml"], { cwd });
    expect(visible(out).filter((name) => name.endsWith(".input"))).toHaveLength(1);
    expect(visible(out).filter((name) => !name.endsWith(".input"))).toEqual([
      "core.before.csv",
      "core.dc.csv",
      "core.dc.drop.witness.sp",
      "report.html",
      "report.junit.xml",
      "report.sarif",
      "result.json",
    ]);
  });

  test("keeps no earlier pass after a run that could not start", async () => {
    const { cwd, out } = await gridgate(["check"], { cwd: fixture("transient") });
    expect((await gridgate(["check", "-c", "absent.yml"], { cwd })).code).toBe(2);
    expect(visible(out).filter((name) => !/\.(sp|input)$/.test(name))).toEqual([]);
  });

  test("never replaces a file that gridgate did not write", async () => {
    const cwd = divider({ "result.json": "mine" });
    const { code, stderr } = await gridgate(["check", "grid.sp", "--limit", "5%", "--out", "."], { cwd });
    expect(code).toBe(2);
    expect(stderr).toContain("result.json already exists");
    expect(readFileSync(join(cwd, "result.json"), "utf8")).toBe("mine");
  });

  test("keeps a witness that is the input, which gives the same noise", async () => {
    const { cwd, out } = await gridgate(["check"], { cwd: fixture("weak-stripe") });
    const { lower } = readResult(out).grids[0].checks[0].worst[0];
    const witness = join(out, "core.dc.drop.witness.sp");
    expect((await gridgate(["check", witness, "--limit", "5%"], { cwd })).code).toBe(1);
    expect(existsSync(witness)).toBe(true);
    expect(readResult(out).grids[0].checks[0].worst[0].lower).toBeCloseTo(lower, 6);
  });
});

describe("generate", () => {
  test.each(["--nodes 100 --transient", "--nodes 700 --decaps between --seed 5", "--nodes 20000 --decaps none"])(
    "%s passes its own config, with a few percent of noise",
    async (flags) => {
      const { cwd, stdout } = await gridgate(["generate", "chip", ...flags.split(" ")]);
      const advice = stdout.match(/with: gridgate (.*)/)?.[1] ?? "";
      const { code, out } = await gridgate(advice.split(" "), { cwd });
      expect(code).toBe(0);
      for (const { worst } of readResult(out).grids[0].checks) expect(worst[0].lower).toBeGreaterThan(0.01);
    },
  );
});
