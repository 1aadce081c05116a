import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../scripts/workspace.ts";
import { fixture, gridgate, readCsv, readResult } from "./support.ts";

const check = (name: string) => gridgate(["check"], { cwd: fixture(name) });
const verdicts = (out: string) =>
  Object.fromEntries(readResult(out).grids.flatMap((grid) => grid.checks.map((c) => [c.name, c.verdict])));

test("the README lists every fixture", () => {
  const readme = readFileSync(join(ROOT, "fixtures/README.md"), "utf8");
  for (const name of readdirSync(join(ROOT, "fixtures"))) {
    if (existsSync(join(ROOT, "fixtures", name, "gridgate.yml"))) expect(readme).toContain(`| \`${name}\` `);
  }
});

test("healthy passes, with every load proved and no warning", async () => {
  const { code, stdout, stderr, out } = await check("healthy");
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  expect(stdout).toMatch(/^PASS {2}3 checks passed; worst margin \+/m);
  expect(stdout).not.toContain("warning");
  const [grid] = readResult(out).grids;
  const loads = grid.nets.reduce((sum, net) => sum + net.loads, 0);
  for (const { name, nodes } of grid.checks) {
    expect(nodes).toMatchObject({ total: loads, passed: loads });
    const rows = readCsv(join(out, `core.${name}.csv`));
    expect(new Set(rows.map((row) => row.node)).size).toBe(loads);
    expect(rows.every((row) => row.verdict === "pass" && Number(row.upper) <= Number(row.limit))).toBe(true);
  }
});

test("weak-stripe fails at the starved block, and passes once the stripe is widened", async () => {
  const { code, stdout, out, cwd } = await check("weak-stripe");
  expect(code).toBe(1);
  expect(stdout).toMatch(/drop +n1_[45]00_[34]00 .* 60\.00 mV +-\d+\.\d+ mV +grid\.sp:\d+\n +driven by alu \d+%/);
  const failed = readCsv(join(out, "core.dc.csv")).filter((row) => row.verdict === "fail");
  expect(failed.length).toBeGreaterThan(0);
  expect(stdout).toContain(`${20 - failed.length} of 20 nodes proved, ${failed.length} failed`);

  const deck = join(cwd, "grid.sp");
  writeFileSync(deck, readFileSync(deck, "utf8").replace(/ 6 +\$.*/, " 0.1"));
  expect((await gridgate(["check"], { cwd })).code).toBe(0);
});

test("package-resonance passes at DC and fails over a window", async () => {
  const { code, out } = await check("package-resonance");
  expect(code).toBe(1);
  expect(verdicts(out)).toEqual({ dc: "pass", window: "fail" });
});

test("floating-island is one violation, at the island's first load", async () => {
  const { code, stdout, out } = await check("floating-island");
  expect(code).toBe(1);
  expect(stdout.match(/\[floating-island\]/g)).toHaveLength(1);
  expect(stdout).toContain("grid.sp:12: error: An island of 3 nodes with 2 loads");
  expect(stdout).toContain("12 | i2a n1_100_200 0 2m");
  const failed = readCsv(join(out, "core.static.csv")).filter((row) => row.verdict !== "pass");
  expect(failed.map((row) => row.node)).toEqual(["n1_100_200", "n1_200_200"]);
});

test("several-supplies measures each net against its own supply", async () => {
  const { code, out } = await check("several-supplies");
  expect(code).toBe(0);
  const rows = readCsv(join(out, "soc.dc.csv"));
  // Ohm's law: the far load at its peak, and the rest of the budget in the near one.
  for (const [node, volts, limit] of [
    ["vcore_2", 0.03 * 0.1 + 0.02 * 0.4, 0.04],
    ["vio_2", 0.02 * 0.5 + 0.015 * 1.5, 0.09],
  ] as const) {
    const row = rows.find((candidate) => candidate.node === node && candidate.metric === "drop");
    expect(Number(row?.limit)).toBe(limit);
    expect(Number(row?.lower)).toBeLessThanOrEqual(volts + 1e-12);
    expect(Number(row?.upper)).toBeGreaterThanOrEqual(volts - 1e-12);
  }
});

test("transient writes the printed nodes' waveforms", async () => {
  const { code, out } = await check("transient");
  expect(code).toBe(0);
  const waves = readCsv(join(out, "core.waveforms.waves.csv"));
  expect(Object.keys(waves[0])).toEqual(["time", "vdd_2", "vss_2"]);
  expect(waves).toHaveLength(201);
  expect(Number(waves[0].vdd_2)).toBeCloseTo(1 - 0.002 * 0.2 - 0.001 * 0.4, 8);
  expect(waves[200].time).toBe("2e-9");
});

test("bad-netlist shows the line, and still checks the other grid", async () => {
  const { code, stdout, out } = await check("bad-netlist");
  expect(code).toBe(2);
  expect(stdout).toMatch(/broken\.sp:4: error: .*\n +4 \| R2 n1 n2 -0\.5/);
  expect(stdout).toMatch(/^ERROR /m);
  expect(readResult(out).grids.map((grid) => grid.verdict)).toEqual(["error", "pass"]);
});

test("bad-config names the line and the nearest key, and writes nothing", async () => {
  const { code, stdout, stderr, out } = await check("bad-config");
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
  expect(stderr).toMatch(/^gridgate\.yml:9: error: .*dorp[\s\S]*\bdrop\b/);
  expect(existsSync(out)).toBe(false);
});
