import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { costsOf } from "../src/costs.ts";
import { Estimator } from "../src/estimator.ts";
import { loadFloorplan } from "../src/floorplan.ts";
import { placeLoads } from "../src/loads.ts";
import { layOut } from "../src/tracks.ts";

/** Four tiles, one of them hot. */
export const SMALL = `version: 1
die: [160, 160]
tiles: [2, 2]
supply: 1V
limits: { drop: 50mV }
layers:
  - { name: M1, direction: horizontal, width: 0.5, pitch: 20, sheet: 0.1 }
  - { name: M2, direction: vertical, width: 1, pitch: [20, 40, 80], sheet: 0.08, via: 0.5 }
  - { name: M3, direction: horizontal, width: 2, pitch: [20, 80], sheet: 0.04, via: 0.2 }
pads: { resistance: 0.1, at: [[50, 110], [130, 30]] }
blocks:
  - { name: hot, box: [0, 0, 70, 75], peak: 40mA, max: 60% }
  - { name: cool, box: [70, 0, 160, 160], peak: 20mA }
max: 36mA
`;

/** The path of a floorplan in a folder of its own. */
export function floorplanFile(text, others = {}) {
  const folder = mkdtempSync(join(tmpdir(), "gridgate-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries({ "plan.yml": text, ...others })) {
    writeFileSync(join(folder, name), content);
  }
  return join(folder, "plan.yml");
}

export function modelOf(text, others = {}) {
  const layout = layOut(loadFloorplan(floorplanFile(text, others)));
  const loads = placeLoads(layout);
  return { layout, loads, costs: costsOf(layout), estimator: new Estimator(layout, loads) };
}

/** Every grid of a floorplan. */
export function allGrids({ price }) {
  return price
    .reduce((grids, levels) => grids.flatMap((grid) => [...levels.keys()].map((level) => [...grid, level])), [[]])
    .map((grid) => Uint8Array.from(grid));
}
