import { describe, expect, test } from "vitest";
import { runChecks } from "../src/runner/run-checks.ts";
import { checkDeck, configIn, deck } from "./support.ts";

/** Three nodes between two pads: the inverse is [3 2 1; 2 4 2; 1 2 3] / 4. */
const CHAIN =
  "V1 p 0 1; R1 p n_1_0 1; R2 n_1_0 n_2_0 1; R3 n_2_0 n_3_0 1; R4 n_3_0 p 1; I1 n_1_0 0 10m; I2 n_2_0 0 10m";
const BOTH_NETS = "V1 p 0 1.2; R1 p a 1; V2 g 0 0; R2 g b 2; I1 a b 10m";
const DC = { analysis: "vectorless-dc", limits: { drop: "1V" } };

describe("static", () => {
  test("gives every metric, with percentages of the supply", async () => {
    const limits = { drop: "1%", overshoot: 0, bounce: "1%", undershoot: 0, collapse: "5%" };
    const { verdict, worst, nodes } = await checkDeck(BOTH_NETS, { analysis: "static", limits });
    const found = Object.fromEntries(
      worst.map(({ metric, upper, limit }) => [metric, [upper, limit].map((v) => +v.toFixed(9))]),
    );
    expect(found).toEqual({
      drop: [0.01, 0.012],
      overshoot: [0, 0],
      bounce: [0.02, 0.012],
      undershoot: [0, 0],
      collapse: [0.03, 0.06],
    });
    expect([verdict, worst[0].metric, worst[0].line]).toEqual(["fail", "bounce", 5]);
    expect(nodes).toEqual({ total: 2, solved: 0, passed: 1, failed: 1, undecided: 0 });
  });

  test("measures drop on a negative supply towards zero", async () => {
    const { first } = await checkDeck("V1 p 0 -2; R1 p a 1; I1 0 a 10m", {
      analysis: "static",
      limits: { drop: "1%" },
    });
    expect(first("drop")).toMatchObject({ upper: expect.closeTo(0.01, 9), limit: 0.02 });
  });

  test("fails for an island, even one outside the scope", async () => {
    const check = { analysis: "static", limits: { drop: "1V" } };
    const cards = `${CHAIN}; I3 lost 0 1m`;
    expect(await checkDeck(cards, check)).toMatchObject({ verdict: "fail", nodes: { total: 3, failed: 1 } });
    expect(await checkDeck(cards, { ...check, nodes: ["n_1_0"] })).toMatchObject({
      verdict: "fail",
      nodes: { total: 1, failed: 0 },
    });
    expect((await checkDeck("V1 p 0 1; R1 p a 1; I1 lost 0 1m", DC)).verdict).toBe("fail");
  });
});

describe("budgets", () => {
  test.each([
    [undefined, 0.015],
    [{ groups: [{ name: "g", match: "I1", max: "2mA" }] }, 0.011],
    [{ groups: [{ name: "g", match: "i?", max: "25%" }] }, 0.005],
    [{ groups: [{ name: "g", box: [1.5, -1, 2.5, 1], max: 0 }] }, 0.0075],
    [
      {
        sources: [
          { match: "*", peak: "200%" },
          { match: "I2", peak: "1mA" },
        ],
      },
      0.0155,
    ],
    [{ sources: [{ match: "*", duty: "10%" }] }, 0.015],
  ])("%j allow a DC drop of %f", async (currents, volts) => {
    const { lower, upper } = (await checkDeck(CHAIN, DC, currents)).first("drop");
    expect(lower).toBeCloseTo(volts, 9);
    expect(upper).toBeCloseTo(volts, 9);
  });

  test("name the drivers: a load's smallest group, or the load itself", async () => {
    const { first } = await checkDeck(CHAIN, DC, { groups: [{ name: "left", match: "I1", max: "2mA" }] });
    expect(first("drop").drivers).toEqual([
      { kind: "load", name: "I2", volts: expect.closeTo(0.01, 9) },
      { kind: "group", name: "left", volts: expect.closeTo(0.001, 9) },
    ]);
  });

  test("a riskiest scope is counted and flagged as partial", async () => {
    const { nodes, worst, codes } = await checkDeck(CHAIN, { ...DC, nodes: { riskiest: 1 } });
    expect([nodes.total, worst[0].node, codes]).toEqual([1, "n_2_0", ["partial-scope"]]);
  });
});

describe("transient", () => {
  const TRANSIENT = { analysis: "transient", limits: { drop: "1V" } };

  test("sees a spike that falls between the steps of .tran", async () => {
    const { first } = await checkDeck(
      "V1 p 0 1; R1 p a 1; I1 a 0 PWL(0 0 12p 0 13p 0.1 14p 0); .tran 10p 100p",
      TRANSIENT,
    );
    expect(first("drop").upper).toBeCloseTo(0.1, 9);
  });

  test("starts from the operating point, and gives waves, the mean and the drivers", async () => {
    const cards = "V1 p 0 1; R1 p a 1; I1 a 0 PWL(0 10m 4n 50m); I2 a 0 5m; .tran 1n 4n; .print tran v(a)";
    const { first, detail } = await checkDeck(cards, { ...TRANSIENT, measure: "mean", limits: { drop: "1mV" } });
    expect([...detail.waves.nodes[0].volts].map((volts) => +volts.toFixed(9))).toEqual([
      0.985, 0.975, 0.965, 0.955, 0.945,
    ]);
    expect(first("drop").upper).toBeCloseTo(0.035, 9);
    expect(first("drop").drivers.map(({ name }) => name)).toEqual(["I1", "I2"]);
  });
});

describe("an unlimited window", () => {
  const STEADY = { analysis: "vectorless", step: "20ps", window: "steady", limits: { drop: "1V", overshoot: "1V" } };

  test("matches the closed form of a damped tank, far above one step's peak", async () => {
    const { first } = await checkDeck("V1 p 0 1; L1 p a 1n; R1 p a 5; C1 a 0 1n; I1 a 0 10m", {
      ...STEADY,
      tolerance: "0.05mV",
    });
    const [z, w] = [0.1, Math.sqrt(0.99)];
    const exact = (0.01 * Math.exp((-z * Math.acos(z)) / w)) / (1 - Math.exp((-z * Math.PI) / w));
    for (const { lower, upper } of [first("drop"), first("overshoot")]) {
      expect(lower).toBeLessThan(exact);
      expect(upper).toBeGreaterThan(exact * (1 - 1e-4));
      expect(upper - lower).toBeLessThanOrEqual(5e-5);
    }
  });

  test("never passes a grid that rings for ever", async () => {
    const { verdict, codes, first } = await checkDeck("V1 p 0 1; L1 p a 1n; C1 a 0 1n; I1 a 0 1u", STEADY);
    expect([verdict, first("drop").upper]).toEqual(["undecided", null]);
    expect(codes).toContain("no-tail-bound");
  });

  test("has the DC noise of the duty as its mean", async () => {
    const { first } = await checkDeck(
      `${CHAIN}; C1 n_2_0 0 1n`,
      { ...STEADY, measure: "mean" },
      { sources: [{ match: "*", duty: "10%" }] },
    );
    expect(first("drop").upper).toBeCloseTo(0.0015, 9);
  });

  test("a short window says that it hides more", async () => {
    const cards = "V1 p 0 1; R1 p a 1; C1 a 0 1n; I1 a 0 10m";
    expect((await checkDeck(cards, { ...STEADY, window: "1ns" })).codes).toEqual(["short-window"]);
    expect((await checkDeck(cards, { ...STEADY, window: "10ns" })).codes).toEqual([]);
  });
});

describe("bad input", () => {
  test.each([
    ["no-match", CHAIN, { ...DC, nodes: ["n_9_0"] }],
    ["no-match", CHAIN, DC, { groups: [{ name: "g", match: ["I1", "I7"] }] }],
    ["no-match", CHAIN, DC, { groups: [{ name: "g", box: [7, 7, 8, 8] }] }],
    ["lopsided-balance", CHAIN, DC, { groups: [{ name: "g", match: "*", balanced: true }] }],
    ["zero-loads", "V1 p 0 1; R1 p a 1; I1 a 0 0", DC],
    ["zero-loads", "V1 p 0 1; R1 p a 1; I1 a 0 PULSE(0 1m 0 1p 1p 1n 2n)", { ...DC, analysis: "static" }],
    ["zero-loads", CHAIN, DC, { groups: [{ name: "g", match: "*", max: "0%" }] }],
    ["nothing-to-check", CHAIN, { ...DC, limits: { bounce: "1V" } }],
    ["percentage-without-supply", "V1 g 0 0; R1 g a 1; I1 0 a 1m", { ...DC, limits: { bounce: "5%" } }],
    ["no-tran", CHAIN, { ...DC, analysis: "transient" }],
  ])("is an error: %s (%#)", async (code, cards, check, currents) => {
    expect(await checkDeck(cards, check, currents)).toMatchObject({ verdict: "error", codes: [code] });
  });

  test.each([
    ["check-units", "V1 p 0 1; R1 p a 1; I1 a 0 1n", DC],
    ["check-units", "V1 p 0 1; R1 p a 1; I1 a 0 5", DC],
    ["net-not-limited", BOTH_NETS, DC],
    ["limit-above-supply", CHAIN, { ...DC, limits: { drop: 5 } }],
    ["bipolar-load", "V1 p 0 1; R1 p a 1; I1 a 0 PWL(0 0 1n 2m 2n -1m)", DC],
    ["collapse-one-sided", `${BOTH_NETS}; I2 a 0 1m`, { ...DC, limits: { collapse: "1V" } }],
  ])("gets a warning: %s (%#)", async (code, cards, check) => {
    expect((await checkDeck(cards, check)).codes).toEqual([code]);
  });

  test("in one grid leaves the others checked", async () => {
    const grid = (name) =>
      `  - { name: ${name}, netlist: ${name}.sp, checks: [{ name: c, analysis: static, limits: { drop: 5% } }] }\n`;
    const { result } = await runChecks(
      configIn({ "good.sp": deck(CHAIN), "gridgate.yml": `version: 1\ngrids:\n${grid("gone")}${grid("good")}` }),
    );
    expect([result.verdict, ...result.grids.map(({ verdict }) => verdict)]).toEqual(["error", "error", "pass"]);
  });
});

test.each(["transient", "vectorless"])("a %s check that is stopped proves nothing", async (analysis) => {
  const check = { analysis, step: "10ps", window: "1ns", limits: { drop: "1V" } };
  const cards = `${CHAIN}; C1 n_2_0 0 1p`;
  const undecided = { verdict: "undecided", nodes: { total: 2, passed: 0, undecided: 2 } };
  expect(await checkDeck(cards, { ...check, timeout: "1ns" })).toMatchObject({ ...undecided, stopped: "timeout" });
  const controller = new AbortController();
  const options = { signal: controller.signal, onProgress: ({ check }) => check && controller.abort() };
  expect(await checkDeck(cards, check, undefined, options)).toMatchObject({ ...undecided, stopped: "interrupt" });
});
