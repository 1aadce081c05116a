// Small files that once took hours to read or to check. A fault that comes back shows as a process that is killed.

import type { ChildProcess } from "node:child_process";
import { describe, expect, test } from "vitest";
import { libertyText } from "../packages/timing/test/library.ts";
import { type Finished, gridgate, tempFolder } from "./support.ts";

const PATIENCE_MS = 25_000;
const UNDECIDED = 3;
const TIMED = "analysis: vectorless-dc, timeout: 1ms, limits: { drop: 5% }";
const BLACK = { life: "8y", density: "1MA/cm2", temperature: "105C", exponent: 1 };
const METAL = { temperature: "105C", activation: "0.9eV", sigma: 0.3, black: BLACK };

const lines = (count: number, line: (index: number) => string, separator = "\n"): string =>
  Array.from({ length: count }, (_, index) => line(index)).join(separator);

const deck = (cards = "", tran = ".tran 10p 1n"): string =>
  `* rail\nVdd pad 0 1\nR0 pad n0 0.05\nR1 n0 n1 1\nC1 n1 0 1p\n* Sink for u/VDD\nI1 n1 0 10m\n${cards}\n${tran}\n`;

const config = (check = "analysis: static, limits: { drop: 5% }", grid = ""): string =>
  `version: 1\ngrids:\n  - name: core\n    netlist: grid.sp\n    ${grid}\n    checks:\n      - { name: c, ${check} }\n`;

function check(files: Record<string, string>): Promise<Finished> {
  const cwd = tempFolder({ "grid.sp": deck(), "gridgate.yml": config(), ...files });
  const onSpawn = (child: ChildProcess): void => void setTimeout(() => child.kill("SIGKILL"), PATIENCE_MS).unref();
  return gridgate(["check", "--jobs", "1"], { cwd, onSpawn });
}

async function expectRefusal(files: Record<string, string>, text: string): Promise<void> {
  const { code, stdout, stderr } = await check(files);
  expect(stdout + stderr).toContain(text);
  expect(code).toBe(2);
}

async function expectPass(files: Record<string, string>): Promise<void> {
  const { code, stdout, stderr } = await check(files);
  expect(code, stdout + stderr).toBe(0);
}

describe("waveforms", () => {
  const transient = config("analysis: transient, timeout: 200ms, limits: { drop: 5% }");

  test.each([
    "SIN(5m 5m 1e25)",
    "SIN(5m 5m 1e40 1n)",
    "SIN(5m 5m 1g -1e12)",
    "PULSE(1m 1m 0.5n 1e-40 1e-40 1e-40 1e-39)",
    "PWL(0 1m 1e-40 1m) r=0",
  ])("%s has too many corners for a transient", (waveform) =>
    expectRefusal({ "grid.sp": deck(`I2 n1 0 ${waveform}`), "gridgate.yml": transient }, "too-many-steps"),
  );

  test("a lifetime check refuses to average such a waveform, and times out among many within the limit", async () => {
    const wire = "R2 n1 m1_0_0 1\nR3 m1_0_0 m1_100_0 4";
    const files = (loads: string): Record<string, string> => ({
      "grid.sp": deck(`${wire}\n${loads}`),
      "gridgate.yml": config(
        `analysis: lifetime, timeout: 200ms, limits: { lifetime: 5y }, electromigration: ${JSON.stringify(METAL)}`,
        "coordinates: { dbu: 1 }\n    layers: [{ name: m1, sheet: 0.04, thickness: 500nm }]",
      ),
    });
    await expectRefusal(files("I2 m1_100_0 0 SIN(5m 5m 1g -1e12)"), "too-many-steps");
    const { code } = await check(files(lines(200, (index) => `Is${index} m1_100_0 0 SIN(5u 5u 4e14)`)));
    expect(code).toBe(UNDECIDED);
  });

  test("a sine's phase of many turns does not stall the walk over its corners", async () => {
    const { code } = await check({ "grid.sp": deck("I2 n1 0 SIN(5m 5m 1g 0 0 1e30)"), "gridgate.yml": transient });
    expect([0, UNDECIDED]).toContain(code);
  });

  test("a transient times out among many sines that are each just within the limit", async () => {
    const sines = lines(200, (index) => `Is${index} n1 0 SIN(5u 5u ${7e15 + index * 1e12})`);
    const { code, stdout } = await check({ "grid.sp": deck(sines, ".tran 1n 1n"), "gridgate.yml": transient });
    expect([code, stdout]).toEqual([UNDECIDED, expect.stringContaining("timed out")]);
  });
});

test.concurrent.each([
  ["a grid's budgets", (patterns) => config(TIMED, `currents: { sources: [{ match: [${patterns}], duty: 50% }] }`)],
  ["a check's scope", (patterns) => config(`${TIMED}, nodes: [${patterns}]`)],
])("a timeout ends the matching of many patterns against many names, in %s", async (_, configOf) => {
  const name = (index: number): string => `${"a".repeat(1000)}${index}`;
  const { code, stdout } = await check({
    "grid.sp": deck(lines(3000, (index) => `Ra${index} n1 i${name(index)} 1\nI${name(index)} i${name(index)} 0 1u`)),
    "gridgate.yml": configOf(lines(3000, (index) => `"*a?${[...String(index)].join("*")}"`, ",")),
  });
  expect([code, stdout]).toEqual([UNDECIDED, expect.stringContaining("timed out before any node was checked")]);
});

describe("configs", () => {
  test("95,000 unknown keys", () =>
    expectRefusal({ "gridgate.yml": config() + lines(95_000, (index) => `k${index}: 1`) }, "unknown-key"));

  test("faults behind 999 aliases in a large document", () => {
    const text = `x: &a { q: 1 }\ny: [${"1,".repeat(150_000)}]\nversion: 1\ngrids: [${"*a,".repeat(999)}]`;
    return expectRefusal({ "gridgate.yml": text }, "unknown-key");
  });

  test("a repeated key is still refused, at its line", () =>
    expectRefusal(
      { "gridgate.yml": `${config()}version: 1\n` },
      "gridgate.yml:8: error: The config is not valid YAML",
    ));

  test("lists as keys", () => {
    const text = `x: [${lines(40_000, (index) => `&a${index} {[1]: 1}`, ",")}]`;
    return expectRefusal({ "gridgate.yml": text }, "A key must be a word");
  });

  test("a quantity of 50,000 digits", () => {
    const text = config(`analysis: static, limits: { drop: ${"1".repeat(50_000)} a b }`);
    return expectRefusal({ "gridgate.yml": text }, "bad-value");
  });

  test("a long pattern that nearly matches long names at every place", () =>
    expectRefusal(
      {
        "grid.sp": deck(lines(2000, (index) => `Ra${index} n1 ${"a".repeat(4000)}${index} 1`)),
        "gridgate.yml": config(`analysis: static, limits: { drop: 5% }, nodes: "*${"a?".repeat(1000)}b"`),
      },
      "gridgate.yml:7: error: A pattern takes more than 64 passes",
    ));

  test("a position pattern that can divide a name in many ways", () =>
    expectPass({
      "grid.sp": deck(`R2 n1 ${"1".repeat(4000)} 1`),
      "gridgate.yml": config(undefined, 'coordinates: { pattern: "*1{layer}1{x}1{y}1*z" }'),
    }));
});

describe("netlists", () => {
  test("many cards with a model of many parameters", () => {
    const model = `.model m r ${lines(50_000, (index) => `k${index}=0`, " ")}`;
    return expectPass({ "grid.sp": deck(`${model}\n${lines(30_000, (index) => `Ra${index} n1 n0 1k m`)}`) });
  });

  test("many unknown names, each like many known ones", () => {
    const known = lines(500, (index) => `.param ${"p".repeat(280)}${index}=1`);
    const cards = lines(9000, (index) => `Ra${index} n1 n0 {${"p".repeat(140)}${"q".repeat(140)}}`);
    return expectRefusal({ "grid.sp": deck(`${known}\n${cards}`) }, "unknown-parameter");
  });

  test("a model's tce counts", async () => {
    const { stdout } = await check({
      "grid.sp": "* t\nVdd pad 0 1\nR1 pad n 2 rm\n.model rm r tce=0.4\nI1 n 0 10m\n.temp 125\n",
    });
    expect(stdout).toContain("29.5");
  });
});

describe("tables", () => {
  const rail = deck(lines(30_000, (index) => `Ra${index} ${index ? `m1_${index}_0` : "n1"} m1_${index + 1}_0 1`));
  const pads = (size: number): Record<string, string> => ({
    "grid.sp": rail,
    "gridgate.yml": config(undefined, "pads: pads.csv\n    coordinates: { dbu: 1 }"),
    "pads.csv": lines(100_000, (index) => `${index % 30_000},5,${size},1`),
  });

  test("many pads that cover no node", () => expectPass(pads(0)));
  test("many pads that cover every node", () => expectRefusal(pads(1e6), "misplaced-pad"));

  test("a row after three million empty lines keeps its line", () => {
    const table = `node,current\n${"\n".repeat(3e6)}nowhere,1m\n`;
    return expectRefusal(
      { "gridgate.yml": config(undefined, "loads: loads.csv"), "loads.csv": table },
      "loads.csv:3000002:",
    );
  });
});

describe("timing", () => {
  const top = (items: string): string => `module t(a, y); input a; output y; ${items} INV u(.A(a), .Y(y)); endmodule\n`;
  const timing = (key: string, text: string, edit = (library: string): string => library): Record<string, string> => ({
    "gridgate.yml": config(
      `analysis: timing, limits: { delay: 1ns }, timing: { liberty: [a.lib, b.lib], ${key}: logic }`,
    ),
    logic: text,
    "a.lib": edit(libertyText(1)),
    "b.lib": edit(libertyText(0.7)),
  });

  test("wide ranges that declare nothing", () =>
    expectRefusal(timing("design", top("wire [65535:0];".repeat(50_000))), "bad-verilog"));

  test("many repeats of no bits", () => expectPass(timing("design", top("assign {}={65536{{}}};".repeat(40_000)))));

  test("a tree of modules that join no bits", () => {
    const leaf = `module m0(); ${"assign {}={};".repeat(20_000)} endmodule\n`;
    const tree = lines(19, (level) => `module m${level + 1}(); m${level} a(), b(); endmodule`);
    return expectRefusal(timing("design", top("m19 x();") + leaf + tree), "design-too-large");
  });

  test("one arc stated 60,000 times", () => {
    const edit = (library: string): string =>
      library.replace(/related_pin\s*:\s*"?A"?/g, `related_pin : "${"A ".repeat(60_000)}"`);
    return expectRefusal(timing("design", top(""), edit), "timing arcs");
  });

  test("a path report with 200,000 columns", () => {
    const report = `Startpoint: a\n${"c ".repeat(200_000)}Time Description${"\n".repeat(300_000)}`;
    return expectRefusal(timing("paths", report), "over 64 columns");
  });
});
