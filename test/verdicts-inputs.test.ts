// Inputs that lose their verdict if a card, a row or a node is dropped. Each value is a closed form, or ngspice's.
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT } from "../scripts/workspace.ts";
import { configOf } from "./solvers.ts";
import { gridgate, readResult, tempFolder } from "./support.ts";

function copyOf(name: string): string {
  const cwd = tempFolder();
  cpSync(join(ROOT, "test", "verdicts", name), cwd, { recursive: true });
  return cwd;
}

function edit(cwd: string, file: string, from: string, to: string): void {
  const text = readFileSync(join(cwd, file), "utf8");
  expect(text).toContain(from);
  writeFileSync(join(cwd, file), text.replace(from, to));
}

async function check(cwd: string, ...flags: string[]) {
  const { code, out } = await gridgate(["check", ...flags], { cwd });
  const result = readResult(out);
  const [grid] = result.grids;
  const problems = [grid, ...grid.checks].flatMap(({ diagnostics }) => diagnostics);
  return { code, result, grid, problems, worst: grid.checks[0]?.worst[0] };
}

const near = (value: number, digits = 6) => ({
  lower: expect.closeTo(value, digits),
  upper: expect.closeTo(value, digits),
});

describe("open-behind-leakage", () => {
  test("fails every check, for an island", async () => {
    const { code, grid } = await check(copyOf("open-behind-leakage"));
    expect([code, ...grid.checks.map(({ verdict }) => verdict)]).toEqual([1, "fail", "fail"]);
    expect(grid.islands).toMatchObject([{ node: "vdd_b", nodes: 1, loads: 1, file: "grid.sp", line: 9 }]);
  });

  test("is a regression from the grid with its via", async () => {
    const cwd = copyOf("open-behind-leakage");
    edit(cwd, "grid.sp", "*Rvia", "Rvia");
    expect((await gridgate(["check", "--out", "before"], { cwd })).code).toBe(0);
    edit(cwd, "grid.sp", "\nRvia", "\n*Rvia");
    const { code, result } = await check(cwd, "--baseline", "before", "--fail-on", "regressions");
    expect([code, result.baseline?.verdict]).toEqual([1, "fail"]);
  });
});

test.each([200, 1])("riskiest-ignores-budgets: the %i riskiest nodes hold the worst", async (count) => {
  const cwd = copyOf("riskiest-ignores-budgets");
  edit(cwd, "gridgate.yml", "riskiest: 200", `riskiest: ${count}`);
  const { code, grid, worst } = await check(cwd);
  expect([code, grid.checks[0].nodes.total]).toEqual([1, count]);
  expect(worst.lower).toBeCloseTo(0.0615, 4);
});

test("riskiest-ignores-budgets: so does the riskiest node in time", async () => {
  const cwd = copyOf("riskiest-ignores-budgets");
  edit(cwd, "gridgate.yml", "riskiest: 200", "riskiest: 1");
  edit(cwd, "gridgate.yml", "vectorless-dc", "vectorless\n    step: 10ps\n    window: 100ps");
  const { code, worst } = await check(cwd);
  expect([code, worst.lower]).toEqual([1, expect.closeTo(0.0615, 3)]);
});

describe("negative-supply-ground", () => {
  const FAILS = { code: 1, worst: { node: "vss", metric: "undershoot", limit: 0.05, ...near(0.2) } };

  test("fails its config", async () => expect(await check(copyOf("negative-supply-ground"))).toMatchObject(FAILS));

  test("fails --limit", async () => {
    expect(await check(copyOf("negative-supply-ground"), "grid.sp", "--limit", "5%")).toMatchObject(FAILS);
  });

  test("fails the config that init writes", async () => {
    const cwd = copyOf("negative-supply-ground");
    rmSync(join(cwd, "gridgate.yml"));
    expect((await gridgate(["init", "grid.sp"], { cwd })).code).toBe(0);
    expect(await check(cwd)).toMatchObject(FAILS);
  });
});

describe("dspf-layer-comments", () => {
  test("takes a density from the cards' layers and widths", async () => {
    const worst = { node: "R2", limit: 5e9, ...near(1e10, -4) };
    expect(await check(copyOf("dspf-layer-comments"), "-c", "density.yml")).toMatchObject({ code: 1, worst });
  });

  test("is fixed by a wider wire, on the card too", async () => {
    const cwd = copyOf("dspf-layer-comments");
    expect((await gridgate(["fix", "-c", "density.yml"], { cwd })).code).toBe(0);
    const [, ohms, microns] =
      /^R2 \S+ \S+ (\S+) .*\$W=(\S+)/m.exec(readFileSync(join(cwd, "gridgate-fix", "netlists", "g.dspf"), "utf8")) ??
      [];
    expect(Number(ohms) * Number(microns)).toBeCloseTo(1, 5);
    expect(Number(microns)).toBeGreaterThanOrEqual(1);
  });

  test("selects resistors by those layers", async () => {
    const { code, grid, worst } = await check(copyOf("dspf-layer-comments"));
    expect([code, grid.checks[0].nodes.total, worst]).toMatchObject([1, 1, { node: "R2", ...near(1e-3, 9) }]);
  });
});

describe("unused-layer-row", () => {
  test("is refused, with the nearest layer", async () => {
    const problems = [{ code: "no-match", file: "gridgate.yml", line: 6, hint: expect.stringContaining('"met1"') }];
    expect(await check(copyOf("unused-layer-row"))).toMatchObject({ code: 2, problems });
  });

  test("fails once it is spelt right", async () => {
    expect(await check(copyOf("unused-layer-row"), "-c", "spelt-right.yml")).toMatchObject({
      code: 1,
      worst: near(1e10, -4),
    });
  });

  test("is harmless where no wire falls to the default", async () => {
    const cwd = copyOf("unused-layer-row");
    edit(cwd, "spelt-right.yml", 'name: "*"', "name: met9");
    expect(await check(cwd, "-c", "spelt-right.yml")).toMatchObject({ code: 1, worst: near(1e10, -4) });
  });
});

test("supply-at-zero is refused at its source", async () => {
  const found = await check(copyOf("supply-at-zero"), "vdd.sp", "--limit", "50mV");
  expect(found).toMatchObject({ code: 2, problems: [{ code: "supply-at-zero", line: 5 }] });
});

test.each(["ohms.sp", "pads.sp"])("zero-drop-pass: %s is refused", async (deck) => {
  const problems = [
    { code: "nothing-to-check", line: 5, message: expect.stringContaining("Every load sits on a pad") },
  ];
  expect(await check(copyOf("zero-drop-pass"), deck, "--limit", "5%")).toMatchObject({ code: 2, problems });
});

describe("decap-phantom-net", () => {
  test("passes, with one net", async () => {
    const { code, grid, worst } = await check(copyOf("decap-phantom-net"));
    expect([code, grid.nets.length, worst]).toMatchObject([0, 1, { node: "d", ...near(0.066, 3) }]);
  });

  test("still has the inner node checked by name", async () => {
    const cwd = copyOf("decap-phantom-net");
    edit(cwd, "gridgate.yml", "nodes: all", "nodes: [d, x]");
    expect(await check(cwd)).toMatchObject({ code: 1, worst: { node: "x", metric: "bounce" } });
  });
});

test("a model's tce counts", async () => {
  const cwd = tempFolder({ "d.sp": "* t\nVdd pad 0 1\nR1 pad n 2 rm\n.model rm r tce=0.4\nI1 n 0 10m\n.temp 125\n" });
  expect(await check(cwd, "d.sp", "--limit", "25mV")).toMatchObject({ code: 1, worst: near(0.029541) });
});

test.each([
  [
    "a span that ends before any load starts",
    "1",
    "I1 b 0 PULSE(0 0.1 2n 0.1n 0.1n 1n 4n)",
    "transient",
    2,
    "zero-loads",
  ],
  ["a supply that runs above its DC value", "DC 0.9 PWL(0 1 1n 1)", "I1 b 0 60m", "transient", 0, "supply-rises"],
  ["a budget on a source that points at its supply", "1", "I1 0 b 0\nI2 b 0 1m", "vectorless-dc", 0, "reversed-load"],
  [
    "a load whose budget covers only its harmless way",
    "1",
    "I1 b 0 1m\nI2 0 b PWL(0 0 1n 0.2 2n -0.1)",
    "vectorless-dc",
    2,
    "bipolar-load",
  ],
])("%s is not passed in silence", async (_, supply, loads, analysis, code, problem) => {
  const cwd = tempFolder({
    "g.sp": `* t\nV1 p 0 ${supply}\nR1 p b 2\nC1 b 0 10p\n${loads}\n.tran 10p 1n\n`,
    "gridgate.yml": configOf(
      { currents: { sources: [{ match: "I1", peak: "1mA" }] } },
      { analysis, limits: { drop: "50mV" } },
    ),
  });
  const found = await check(cwd);
  expect([found.code, found.problems.map((own) => own.code)]).toEqual([code, expect.arrayContaining([problem])]);
});

test("a load that flows both ways cannot pass a DC limit on undershoot", async () => {
  const cwd = tempFolder({
    "g.sp": "* t\nV1 p 0 1\nV2 g 0 0\nR1 p a 1\nR2 g b 2\nI1 a b PWL(0 0 1n 0.2 2n -0.1)\n",
    "gridgate.yml": configOf({}, { analysis: "vectorless-dc", limits: { undershoot: "10mV" } }),
  });
  expect(await check(cwd)).toMatchObject({ code: 2, problems: [{ code: "bipolar-load" }] });
});
