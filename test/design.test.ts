import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../scripts/workspace.ts";
import { fixture, gridgate, readCsv, readResult, tempFolder } from "./support.ts";

const DESIGN = ["design", "floorplan.yml", "--out", "pdn"];

/** The fixture with one edit. */
function edited(from, to) {
  const cwd = fixture("floorplan");
  const path = join(cwd, "floorplan.yml");
  writeFileSync(path, readFileSync(path, "utf8").replace(from, to));
  return cwd;
}

test("the manual's floorplan gives a grid that check passes, and a second run overwrites nothing", async () => {
  const [, example] = /```yaml\n([\s\S]*?)```/.exec(readFileSync(join(ROOT, "docs/design.md"), "utf8"));
  const cwd = tempFolder({
    // Few tiles keep the search short.
    "floorplan.yml": `${example.replace("[6, 6]", "[2, 2]")}congestion: map.csv\n`,
    "map.csv": readFileSync(join(ROOT, "fixtures/floorplan/congestion.csv"), "utf8"),
  });
  const { code, stdout, stderr } = await gridgate(DESIGN, { cwd });
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  expect(stdout).toMatch(/^Designed grid: [\d,]+ um2 of metal, \d\d\.\d% less than the best uniform grid\n {2}priced/);
  expect(stdout).not.toContain("warning");
  expect(readCsv(join(cwd, "pdn/pitches.csv"))).toHaveLength(12);

  const checked = await gridgate(["check", "-c", "pdn/gridgate.yml"], { cwd });
  expect(checked.code).toBe(0);
  const [{ limit, lower }] = readResult(checked.out).grids[0].checks[0].worst;
  expect(limit).toBe(0.045);
  expect(lower).toBeGreaterThan(0.04);

  const again = await gridgate(DESIGN, { cwd });
  expect(again.code).toBe(2);
  expect(again.stderr).toContain("grid.sp already exists");
});

test("a limit out of reach exits 1, and says where and why", async () => {
  const { code, stdout, cwd } = await gridgate(DESIGN, { cwd: edited("drop: 5%", "drop: 1%") });
  expect(code).toBe(1);
  expect(stdout).toMatch(/^floorplan\.yml:6: .*"core" still drops [\d.]+ mV at \[0, 940\], and the limit is 9 mV/);
  expect(existsSync(join(cwd, "pdn"))).toBe(false);
});

test("a misspelt key exits 2, with its line and the nearest key", async () => {
  const { code, stdout, stderr } = await gridgate(DESIGN, { cwd: edited("resistance", "resistence") });
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
  expect(stderr).toContain('floorplan.yml:12: error: Unknown key "resistence". Did you mean "resistance"?');
});
