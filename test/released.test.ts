import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { gridgate, ROOT, readCsv, readResult, runProcess, tempFolder } from "./support.ts";

function released(name) {
  const cwd = tempFolder();
  cpSync(join(ROOT, "test/released", name), cwd, { recursive: true });
  return cwd;
}

const checksIn = (out) => readResult(out).grids.flatMap(({ checks }) => checks);
const having = (code, out) => checksIn(out).filter(({ diagnostics }) => diagnostics.some((one) => one.code === code));
const header = (...path) => readFileSync(join(...path), "utf8").split("\n")[0];

describe.concurrent("a report", () => {
  test.each([
    ["every-key", "report", []],
    ["rail", "limit-report", ["grid.sp", "--limit", "2.5%"]],
  ])("of %s is a baseline with the same hashes and no regression", async (name, report, args) => {
    const cwd = released(name);
    const { code, out } = await gridgate(["check", ...args, "--baseline", report, "--fail-on", "regressions"], { cwd });
    expect([code, readResult(out).baseline]).toEqual([
      0,
      { source: report, verdict: "pass", loosened: [], diagnostics: [] },
    ]);
    const stored = checksIn(join(cwd, report));
    expect(checksIn(out).map(({ inputs }) => inputs)).toEqual(stored.map(({ inputs }) => inputs));
    expect(checksIn(out).map(({ comparison }) => [comparison.matched, comparison.changes.unchanged])).toEqual(
      stored.map(({ nodes }) => [true, nodes.failed + nodes.undecided]),
    );
    for (const file of readdirSync(join(cwd, report)).filter((file) => file.endsWith(".csv"))) {
      expect(header(out, file)).toBe(header(cwd, report, file));
    }
  });

  test("shows a regression and a loosened setting", async () => {
    const cwd = released("every-key");
    const edit = (file, from, to) =>
      writeFileSync(join(cwd, file), readFileSync(join(cwd, file), "utf8").replace(from, to));
    edit("rail.sp", "R1 die a 1", "R1 die a 2");
    edit("gridgate.yml", "current: 5A", "current: 4A");
    const { code, out } = await gridgate(["check", "--baseline", "report", "--fail-on", "regressions"], { cwd });
    expect(code).toBe(1);
    expect(checksIn(out)[0].comparison.changes).toMatchObject({ new: 1, worse: 1 });
    expect(readResult(out).baseline.loosened).toMatchObject([{ message: "The discharge fell from 5 A to 4 A." }]);
  });

  test("is replaced by the next run in its folder", async () => {
    const cwd = released("rail");
    expect((await gridgate(["check", "grid.sp", "--limit", "9%", "--out", "limit-report"], { cwd })).code).toBe(0);
    expect(readResult(join(cwd, "limit-report")).verdict).toBe("pass");
  });
});

describe.concurrent("shards", () => {
  const CHECKPOINT = "shard-1-of-2.checkpoint";
  const VERDICTS = [
    ["pass", "0.0300"],
    ["pass", "0.0299"],
    ["fail", "0.0300"],
    ["pass", "0.0299"],
  ];

  test("merge, with their witnesses and waveforms", async () => {
    const { code, out } = await gridgate(["merge", "shards"], { cwd: released("rail") });
    const verdicts = checksIn(out).map(({ verdict, worst }) => [verdict, worst[0].lower.toFixed(4)]);
    expect([code, verdicts]).toEqual([1, VERDICTS]);
    expect(readdirSync(out).filter((name) => name.endsWith(".witness.sp"))).toHaveLength(4);
    expect(readCsv(join(out, "core.waves.waves.csv"))[2]).toEqual({ time: "1e-10", b: "0.970067181" });
    expect(having("unproved-shard", out).map(({ analysis }) => analysis)).toEqual(["transient", "vectorless"]);
  });

  test("of every analysis merge to that release's verdicts, with a warning that names it", async () => {
    const cwd = released("every-key");
    const { code, stdout, out } = await gridgate(["merge", "shards"], { cwd });
    const verdicts = (folder) =>
      checksIn(folder).map(({ verdict, worst }) => [verdict, worst[0].node, worst[0].lower.toPrecision(3)]);
    expect([code, verdicts(out)]).toEqual([1, verdicts(join(cwd, "report"))]);
    expect(having("earlier-release", out)).toHaveLength(12);
    expect(stdout).toContain("The shards were run by gridgate 0.1.0");
  });

  test("are refused where their claims are numbered otherwise, though they are as many", async () => {
    const { code, stdout } = await gridgate(["merge", "shards"], { cwd: released("renumbered") });
    expect([code, stdout]).toEqual([2, expect.stringContaining("may have other nodes in scope")]);
  });

  test("do not merge with this release's", async () => {
    const cwd = released("rail");
    await gridgate(["check", "--shard", "1/2", "--out", "new"], { cwd });
    const { code, stderr } = await gridgate(["merge", "new", "shards/shard-2-of-2.bin"], { cwd });
    expect([code, stderr]).toEqual([2, expect.stringContaining("Shard 2/2 was run by gridgate 0.1.0, and others by")]);
  });

  test.each([
    ["as it is", (file) => file],
    ["with Windows line ends", (file) => Buffer.from(file.toString("latin1").replaceAll("\n", "\r\n"), "latin1")],
    ["zeroed by a power cut", (file) => Buffer.alloc(file.length)],
  ])("a checkpoint does not stand in the way, %s", async (_, change) => {
    const cwd = released("rail");
    const path = join(cwd, "stopped", CHECKPOINT);
    writeFileSync(path, change(readFileSync(path)));
    expect((await gridgate(["check", "--shard", "1/2", "--out", "stopped"], { cwd })).code).toBe(0);
    await gridgate(["check", "--shard", "2/2", "--out", "other"], { cwd });
    const { code, out } = await gridgate(["merge", "stopped", "other"], { cwd });
    expect([code, existsSync(path)]).toEqual([1, false]);
    for (const [index, { verdict, worst }] of checksIn(out).entries()) {
      const [expected, volts] = VERDICTS[index];
      const holds = worst[0].lower - 5e-5 <= Number(volts) && Number(volts) <= worst[0].upper + 5e-5;
      expect([verdict, holds]).toEqual([expected, true]);
    }
  });
});

describe.concurrent("what fix and design wrote", () => {
  test("a fix's config passes, its patch applies, and a new fix has the same columns", async () => {
    const cwd = released("fix");
    const columns = header(cwd, "fixed/changes.csv");
    expect((await gridgate(["check", "-c", "fixed/gridgate.yml"], { cwd })).code).toBe(0);
    const patched = released("fix");
    expect((await runProcess("git", ["apply", "fixed/fix.patch"], { cwd: patched })).code).toBe(0);
    expect((await gridgate(["check"], { cwd: patched })).code).toBe(0);
    expect((await gridgate(["fix", "--out", "again"], { cwd })).code).toBe(0);
    expect(header(cwd, "again/changes.csv")).toBe(columns);
  });

  test("a floorplan is designed with the same columns, and its stored design passes", async () => {
    const cwd = released("floorplan");
    expect((await gridgate(["check", "-c", "designed/gridgate.yml"], { cwd })).code).toBe(0);
    expect((await gridgate(["design", "floorplan.yml", "--out", "again"], { cwd })).code).toBe(0);
    expect(header(cwd, "again/pitches.csv")).toBe(header(cwd, "designed/pitches.csv"));
  });
});
