import { parseCircuit } from "@gridgate/netlist";
import { buildGrid } from "@gridgate/simulation";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { stringify } from "yaml";
import { nodeScope } from "../src/claims/node-scope.ts";
import { Pool } from "../src/jobs/pool.ts";
import { buildModel } from "../src/model/model.ts";
import { planAtDc } from "../src/vectorless/dc-plan.ts";
import { concentrationExcess, estimateAtDc, trialLoads } from "../src/vectorless/risk.ts";
import { checkDeck, configIn, deck } from "./support.ts";

const DC = { analysis: "vectorless-dc", limits: { drop: "5%" } };
const RAIL = "V1 p 0 1; R1 p a 1; I1 a 0 1m";

describe("a check that examines nothing", () => {
  const WINDOW = { ...DC, analysis: "vectorless", step: "10ps", window: "100ps" };

  test.each([
    ["an inductor alone, at DC", "V1 p 0 1; L1 p a 1n; C1 a 0 1n; I1 a 0 1m", DC],
    ["shorts, in time", "V1 p 0 1; R1 p a 0; C1 a 0 1n; I1 a 0 1m", WINDOW],
    ["a supply that ripples, at DC", "V1 a 0 sin(1 0.01 1g); R1 a b 1; I1 a 0 1m", DC],
    ["loads off the pads that draw nothing", "V1 p 0 1; R1 p a 1; I1 p 0 1m; I2 a 0 0", DC],
    ["a scope of pads", RAIL, { ...DC, nodes: "p" }],
    ["a limit on the one net without resistance", "V1 p 0 1; V2 g 0 0; R1 g b 1; I1 p b 1m", DC],
    ["a limit on a net without current", "V1 p 0 1; R1 p a 1; I1 a 0 0; V2 g 0 0; R2 g b 1; I2 0 b 1m", DC],
    ["loads that all run backwards", "V1 p 0 1; R1 p a 1; I1 0 a 1", { ...DC, analysis: "static" }],
    ["a pattern for a node on no net", `${RAIL}; R2 x y 1`, { ...DC, nodes: ["a", "x"] }],
    [
      "a rule for shorts alone",
      `${RAIL}; Rvia a b 0; I2 b 0 1m`,
      { ...DC, limits: { current: [{ max: "1A" }, { match: "Rvia", max: "1uA" }] } },
    ],
  ])("is refused: %s", async (_, cards, check) => {
    const { verdict, diagnostics } = await checkDeck(cards, check);
    expect([verdict, diagnostics]).toMatchObject(["error", [{ code: "nothing-to-check", line: expect.any(Number) }]]);
  });

  test.each([
    ["an inductor alone, in time", "V1 p 0 1; L1 p a 1n; C1 a 0 1n; I1 a 0 1m", WINDOW],
    ["an ideal ground", "V1 p 0 1; V2 g 0 0; R1 p a 1; I1 a g 1m", { ...DC, limits: { drop: "5%", bounce: "5%" } }],
  ])("is not %s", async (_, cards, check) => {
    expect((await checkDeck(cards, check)).verdict).toBe("pass");
  });
});

test("a bounce limit holds a ground whose pad is off 0 V", async () => {
  const check = { analysis: "static", limits: { drop: "5%", bounce: "5%" } };
  const { verdict, first } = await checkDeck("V1 p 0 1.01; V2 g 0 0.01; R1 p a 1; R2 g b 20; I1 a b 10m", check);
  expect([verdict, first("overshoot")]).toMatchObject(["fail", { lower: expect.closeTo(0.2, 9), limit: 0.05 }]);
});

test.each([
  ["11mV", "undecided"],
  ["20mV", "pass"],
])("leakage that takes 10 mV beside a noise of 9.9 mV, under %s, is %s", async (drop, verdict) => {
  const found = await checkDeck("V1 p 0 1; R1 p a 1; Rleak a 0 99; I1 a 0 10m", { ...DC, limits: { drop } });
  expect([found.verdict, found.codes.includes("leakage-decides")]).toEqual([verdict, verdict === "undecided"]);
  expect(found.first("drop").lower).toBeCloseTo(0.0099, 9);
});

test.each([
  [undefined, "error"],
  [{ sources: [{ match: "I1", peak: "100%" }] }, "pass"],
])("a load that flows both ways, in time, under %j, is %s", async (currents, verdict) => {
  const check = { analysis: "vectorless", step: "10ps", window: "10ps", limits: { overshoot: "1mV" } };
  const found = await checkDeck("V1 p 0 1; R1 p a 1; I1 a 0 sin(0 10m 1g)", check, currents);
  expect([found.verdict, found.codes.includes("bipolar-load")]).toEqual([verdict, true]);
});

test.each([
  ["between two supplies", "V2 q 0 1; R2 q b 10; I2 b 0 1m", "error"],
  ["from a supply to ground", "V2 q 0 0; R2 q b 1", "pass"],
])("a load that flows both ways %s, under a DC limit on drop", async (_, second, verdict) => {
  const cards = `V1 p 0 1.8; R1 p a 1; I1 a b PWL(0 0 1n 20m 2n -19m); ${second}`;
  const found = await checkDeck(cards, { analysis: "vectorless-dc", limits: { drop: "50mV" } });
  expect([found.verdict, found.codes.includes("bipolar-load")]).toEqual([verdict, true]);
});

describe("the riskiest nodes", () => {
  const RISKIEST = { nodes: { riskiest: 1 } };
  /** Each load has its own resistor to the pad, so its drop is its own current times that. */
  const star = (loads) =>
    ["V1 p 0 1", ...loads.map(([name, ohms, amperes]) => `R p ${name} ${ohms}; I${name} ${name} 0 ${amperes}`)].join(
      "; ",
    );

  function inputOf(cards, settings, currents) {
    const grids = [{ name: "core", netlist: "grid.sp", currents, checks: [{ name: "main", ...settings }] }];
    const [config] = configIn({ "gridgate.yml": stringify({ version: 1, grids }) }).grids;
    const [grid, [check]] = [buildGrid(parseCircuit(deck(cards))), config.checks];
    const stop = { interrupted: new Int32Array(new SharedArrayBuffer(4)), deadline: Infinity };
    const { claims } = nodeScope(grid, check);
    return { model: buildModel(grid, config), check, claims, stop, pool: new Pool(1), progress: () => {} };
  }

  test("are estimated under the groups once the work is spent", async () => {
    const capped = Array.from({ length: 200 }, (_, n) => [`s${n}`, 1, 1]);
    const input = inputOf(star([...capped, ["a", 1, 0.02], ["b", 1, 0.03]]), DC, {
      groups: [{ name: "s", match: "Is*", max: "1mA" }],
    });
    const proof = planAtDc(input, input.model.budgets, input.claims);
    const estimate = await estimateAtDc(input, proof, input.model.budgets, 1);
    expect(proof.brackets.solved.filter(Boolean)).toHaveLength(32);
    const ranked = [...input.claims.node.keys()].sort((one, other) => estimate(other) - estimate(one));
    expect(ranked.slice(0, 2)).toEqual([201, 200]);
  });

  test("hold the worst of all, under any groups and modes", async () => {
    const share = fc.integer({ min: 1, max: 100 });
    const cell = fc.record({ ohms: share, milliamperes: share, block: fc.integer({ min: 0, max: 2 }) });
    const grid = fc.record({
      cells: fc.array(cell, { minLength: 40, maxLength: 60 }),
      caps: fc.tuple(share, share, share),
      most: fc.constantFrom(1, 2, 3),
    });
    const property = fc.asyncProperty(grid, async ({ cells, caps, most }) => {
      const cards = cells.flatMap(({ ohms, milliamperes, block }, n) => [
        `R n${n} ${n % 12 === 0 ? "p" : `n${n - 1}`} ${ohms}m`,
        `I${n < 3 ? n : block}_${n} n${n} 0 ${milliamperes}m`,
      ]);
      const groups = caps.map((cap, block) => ({ name: `b${block}`, match: `I${block}_*`, max: `${cap / 4}%` }));
      const currents = { groups, modes: { blocks: "b*", exclusions: [{ blocks: "b*", most }] } };
      const worstOf = async (more) =>
        (await checkDeck(`V1 p 0 1; ${cards.join("; ")}`, { ...DC, tolerance: "1uV", ...more }, currents)).first("drop")
          .lower;
      expect(await worstOf(RISKIEST)).toBeCloseTo(await worstOf({ refine: "all" }), 5);
    });
    await fc.assert(property, { seed: 13, numRuns: 25 });
  });

  test("are judged by their waivers' ceilings", async () => {
    const waivers = [{ nodes: "a", ceiling: "200mV", reason: "Known." }];
    const cards = star([
      ["a", 1, 0.1],
      ["b", 1, 0.06],
    ]);
    expect(await checkDeck(cards, { ...DC, ...RISKIEST, waivers })).toMatchObject({
      verdict: "fail",
      worst: [{ node: "b" }],
    });
  });

  test("of a leakage check count its spread", async () => {
    const sources = [
      { match: "*", mean: "100%", sigma: "1%" },
      { match: "Ib", sigma: "100%" },
    ];
    const leakage = { percentile: "99%", distribution: "lognormal", sources };
    const cards = star([
      ["a", 1, 0.04],
      ["b", 1, 0.02],
    ]);
    const found = await checkDeck(cards, { ...DC, ...RISKIEST, analysis: "leakage", leakage });
    expect(found).toMatchObject({ verdict: "fail", worst: [{ node: "b" }] });
  });

  test("in time are tried with even currents, and credited with what a group can gather", async () => {
    const currents = {
      sources: [{ match: "Ic", duty: "25%" }],
      groups: [{ name: "pair", match: ["Ia", "Ib"], max: "10mA" }],
    };
    const check = { analysis: "vectorless", step: "10ps", window: "1ns", limits: { overshoot: "5%" } };
    const input = inputOf(
      star([
        ["a", 1, 0.03],
        ["b", 2, 0.01],
        ["c", 1, 0.008],
      ]),
      check,
      currents,
    );
    const rounded = (values) => Array.from(values, (value) => Number(value.toFixed(9)) + 0);

    const { amperes, duration } = trialLoads(input);
    expect([rounded(amperes), rounded(duration)]).toEqual([
      [0.0075, 0.0025, 0.008],
      [1, 1, 0.25],
    ]);
    expect(rounded([0, 1, 2].map(await concentrationExcess(input)))).toEqual([0.0025, 0.015, 0]);
  });
});
