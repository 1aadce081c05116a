import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { configText, diagnosticsOf, hasNgspice } from "./grids.ts";
import { gridgate, readCsv, readResult, runProcess, tempFolder } from "./support.ts";

/** Checks `grid.sp`, or the grid that `keys` describe. `noise` is each node's, in millivolts. */
async function check(files, keys = {}, settings = {}) {
  const cwd = tempFolder({ "gridgate.yml": configText({ netlist: "grid.sp", ...keys }, settings) });
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  const run = await gridgate(["check", "--jobs", "1"], { cwd });
  expect(run.stderr).toBe("");
  const [grid] = readResult(run.out).grids;
  const rows = run.code === 2 ? [] : readCsv(join(run.out, "core.main.csv"));
  const noise = Object.fromEntries(rows.map(({ node, upper }) => [node, Number((1e3 * upper).toFixed(3))]));
  const diagnostics = diagnosticsOf(grid);
  return { ...run, grid, noise, diagnostics, codes: diagnostics.map(({ code }) => code) };
}

const deck = (...cards) => `* deck\n${cards.join("\n")}\n.end\n`;
const RAIL = ["V1 pad 0 1", "R1 pad a 2", "I1 a 0 5m"];

describe("dialects", () => {
  test("IBM's", async () => {
    const text = deck(
      "v1 _X_n3_0_0 0 1.8",
      "r1 _X_n3_0_0 n3_0_0 0.25",
      "V2 n3_0_0 n1_0_0 0.0",
      "R2 n1_0_0 n1_50_0 1.75",
      "vdd _X_n2_0_9 0 0",
      "r3 _X_n2_0_9 n0_50_9 1",
      "iB0_v n1_50_0 0 2e-3 pulse(2e-3, 0.01, 1e-10,  1e-10, 1e-10, 1e-10, 1e-9)",
      "iB0_g 0 n0_50_9 2e-3 pulse(2e-3, 0.01, 1e-10,  1e-10, 1e-10, 1e-10, 1e-9)",
      "iB1_v n1_0_0 0 0",
      ".tran 1e-11 1e-9",
      ".opti nopage acct",
      ".width out=512",
    );
    const { code, noise, grid, codes } = await check({ "grid.sp": text }, {}, { analysis: "transient" });
    expect([code, noise, codes]).toEqual([0, { n1_0_0: 2.5, n1_50_0: 20, n0_50_9: 10 }, []]);
    expect(grid.nets.map(({ kind }) => kind)).toEqual(["supply", "ground"]);
  });

  const openroad = (net, volts, y) => `* Netlist for ${net} on default

R0 Node_metal4_0_${y} ITermNode_metal1_80_${y} R=2.000000e+00
* Sink for cpu/u1/${net}
I0 ITermNode_metal1_80_${y} 0 DC 1.0e-02
V0 Node_metal4_0_${y} 0 DC ${volts}
.OP
.END
`;

  test("OpenROAD's, with instances in patterns and reports", async () => {
    const files = { "vdd.sp": openroad("VDD", 1.1, 0), "vss.sp": openroad("VSS", 0, 40) };
    const keys = { netlist: ["vdd.sp", "vss.sp"], currents: { sources: [{ match: "cpu/*", peak: "150%" }] } };
    const { code, noise, codes, stdout } = await check(files, keys, { analysis: "vectorless-dc" });
    expect([code, noise]).toEqual([0, { ITermNode_metal1_80_0: 30, ITermNode_metal1_80_40: 30 }]);
    expect(codes).toEqual(["ground-loads-turned"]);
    expect(stdout).toContain("cpu/u1");
  });

  test.each([
    ["as written", "", 20],
    ["beside a load of the usual sign", "I1 0 ITermNode_metal1_80_0 1m\n", 22],
  ])("OpenROAD's ground loads bounce upwards %s", async (_, extra, millivolts) => {
    const text = openroad("VSS", 0, 0).replace(".OP\n", extra);
    const { code, noise } = await check({ "grid.sp": text }, {}, { limits: { bounce: "19mV" } });
    expect([code, noise]).toEqual([1, { ITermNode_metal1_80_0: millivolts }]);
  });

  test.each([
    ["no title", ""],
    ["a title with no star", "Rail of the test chip\n"],
  ])("with %s", async (_, title) => {
    const { code, noise } = await check({ "grid.sp": `${title}R0 pad a 2\nR1 pad a 2\nI0 a 0 5m\nV0 pad 0 1\n.END\n` });
    expect([code, noise]).toEqual([0, { a: 5 }]);
  });

  test("a chiplet's", async () => {
    const files = {
      "grid.sp": deck(
        "vdd vdd 0 1",
        "xboard vdd ball series ohms='base/2'",
        "xpkg ball",
        "+die package",
        "c die 0 0",
        "r die 0 1e12",
        "i die 0 pwl(0 0.0 3.09e+00ns 1.0e-02)",
        ".include 'parts.inc'",
        ".param base='2*0.5'",
        ".tran 1e-10 4e-9",
      ),
      "parts.inc":
        ".subckt package a b\nx a b series ohms='3*base'\n.ends\n.subckt series a b ohms=9\nr a b 'ohms'\n.ends\n",
    };
    const { code, noise } = await check(files, {}, { analysis: "transient" });
    expect([code, noise]).toEqual([0, { die: 35 }]);
  });

  const EXTRACTED = deck(
    "* résumé",
    "V1\tpad\tgnd\t1 ; the pad",
    "R1 pad top/u1:A[3] 1000m w=2u $ metal1",
    "R1 top/u1:A[3] bus<0>\\x 1",
    "R1 pad bus<0>\\x 1meg",
    "I1 bus<0>\\x GND 10mA",
    ".vendorcard on",
  );

  test.each([
    ["UTF-8", EXTRACTED],
    ["CRLF with a byte-order mark", `\ufeff${EXTRACTED.replaceAll("\n", "\r\n")}`],
    ["UTF-16", Buffer.from(`\ufeff${EXTRACTED}`, "utf16le")],
    ["Latin-1", Buffer.from(EXTRACTED, "latin1")],
    ["gzip", gzipSync(EXTRACTED)],
  ])("an extractor's, in %s", async (_, content) => {
    const { code, noise, diagnostics } = await check({ "grid.sp": content }, {}, { limits: { drop: "5%" } });
    expect([code, noise]).toEqual([0, { "bus<0>\\x": 20 }]);
    expect(diagnostics).toMatchObject([{ code: "ignored-card", line: 8, excerpt: ".vendorcard on" }]);
  });
});

describe("faults", () => {
  test.each([
    ["resistors only", "* deck\nR1 a b 1\nR2 b c 1\n", "no-supply", 3, "no supply (V card) and no loads"],
    ["an end in mid-line", "* deck\nV1 pad 0 1\nR1 pad a 2\nI1 a 0 1.5", "truncated-file", 4, ""],
    ["no loads", deck("V1 pad 0 1", "R1 pad a 2"), "no-loads", 3, "no loads"],
    ["no supply", deck("R1 pad a 2", "I1 a 0 1m"), "no-supply", 2, "no supply"],
    ["a supply without a value", deck("V1 pad 0", ...RAIL.slice(1)), "missing-value", 2, "V1"],
    ["a negative resistor", deck(...RAIL, "R2 a b -1"), "negative-resistance", 5, "R2"],
    ["a resistor without a value", deck(...RAIL, "R2 a b"), "missing-value", 5, "R2"],
    ["an infinite resistor", deck(...RAIL, "R2 a b 1e999"), "non-finite-value", 5, "R2"],
    ["pads shorted together", deck(...RAIL, "V2 io 0 1.8", "R2 a io 3"), "shorted-supplies", 6, "R1 (line 3)"],
    ["a supply shorted to ground", deck(...RAIL, "R2 a 0 0"), "supply-shorted-to-ground", 3, "R2 (line 5)"],
    ["a transistor", deck(...RAIL, "M1 a g 0 0 nmos"), "unsupported-element", 5, "M1"],
    ["a diode", deck(...RAIL, "D1 a 0 clamp"), "unsupported-element", 5, "D1"],
    ["a controlled source", deck(...RAIL, "G1 a 0 pad 0 1m"), "unsupported-element", 5, "G1"],
  ])("a deck with %s is refused at its line", async (_, text, kind, line, words) => {
    const { code, diagnostics, stdout } = await check({ "grid.sp": text });
    expect(code).toBe(2);
    expect(diagnostics).toMatchObject([{ code: kind, file: "grid.sp", line, message: expect.stringContaining(words) }]);
    expect(stdout).toContain(`${line} | ${text.split("\n")[line - 1]}\n`);
  });

  test.each(["static", "vectorless-dc"])("loads that are all zero do not pass a %s check", async (analysis) => {
    const { code, codes } = await check({ "grid.sp": deck("V1 pad 0 1", "R1 pad a 2", "I1 a 0 0") }, {}, { analysis });
    expect([code, codes]).toEqual([2, ["zero-loads"]]);
  });

  test("a loaded island is one violation, however many loads it has", async () => {
    const loads = Array.from({ length: 500 }, (_, load) => `Ix${load} y 0 1u`);
    const { code, grid, stdout } = await check({ "grid.sp": deck(...RAIL, "R2 x y 1", ...loads) });
    expect(code).toBe(1);
    expect(grid.islands).toEqual([{ node: "y", nodes: 2, loads: 500, file: "grid.sp", line: 6, excerpt: loads[0] }]);
    expect(stdout.match(/floating-island/g)).toHaveLength(1);
  });

  test("thousands of islands fit on a screen", async () => {
    const loads = Array.from({ length: 3000 }, (_, load) => `Ix${load} y${load} 0 1u`);
    const { code, grid, stdout, cwd } = await check({ "grid.sp": deck(...RAIL, ...loads) });
    expect([code, grid.islands.length]).toEqual([1, 3000]);
    expect(stdout.split("\n").length).toBeLessThan(40);
    const inspected = await gridgate(["inspect"], { cwd });
    expect([inspected.code, inspected.stdout.split("\n").length < 40]).toEqual([1, true]);
    expect(inspected.stdout).toContain("3,000 in all");
  });

  test.each([
    ["LF", (text) => text],
    ["CR", (text) => text.replaceAll("\n", "\r")],
    ["gzipped CRLF", (text) => gzipSync(text.replaceAll("\n", "\r\n"))],
  ])("unloaded islands are one warning that shows its line, far down a file in %s", async (_, saved) => {
    const text = deck(...RAIL, "* filler\n".repeat(60_000), "R2 x y 1", "C1 a z 1p");
    const { code, noise, diagnostics } = await check({ "grid.sp": saved(text) });
    expect([code, noise]).toEqual([0, { a: 10 }]);
    expect(diagnostics).toMatchObject([
      { severity: "warning", code: "unloaded-island", count: 2, excerpt: "R2 x y 1" },
    ]);
  });

  test("a resistor of 0 ohm is a short", async () => {
    const { code, noise } = await check({ "grid.sp": deck(...RAIL, "R2 a b 0", "I2 b 0 5m") });
    expect([code, noise]).toEqual([0, { a: 20, b: 20 }]);
  });

  test.each([
    ["5n", 0],
    ["5", 1],
  ])("a load of %s amperes gets a warning about units", async (amperes, verdict) => {
    const { code, diagnostics } = await check({ "grid.sp": deck(...RAIL).replace("5m", amperes) });
    expect(code).toBe(verdict);
    expect(diagnostics).toMatchObject([{ code: "check-units", excerpt: expect.stringContaining("name: main") }]);
  });

  test.each([
    ["node", {}, { nodes: ["vdd_cor"] }, "vdd_core"],
    ["load", { currents: { sources: [{ match: "Iaul", peak: "1mA" }] } }, {}, "Ialu"],
  ])("a config that names an absent %s gets the nearest names", async (_, keys, settings, nearest) => {
    const text = deck("V1 pad 0 1", "R1 pad vdd_core 2", "Ialu vdd_core 0 5m");
    const { code, diagnostics } = await check({ "grid.sp": text }, keys, settings);
    expect(code).toBe(2);
    const hint = expect.stringContaining(nearest);
    expect(diagnostics).toMatchObject([{ code: "no-match", file: "gridgate.yml", hint, excerpt: expect.any(String) }]);
  });

  test("a Git LFS pointer is named as one", async () => {
    const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${"0".repeat(64)}\nsize 1\n`;
    const { code, stdout } = await check({ "grid.sp": pointer });
    expect([code, stdout]).toEqual([2, expect.stringContaining("lfs: true")]);
  });

  test("a broken grid does not stop the others", async () => {
    const checks = [{ name: "main", analysis: "static", limits: { drop: "5%" } }];
    const grids = ["bad", "good"].map((name) => ({ name, netlist: `${name}.sp`, checks }));
    const files = { "bad.sp": deck("R1 a b"), "good.sp": deck(...RAIL) };
    const cwd = tempFolder({ ...files, "gridgate.yml": JSON.stringify({ version: 1, grids }) });
    const { code, out } = await gridgate(["check"], { cwd });
    expect([code, readResult(out).grids.map(({ verdict }) => verdict)]).toEqual([2, ["error", "pass"]]);
  });
});

describe("tables", () => {
  const files = {
    "grid.sp": deck("R1 n2_0_0 n1_0_0 1", "R2 n1_0_0 n1_900_0 2"),
    "pads.loc": "0,0,1,2\n",
    "loads.csv": "instance;node;power (mW)\ntop/u[1] x;n1_900_0;5,0\n",
  };
  const keys = { pads: "pads.loc", loads: "loads.csv", coordinates: { dbu: 1000 } };

  test("give a bare grid its pads and loads, and change its hash", async () => {
    const { code, noise, grid } = await check(files, keys);
    expect([code, noise]).toEqual([0, { n1_900_0: 7.5 }]);
    expect(grid.inputs.map(({ path }) => path)).toEqual(Object.keys(files));
    const other = await check({ ...files, "pads.loc": "0,0,1,1\n" }, keys);
    expect(other.grid.checks[0].inputs.netlist).not.toBe(grid.checks[0].inputs.netlist);
  });

  test.skipIf(!hasNgspice)("end up in a witness that ngspice runs", async () => {
    const { out } = await check(files, keys);
    const { stdout } = await runProcess("ngspice", ["-b", join(out, "core.main.drop.witness.sp")]);
    expect(Number(/^noise = (\S+)$/m.exec(stdout)?.[1])).toBeCloseTo(7.5e-3, 8);
  });

  test("are not overwritten by the report", async () => {
    const table = "node,current\nnowhere,1mA\n";
    const config = configText({ netlist: "grid.sp", loads: "core.main.csv" });
    const cwd = tempFolder({ "grid.sp": deck(...RAIL), "core.main.csv": table, "gridgate.yml": config });
    expect((await gridgate(["check", "--out", "."], { cwd })).code).toBe(2);
    expect(readFileSync(join(cwd, "core.main.csv"), "utf8")).toBe(table);
  });
});
