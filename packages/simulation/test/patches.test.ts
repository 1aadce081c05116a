import { parseCircuit } from "@gridgate/netlist";
import { expect, test } from "vitest";
import { buildDcSystem, buildGrid, dcNoise, noiseAt, Patches, solveDc, terminalsOf } from "../src/index.ts";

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
