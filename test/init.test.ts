import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { fixture, gridgate, readResult, tempFolder } from "./support.ts";

const WORKFLOW = ".github/workflows/gridgate.yml";
const DECK = `* two blocks
V1 vdd 0 1.2
R1 vdd n1_0_0 1
R2 n1_0_0 n1_40_10 1
C1 n1_0_0 0 1p
Ialu_1 n1_0_0 0 1m
Ialu_2 n1_40_10 0 2m
Iram_1 n1_0_0 0 3m pulse(3m 8m 0 1n 1n 1n 9n)
Iram_2 n1_40_10 0 4m
.end
`;

const read = (...path) => readFileSync(join(...path), "utf8");

describe("init", () => {
  test("writes a config that leaves every load at its peak, and a workflow at the repository's root", async () => {
    const root = tempFolder({ ".git/HEAD": "", "pdn/core.sp": DECK });
    const cwd = join(root, "pdn");
    expect((await gridgate(["init", "core.sp"], { cwd })).code).toBe(0);
    expect(parse(read(cwd, "gridgate.yml")).grids[0].currents.groups).toEqual([
      { name: "Ialu", match: "Ialu_*", max: "100%" },
      { name: "Iram", match: "Iram_*", max: "100%" },
    ]);
    expect(parse(read(root, WORKFLOW)).jobs.gridgate.steps[1].with).toEqual({
      config: "pdn/gridgate.yml",
      "fail-on-loosening": expect.stringContaining("loosening-approved"),
    });
    const { code, out } = await gridgate(["check"], { cwd });
    expect(code).toBe(0);
    expect(readResult(out).grids[0].checks[0].worst[0].lower).toBeCloseTo(0.021, 9);
  });

  test("keeps names as text", async () => {
    const name = 'no: "a" #b\n.sp';
    const cwd = tempFolder({ [name]: DECK.replaceAll("Ialu", "I#a&!\u009b\u202e") });
    const { code, stdout } = await gridgate(["init", name, "-c", "new/$\u007b{ x }}.yml"], { cwd });
    expect(code).toBe(0);
    const [file] = readdirSync(join(cwd, "new"));
    expect(parse(read(cwd, "new", file)).grids[0].netlist).toBe(`../${name}`);
    expect(stdout + read(cwd, "new", file)).not.toMatch(/[\u009b\u202e]/);
    expect(read(cwd, WORKFLOW)).not.toContain("{{ x }}");
    expect((await gridgate(["check", "-c", join("new", file)], { cwd })).code).toBe(0);
  });

  test("overwrites neither a config, nor a link, nor a workflow", async () => {
    const cwd = tempFolder({ "core.sp": DECK, "gridgate.yml": "mine", [WORKFLOW]: "mine" });
    symlinkSync("elsewhere", join(cwd, "link.yml"));
    for (const config of ["gridgate.yml", "link.yml"]) {
      const { code, stderr } = await gridgate(["init", "core.sp", "-c", config], { cwd });
      expect([code, stderr]).toEqual([2, expect.stringContaining("already exists")]);
    }
    expect((await gridgate(["init", "core.sp", "-c", "other.yml"], { cwd })).code).toBe(0);
    expect([read(cwd, "gridgate.yml"), read(cwd, WORKFLOW)]).toEqual(["mine", "mine"]);
    expect(existsSync(join(cwd, "elsewhere"))).toBe(false);
  });

  test("writes nothing for a broken netlist", async () => {
    const cwd = tempFolder({ "core.sp": DECK.replace("n1_0_0 1\n", "n1_0_0 -1\n") });
    const { code, stderr } = await gridgate(["init", "core.sp"], { cwd });
    expect([code, readdirSync(cwd)]).toEqual([2, ["core.sp"]]);
    expect(stderr).toContain("3 | R1 vdd n1_0_0 -1");
  });

  test("leaves room for the tables of a bare grid", async () => {
    const tables = { "loads.csv": "node,current\nn1_0_0,1mA\n", "pads.loc": "0,0,1,1\n" };
    const cwd = tempFolder({ "core.sp": "* bare\nR1 n2_0_0 n1_0_0 1\n.end\n", ...tables });
    expect((await gridgate(["init", "core.sp"], { cwd })).stdout).toContain("Name the missing pads or loads");
    writeFileSync(join(cwd, "gridgate.yml"), read(cwd, "gridgate.yml").replace(/# (loads|pads|coordinates):/g, "$1:"));
    expect((await gridgate(["check"], { cwd })).code).toBe(0);
  });
});

describe("inspect", () => {
  test("prints what a netlist holds, and writes nothing", async () => {
    const { code, stdout, cwd } = await gridgate(["inspect", "core.sp"], { cwd: tempFolder({ "core.sp": DECK }) });
    expect([code, readdirSync(cwd)]).toEqual([0, ["core.sp"]]);
    expect(stdout).toBe(`Grid core
  Files    core.sp
  Circuit  3 nodes, 2 resistors, 1 capacitor, 1 waveform
  Extent   [0, 0, 40, 10]
  Layers   n1

  net  voltage  nodes  pads  loads  DC current  summed peaks
  vdd    1.2 V      3     1      4       10 mA         15 mA

  No faults found.
`);
  });

  test.each([
    ["healthy", 0, /Groups +cpu \(\d+ loads\)/],
    ["floating-island", 1, /\[floating-island\]\n +\d+ \| /],
    ["bad-netlist", 2, /broken\.sp:\d+: error/],
  ])("of the config in %s exits with %i", async (name, exit, pattern) => {
    const { code, stdout } = await gridgate(["inspect"], { cwd: fixture(name) });
    expect([code, stdout]).toEqual([exit, expect.stringMatching(pattern)]);
  });
});
