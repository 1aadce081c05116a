import { createHash } from "node:crypto";
import { appendFileSync, cpSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { IS_FULL } from "./reference/depth.ts";
import { fixture, gridgate, readCsv, readResult, tempFolder } from "./support.ts";

const LIMITS = { drop: "20%", bounce: "20%" };
const WINDOW = { name: "window", analysis: "vectorless", step: "50ps", window: "200ps", limits: LIMITS };

async function generated(flags, checks) {
  const cwd = tempFolder();
  expect((await gridgate(["generate", ".", ...flags], { cwd })).code).toBe(0);
  setChecks(cwd, checks);
  return cwd;
}

function setChecks(cwd, checks) {
  edit(join(cwd, "gridgate.yml"), / {4}checks:.*/s, `    checks: ${JSON.stringify(checks)}\n`);
}

function edit(path, from, to) {
  const text = readFileSync(path, "utf8");
  expect(text).toMatch(from);
  writeFileSync(path, text.replace(from, to));
}

function shard(cwd, index, count, options = {}) {
  return gridgate(["check", "--shard", `${index}/${count}`, "--out", `shards/${index}`, "--jobs", "1"], {
    cwd,
    ...options,
  });
}

function shards(cwd, count) {
  return Promise.all(Array.from({ length: count }, (_, rank) => shard(cwd, rank + 1, count)));
}

async function bothWays(cwd, count) {
  const [single] = await Promise.all([gridgate(["check", "--out", "single"], { cwd }), shards(cwd, count)]);
  const merged = await gridgate(["merge", "shards"], { cwd });
  expect(merged.code, merged.stdout + merged.stderr).toBe(single.code);
  expect(readdirSync(merged.out)).toEqual(readdirSync(join(cwd, "single")));
  return { code: merged.code, merged: merged.out, single: join(cwd, "single") };
}

const timeless = (path) => readFileSync(path, "latin1").replace(/"seconds": ?[\d.]+/g, "");
const checksIn = (out) => readResult(out).grids.flatMap((grid) => grid.checks);

/** Rewrites a shard file as docs/shards.md lays it out, with a valid checksum. */
function rewrite(path, change) {
  const bytes = readFileSync(path).subarray(0, -32);
  const first = bytes.indexOf("\n") + 1;
  const second = bytes.indexOf("\n", first) + 1;
  const file = { format: bytes.toString("utf8", 0, first), json: JSON.parse(bytes.toString("utf8", first, second)) };
  change(file);
  const body = Buffer.concat([Buffer.from(`${file.format}${JSON.stringify(file.json)}\n`), bytes.subarray(second)]);
  writeFileSync(path, Buffer.concat([body, createHash("sha256").update(body).digest()]));
}

describe("a merge gives a single run's report", () => {
  test("for every analysis, with a balanced load", async () => {
    const cwd = await generated(
      ["--nodes", "600", "--transient"],
      [
        { name: "static", analysis: "static", limits: LIMITS, nodes: { riskiest: 7 } },
        { name: "time", analysis: "transient", limits: LIMITS },
        { name: "dc", analysis: "vectorless-dc", limits: { drop: "2%", bounce: "2%" }, refine: "all" },
        { ...WINDOW, nodes: { riskiest: 2 } },
      ],
    );
    const { code, merged, single } = await bothWays(cwd, 3);
    expect(code).toBe(1);
    const whole = readdirSync(single).filter((name) => /^core\.(static|time)\.|^core\.dc\..*sp$/.test(name));
    expect(whole).toContain("core.time.waves.csv");
    for (const name of whole) expect(timeless(join(merged, name)) === timeless(join(single, name)), name).toBe(true);

    for (const name of ["core.dc.csv", "core.window.csv"]) {
      const [ours, theirs] = [merged, single].map((out) => readCsv(join(out, name)));
      const verdicts = (rows) => rows.map(({ node, metric, limit, verdict }) => [node, metric, limit, verdict]);
      expect(verdicts(ours)).toEqual(verdicts(theirs));
      expect(ours.filter((row, i) => +row.lower > +theirs[i].upper || +row.upper < +theirs[i].lower)).toEqual([]);
    }
    const gist = ({ verdict, nodes, worst: [{ node, drivers }] }) => [verdict, nodes.total, node, drivers[0].name];
    expect(checksIn(merged).map(gist)).toEqual(checksIn(single).map(gist));
    expect(readResult(merged).shard).toBeUndefined();

    const own = [1, 2, 3].map((index) => join(cwd, "shards", `${index}`));
    const totals = (check) => own.map((out) => checksIn(out)[check].nodes.total);
    const loads = checksIn(single)[2].nodes.total;
    expect([totals(0), totals(1), totals(3)]).toEqual([
      [0, 7, 0],
      [loads, 0, 0],
      [1, 1, 0],
    ]);
    const idle = own.flatMap(checksIn).filter(({ nodes }) => nodes.total === 0);
    expect(new Set(idle.map(({ verdict }) => verdict))).toEqual(new Set(["undecided"]));
    for (const total of totals(2)) expect(Math.abs(total - loads / 3)).toBeLessThan(1);
    expect(readResult(own[1]).shard).toEqual({ index: 2, count: 3 });
    expect(checksIn(own[1])[2].diagnostics.map((note) => note.code)).toContain("partial-shard");
  });

  test.each([
    ["floating-island", 2, 1],
    ["bad-netlist", 2, 2],
    ["weak-stripe", 2, 1],
  ])("for %s", async (name, count, expected) => {
    const { code, merged, single } = await bothWays(fixture(name), count);
    const gist = (out) =>
      readResult(out).grids.map(({ islands, diagnostics, checks }) => [
        islands,
        diagnostics,
        checks.map(({ verdict, nodes }) => [verdict, nodes.total]),
      ]);
    expect([code, gist(merged)]).toEqual([expected, gist(single)]);
  });
});

describe("shards that are not one whole run never pass", () => {
  const NETLIST = "* ladder\nV1 pad 0 1\nR1 pad a 1\nR2 a b 1\nI1 a 0 10m\nI2 b 0 10m\n";
  const CHECK = { name: "dc", analysis: "vectorless-dc", limits: { drop: "5%" } };
  const CONFIG = `version: 1\ngrids:\n  - name: core\n    netlist: grid.sp\n    checks: ${JSON.stringify([CHECK])}\n`;
  const SECOND = "shards/2/shard-2-of-3.bin";
  let original = "";
  beforeAll(async () => {
    original = tempFolder({ "grid.sp": NETLIST, "gridgate.yml": CONFIG });
    expect((await shards(original, 3)).map(({ code }) => code)).toEqual([0, 0, 0]);
  });

  function copy() {
    const cwd = tempFolder();
    cpSync(original, cwd, { recursive: true });
    return cwd;
  }

  test("though the whole run does, with more shards than nodes, and merged into a shard's folder", async () => {
    const cwd = copy();
    expect((await gridgate(["merge", "shards", "--out", "shards/2"], { cwd })).code).toBe(0);
    const rows = readCsv(join(cwd, "shards/2/core.dc.csv")).map(({ node, lower }) => [node, (+lower).toFixed(6)]);
    expect(rows).toEqual([
      ["a", "0.020000"],
      ["b", "0.030000"],
    ]);
    expect(existsSync(join(cwd, SECOND))).toBe(true);
  });

  const bytes = (change) => (cwd) => writeFileSync(join(cwd, SECOND), change(readFileSync(join(cwd, SECOND))));
  const content = (change) => (cwd) => rewrite(join(cwd, SECOND), change);
  const nothing = () => {};
  test.concurrent.each([
    ["missing", nothing, "Shard 2/3 is missing", ["shards/1", "shards/3"]],
    [
      "missing, and another unfinished",
      content(({ json }) => Object.assign(json.checks[0], { stopped: "interrupt" })),
      "Shard 3/3 is missing. Shard 2/3 did not finish.",
      ["shards/1", SECOND],
    ],
    ["repeated", nothing, "Shard 2/3 is given twice", ["shards", SECOND]],
    ["no such folder", nothing, "elsewhere: error: There is no such file", ["elsewhere"]],
    ["empty", bytes(() => ""), `${SECOND}: error: The shard file does not start`],
    ["truncated", bytes((file) => file.subarray(0, -40)), `${SECOND}: error: The shard file is cut short`],
    ["one byte changed", bytes((file) => file.with(-40, file.at(-40) ^ 1)), "checksum does not match"],
    ["other netlist", (cwd) => edit(join(cwd, "grid.sp"), "a b 1", "a b 9"), "Shard 2/3 was run on other netlists"],
    ["other limit", (cwd) => edit(join(cwd, "gridgate.yml"), "5%", "6%"), "Shard 2/3 was run with other settings"],
    ["a new check", (cwd) => setChecks(cwd, [CHECK, { ...CHECK, name: "more" }]), "was run without check more"],
    ["other count", (cwd) => shard(cwd, 2, 2), "Shard 2/2 is from a run of 2 shards"],
    [
      "other release",
      content(({ json }) => Object.assign(json, { gridgate: "0.0.1" })),
      "2/3 was run by gridgate 0.0.1",
    ],
    [
      "later release",
      content(({ json }) => Object.assign(json, { gridgate: "99.0.0" })),
      "gridgate 99.0.0, and this is",
    ],
    [
      "other claims",
      content(({ json }) => Object.assign(json.checks[0].share, { claimsHash: "0" })),
      "other nodes in scope",
    ],
    ["other format", content((file) => Object.assign(file, { format: "gridgate-shard 2\n" })), "format version"],
    ["a node in no shard", content(({ json }) => delete json.checks[0].share), "in none of the shards"],
    [
      "a node in two shards",
      (cwd) => {
        cpSync(join(cwd, "shards/1/shard-1-of-3.bin"), join(cwd, SECOND));
        rewrite(join(cwd, SECOND), ({ json }) => Object.assign(json.shard, { index: 2 }));
      },
      "Shard 2/3 has nodes that shard 1/3 has too",
    ],
    [
      "a shard that lacked the netlist",
      async (cwd) => {
        edit(join(cwd, "gridgate.yml"), "grid.sp", "absent.sp");
        await shard(cwd, 2, 3);
        edit(join(cwd, "gridgate.yml"), "absent.sp", "grid.sp");
      },
      "Shard 2/3 could not run this check",
    ],
  ])("%s", async (_, spoil, message, paths = ["shards"]) => {
    const cwd = copy();
    await spoil(cwd);
    const { code, stdout, stderr, out } = await gridgate(["merge", ...paths], { cwd });
    expect(stdout + stderr).toContain(message);
    expect(code).toBe(2);
    if (existsSync(join(out, "result.json"))) expect(readResult(out).verdict).toBe("error");
  });

  test("a shard out of range is refused, and so is overwriting a file of the user's", async () => {
    const cwd = tempFolder({ "grid.sp": NETLIST, "gridgate.yml": CONFIG, "shards/1/shard-1-of-3.checkpoint": "mine" });
    const [zero, blocked] = await Promise.all([shard(cwd, 0, 3), shard(cwd, 1, 3)]);
    expect(zero).toMatchObject({ code: 2, stderr: expect.stringContaining("i counts from 1") });
    expect(blocked).toMatchObject({ code: 2, stderr: expect.stringContaining("will not overwrite") });
    expect(readFileSync(join(cwd, "shards/1/shard-1-of-3.checkpoint"), "utf8")).toBe("mine");
  });
});

describe.runIf(IS_FULL)("a shard resumes", () => {
  const CHECKPOINT = "shards/1/shard-1-of-2.checkpoint";
  const SHARD = "shards/1/shard-1-of-2.bin";
  const sizeOf = (path) => statSync(path, { throwIfNoEntry: false })?.size ?? 0;

  /** Runs shard 1 until its checkpoint has grown by a few jobs, and then sends it `signal`. */
  function stopped(cwd, signal) {
    const enough = sizeOf(join(cwd, CHECKPOINT)) + 12_000;
    const onSpawn = (child) => {
      const watch = setInterval(() => {
        if (sizeOf(join(cwd, CHECKPOINT)) < enough) return;
        clearInterval(watch);
        child.kill(signal);
      }, 2);
      child.once("exit", () => clearInterval(watch));
    };
    return shard(cwd, 1, 2, { onSpawn });
  }

  let cwd = "";
  let unbroken = "";
  const merge = () => gridgate(["merge", "shards"], { cwd });
  beforeAll(async () => {
    cwd = await generated(["--nodes", "3000", "--decaps", "between"], [WINDOW]);
    await shards(cwd, 2);
    unbroken = timeless(join(cwd, SHARD));
    expect(existsSync(join(cwd, CHECKPOINT))).toBe(false);
  });

  test("after a timeout, Ctrl-C and a kill in mid-write, to the same bytes", async () => {
    setChecks(cwd, [{ ...WINDOW, timeout: "1ms" }]);
    expect((await shard(cwd, 1, 2)).code).toBe(3);
    expect(await merge()).toMatchObject({ code: 3, stdout: expect.stringContaining("Shard 1/2 timed out") });
    setChecks(cwd, [WINDOW]);

    expect((await stopped(cwd, "SIGINT")).code).toBe(3);
    const { code, out } = await merge();
    const [{ nodes, stopped: reason }] = checksIn(out);
    expect([code, reason, nodes.total, nodes.undecided > 0]).toEqual([3, "interrupt", 900, true]);
    expect(nodes.passed).toBeLessThanOrEqual(nodes.solved);

    const before = readFileSync(join(cwd, CHECKPOINT));
    appendFileSync(join(cwd, CHECKPOINT), before.subarray(before.indexOf("\n") + 1).subarray(0, 100));
    expect((await stopped(cwd, "SIGKILL")).code).toBe("SIGKILL");
    const after = readFileSync(join(cwd, CHECKPOINT));
    expect(after.subarray(0, before.length).equals(before)).toBe(true);
    const keys = [];
    for (let at = after.indexOf("\n") + 1; at + 68 <= after.length; at += 68 + after.readUInt32LE(at)) {
      keys.push(after.toString("hex", at + 4, at + 36));
    }
    expect(keys.length).toBeGreaterThan(3);
    expect(new Set(keys).size, "no job is run twice").toBe(keys.length);

    writeFileSync(join(cwd, `${SHARD}.partial`), "gridgate-sh");
    expect((await shard(cwd, 1, 2)).code).toBe(0);
    expect(timeless(join(cwd, SHARD)) === unbroken).toBe(true);
    expect(readdirSync(join(cwd, "shards/1")).filter((name) => name.startsWith("shard"))).toEqual(["shard-1-of-2.bin"]);
    expect((await merge()).code).toBe(0);
  });

  test("but not from the checkpoint of other inputs", async () => {
    await stopped(cwd, "SIGKILL");
    edit(join(cwd, "grid.sp"), /^(r\S* \S+ \S+) \S+$/im, "$1 50");
    await Promise.all([shard(cwd, 1, 2), gridgate(["check", "--shard", "1/2"], { cwd })]);
    expect(timeless(join(cwd, SHARD)) === timeless(join(cwd, "gridgate-out/shard-1-of-2.bin"))).toBe(true);
  });
});
