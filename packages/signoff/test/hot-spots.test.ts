import { expect, test } from "vitest";
import { checkDeck } from "./support.ts";

const CHECK = { analysis: "static", limits: { drop: "10mV" } };

/** A rail with a feed at each load, and an unloaded node between each two. A heavy load drops 20 mV or more. */
function rail(count, isHeavy) {
  const cards = Array.from({ length: count }, (_, i) => {
    const amperes = isHeavy(i) ? 0.02 + i * 1e-6 : 0.001;
    return `Rf${i} pad n${i} 1; Ra${i} n${i} m${i} 100; Rb${i} m${i} n${i + 1} 100; I${i} n${i} 0 ${amperes}`;
  });
  return `V1 pad 0 1; Rp pad 0 1e9; ${cards.join("; ")}`;
}

test("10,000 violations read as two rows, joined through nodes out of scope and parted by passing ones", async () => {
  const result = await checkDeck(
    rail(10_100, (i) => i < 4000 || i >= 4100),
    CHECK,
  );
  expect(result.hotSpots).toMatchObject([
    { nodes: 6000, node: "n10099", verdict: "fail" },
    { nodes: 4000, verdict: "fail" },
  ]);
  expect([0, 4050, 5000].map((row) => result.detail.hotSpot[row])).toEqual([1, -1, 0]);
});

test("only the worst hot spots are listed, and the rest are counted", async () => {
  const result = await checkDeck(
    rail(120, (i) => i % 4 < 2),
    CHECK,
  );
  expect(result.hotSpots).toHaveLength(20);
  expect(result.otherHotSpots).toEqual({ count: 10, nodes: 20 });
});

test("a passing check has none", async () => {
  const result = await checkDeck(
    rail(4, () => false),
    CHECK,
  );
  expect([result.verdict, result.hotSpots, result.detail.hotSpot]).toEqual(["pass", undefined, undefined]);
});

test("specks that lie close together on a large grid are gathered", async () => {
  const wires = Array.from({ length: 30_000 }, (_, i) => `R${i} n${i} n${i + 1} 1u`);
  const isSpeck = (i) => i % 3 === 1 && i % 10_000 < 300;
  const stubs = wires.map((_, i) => `Rs${i} n${i} s${i} ${isSpeck(i) ? 1e5 : 1}; I${i} s${i} 0 1u`);
  const result = await checkDeck(["V1 n0 0 1", ...wires, ...stubs].join("; "), {
    analysis: "static",
    limits: { drop: "5%" },
  });
  expect(result.hotSpots.map(({ nodes }) => nodes)).toEqual([100, 100, 100]);
});
