import { expect, test } from "vitest";
import { cards, errors, parse } from "./helpers.ts";

const COILS = "L1 a 0 1n\nL2 b 0 2n\nL3 c 0 3n";
const triangle = (x, y, z) => parse(`K1 L1 L2 ${x}\nK2 l2 l3 ${y}\nK3 L3 L1 ${z}`, COILS);

test("couples inductors within each instance", () => {
  const circuit = parse(
    ".subckt s a b\nK1 La Lb {k}\nLa a 0 1n\nLb b 0 1n\n.ends\n.param k=-0.3\nX1 p q s\nX2 p q s m=3",
  );
  expect(cards(circuit).slice(-2)).toEqual(["X1.K1 X1.La X1.Lb -0.3", "X2.K1 X2.La X2.Lb -0.3"]);
});

test("a set of three is passive exactly when its determinant is positive", () => {
  const values = [-0.9, -0.55, -0.2, 0.3, 0.7, 0.95];
  for (const x of values) {
    for (const y of values) {
      for (const z of values) {
        if (1 + 2 * x * y * z - x * x - y * y - z * z > 0)
          expect([...triangle(x, y, z).couplings.value]).toEqual([x, y, z]);
        else expect(() => triangle(x, y, z)).toThrow("not passive");
      }
    }
  }
});

test("a long chain is passive up to a coefficient of one half", () => {
  const chain = (k) =>
    parse(...Array.from({ length: 5000 }, (_, n) => `L${n} n${n} 0 1n\nK${n} L${n} L${n + 1} ${k}`), "L5000 a 0 1n");
  expect(chain(0.5).couplings.count).toBe(5000);
  expect(() => chain(0.501)).toThrow("not passive");
});

test.each([
  ["K1 L1 L2 1", "non-passive-coupling"],
  ["K1 L1 L9 0.1", "unknown-inductor"],
  ["K1 L1 L2 0.1\nL1 d 0 1n", "unknown-inductor"],
  ["K1 L1 L1 0.1", "bad-coupling"],
  ["K1 L1 L2 0.1\nK2 L2 L1 0.1", "bad-coupling"],
  ["K1 L1 L4 0.1\nL4 d 0 1n m=4", "bad-coupling"],
  ["K1 L1 X1.La 0.1\n.subckt s a\nLa a 0 1n\n.ends\nX1 d s m=2", "bad-coupling"],
  ["K1 L1 L2", "missing-value"],
])("refuses %j", async (text, code) => {
  expect(await errors(() => parse(text, COILS))).toMatchObject([{ code }]);
});
