import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadConfig, runChecks } from "@gridgate/signoff";
import { describe, expect, test } from "vitest";
import { stringify } from "yaml";
import { fixture, gridgate, readCsv, readResult, tempFolder } from "./support.ts";

const YEAR = 365.25 * 86400;
const BLACK = { life: "8y", density: "1MA/cm2", temperature: "378.15K", exponent: 1 };
const METAL = { temperature: "105C", activation: "0.9eV", sigma: 0.3, black: BLACK };

/** Each wire is 1 um by 0.5 um, so 5 mA is the reference density, and drops 20 mV. */
const deck = (...cards) => `* deck\nV1 m1_0_0 0 1\nR1 m1_0_0 m1_100_0 4\n${cards.join("\n")}\n.end\n`;
const SINGLE = deck("I1 m1_100_0 0 5m");
const PAIR = deck("R2 m1_0_0 m1_100_0 4", "I1 m1_100_0 0 10m");

function project(netlist, check = {}, section = {}, grid = {}) {
  const checks = [
    {
      name: "c",
      analysis: "lifetime",
      limits: { lifetime: "5y" },
      electromigration: { ...METAL, ...section },
      ...check,
    },
  ];
  const layers = [{ name: "m1", sheet: 0.04, thickness: "500nm" }];
  const grids = [{ name: "g", netlist: "g.sp", coordinates: { dbu: 1 }, layers, checks, ...grid }];
  return tempFolder({ "g.sp": netlist, "gridgate.yml": stringify({ version: 1, grids }) });
}

async function run(folder, options = {}) {
  const [check] = (await runChecks(loadConfig(join(folder, "gridgate.yml")), options)).result.grids[0].checks;
  const life = check.worst.find(({ metric }) => metric === "lifetime");
  const years = life && [life.lower / YEAR, (life.upper ?? Infinity) / YEAR];
  return { ...check, life, years, codes: check.diagnostics.map(({ code }) => code) };
}

const exactly = (years) => [expect.closeTo(years, 6), expect.closeTo(years, 6)];
const mesh = (lifetime, drop, more = {}) => [{ limits: { lifetime, drop }, ...more }, { failure: "mesh" }];

describe("one wire", () => {
  test("has the reference life, and the lognormal's at another share", async () => {
    expect(await run(project(SINGLE))).toMatchObject({ verdict: "pass", confidence: 0.99, years: exactly(8) });
    const early = await run(project(SINGLE, {}, { failed: "0.1%" }));
    expect(early).toMatchObject({ verdict: "fail", years: exactly(8 * Math.exp(-0.3 * 3.090232306)) });
  });

  test("is immortal under Blech's product", async () => {
    const under = (blech) => run(project(SINGLE, {}, { black: { ...BLACK, blech } }));
    expect((await under("10100A/cm")).life).toMatchObject({ lower: Number.MAX_VALUE, upper: null, verdict: "pass" });
    expect((await under("990mA/um")).years).toEqual(exactly(8));
  });

  test.each([
    ["PULSE(0 20m 0 0.1n 0.1n 0.15n 1n)", 8],
    ["SIN(5m 5m 0.25G)", 8 / (1 + 2 / Math.PI)],
  ])("wears by the mean of %s", async (waveform, years) => {
    const found = await run(project(deck(`I1 m1_100_0 0 ${waveform}`, ".tran 10p 2n")));
    expect(found.years[0]).toBeCloseTo(years, 4);
  });

  test("has its worst life under the duty", async () => {
    const currents = { sources: [{ match: "*", peak: "200%", duty: "25%" }] };
    const found = await run(project(SINGLE, { analysis: "vectorless-lifetime" }, {}, { currents }));
    expect(found.years).toEqual(exactly(16));
  });

  test("voids when Korhonen's series says", async () => {
    const kT = 1.380649e-23 * 378.15;
    const kappa = (2e-8 * Math.exp((-0.9 * 1.602176634e-19) / kT) * 28e9 * 1.2e-29) / kT;
    const stress = `${(0.25204 * 0.02 * 5 * 1.602176634e-19) / 1.2e-29 / 1e6}MPa`;
    const korhonen = { diffusivity: "2e-4cm2/s", modulus: "28GPa", volume: "1.2e-23cm3", charge: 5, stress };
    const { life } = await run(project(SINGLE, {}, { black: undefined, korhonen }));
    expect((life.lower * kappa) / 100e-6 ** 2).toBeCloseTo(0.05, 4);
  });

  test("may be waived down to a shorter life", async () => {
    const waived = (ceiling) =>
      run(
        project(SINGLE, { limits: { lifetime: "10y" }, waivers: [{ nodes: "grid", ceiling, reason: "A test chip." }] }),
      );
    expect([(await waived("7y")).life.verdict, (await waived("9y")).life.verdict]).toEqual(["waived", "fail"]);
  });
});

describe("a mesh of two wires", () => {
  // The first of two fails at 8 exp(-0.544952 sigma) years. At twice the rate, the second lasts until their mean life.
  const FIRST = 8 * Math.exp(-0.3 * 0.544952);

  test("ends at the first open if that breaks the limit, and otherwise later", async () => {
    const tight = await run(project(PAIR, ...mesh("5y", "30mV")));
    expect(tight.years[0]).toBeCloseTo(FIRST, 4);
    expect(tight.years[1]).toBeLessThan((FIRST * 1.05) / 0.95);
    const loose = await run(project(PAIR, ...mesh("7.5y", "50mV")));
    expect(loose).toMatchObject({ verdict: "pass", codes: ["life-basis"] });
    expect(loose.years[0]).toBeLessThan(8.18);
    expect(loose.years[1]).toBeGreaterThan(8.18);
  });

  test("is undecided with the limit inside the bracket, until the tolerance is smaller", async () => {
    expect((await run(project(PAIR, ...mesh("8y", "50mV")))).verdict).toBe("undecided");
    expect((await run(project(PAIR, ...mesh("8y", "50mV", { tolerance: "2%" })))).verdict).toBe("pass");
  });

  test("over all workloads passes only on its first failure", async () => {
    const under = (lifetime) => run(project(PAIR, ...mesh(lifetime, "50mV", { analysis: "vectorless-lifetime" })));
    expect([(await under("6y")).verdict, (await under("9y")).verdict]).toEqual(["pass", "fail"]);
    expect(await under("7.5y")).toMatchObject({
      verdict: "undecided",
      codes: expect.arrayContaining(["mesh-not-bounded"]),
    });
  });

  test.each(["lifetime", "vectorless-lifetime"])("has no life in a %s check if it fails when new", async (analysis) => {
    expect(await run(project(PAIR, ...mesh("5y", "10mV", { analysis })))).toMatchObject({
      verdict: "fail",
      years: [0, 0],
    });
  });

  test("keeps its first failure when it is interrupted while sampling", async () => {
    const controller = new AbortController();
    const onProgress = ({ stage }) => stage === "ageing chips" && controller.abort();
    const found = await run(project(PAIR, ...mesh("7.5y", "50mV")), { signal: controller.signal, onProgress });
    expect(found).toMatchObject({
      verdict: "undecided",
      stopped: "interrupt",
      years: [expect.closeTo(FIRST, 4), Infinity],
    });
  });
});

test.each([
  ['"sigma" is missing', {}, { sigma: undefined }],
  ['"exponent" is missing', {}, { black: { ...BLACK, exponent: undefined } }],
  ['needs "black" or "korhonen"', {}, { black: undefined }],
  ['"temperature" must be a temperature such as 105C', {}, { temperature: 105 }],
  ['"failed" must be a percentage', {}, { failed: 0.1 }],
  ['needs "electromigration"', { electromigration: undefined }],
  ['needs "lifetime"', { limits: { drop: "5%" } }],
  ["needs a voltage limit", {}, { failure: "mesh" }],
  ["has no effect on a static check", { analysis: "static", limits: { drop: "5%" } }],
  ["riskiest nodes change", { nodes: { riskiest: 3 } }],
  ['no "layers"', {}, {}, { layers: undefined }],
  ["no wire", {}, {}, {}, "* deck\nV1 m1_0_0 0 1\nR1 m1_0_0 m2_0_0 4\nI1 m2_0_0 0 1m\n.end\n"],
  ["no time span", {}, {}, {}, deck("I1 m1_100_0 0 PWL(0 0 1n 1m)")],
])("refuses bad input with its line: %s", async (message, check, section, grid, netlist = SINGLE) => {
  const problems = await Promise.resolve()
    .then(() => run(project(netlist, check, section, grid)))
    .catch((error) => error);
  expect(problems.diagnostics).toEqual([
    expect.objectContaining({ severity: "error", message: expect.stringContaining(message), line: expect.any(Number) }),
  ]);
});

describe("worn-rail", () => {
  const lives = (out) => readResult(out).grids[0].checks.map(({ verdict, worst }) => ({ verdict, worst }));

  test("fails at the necked rail, calls nothing proved, and is the same in shards", async () => {
    const cwd = fixture("worn-rail");
    const { code, stdout, out } = await gridgate(["check"], { cwd });
    expect(code).toBe(1);
    expect(lives(out).map(({ verdict }) => verdict)).toEqual(["fail", "pass", "pass", "pass"]);
    expect(stdout).toContain("grid.sp:23: note: Rb1 has a median life of 9.35 years.");
    expect(stdout).toContain("passed at 99% confidence");
    expect(stdout).not.toContain("proved");
    const [row] = readCsv(join(out, "core.first.csv"));
    expect([row.node, row.metric, row.limit, row.verdict]).toEqual(["grid", "lifetime", `${10 * YEAR}`, "fail"]);

    await Promise.all(
      [1, 2].map((shard) => gridgate(["check", "--shard", `${shard}/2`, "--out", `s${shard}`], { cwd })),
    );
    expect((await gridgate(["merge", "s1", "s2", "--out", "merged"], { cwd })).code).toBe(1);
    expect(lives(join(cwd, "merged"))).toEqual(lives(out));
  });

  test("against a baseline shows a narrower rail as worse, and a cooler die as loosened", async () => {
    const cwd = fixture("worn-rail");
    await gridgate(["check", "--out", "before"], { cwd });
    const edit = (name, from, to) =>
      writeFileSync(join(cwd, name), readFileSync(join(cwd, name), "utf8").replace(from, to));
    edit("grid.sp", "m1_20_80 4", "m1_20_80 4.5");
    edit("grid.sp", "m1_100_80 8", "m1_100_80 20");
    edit("gridgate.yml", "mesh, temperature: 105C", "mesh, temperature: 85C");
    const { out } = await gridgate(["check", "--baseline", "before"], { cwd });
    const { grids, baseline } = readResult(out);
    expect(grids[0].checks[0].comparison).toMatchObject({ verdict: "fail", changes: { worse: 1 } });
    expect(baseline.loosened).toMatchObject([{ check: "mesh", message: expect.stringContaining('temperature" fell') }]);
  });
});
