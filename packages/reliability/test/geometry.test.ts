import { expect, test } from "vitest";
import { PACKAGE, SHORT, VIA, WIRE, wireGeometry } from "../src/index.ts";

const placement = {
  x: Float64Array.of(Number.NaN, 0, 20_000, 20_000, 26_000, 26_000),
  y: Float64Array.of(Number.NaN, 0, 0, 0, 8000, 8000),
  layer: Int32Array.of(-1, 0, 0, 1, 1, 1),
  layers: ["Metal1", "metal2"],
  dbu: 2000,
};
const resistors = {
  count: 6,
  a: Int32Array.of(1, 2, 3, 4, 5, 1),
  b: Int32Array.of(2, 3, 4, 5, 0, 2),
  value: Float64Array.of(8, 5, 0.25, 0.1, 0.1, 0),
};
const metal1 = { name: "METAL1", sheetResistance: 0.4, thickness: 1e-7 };

test("tells wires from vias, package resistors and shorts, and sizes them", () => {
  const wires = wireGeometry(resistors, placement, [{ name: "*", sheetResistance: 0.1, thickness: 3e-7 }, metal1]);
  expect([...wires.kind]).toEqual([WIRE, VIA, WIRE, PACKAGE, PACKAGE, SHORT]);
  expect([...wires.layer]).toEqual([1, -1, 0, -1, -1, -1]);
  const sizes = (wire: number) => [1e6 * wires.length[wire], 1e6 * wires.width[wire], 1e12 * wires.area[wire]];
  expect(sizes(0)).toEqual([10, 0.5, 0.05].map((size) => expect.closeTo(size, 12)));
  expect(sizes(2)).toEqual([5, 2, 0.6].map((size) => expect.closeTo(size, 12)));
  expect(sizes(1)).toEqual([Number.NaN, Number.NaN, Number.NaN]);
  expect(wires.unlisted).toEqual([]);
});

test("names the layers that the table lacks", () => {
  const wires = wireGeometry(resistors, placement, [metal1]);
  expect(wires.unlisted).toEqual([{ name: "metal2", resistor: 2 }]);
  expect([wires.kind[2], wires.layer[2], wires.area[2]]).toEqual([WIRE, -1, Number.NaN]);
});
