import { compareRun } from "@gridgate/baseline";
import { gateOutcome, VERDICT_RANK, verdictOf } from "@gridgate/results";
import { runChecks } from "@gridgate/signoff";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { versionOf } from "../../signoff/test/support.ts";
import { changeOf } from "../src/compare/changes.ts";
import { compare } from "./comparing.ts";

/** Each node hangs on a resistor of its own, so its drop in mV is 10 times its ohms. */
const star = (ohms) =>
  `V1 pad 0 1; ${Object.entries(ohms)
    .map(([node, value]) => `R${node} pad ${node} ${value}; I${node} ${node} 0 10m`)
    .join("; ")}`;
const STATIC = { analysis: "static", limits: { drop: "50mV" } };
const BASE = { cards: star({ a: 1, b: 6 }), check: STATIC };

describe("changes", () => {
  test("every node is sorted by what became of it", async () => {
    const before = { fine: 1, fresh: 4, worse: 6, same: 6, better: 8, fixed: 6, gone: 6 };
    const after = { FINE: 2, fresh: 5.5, worse: 7, same: 6.05, better: 7, fixed: 4, born: 6 };
    const { verdict, counts, check, detail } = await compare({ ...BASE, cards: star(before) }, { cards: star(after) });
    expect(verdict).toBe("fail");
    expect(counts).toEqual({ new: 2, worse: 1, unchanged: 1, better: 1, fixed: 1, excused: 1 });
    expect(check.comparison.margin).toEqual({ before: expect.closeTo(-0.03, 9), after: expect.closeTo(-0.02, 9) });
    expect([...detail.baseline.upper].map((volts) => Math.round(1e3 * volts))).toEqual([10, 40, 60, 60, 80, 60, NaN]);
    expect(check.hotSpots[0].change).toBe("new");
  });

  test("an old violation is no regression", async () => {
    const { verdict, counts, check } = await compare(BASE, { cards: star({ a: 2, b: 6 }) });
    expect([verdict, check.verdict, counts]).toEqual(["pass", "fail", { unchanged: 1 }]);
  });

  test.each([
    ["a higher limit", { check: { limits: { drop: "70mV" } } }],
    ["a waiver", { check: { waivers: [{ nodes: "b", ceiling: "70mV", reason: "r" }] } }],
    ["a narrower scope", { check: { nodes: ["a"] } }],
    ["a smaller budget", { currents: { sources: [{ match: "Ib", peak: "50%" }] } }],
  ])("what passes by %s is excused, not fixed", async (_, changes) => {
    const { counts, loosened } = await compare({ ...BASE, check: { ...STATIC, analysis: "vectorless-dc" } }, changes);
    expect([counts, loosened.length]).toEqual([{ excused: 1 }, 1]);
  });

  test("a node that passed and is now undecided keeps the gate shut", async () => {
    const check = { analysis: "vectorless", step: "1ps", window: "200ps", limits: { drop: "50%" } };
    const { verdict, counts } = await compare(
      { cards: `${BASE.cards}; C1 a 0 1p`, check },
      { check: { timeout: "1ns" } },
    );
    expect([verdict, counts]).toEqual(["undecided", { unsettled: 2 }]);
  });

  test("a new island is a regression, even out of scope", async () => {
    const base = { ...BASE, check: { ...STATIC, nodes: ["a"] } };
    const cards = `${BASE.cards}; Rx x y 1; Ix x 0 1m`;
    expect((await compare(base, { cards })).verdict).toBe("fail");
    expect((await compare({ ...BASE, cards }, { cards: `${cards}; C1 a 0 1p` })).counts).toEqual({ unchanged: 2 });
  });

  test("with a broken baseline every violation is new, and with none or a broken grid there is no verdict", async () => {
    const broken = await compare({ ...BASE, cards: "R1 a" }, BASE);
    expect([broken.verdict, broken.counts, broken.diagnostics[0].code]).toEqual([
      "fail",
      { new: 1 },
      "baseline-incomplete",
    ]);
    expect((await compare(BASE, { cards: "R1 a" })).verdict).toBe("error");
    const config = versionOf({ ...BASE, cards: star({ a: 1 }) });
    const { result } = await compareRun(await runChecks(config), config, { kind: "missing", source: "x" }, {});
    expect([gateOutcome(result), gateOutcome(result, "regressions")]).toEqual(["pass", "error"]);
  });

  test("violations that a failing check left wide are each settled, with few solves unless cold", async () => {
    const mesh = (ohms) => {
      const links = Array.from(
        { length: 1000 },
        (_, i) => `R${i} n${i} n${i + 1} 0.01; Rf${i} pad n${i} 9; I${i} n${i} 0 10m`,
      );
      const worse = Array.from({ length: 6 }, (_, i) => `Rw${i} pad w${i} 50; Iw${i} w${i} 0 10m`);
      return `V1 pad 0 1; ${[...links, ...worse].join("; ")}; Rs pad spare ${ohms}; Is spare 0 1m`;
    };
    const currents = { groups: [{ name: "all", match: "*", max: "10%" }] };
    const base = { cards: mesh(1), currents, check: { analysis: "vectorless-dc", limits: { drop: "20mV" } } };
    const mostSolves = async (cold) => {
      const solves = [];
      const onProgress = ({ stage, done }) => stage.endsWith("solving nodes") && solves.push(done);
      const settled = await compare(base, { cards: mesh(2) }, { thorough: true, cold, onProgress });
      expect([settled.verdict, settled.counts]).toEqual(["pass", { unchanged: 1006 }]);
      return Math.max(...solves);
    };
    expect(await mostSolves(false)).toBeLessThan((await mostSolves(true)) / 10);
    expect((await compare(base, { cards: mesh(2) }, {})).verdict).toBe("undecided");
  });

  test("whatever the brackets, what is said of a change is true of the values inside them", () => {
    const millivolts = (max) => fc.integer({ min: 0, max });
    const side = fc
      .tuple(millivolts(20), millivolts(4), millivolts(4), millivolts(20))
      .map(([value, below, above, limit]) => {
        const [lower, upper] = [value - below, value + above];
        return { value, lower, upper, limit, rank: VERDICT_RANK[verdictOf(lower, upper, limit)] };
      });
    const property = fc.property(side, side, (now, past) => {
      const rise = now.value - past.value;
      const holds = {
        new: now.value > now.limit && past.value <= past.limit,
        worse: rise > 0,
        better: rise < 0,
        unchanged: Math.abs(rise) <= 2 && past.rank !== VERDICT_RANK.pass,
        fixed: past.value > past.limit && now.value <= Math.min(now.limit, past.limit),
        excused: now.value <= now.limit,
        unsettled: true,
        undefined: now.value <= now.limit,
      };
      return holds[changeOf(now, past, { tolerance: 2, identical: false, easier: false })];
    });
    fc.assert(property, { numRuns: 20_000 });
  });
});

describe("a value that is known to have moved little", () => {
  const terms = { tolerance: 2, identical: false, easier: false };
  const side = (lower, upper) => ({ lower, upper, limit: 10, rank: VERDICT_RANK[verdictOf(lower, upper, 10)] });

  test.each([
    ["fails on both sides", side(11, 20), side(10.5, 21), { rise: 2, fall: 2 }, "unchanged"],
    ["may have risen too far", side(11, 20), side(10.5, 21), { rise: 2.1, fall: 0 }, "unsettled"],
    ["has no bound", side(11, 20), side(10.5, 21), { rise: NaN, fall: 0 }, "unsettled"],
    ["may have passed before", side(10.2, 10.3), side(9.7, 10.3), { rise: 0.5, fall: 0 }, "unsettled"],
    ["may pass now", side(9, 20), side(10.5, 21), { rise: 1, fall: 1 }, "unsettled"],
  ])("and %s", (_, now, past, moved, change) => expect(changeOf(now, past, terms, moved)).toBe(change));
});

describe("loosened settings", () => {
  const waiver = { nodes: ["b"], ceiling: "70mV", reason: "Known.", expires: "2998-01-01" };
  const limits = { drop: "5%", overshoot: "5%" };
  const group = { name: "chip", match: "*", max: "15mA" };
  const base = {
    cards: `${BASE.cards}; C1 a 0 1p`,
    currents: { groups: [group] },
    check: { analysis: "vectorless", step: "10ps", window: "100ps", limits, waivers: [waiver] },
  };
  const loosened = async (changes) => (await compare(base, changes)).loosened;

  test.each([
    [{ check: { limits: { ...limits, drop: "51mV" } } }, "The drop limit rose from 5% to 51 mV."],
    [{ check: { limits: { drop: "5%" } } }, "The overshoot limit of 5% was removed."],
    [{ check: { nodes: { riskiest: 1 } } }, "The scope changed from all loads to the 1 riskiest nodes."],
    [{ check: { window: "50ps" } }, "The window changed from 100 ps to 50 ps."],
    [{ check: { step: "20ps" } }, "The step rose from 10 ps to 20 ps."],
    [{ check: { instants: "steps" } }, "The noise is now read only at multiples of the step."],
    [{ check: { measure: "mean" } }, "mean is now limited"],
    [{ check: { tolerance: "5mV" } }, "rose from 1 mV to 5 mV"],
    [{ check: { analysis: "static" } }, "The analysis changed from vectorless to static."],
    [{ check: { name: "other", waivers: [] } }, 'The check "main" was removed.'],
    [{ name: "other", check: { waivers: [] } }, "The grid is no longer checked."],
    [{ check: { waivers: [{ ...waiver, ceiling: "8%" }] } }, "A wider waiver allows noise up to 8% at b"],
    [{ check: { waivers: [{ ...waiver, expires: undefined }] } }, "with no expiry: Known."],
    [{ check: { waivers: [waiver, { ...waiver, nodes: "a" }] } }, "A new waiver"],
    [{ currents: { groups: [{ ...group, max: "50%" }] } }, "is held to 10 mA (max), down from 15 mA."],
    [
      { currents: { groups: [group, { name: "b", match: "Ib", average: "1mA" }] } },
      'Group "b" is held to 1 mA (average)',
    ],
    [{ currents: { groups: [group], sources: [{ match: "*", duty: "30%" }] } }, "The duty of Ia fell from 100% to 30%"],
  ])("%j", async (changes, message) => {
    expect(await loosened(changes)).toMatchObject([
      { message: expect.stringContaining(message), file: "gridgate.yml" },
    ]);
  });

  test("budgets that are taken away had raised a peak", async () => {
    const raised = { ...base, currents: { sources: [{ match: "Ia", peak: "150%" }] } };
    expect((await compare(raised, { currents: undefined })).loosened).toMatchObject([
      { kind: "budget", message: "The peak of Ia fell from 15 mA to 10 mA." },
    ]);
    expect(await loosened({ currents: undefined })).toEqual([]);
  });

  test("earlier settings that do not fit the present netlist count as loosened", async () => {
    const cards = `${base.cards}; Rc pad c 1; Ic c 0 1m`;
    const currents = { groups: [group], sources: [{ match: "Ic", peak: "1mA" }] };
    expect((await compare({ ...base, cards, currents }, base)).loosened).toMatchObject([
      { kind: "budget", message: "The budgets changed, and may now allow less current." },
      { kind: "load", message: expect.stringContaining("fell from 1 mA to 0 A") },
    ]);
    const clamped = (nodes) => ({
      analysis: "esd",
      nodes: "b",
      limits: { stress: "50V" },
      esd: { current: "2A", clamps: [{ nodes, voltage: "1V", resistance: 1 }] },
    });
    const moved = await compare({ cards, check: clamped("c") }, { cards: base.cards, check: clamped("a") });
    expect(moved.loosened).toMatchObject([{ message: "The clamp at a is new." }]);
  });

  test("stricter settings, and the same ones in other words, are not listed", async () => {
    const check = { limits: { drop: "50mV", overshoot: "4%" }, nodes: "all", window: "200ps", waivers: [] };
    const currents = {
      groups: [{ name: "renamed", match: "I*", max: "80%" }],
      sources: [{ match: "Ia", peak: "120%" }],
    };
    expect(await loosened({ check, currents })).toEqual([]);
  });
});
