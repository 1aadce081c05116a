import { describe, expect, test } from "vitest";
import { checkDeck } from "../../signoff/test/support.ts";
import { compare } from "./comparing.ts";

const RAIL = "V1 p 0 1; R1 p a 1; R2 a b 1; R3 b c 1; iA a 0 10m; iB b 0 10m; iC c 0 10m";
const groups = ["A", "B", "C"].map((name) => ({ name, match: `i${name}` }));
const DC = { analysis: "vectorless-dc", limits: { drop: "55mV" } };
const withModes = (modes, listed = groups) => ({ groups: listed, modes: modes && { blocks: "*", ...modes } });

const leakage = (changes) => ({
  analysis: "leakage",
  limits: { drop: "50%" },
  leakage: { percentile: "99%", distribution: "any", sources: [{ match: "*", mean: "10%", sigma: "40%" }], ...changes },
});
const CLAMP = { nodes: "a", voltage: "1V", resistance: 1 };
const esd = (changes, nodes = "c") => ({
  analysis: "esd",
  nodes,
  limits: { stress: "10V" },
  esd: { current: "2A", clamps: [CLAMP], ...changes },
});

describe("modes", () => {
  test.each([
    [{}, 0.06, ["A", "B", "C"]],
    [{ exclusions: [{ blocks: ["B", "C"] }] }, 0.04, ["A", "C"]],
    [{ exclusions: [{ blocks: "*", most: 2 }] }, 0.05, ["B", "C"]],
    [{ power: "20mW" }, 0.05, ["B", "C"]],
    [{ power: "19.9mW" }, 0.03, ["C"]],
    [{ power: "50%", blocks: ["B", "C"] }, 0.04, ["C"]],
  ])("%j", async (modes, volts, mode) => {
    const worst = (await checkDeck(RAIL, DC, withModes(modes))).first("drop");
    expect(worst).toMatchObject({ lower: expect.closeTo(volts, 9), upper: expect.closeTo(volts, 9), mode });
  });

  test("a block's own cap lowers its rating", async () => {
    const capped = groups.map((group) => ({ ...group, max: "50%" }));
    expect((await checkDeck(RAIL, DC, withModes({ power: "10mW" }, capped))).first("drop").mode).toEqual(["B", "C"]);
  });

  test("they bound currents too", async () => {
    const check = { ...DC, limits: { current: "25mA" } };
    const { verdict, first } = await checkDeck(RAIL, check, withModes({ power: "20mW" }));
    expect([verdict, first("current").lower, first("current").mode.length]).toEqual([
      "pass",
      expect.closeTo(0.02, 6),
      2,
    ]);
  });

  test("blocks that take turns under a duty keep their long-run mean", async () => {
    const check = { ...DC, analysis: "vectorless", step: "10ps", window: "steady", measure: "mean" };
    const currents = { ...withModes({ power: "10mW" }), sources: [{ match: "*", duty: "25%" }] };
    const { codes, first } = await checkDeck(RAIL, check, currents);
    expect([codes, first("drop").upper, first("drop").mode]).toEqual([
      ["modes-unused"],
      expect.closeTo(0.015, 9),
      undefined,
    ]);
  });
});

describe("bad settings", () => {
  test.each([
    ["overlapping-blocks", RAIL, DC, withModes({}, [...groups, { name: "chip", match: "*" }])],
    ["no-match", RAIL, DC, withModes({ blocks: "A", exclusions: [{ blocks: ["A", "B"] }] })],
    ["block-over-power", RAIL, DC, withModes({ power: "9mW" })],
    ["power-without-supply", "V1 p 0 0; R1 p a 1; iA 0 a 1m", DC, withModes({ power: "1W" }, groups.slice(0, 1))],
    ["missing-key", RAIL, leakage({ sources: [{ match: "iA", mean: "1mA", sigma: "1%" }] })],
    ["missing-key", RAIL, leakage({ sources: [{ match: "*", mean: "1mA" }] })],
    ["zero-loads", RAIL, leakage({ sources: [{ match: "*", mean: 0 }] })],
    ["unclamped-pad", `${RAIL}; V2 g 0 0; R4 g h 1`, esd({}, ["c", "h"])],
    ["unclamped-pad", `${RAIL}; R4 g h 1`, esd({ clamps: [{ ...CLAMP, nodes: "g" }] }, "h")],
    ["no-match", RAIL, esd({}, "0")],
  ])("%s", async (code, cards, check, currents) => {
    const { verdict, codes } = await checkDeck(cards, check, currents);
    expect([verdict, codes.at(-1)]).toEqual(["error", code]);
  });

  test.each([
    [{ ...leakage(), leakage: undefined }, 'needs "leakage"'],
    [leakage({ distribution: undefined }), '"distribution"'],
    [leakage({ percentile: 99 }), '"percentile" must be'],
    [{ ...leakage(), analysis: "static" }, "no effect on a static check"],
    [{ ...leakage(), limits: { current: "1A" } }, "cannot limit current"],
    [{ ...esd(), nodes: undefined }, "pads listed"],
    [{ ...esd(), limits: { stress: "50%" } }, '"stress" must be'],
    [esd({ clamps: [{ nodes: "a", voltage: "1V" }] }), '"resistance"'],
  ])("%# is refused with the config", (check, words) => expect(checkDeck(RAIL, check)).rejects.toThrow(words));
});

describe("against a baseline", () => {
  const flagged = async (before, after) =>
    (await compare({ cards: RAIL, ...before }, after)).loosened.map(({ kind, message }) => `${kind}: ${message}`);
  const pair = { exclusions: [{ blocks: ["B", "C"] }] };
  const oneOfAll = { exclusions: [{ blocks: "*" }] };

  test.each([
    [undefined, pair, "The limit of 1 on at once among B, C"],
    [pair, oneOfAll, "among A, B, C"],
    [{ exclusions: [{ blocks: "*", most: 2 }] }, oneOfAll, "among A, B, C"],
    [{ power: "20mW" }, { power: "50%" }, "The power cap"],
    [{ power: "10mW", blocks: ["A", "B"] }, { power: "10mW" }, "The power cap"],
    [oneOfAll, pair],
    [{ power: "10mW" }, { power: "20mW" }],
    [oneOfAll, { power: "10mW" }],
    [pair, undefined],
  ])("modes from %j to %j", async (before, after, words) => {
    const found = await flagged({ check: DC, currents: withModes(before) }, { currents: withModes(after) });
    expect(found).toEqual(words ? [expect.stringContaining(words)] : []);
  });

  test.each([
    [leakage({ percentile: "95%" }), "The percentile fell from 99% to 95%."],
    [leakage({ distribution: "lognormal" }), "The loads are now assumed to be lognormal."],
    [
      leakage({ sources: [{ match: "*", mean: "0.5mA", sigma: "40%" }] }),
      "The mean leakage of iA fell from 1 mA to 500 µA.",
    ],
    [leakage({ sources: [{ match: "*", mean: "1mA", sigma: "30%" }] }), "The sigma of iA fell from 40% to 30%."],
    [leakage({ percentile: "99.9%", shared: "10%" })],
    [esd({ current: "1A" }), "The discharge fell from 2 A to 1 A."],
    [esd({ clamps: [{ ...CLAMP, resistance: 0.5 }] }), "The clamp at a is stronger than it was."],
    [esd({ clamps: [{ ...CLAMP, nodes: ["a", "b"] }] }), "The clamp at b is new."],
    [esd({ current: "3A", clamps: [{ ...CLAMP, resistance: 2 }] })],
  ])("%#: a check's own section", async (check, message) => {
    expect(await flagged({ check: check.esd ? esd() : leakage() }, { check })).toEqual(
      message ? [`budget: ${message}`] : [],
    );
  });

  test("a violation that only a milder discharge ends is excused, and a longer path is a regression", async () => {
    expect((await compare({ cards: RAIL, check: esd({ current: "4A" }) }, { check: esd() })).counts).toEqual({
      excused: 1,
    });
    const longer = await compare({ cards: RAIL, check: esd() }, { cards: RAIL.replace("b c 1", "b c 4") });
    expect([longer.verdict, longer.counts]).toEqual(["fail", { new: 1 }]);
  });
});

test.each([leakage(), esd()])("a $analysis check that runs out of time is undecided", async (check) => {
  const { verdict, stopped, nodes } = await checkDeck(RAIL, { ...check, timeout: "1fs" });
  expect([verdict, stopped, nodes.passed]).toEqual(["undecided", "timeout", 0]);
});
