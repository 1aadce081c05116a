import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { tinyGrid } from "../bench/brute-force.ts";
import { fixture, gridgate, readCsv, tempFolder } from "./support.ts";
import { dataPath, hasShared } from "./third-party.ts";

const configOf = (netlist, drop) =>
  JSON.stringify({
    version: 1,
    grids: [{ name: "core", netlist, checks: [{ name: "dc", analysis: "static", limits: { drop } }] }],
  });
const changesIn = (cwd) => readCsv(join(cwd, "gridgate-fix/changes.csv"));
const costIn = (cwd) => changesIn(cwd).reduce((sum, row) => sum + Number(row.cost), 0);

function edited(name, from, to) {
  const cwd = fixture(name);
  writeFileSync(join(cwd, "gridgate.yml"), readFileSync(join(cwd, "gridgate.yml"), "utf8").replace(from, to));
  return cwd;
}

test("the iterative solver finds a fix of the same cost", async () => {
  const folders = [fixture("fixable"), edited("fixable", /^ {4}netlist:/m, "    solver: iterative\n$&")];
  const runs = await Promise.all(folders.map((cwd) => gridgate(["fix"], { cwd })));
  expect(runs.map(({ code }) => code)).toEqual([0, 0]);
  expect(readFileSync(join(folders[1], "gridgate.yml"), "utf8")).toContain("solver: iterative");
  expect(costIn(folders[1]) / costIn(folders[0])).toBeCloseTo(1, 1);
});

test("fixable gets metal and decap, and passes once the printed command is run", async () => {
  const cwd = fixture("fixable");
  const { code, stdout, stderr } = await gridgate(["fix"], { cwd });
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  expect(stdout).toMatch(/^Grid core: \d resistors? widened, for [\d.]+% more metal; \d decaps? added/m);
  expect(stdout).toContain("Fixed: every check passes on the written files.");
  const changes = changesIn(cwd);
  expect(changes.map((row) => row.element)).toContain("Rnorth1");
  expect(changes.filter((row) => /^R(via|pkg)/.test(row.element) || row.before / row.after > 2.000001)).toEqual([]);

  expect((await gridgate(["check"], { cwd })).code).toBe(1);
  const again = await gridgate(["fix"], { cwd });
  expect([again.code, again.stderr]).toEqual([2, expect.stringContaining("[file-in-the-way]")]);
  execFileSync("sh", ["-c", /^Apply them with: (.*)/m.exec(stdout)[1]], { cwd });
  expect((await gridgate(["check"], { cwd })).code).toBe(0);
});

test("a limit that stops the search is named, with exit code 1", async () => {
  const { code, stdout } = await gridgate(["fix"], { cwd: edited("fixable", "500pF", "5pF") });
  expect(code).toBe(1);
  expect(stdout).toMatch(/gridgate\.yml:9: warning: The budget of decap is used up\. \[fix-limit\]/);
  expect(stdout).toContain("Not fixed: this is the best result found.");
});

test.each([
  ["2x", "0.5x", /gridgate\.yml:7: error: "widen" must be a factor/],
  ["500pF", "500", /gridgate\.yml:9: error: "total" must be a capacitance with its unit/],
  ["Rvia*", "Rvya*", /gridgate\.yml:8: error: "Rvya\*" matches no resistor/],
  ["grid.sp", "gone.sp", /error: The file "gone\.sp" does not exist/],
])("%s as %s gets exit code 2, and nothing is written", async (from, to, message) => {
  const { code, stderr, cwd } = await gridgate(["fix"], { cwd: edited("fixable", from, to) });
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(existsSync(join(cwd, "gridgate-fix/gridgate.yml"))).toBe(false);
});

test.each([1, 2, 3])("tiny grid %i is fixed within 5% of brute force", async (seed) => {
  const { netlist, limit, metal } = tinyGrid(seed);
  const cwd = tempFolder({ "grid.sp": netlist, "gridgate.yml": configOf("grid.sp", limit) });
  expect((await gridgate(["fix"], { cwd })).code).toBe(0);
  expect(Math.abs(costIn(cwd) / metal - 1)).toBeLessThan(0.05);
});

test.skipIf(!hasShared)("ibmpg1 loses a tenth of its drop for a thousandth more metal", async () => {
  const cwd = tempFolder({ "gridgate.yml": configOf(dataPath("ibmpg/ibmpg1.spice.gz"), "730.6mV") });
  expect((await gridgate(["fix"], { cwd })).code).toBe(0);
  expect(costIn(cwd)).toBeLessThan(1e-3);
});
