import { expect, test } from "vitest";
import { loadFloorplan } from "../src/floorplan.ts";
import { floorplanFile, SMALL } from "./support.ts";

function problemOf(text, others = {}) {
  try {
    return loadFloorplan(floorplanFile(text, others));
  } catch (error) {
    return error.diagnostics[0];
  }
}

test("lengths are microns unless they have a unit, and pitches come in any order", () => {
  const text = SMALL.replace("[160, 160]", "[0.16mm, 160 um]").replace("[20, 40, 80]", "[80, 20µm, 40]");
  const plan = loadFloorplan(floorplanFile(text.replace("50mV", "4%").replace("0.08", "80mohm")));
  expect(plan).toMatchObject({ die: [160_000, 160_000], limit: 0.04 });
  expect(plan.layers[1]).toMatchObject({ pitch: [20_000, 40_000, 80_000], width: 1000, sheet: 0.08 });
});

test.each([
  ["version: 1", "version: 2", "bad-value", 1, "the only version"],
  ["sheet: 0.08", "sheet: 0.08, vai: 1", "unknown-key", 8, 'Did you mean "via"?'],
  ["tiles: [2, 2]", "tiles: [2, 2", "config-syntax", 4, "The floorplan is not valid YAML"],
  ["tiles: [2, 2]", "tiles: [2, 0]", "bad-value", 3, "from 1 to 32"],
  ["tiles: [2, 2]", "tiles: [4, 2]", "bad-layer", 8, "get no M2 stripe"],
  ["50mV", "5", "bad-value", 5, "whole supply"],
  ["pitch: 20,", "pitch: [20, 40],", "bad-layer", 7, "has one pitch"],
  ["[20, 40, 80]", "[20, 30]", "bad-layer", 8, "30 is no whole multiple of 20"],
  ["[20, 40, 80]", "[20, wide]", "bad-value", 8, '"pitch" must be'],
  ["vertical", "horizontal", "bad-layer", 8, "like the layer below"],
  [", via: 0.2", "", "missing-key", 9, 'M3 needs "via"'],
  ["width: 2", "width: 20", "bad-layer", 9, "touch"],
  ["name: M3", "name: m2", "duplicate-name", 9, "Two layers"],
  ["name: M3", 'name: "M 3"', "bad-value", 9, "node names"],
  ["[130, 30]", "[130, 300]", "outside-die", 10, "[130, 300]"],
  ["[130, 30]", "[50, 110]", "bad-value", 10, "two pads"],
  ["[70, 0, 160, 160]", "[70, 0, 161, 160]", "outside-die", 13, '"cool"'],
  ["[70, 0, 160, 160]", "[70, 0, 60, 160]", "bad-value", 13, "no area"],
  ["peak: 20mA", "peak: 20%", "bad-value", 13, "a current"],
  ["[160, 160]\n", "[160mm, 160mm]\n", "floorplan-too-large", 6, "nodes"],
  ["max: 36mA", "congestion: none.csv", "missing-file", 14, "none.csv"],
])("%j as %j is refused", (from, to, code, line, words) => {
  expect(problemOf(SMALL.replace(from, to))).toMatchObject({ code, line, message: expect.stringContaining(words) });
});

const HEADER = "x0,y0,x1,y1,usage,layer\n";

test.each([
  [`${HEADER}0,0,80,80,75,M2`, "bad-value", 2],
  [`${HEADER}0,0,80,80,high,M2`, "bad-value", 2],
  [`${HEADER}0,0,80,80,,M2`, "missing-value", 2],
  [`${HEADER}80,0,0,80,0.5,M2`, "bad-value", 2],
  [`${HEADER}80000,0,160000,80000,0.5,M2`, "outside-die", 2],
  [`${HEADER}0,0,80,80,0.5,M9`, "no-match", 2],
  ["x0,y0,x1,y1,usage,lyer\n0,0,80,80,0.5,M2", "bad-header", 1],
])("the congestion map %j is refused", (map, code, line) => {
  const problem = problemOf(`${SMALL}congestion: map.csv\n`, { "map.csv": map });
  expect(problem).toMatchObject({ code, line, file: expect.stringContaining("map.csv") });
});

test("a spreadsheet's congestion map is read", () => {
  const map = "\ufeffLayer;X0 (mm);Y0;X1 (mm);Y1;Usage;Note\r\nM2;0;0;0,08;80;0,5;bus\r\n;0;0;0,16;80;130 %\r\n";
  expect(problemOf(`${SMALL}congestion: map.csv\n`, { "map.csv": map }).congestion).toEqual([
    { box: [0, 0, 80_000, 80_000], layer: 1, surcharge: 1 },
    { box: [0, 0, 160_000, 80_000], layer: undefined, surcharge: expect.closeTo(19, 9) },
  ]);
});
