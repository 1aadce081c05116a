import { nameAt } from "@gridgate/netlist";
import { METRICS } from "@gridgate/results";
import { describe, expect, test } from "vitest";
import { runChecks } from "../src/runner/run-checks.ts";
import { versionOf } from "./support.ts";
import { current, GEOMETRY, M1, M2, WIRES } from "./wires.ts";

/** Runs one check. `rows` has each row's bracket and limit under its name and metric. */
async function check(cards, settings, keys = {}) {
  const { result, details } = await runChecks(versionOf({ cards, check: settings, ...keys }));
  const [found] = result.grids[0].checks;
  const { table, subjects } = details[0] ?? { table: { node: [] } };
  const rows = Array.from(table.node, (subject, row) => [
    `${nameAt(subjects.names, subject)} ${METRICS[table.metric[row]]}`,
    { lower: table.lower[row], upper: table.upper[row], limit: table.limit[row] },
  ]);
  return { ...found, rows: Object.fromEntries(rows) };
}

function expectValues(rows, metric, expected, share = 1e-8) {
  const names = Object.keys(rows).filter((key) => key.endsWith(` ${metric}`));
  expect(names).toEqual(Object.keys(expected).map((name) => `${name} ${metric}`));
  for (const [name, value] of Object.entries(expected)) {
    const { lower, upper } = rows[`${name} ${metric}`];
    for (const end of [lower, upper]) expect(Math.abs(end - value), name).toBeLessThanOrEqual(share * value + 1e-12);
  }
}

const CHAIN = "V1 p 0 1; V2 q 0 1; R1 p a 1; R2 a b 1; R3 b q 1; I1 a 0 30m; I2 b 0 30m";
const HALF = { currents: { groups: [{ name: "all", match: "*", max: "30mA" }] } };
const DC = { analysis: "vectorless-dc", refine: "all", limits: { current: "1A" } };

describe("at DC", () => {
  test("a wire between two equal loads carries nothing at their peaks, and a third of one at worst", async () => {
    expectValues((await check(CHAIN, { ...DC, analysis: "static" })).rows, "current", { R1: 0.03, R2: 0, R3: 0.03 });
    expectValues((await check(CHAIN, DC, HALF)).rows, "current", { R1: 0.02, R2: 0.01, R3: 0.02 });
  });

  test("twins share the current by conductance, and a short in a chain takes the chain's", async () => {
    const cards = "V1 p 0 1; R1 p m 0; R2 a m 2; R3 a b 1; R4 b a 3; I1 b 0 8m";
    const { rows, diagnostics } = await check(cards, DC);
    expectValues(rows, "current", { R1: 8e-3, R2: 8e-3, R3: 6e-3, R4: 2e-3 });
    expect(diagnostics).toEqual([]);
  });

  test.each(["static", "vectorless-dc"])("%s counts what flows with every load off", async (analysis) => {
    const cards = "V1 p 0 1; R1 p a 1; R2 a 0 999; R3 p 0 500; I1 a 0 10m";
    const { rows, verdict } = await check(cards, { ...DC, analysis, limits: { current: "10.5mA" } });
    expectValues(rows, "current", { R1: 10.99e-3, R2: analysis === "static" ? 0.99e-3 : 1e-3, R3: 2e-3 });
    expect(verdict).toBe("fail");
  });

  test("what cannot be judged is in no count, and is reported at its line", async () => {
    const cards = "V1 p 0 1; R1 p a 1; Vvia a b 0; Rshort b c 0; Rlost x y 1; I1 b 0 1m; I2 c 0 1m";
    const { nodes, diagnostics } = await check(cards, DC);
    expect(nodes).toMatchObject({ total: 1, passed: 1 });
    expect(diagnostics.map(({ code, line }) => [code, line])).toEqual(
      [4, 5, 6].map((line) => ["branches-not-checked", line]),
    );
  });

  test("a node and a resistor of one name keep their own rows", async () => {
    const cards = "V1 p 0 1; R1 p R1 2; I1 R1 0 5m";
    const limits = { drop: "20mV", current: "4mA" };
    const { nodes, worst } = await check(cards, { analysis: "vectorless-dc", limits });
    expect(nodes).toMatchObject({ total: 2, passed: 1, failed: 1 });
    expect(worst[0]).toMatchObject({
      metric: "current",
      line: 3,
      drivers: [{ name: "I1", value: expect.closeTo(5e-3) }],
    });
  });
});

describe("in time", () => {
  // Two loads push and pull on R2 in turn, with triangles that each last a quarter of the span.
  const pulse = (delay) => `PWL(0 0 ${delay}n 0 ${delay + 0.5}n 30m ${delay + 1}n 0)`;
  const cards = `V1 p 0 1; V2 q 0 1; R1 p a 1; R2 a b 1; R3 b q 1; I1 a 0 ${pulse(0.5)}; I2 b 0 ${pulse(2)}; .tran 2n 4n`;

  test.each([
    ["peak", 0.02, 0.01],
    ["mean", 0.03 / 8, 0],
    ["rms", Math.sqrt((0.02 ** 2 + 0.01 ** 2) / 12), 0.01 / Math.sqrt(6)],
  ])("the %s is that of the whole waveform, however long the step", async (measure, outer, middle) => {
    const { rows } = await check(cards, { analysis: "transient", measure, limits: { current: "1A" } });
    expectValues(rows, "current", { R1: outer, R2: middle, R3: outer }, 0.005);
  });

  test("the long-run mean follows the duty", async () => {
    const settings = { ...DC, analysis: "vectorless", step: "1ns", window: "steady", measure: "mean" };
    const { rows } = await check(CHAIN, settings, { currents: { sources: [{ match: "*", duty: "10%" }] } });
    expectValues(rows, "current", { R1: 3e-3, R2: 1e-3, R3: 3e-3 });
  });
});

const density = (limit) => ({ analysis: "static", limits: { density: limit } });

describe("rules and layers", () => {
  test("later rules win, and what no rule selects is out of scope", async () => {
    const { rows } = await check(
      WIRES,
      current([
        { layer: "m?", max: "3mA" },
        { layer: "M2-M1", max: "2mA" },
        { layer: "m1", match: "R*", max: "4mA" },
      ]),
    );
    expect(Object.entries(rows).map(([name, { limit }]) => [name, limit])).toEqual([
      ["Rtop current", 3e-3],
      ["Rvia current", 2e-3],
      ["Rlow current", 4e-3],
    ]);
  });

  test("a density is the current over the section that the resistance implies", async () => {
    const { rows, hotSpots } = await check(WIRES, density("100%"), GEOMETRY);
    expectValues(rows, "density", { Rtop: 1e-3 / (2e-6 * 0.5e-6), Rlow: 1e-3 / (0.2e-6 * 0.1e-6) });
    expect(Object.values(rows).map(({ limit }) => limit)).toEqual([5e9, 2e10]);
    expect(hotSpots).toMatchObject([{ node: "Rlow", nodes: 1, line: 6 }]);
  });

  test.each([
    [density("100%"), {}, "missing-key", '"layers"'],
    [density("100%"), { layers: [M1, M2] }, "missing-key", '"dbu"'],
    [density("100%"), { ...GEOMETRY, layers: [M1] }, "missing-key", 'no row for "m2"'],
    [density("100%"), { ...GEOMETRY, layers: [{ ...M1, limit: undefined }, M2] }, "missing-key", '"limit"'],
    [density("100%"), { ...GEOMETRY, coordinates: { dbu: 1, pattern: "x{x}y{y}" } }, "no-positions", "position"],
    [density([{ match: "Rvia", max: "100%" }]), GEOMETRY, "nothing-to-check", "no resistor"],
    [current([{ layer: "m3", max: "1mA" }]), {}, "no-match", '"m3" matches no layer'],
    [current([{ match: "Rtpo", max: "1mA" }]), {}, "no-match", '"Rtpo" matches no resistor'],
    [current([{ match: "Rtop", layer: "m1", max: "1mA" }]), {}, "no-match", "selects no resistor"],
  ])("%j with %j is an error in the config", async (settings, keys, code, words) => {
    const { verdict, diagnostics } = await check(WIRES, settings, keys);
    expect(verdict).toBe("error");
    expect(diagnostics).toMatchObject([{ code, file: "gridgate.yml", message: expect.stringContaining(words) }]);
  });

  test.each([
    [current("5%"), {}, "a current such as 2mA"],
    [current("0mA"), {}, "a current such as 2mA"],
    [current([{ max: "2mV" }]), {}, '"max" must be a current'],
    [current([{ layer: "m1" }]), {}, '"max" is missing'],
    [current([{ layr: "m1", max: "1mA" }]), {}, 'Did you mean "layer"'],
    [density("10mA"), GEOMETRY, "a current density such as"],
    [density("100%"), { layers: [{ ...M1, thickness: 0.13 }] }, "a length with its unit"],
    [density("100%"), { layers: [M1, M1] }, "used twice"],
    [{ ...current("1mA"), tolerance: "1mV" }, {}, "does not apply to current"],
    [{ ...DC, measure: "rms" }, {}, "can measure rms"],
    [{ ...current("1mA"), waivers: [{ nodes: "R*", ceiling: "70mV", reason: "x" }] }, {}, "not in the unit"],
  ])("%j with %j is refused", (settings, keys, words) => {
    expect(() => versionOf({ cards: WIRES, check: settings, ...keys })).toThrow(words);
  });
});

describe("waivers", () => {
  test.each([
    ["1.1mA", "pass"],
    ["125%", "pass"],
    ["105%", "fail"],
  ])("a ceiling of %s gives %s", async (ceiling, verdict) => {
    const found = await check(WIRES, { ...current("0.9mA"), waivers: [{ nodes: "R*", ceiling, reason: "known" }] });
    expect(found.verdict).toBe(verdict);
    expect(found.hotSpots).toMatchObject([
      { nodes: 4, limit: 0.9e-3, verdict: verdict === "pass" ? "waived" : "fail" },
    ]);
  });
});
