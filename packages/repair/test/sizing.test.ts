import { readFileSync } from "node:fs";
import { join } from "node:path";
import { DEFAULTS, netlistText } from "@gridgate/generator";
import { parseCircuit } from "@gridgate/netlist";
import { loadConfig, runChecks } from "@gridgate/signoff";
import { buildGrid } from "@gridgate/simulation";
import { expect, test } from "vitest";
import { suggestFixes } from "../src/index.ts";
import { Trial } from "../src/sizing/trial.ts";
import { configOf, deck, fixDeck, fixFiles, folderWith } from "./support.ts";

/** 1 mA through 2, 2 and 1 ohm, over lengths of 1, 2 and 1: a drop of 5 mV, and areas of 0.5, 2 and 1. */
const CHAIN = "V1 n1_0_0 0 1; Ra n1_0_0 n1_1_0 2; Rb n1_1_0 n1_3_0 2; Rc n1_3_0 n1_3_1 1; I1 n1_3_1 0 1m";
const drop = (limit) => ({ limits: { drop: limit } });

test("a chain gets the widths that Lagrange's condition gives", async () => {
  // Width goes as sqrt(R / area): 2k, k, k, and 1/k + 2/k + 1/k = 2.5.
  const { verdict, factors, metal } = await fixDeck(CHAIN, drop("2.5mV"));
  expect(verdict).toBe("pass");
  expect(metal / ((0.5 * 2.2 + 3 * 0.6) / 3.5)).toBeCloseTo(1, 2);
  expect(factors.Ra / 3.2).toBeCloseTo(1, 1);
  expect(factors.Rb / 1.6).toBeCloseTo(1, 1);
});

test("a frozen wire and a region's cap leave the work to the rest", async () => {
  const regions = [{ box: [2.5, 0, 4, 2], widen: "1.25x" }];
  const { verdict, factors } = await fixDeck(CHAIN, drop("3.5mV"), { fix: { freeze: "Ra", regions } });
  expect(verdict).toBe("pass");
  expect(factors).toEqual({ Rb: expect.closeTo(2 / 0.7, 1), Rc: 1.25 });
});

test("a stripe widens as one, and so does a region's layer", async () => {
  const stripe = await fixDeck(CHAIN, drop("4mV"), { fix: { by: "stripe" } });
  expect(stripe.factors.Ra).toBeCloseTo(stripe.factors.Rb, 5);
  expect(stripe.factors.Ra).toBeGreaterThan(1.25);
  const region = await fixDeck(CHAIN, drop("4mV"), { fix: { by: "region", regions: [{ box: [0, 0, 9, 9] }] } });
  expect(Object.values(region.factors)).toEqual(Array(3).fill(expect.closeTo(1.25, 2)));
});

test("the package is left alone", async () => {
  const cards = `${CHAIN.replace("V1 n1_0_0", "Rpkg pad n1_0_0 9; V1 pad")}`;
  const { verdict, factors, diagnostics } = await fixDeck(cards, drop("5mV"));
  expect([verdict, factors]).toEqual(["fail", { Ra: 4, Rb: 4, Rc: 4 }]);
  expect(diagnostics).toMatchObject([{ code: "fix-limit", message: expect.stringContaining("4x") }]);
});

test("a cap on metal holds, is spent where it helps most, and is named", async () => {
  const { verdict, metal, factors, diagnostics, proved } = await fixDeck(CHAIN, drop("2mV"), { fix: { metal: "10%" } });
  expect([verdict, proved]).toEqual(["fail", false]);
  expect(metal).toBeLessThanOrEqual(0.1);
  expect(factors).toEqual({ Ra: expect.closeTo(1.7, 2) });
  expect(diagnostics).toMatchObject([{ code: "fix-limit", hint: expect.stringContaining('"metal"'), line: 11 }]);
});

test.each([0, 1e-9])("a limit of %d V is out of reach, and the best is still found", async (limit) => {
  const { verdict, factors, codes } = await fixDeck(CHAIN, drop(limit));
  expect([verdict, factors, codes]).toEqual(["fail", { Ra: 4, Rb: 4, Rc: 4 }, ["fix-limit"]]);
});

test("a wire may be widened a hundredfold", async () => {
  const { verdict, factors } = await fixDeck("V1 p 0 1; R1 p a 100; I1 a 0 1m", drop("1mV"), { fix: { widen: 200 } });
  expect([verdict, factors.R1]).toEqual(["pass", expect.closeTo(100, 0)]);
});

test("an island is out of reach", async () => {
  const { verdict, codes } = await fixDeck(`${CHAIN}; R9 n1_7_7 n1_8_7 1; I2 n1_7_7 0 1m`, drop("4mV"));
  expect([verdict, codes]).toEqual(["fail", ["fix-out-of-reach"]]);
});

test("every branch is fixed, though each has its own worst currents", async () => {
  const branches = Array.from({ length: 30 }, (_, i) => `R${i} pad a${i} ${2 + i / 30}; I${i} a${i} 0 1m`);
  const currents = { groups: [{ name: "one", match: "*", max: "1mA" }] };
  const check = { analysis: "vectorless-dc", ...drop("1.5mV"), tolerance: "1uV" };
  const { verdict, changes } = await fixDeck(`V1 pad 0 1; ${branches.join("; ")}`, check, { currents });
  expect(verdict).toBe("pass");
  expect(changes.map(({ after }) => Number(after))).toEqual(Array(30).fill(expect.closeTo(1.497, 2)));
});

test("a waived node is fixed to its ceiling only", async () => {
  const waivers = [{ nodes: "a", ceiling: "2.5mV", reason: "known" }];
  const { verdict, changes } = await fixDeck("V1 pad 0 1; R1 pad a 3; I1 a 0 1m", { ...drop("1mV"), waivers });
  expect([verdict, Number(changes[0].after)]).toEqual(["pass", expect.closeTo(2.5, 2)]);
});

/** Two paths of 1 and 3 ohm share 4 mA. */
const FORK = "V1 n1_0_0 0 1; Ra n1_0_0 n1_9_0 1; Rb n1_0_0 n1_0_9 2; Rc n1_0_9 n1_9_0 1; I1 n1_9_0 0 4m; .tran 1n 2n";

test.each(["static", "vectorless-dc", "transient"])(
  "a %s current is lowered by widening the other path",
  async (analysis) => {
    const check = {
      analysis,
      limits: { current: [{ match: "Ra", max: "2.5mA" }] },
      ...(analysis === "transient" && { measure: "rms" }),
    };
    const { verdict, factors } = await fixDeck(FORK, check, { fix: { freeze: "Rc" } });
    expect([verdict, factors]).toEqual(["pass", { Rb: expect.closeTo(3, 1) }]);
  },
);

test("a density is lowered by widening its own wire, also in a chain", async () => {
  // The wires are 0.05, 0.1 and 0.1 um wide, and each needs 0.125 um.
  const grid = { coordinates: { dbu: 1 }, layers: [{ name: "*", sheet: 0.1, thickness: "1um" }] };
  const { verdict, factors } = await fixDeck(CHAIN, { limits: { density: "8mA/um2" } }, grid);
  const near = (factor) => expect.closeTo(factor, 2);
  expect([verdict, factors]).toEqual(["pass", { Ra: near(2.5), Rb: near(1.25), Rc: near(1.25) }]);
});

const METAL = { coordinates: { dbu: 1 }, layers: [{ name: "*", sheet: 0.1, thickness: "1um" }] };
const WEAR = { temperature: "105C", activation: "0.9eV", sigma: 0.3 };
const BLACK = { ...WEAR, black: { life: "4y", density: "10mA/um2", temperature: "105C", exponent: 2 } };

test.each(["lifetime", "vectorless-lifetime"])(
  "a %s of 1 year becomes 9 at three times the width",
  async (analysis) => {
    const check = { analysis, limits: { lifetime: "9y" }, electromigration: BLACK, tolerance: "0.1%" };
    const { verdict, factors } = await fixDeck("V1 n1_0_0 0 1; Ra n1_0_0 n1_1_0 2; I1 n1_1_0 0 1m", check, METAL);
    expect([verdict, factors]).toEqual(["pass", { Ra: expect.closeTo(3, 1) }]);
  },
);

const korhonen = { diffusivity: "2e-8m2/s", modulus: "28GPa", volume: "1.2e-29m3", charge: 5, stress: "20MPa" };
test.each([
  ["a mesh life", { lifetime: "9000y", drop: "5mV" }, { ...BLACK, failure: "mesh" }],
  ["a life by Korhonen's model", { lifetime: "10y" }, { ...WEAR, korhonen }],
])("%s is lengthened, with little to spare", async (_, limits, electromigration) => {
  const check = { analysis: "lifetime", limits, electromigration };
  const { verdict, wires, result } = await fixDeck(FORK.replaceAll("9", "90"), check, METAL);
  const { lower, limit } = result.grids[0].checks[0].worst.find(({ metric }) => metric === "lifetime");
  expect([verdict, wires > 0]).toEqual(["pass", true]);
  expect(lower / limit).toBeLessThan(1.3);
});

/** A step of 10 mA for 1 ns into 10 ohm and C peaks at 100 mV (1 - exp(-1 ns / RC)). */
const SPIKE = "V1 pad 0 1; R1 pad a 10; C1 a 0 50p; I1 a 0 PWL(0 0 10p 10m 1n 10m 1.01n 0); .tran 10p 1.2n";
const TRANSIENT = { analysis: "transient", ...drop("60mV") };

test("cost chooses between decap and metal", async () => {
  const cheap = await fixDeck(SPIKE, TRANSIENT, { fix: { decap: { total: "200pF", cost: "1%" } } });
  expect([cheap.verdict, cheap.wires]).toEqual(["pass", 0]);
  expect(cheap.farads / (-1e-10 / Math.log(0.4) - 50e-12)).toBeCloseTo(1, 1);
  const dear = await fixDeck(SPIKE, TRANSIENT, { fix: { decap: { total: "200pF", cost: "5000%" } } });
  expect([dear.verdict, dear.decaps, dear.wires]).toEqual(["pass", 0, 1]);
});

test("decap does nothing for a static check, and none is added", async () => {
  const { changes, codes } = await fixDeck(CHAIN, drop("4mV"), { fix: { widen: 1, decap: { total: "1nF" } } });
  expect([changes, codes]).toEqual([[], ["fix-out-of-reach"]]);
});

test("decap calms a resonance over all waveforms, across the load's own two nodes", async () => {
  const cards = "V1 p 0 1; R1 p m 0.3; L1 m a 0.2n; Vs g 0 0; R2 g b 0.05; C1 a b 100p; I1 a b 20m";
  const check = { analysis: "vectorless", step: "100ps", window: "4ns", limits: { collapse: "40mV" } };
  const { verdict, changes } = await fixDeck(cards, check, { fix: { decap: { total: "2nF" } } });
  expect([verdict, changes]).toMatchObject(["pass", [{ action: "decap", from: "a", to: "b" }]]);
});

test("decap keeps to its budgets, and beats the same capacitance spread evenly", async () => {
  const netlist = [...netlistText({ ...DEFAULTS, nodes: 200, transient: true })].join("").replace("10p 2n", "20p 0.6n");
  const check = { analysis: "transient", ...drop("1mV") };
  const box = [0, 0, 300, 9999];
  const fix = { widen: 1, decap: { total: "40pF", each: "10pF" }, regions: [{ box, decap: "3pF" }] };
  const found = await fixFiles({ "grid.sp": netlist, "gridgate.yml": configOf(check, { fix }) });
  const sum = (rows) => rows.reduce((total, row) => total + Number(row.after), 0);
  expect(sum(found.changes)).toBeLessThanOrEqual(40e-12);
  expect(Math.max(...found.changes.map((row) => row.after))).toBeLessThanOrEqual(10e-12);
  expect(sum(found.changes.filter((row) => row.from.split("_")[1] <= 300))).toBeLessThanOrEqual(3e-12);
  expect(found.diagnostics[0].hint).toContain('"total"');

  const nodes = [...netlist.matchAll(/^i\S+_v (\S+)/gm)].map(([, node]) => node);
  const spread = nodes.map((node, i) => `Ceven${i} ${node} 0 ${40e-12 / nodes.length}\n`).join("");
  const folder = folderWith({ "grid.sp": netlist.replace(".end", `${spread}.end`), "gridgate.yml": configOf(check) });
  const even = await runChecks(loadConfig(join(folder, "gridgate.yml")), { jobs: 1 });
  const worst = ({ result }) => result.grids[0].checks[0].worst[0].upper;
  expect(worst(found)).toBeLessThan(0.97 * worst(even));
});

test.each([
  ["at DC", undefined, 1e-4],
  ["at the peak in time", { step: 1e-11, stop: 6e-10, resolution: 2.5e-12, measure: "peak" }, 0.03],
  ["of the mean in time", { step: 1e-11, stop: 6e-10, resolution: 2.5e-12, measure: "mean" }, 0.03],
  ["of the average", { step: 1e-11, stop: 6e-10, resolution: 2.5e-12, measure: "average" }, 0.03],
  ["of the root mean square", { step: 1e-11, stop: 6e-10, resolution: 2.5e-12, measure: "rms" }, 0.03],
])("slopes %s match finite differences", async (_, timing, error) => {
  const circuit = parseCircuit(
    deck("V1 p 0 1; R1 p a 2; R2 a b 3; R3 p b 9; C1 a 0 20p; C2 b 0 30p; I1 b 0 PWL(0 2m 0.2n 10m 0.4n 2m)"),
  );
  const grid = buildGrid(circuit);
  const [a, b] = [circuit.resistors.a[1], circuit.resistors.b[1]];
  const sites = { from: Int32Array.of(b), to: Int32Array.of(0) };
  const variables = { count: 3, widths: 2, variableOf: Int32Array.of(0, 1, 0), sites, farads: 1e-11 };
  const probes = {
    count: 2,
    node: Int32Array.of(b, a),
    reference: Int32Array.of(0, b),
    sign: Int8Array.of(-1, 1),
    limit: Float64Array.of(0.02, 0.01),
    branches: {
      gain: Float64Array.of(1, 1 / 3),
      offset: new Float64Array(2),
      through: Int32Array.of(-1, 1),
      wire: Int32Array.of(-1, 0),
      ohms: circuit.resistors.value,
    },
  };
  const read = (sizes) => new Trial(grid, variables, sizes, async () => {}).read(probes, { circuit, timing });
  const sizes = Float64Array.of(1.5, 1.2, 2);
  for (const probe of [0, 1]) {
    const slopes = await (await read(sizes)).slopes(probe);
    const steepest = Math.max(...slopes.map(Math.abs));
    for (const variable of sizes.keys()) {
      const at = async (shift) => (await read(sizes.with(variable, sizes[variable] + shift))).usage[probe];
      const difference = ((await at(1e-3)) - (await at(-1e-3))) / 2e-3;
      expect(Math.abs(slopes[variable] - difference) / steepest).toBeLessThan(error);
    }
  }
});

test("an interrupted fix writes what it has, and claims no pass", async () => {
  const stop = new AbortController();
  const onProgress = ({ stage }) => stage.startsWith("sizing") && stop.abort();
  const found = await fixDeck(CHAIN, drop("4mV"), {}, { signal: stop.signal, onProgress });
  expect([found.verdict, found.proved]).toEqual(["undecided", false]);
});

test("suggestions say whether they were proved, touch no file, and pass over a slow grid", async () => {
  const suggest = async (limit, seconds) => {
    const folder = folderWith({ "grid.sp": deck(CHAIN), "gridgate.yml": configOf(drop(limit)) });
    const config = loadConfig(join(folder, "gridgate.yml"), { base: folder });
    const { result } = await runChecks(config);
    const slowed = { ...result.grids[0], checks: result.grids[0].checks.map((check) => ({ ...check, seconds: 1 })) };
    const [proposal] = await suggestFixes(config, [slowed], seconds);
    expect(readFileSync(join(folder, "grid.sp"), "utf8")).toBe(deck(CHAIN));
    return proposal;
  };
  expect(await suggest("4.5mV", 100)).toMatchObject({
    proved: true,
    wires: 1,
    top: [{ element: "Ra", file: "grid.sp", line: 3, after: expect.closeTo(1.5, 2) }],
  });
  expect(await suggest("1mV", 100)).toMatchObject({ proved: false, wires: 3 });
  expect(await suggest("4.5mV", 2)).toBeUndefined();
});
