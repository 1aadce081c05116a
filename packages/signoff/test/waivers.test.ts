import { rowVerdict } from "@gridgate/results";
import { expect, test } from "vitest";
import { checkDeck } from "./support.ts";

/** The drops are 30 mV at a, 50 mV at b and 60 mV at c. */
const CHAIN = "V1 pad 0 1; R1 pad a 1; R2 a b 1; R3 b c 1; Ia a 0 10m; Ib b 0 10m; Ic c 0 10m";
const waiver = (fields) => ({ nodes: ["b", "c"], ceiling: "7%", reason: "Known.", ...fields });
const check = (waivers, analysis = "static") => ({ analysis, limits: { drop: "40mV" }, waivers });
const verdicts = ({ detail: { table } }) => Array.from(table.node, (_, row) => rowVerdict(table, row));

test.each(["static", "vectorless-dc"])("a node under its ceiling is waived, and is no pass (%s)", async (analysis) => {
  const result = await checkDeck(CHAIN, check([waiver({ expires: "2999-01-01" })], analysis));
  expect(result.verdict).toBe("pass");
  expect(verdicts(result)).toEqual(["pass", "waived", "waived"]);
  expect(result.nodes).toMatchObject({ total: 3, passed: 1, failed: 0, waived: 2 });
  expect([...result.detail.table.limit]).toEqual([0.04, 0.04, 0.04]);
  expect(result.first("drop")).toMatchObject({ node: "c", limit: 0.04, ceiling: 0.07, verdict: "waived" });
  expect(result.waivers).toMatchObject([{ reason: "Known.", expired: false, nodes: 2, file: "gridgate.yml" }]);
  expect(result.hotSpots).toMatchObject([{ node: "c", nodes: 2, verdict: "waived" }]);
});

test("a node over its ceiling fails, and of two ceilings the higher counts", async () => {
  const low = waiver({ ceiling: "55mV" });
  const result = await checkDeck(CHAIN, check([low]));
  expect([result.verdict, ...verdicts(result)]).toEqual(["fail", "pass", "waived", "fail"]);
  const both = await checkDeck(CHAIN, check([waiver({ nodes: "c" }), low]));
  expect(both.waivers.map(({ nodes }) => nodes)).toEqual([1, 1]);
});

test("a ceiling that was not proved waives nothing", async () => {
  const window = { step: "1ps", window: "20ns", timeout: "1ns" };
  const result = await checkDeck(`${CHAIN}; C1 c 0 1n`, {
    ...check([waiver({ nodes: "*" })], "vectorless"),
    ...window,
  });
  expect([result.verdict, result.nodes.waived]).toEqual(["undecided", undefined]);
});

test("a waiver applies on its last day, and not after", async () => {
  const day = (offset) => new Date(Date.now() + offset * 86_400_000).toISOString().slice(0, 10);
  expect((await checkDeck(CHAIN, check([waiver({ expires: day(0.01) })]))).verdict).toBe("pass");
  const expired = await checkDeck(CHAIN, check([waiver({ expires: day(-1) })]));
  expect([expired.verdict, expired.nodes.failed, expired.codes]).toEqual(["fail", 2, ["waiver-expired"]]);
});

test("a waiver covers only its metric, and one with nothing to do says so", async () => {
  const limits = { drop: "40mV", overshoot: "40mV" };
  expect((await checkDeck(CHAIN, { ...check([waiver({ metric: "overshoot" })]), limits })).nodes.failed).toBe(2);
  expect((await checkDeck(CHAIN, check([waiver(), waiver({ nodes: "a" })]))).codes).toEqual(["waiver-unused"]);
});

test("an island cannot be waived", async () => {
  const result = await checkDeck(`${CHAIN}; R4 x y 1; Ix x 0 1m`, check([waiver({ nodes: "*", ceiling: "1000V" })]));
  expect([result.verdict, ...verdicts(result)]).toEqual(["fail", "pass", "waived", "waived", "fail"]);
});

test("a faulty waiver is refused", async () => {
  expect((await checkDeck(CHAIN, check([waiver({ nodes: "nowhere" })]))).codes).toEqual(["no-match"]);
  for (const [fields, message] of [
    [{ reason: " " }, '"reason" must be'],
    [{ ceiling: undefined }, '"ceiling" is missing'],
    [{ expires: "2027-02-30" }, '"expires" must be a date'],
    [{ metric: "bounce" }, "does not limit"],
  ]) {
    await expect(checkDeck(CHAIN, check([waiver(fields)]))).rejects.toThrow(message);
  }
});
