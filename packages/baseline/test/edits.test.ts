import { describe, expect, test } from "vitest";
import { checkDeck } from "../../signoff/test/support.ts";
import { compare } from "./comparing.ts";

const CARDS = {
  V1: "pad 0 1",
  V2: "pad2 0 1",
  L1: "pad a 0.2n",
  R0: "pad2 c 4",
  R1: "a b 0.3",
  R2: "b c 0.5",
  R3: "c d 0.4",
  R4: "b d 2",
  C1: "c 0 40p",
  C2: "d 0 25p",
  I1: "d 0 DC 10m PWL(0 5m 100p 30m 200p 2m)",
  I2: "c 0 DC 8m PWL(0 4m 160p 20m)",
};
const cardsWith = (edits = {}) =>
  `${Object.entries({ ...CARDS, ...edits })
    .flatMap(([name, rest]) => (rest ? [`${name} ${rest}`] : []))
    .join("; ")}; .tran 10p 400p`;
const CHECKS = {
  static: {},
  "vectorless-dc": {},
  transient: {},
  vectorless: { step: "20ps", window: "400ps", tolerance: "0.01mV" },
};
const checkFor = (analysis) => ({ analysis, nodes: ["d"], limits: { drop: "20%" }, ...CHECKS[analysis] });
const editsOf = async (analysis, edits) =>
  (await compare({ cards: cardsWith(), check: checkFor(analysis) }, { cards: cardsWith(edits) })).edits;

/** How far an edit's estimate is from the difference of two whole runs, as a ratio. */
async function ratio(analysis, edits) {
  const dropWith = async (changes) => (await checkDeck(cardsWith(changes), checkFor(analysis))).first("drop").lower;
  const [{ estimate }] = await editsOf(analysis, edits);
  return estimate / ((await dropWith(edits)) - (await dropWith()));
}

describe.each(["static", "vectorless-dc"])("at DC (%s), an estimate is the true difference", (analysis) => {
  test.each([
    ["a wire 40 times thinner", { R3: "c d 16" }],
    ["a removed wire", { R4: undefined }],
    ["an added wire", { R9: "a d 0.1" }],
    ["a removed pad", { V2: undefined }],
    ["a heavier load", { I2: "c 0 DC 16m PWL(0 4m 160p 40m)" }],
    ["a removed load", { I2: undefined }],
    ["an added load", { I3: "b 0 5m" }],
    ["a moved load", { I2: CARDS.I2.replace("c", "d") }],
  ])("%s", async (_, edits) => {
    expect(await ratio(analysis, edits)).toBeCloseTo(1, 4);
  });
});

describe.each(["transient", "vectorless"])("in time (%s), a small edit's estimate is near the truth", (analysis) => {
  test.each([
    ["a resistor", { R3: "c d 0.44" }],
    ["a capacitor", { C2: "d 0 24.8p" }],
    ["an added capacitor", { C3: "d 0 2p" }],
    ["an inductor", { L1: "pad a 0.21n" }],
    ["a load", { I2: "c 0 DC 8m PWL(0 4m 160p 22m)" }],
  ])("%s", async (_, edits) => {
    expect(Math.abs((await ratio(analysis, edits)) - 1)).toBeLessThan(0.15);
  });
});

test("edits are ranked, harmful first, each on its line", async () => {
  const edits = await editsOf("static", { R1: "a b 0.2", R3: "c d 4", R4: "b d 2.1", R2: "b c 0.50001", C1: "c 0 1p" });
  expect(edits).toMatchObject([
    { element: "R3", kind: "resistor", action: "changed", before: 0.4, after: 4, line: 8, node: "d", metric: "drop" },
    { element: "R4" },
    { element: "R1" },
  ]);
  expect(edits.map(({ estimate }) => Math.sign(estimate))).toEqual([1, 1, -1]);
});

test("renumbered and turned elements are not edits", async () => {
  const edits = await editsOf("static", { R1: CARDS.R2, R2: "b a 0.3", R3: undefined, R7: "c d 0.5" });
  expect(edits).toMatchObject([{ element: "R7", action: "changed", before: 0.4 }]);
});

test("an edit whose nodes are gone has no estimate", async () => {
  const base = { cards: cardsWith({ R8: "a x 1", R9: "x d 1" }), check: checkFor("static") };
  expect((await compare(base, { cards: cardsWith() })).edits).toMatchObject([
    { element: "R8", action: "removed", estimate: null },
    { element: "R9", action: "removed", estimate: null },
  ]);
});

test("a regression is explained at its own node, not at an older and worse one", async () => {
  const cards = (ohms) => `V1 pad 0 1; R1 pad old 20; I1 old 0 10m; R2 pad near ${ohms}; I2 near 0 10m`;
  const check = { analysis: "vectorless-dc", limits: { drop: "50mV" } };
  const { edits } = await compare({ cards: cards(1), check }, { cards: cards(6) });
  expect(edits).toMatchObject([{ element: "R2", node: "near", estimate: expect.closeTo(0.05, 8) }]);
});
