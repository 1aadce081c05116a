import { expect, test } from "vitest";
import { total } from "../src/costs.ts";
import { filesOf } from "../src/files.ts";
import { failingSites, prove } from "../src/prove.ts";
import { allGrids, modelOf, SMALL } from "./support.ts";

const TURNED = SMALL.replace(/horizontal|vertical/g, (way) => (way === "vertical" ? "horizontal" : "vertical"));
/** Tiles that no pitch divides, and a pad in each far corner. */
const RAGGED = SMALL.replace("die: [160, 160]", "die: [173.3, 191]").replace("[130, 30]", "[173.3, 191], [0, 0]");

test.each([
  ["square", SMALL],
  ["turned", TURNED],
  ["ragged", RAGGED],
])("on a %s floorplan, the check agrees with the estimate, and every grid has the same loads", async (_, text) => {
  const { layout, loads, costs, estimator } = modelOf(text.replace("50mV", "1mV"));
  const loadLines = new Set();
  for (const levels of allGrids(costs).filter((_, index) => index % 259 === 0)) {
    const run = await prove(layout, loads, levels, { jobs: 1 });
    const [{ islands, nets, checks }] = run.result.grids;
    expect([islands.length, nets.length]).toEqual([0, 1]);
    const [{ lower, upper }] = checks[0].worst;
    for (const site of failingSites(layout, loads, run, 1e-3)) estimator.alwaysProbed.add(site);
    const { worst } = estimator.estimate(levels);
    expect(worst).toBeGreaterThan(lower - 1e-10);
    expect(worst).toBeLessThan(upper + 1e-10);
    loadLines.add(filesOf(layout, loads, levels)[0][1].match(/^i.*/gm).join());
  }
  expect(loadLines.size).toBe(1);
  const amperes = (group) => group.members.reduce((sum, load) => sum + loads.budgets.peak[load], 0);
  expect(loads.budgets.groups.map(amperes)).toEqual([0.04, 0.02, 0.06].map((sum) => expect.closeTo(sum, 12)));
});

test.each([10, 20, 40, 120])("a rail sags no less than an even load makes it, at a pitch of %d", (pitch) => {
  const { estimator } = modelOf(`version: 1
die: [240, 10]
tiles: [1, 1]
supply: 1V
limits: { drop: 1nV }
layers:
  - { name: rail, direction: horizontal, width: 1, pitch: 10, sheet: 0.1 }
  - { name: strap, direction: vertical, width: 1, pitch: [10, ${pitch}], sheet: 1e-6, via: 1e-6 }
  - { name: top, direction: horizontal, width: 9, pitch: 10, sheet: 1e-6, via: 1e-6 }
pads: { resistance: 1e-6, at: [[0, 0]] }
blocks: [{ name: even, box: [0, 0, 240, 10], peak: 24mA }]
`);
  // With j amperes and r ohms a micron, the middle of a span drops j r p^2 / 8.
  const even = (1e-4 * 0.1 * pitch ** 2) / 8;
  const { worst } = estimator.estimate(Uint8Array.of(0, pitch === 10 ? 0 : 1, 0));
  expect(worst).toBeGreaterThanOrEqual(even);
  // The worst place is the rail's free end, whose half cell is drawn at the very edge.
  const overhang = pitch === 10 ? 5 : pitch / 2 + 5;
  expect(worst).toBeCloseTo((1e-4 * 0.1 * (overhang ** 2 + 25)) / 2, 6);
});

test("metal is the stripes' area, with those under pads, and congestion adds to its price", () => {
  const map = "layer,x0,y0,x1,y1,usage\nm2,0,0,80,40,75%\n,80,0,160,160,0.5\n";
  const { costs } = modelOf(`${SMALL}congestion: map.csv\n`, { "map.csv": map });
  const densest = new Uint8Array(12);
  expect(1e12 * total(costs.metal, densest)).toBeCloseTo(8 * 160 * (0.5 + 1 + 2), 6);
  // Four M2 stripes cost three times more for 40 microns, and half of all metal costs double.
  expect(1e12 * total(costs.price, densest)).toBeCloseTo(4480 + 4 * 40 * 3 + 2240, 6);
  // M3's widest pitch has tracks at 50 and 130, so each pad adds a stripe of one tile.
  const sparsest = Uint8Array.of(0, 0, 0, 0, 2, 2, 2, 2, 1, 1, 1, 1);
  expect(1e12 * total(costs.metal, sparsest)).toBeCloseTo(8 * 80 + 2 * 160 + 2 * 320 + 2 * 160, 6);
});
