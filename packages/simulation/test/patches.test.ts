import { findName, nameAt, parseCircuit } from "@gridgate/netlist";
import { expect, test } from "vitest";
import { nodalModel } from "../../../test/reference/nodal.ts";
import { forSeeds, randomGrid } from "../../../test/reference/random.ts";
import {
  buildDcSystem,
  buildGrid,
  buildIterativeSystem,
  dcNoise,
  Neighbourhoods,
  noiseAt,
  Patches,
  pairRanges,
  patchBatches,
  solveDc,
  solveError,
  terminalsOf,
} from "../src/index.ts";
import { crude, gridFrom, gridOf, sum } from "./support.ts";

test("a patch's bound falls as the patch grows, to the sum of what each load can do alone", () => {
  const side = 9;
  const cards = ["* mesh", "V1 pad 0 1", "Rp pad n0_0 0.3", "Rq pad n6_7 0.2"];
  for (let site = 0; site < side * side; site++) {
    const [x, y] = [site % side, Math.floor(site / side)];
    if (x > 0) cards.push(`Rx${site} n${x}_${y} n${x - 1}_${y} ${0.1 + ((7 * site) % 11)}`);
    if (y > 0) cards.push(`Ry${site} n${x}_${y} n${x}_${y - 1} ${0.1 + ((5 * site) % 3)}`);
    if (site % 4 === 1) cards.push(`I${site} n${x}_${y} 0 ${1 + (site % 5)}m`);
  }
  const grid = buildGrid(parseCircuit(cards.join("\n")));
  const dc = buildDcSystem(grid);
  const { peak, from } = grid.loads;
  const wires = terminalsOf(dc, { from: grid.circuit.resistors.a, to: grid.circuit.resistors.b });

  const exact = new Float64Array(wires.to.length);
  const amperes = new Float64Array(dc.factor.size);
  for (const load of peak.keys()) {
    amperes[dc.rowOf[from[load]]] = peak[load];
    const noise = dcNoise(
      grid,
      dc,
      peak.map((value, other) => (other === load ? value : 0)),
    );
    for (const wire of exact.keys())
      exact[wire] += Math.abs(noiseAt(noise, wires.to[wire]) - noiseAt(noise, wires.from[wire]));
  }
  const swings = { amperes, volts: solveDc(dc, (rhs) => rhs.set(amperes)) };
  const patches = new Patches(grid, dc);
  const all = Int32Array.from(exact.keys());
  const excess = [0, 2, 5, 2 * side].map((hops) => {
    const stray = exact.map(() => Infinity);
    const parts = [all.subarray(0, 1), all.subarray(1, 40), all.subarray(40, 57), all.subarray(57)];
    patches.bound(
      wires,
      parts.map((pairs) => patches.around(wires, pairs, hops)),
      swings,
      stray,
    );
    expect(Math.min(...stray.map((bound, wire) => bound - exact[wire]))).toBeGreaterThan(-1e-14);
    return stray.reduce((sum, bound, wire) => sum + bound - exact[wire], 0);
  });
  expect(excess).toEqual(excess.toSorted((a, b) => b - a));
  expect(excess[0]).toBeGreaterThan(0.1);
  expect(excess[3]).toBeCloseTo(0, 12);
});

test.each([
  ["direct", buildDcSystem],
  ["iterative, and stops early", (grid) => crude(buildIterativeSystem(grid), 0.02)],
])("a wire's range holds the dense reference's extremes, where the solver is %s", (_, build) =>
  forSeeds(3, (roll) => {
    const circuit = randomGrid(roll, { side: 8, decaps: "none", inductors: false, loaded: 0.3 });
    const { grid } = gridFrom(circuit);
    const dc = build(grid);
    const { peak } = grid.loads;
    const ohms = nodalModel(circuit.elements, circuit.loads).dc();
    const parts = circuit.elements
      .filter(({ kind }) => kind === "R")
      .map(({ a, b }) => ohms(b, a)[0].map((weight, load) => (weight * peak[load]) / 2));
    const wires = terminalsOf(dc, { from: grid.circuit.resistors.a, to: grid.circuit.resistors.b });
    const { middle, radius, swings } = pairRanges(dc, terminalsOf(dc, grid.loads), peak, wires);
    const slack = 2 * solveError(dc, swings.volts) + 1e-12;
    const patches = new Patches(grid, dc);
    // The first round has no patches, and tests the first ranges.
    for (const hops of [undefined, 0, 2]) {
      const around = hops === undefined ? [] : parts.map((_, wire) => patches.around(wires, Int32Array.of(wire), hops));
      for (const batch of patchBatches(around)) patches.bound(wires, batch, swings, radius);
      for (const [wire, volts] of parts.entries()) {
        expect(Math.abs(middle[wire] - sum(volts))).toBeLessThan(slack);
        expect(radius[wire]).toBeGreaterThan(sum(volts.map(Math.abs)) - 1e-12);
      }
    }
  }),
);

test("batches hold every patch once, in order", () => {
  const patches = [5000, 2999, 1, 9000, 7].map((rows) => ({ rows: new Int32Array(rows) }));
  const sizes = [...patchBatches(patches)].map((batch) => batch.map(({ rows }) => rows.length));
  expect(sizes).toEqual([[5000, 2999, 1], [9000], [7]]);
});

test("a neighbourhood grows by hops, and not through node 0", () => {
  const grid = gridOf("V1 p 0 1; R1 p a 1; R2 a b 1; R3 b c 1; V2 g 0 0; I1 c g 1m");
  const { nodes } = grid.circuit;
  const neighbourhoods = new Neighbourhoods(grid);
  const around = (count) =>
    Array.from(neighbourhoods.around(findName(nodes, "c"), count), (node) => nameAt(nodes, node));
  expect([around(2), around(9)].map((names) => names.join(""))).toEqual(["cb", "cbap"]);
});
