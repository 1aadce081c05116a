import { namesOf } from "@gridgate/netlist";
import fc from "fast-check";
import { expect, test } from "vitest";
import { LAYER_FIRST, LAYER_LAST, readPositions } from "../src/positions.ts";

function readAll(names: string[], form: RegExp) {
  const { x, y, layer, layers } = readPositions(namesOf(["0", ...names]), form);
  return names.map((_, index) => !Number.isNaN(x[index + 1]) && [x[index + 1], y[index + 1], layers[layer[index + 1]]]);
}

test("reads both usual forms, and a layer in any case is one layer", () => {
  expect(readAll(["n1_20_300", "_X_N1_-5_2.5", "x._7_8", "pad_3"], LAYER_FIRST)).toEqual([
    [20, 300, "n1"],
    [-5, 2.5, "n1"],
    [7, 8, undefined],
    false,
  ]);
  expect(readAll(["VDD_1200_3400_7", "VDD_1_2_345"], LAYER_LAST)).toEqual([[1200, 3400, "7"], false]);
});

const word = fc.constantFrom("", "n1", "N1", "VDD", "a.b", "é", "metal1metal2", "metal3metal2");
const number = fc.constantFrom("0", "7", "07", "123", "-4", "2.5", "999999999999999", "90071992547409931");
const name = fc.array(fc.oneof(word, number, number), { maxLength: 5, size: "max" }).map((parts) => parts.join("_"));

test.each([LAYER_FIRST, LAYER_LAST])("reading bytes agrees with %s", (form) => {
  fc.assert(
    fc.property(fc.array(name, { minLength: 200, maxLength: 200 }), (names) => {
      // A copy of the expression is not taken for a usual form.
      expect(readAll(names, form)).toEqual(readAll(names, new RegExp(form)));
    }),
  );
});
