import { findName } from "@gridgate/netlist";
import { expect, test } from "vitest";
import { buildDcSystem, buildRlcNetwork, heldNodes, pinInductors, solveDc } from "../src/index.ts";
import { gridOf } from "./support.ts";

test.each([
  ["C1 a 0 1p; C2 b 0 1p", ["a", "b"]],
  ["C1 a z 1p; R9 z 0 1; C2 b 0 1p", ["a", "b"]],
  ["C1 a z 1p; R9 z a 1; C2 b 0 1p", ["b"]],
  ["C1 a q 1p", ["b"]],
  ["C1 a b 1p", []],
])("with %s the maximum principle covers %j", (capacitors, expected) => {
  const grid = gridOf(`V1 p 0 1; L1 p q 1n; R1 q a 1; V2 g 0 0; R2 g b 1; I1 a b 1m; ${capacitors}`);
  const pinned = pinInductors(buildRlcNetwork(grid), (network) => buildDcSystem(grid, network), 10);
  expect(["a", "b", "z"].filter((node) => pinned?.covered[findName(grid.circuit.nodes, node)])).toEqual(expected);
});

const pin = (grid, most = 10) => pinInductors(buildRlcNetwork(grid), (network) => buildDcSystem(grid, network), most);

test("the feeds carry each held node's voltage into the grid, whichever way their resistors are written", () => {
  const grid = gridOf("V1 p 0 1; L1 p q 1n; L2 p r 1n; R1 q a 1; R2 a r 3; C1 a 0 1p; I1 a 0 1m");
  const nodeOf = (name) => findName(grid.circuit.nodes, name);
  const { system, feeds, boundary, boundaryOf } = pin(grid);
  const held = boundary.map((node) => (node === nodeOf("q") ? 8 : 4));
  const noise = solveDc(system, (rhs) => {
    for (const feed of feeds) rhs[feed.row] += feed.siemens * held[feed.boundary];
  });
  expect(noise[system.rowOf[nodeOf("a")]]).toBeCloseTo(7, 12);
  expect(["q", "r", "a"].map((name) => held[boundaryOf[nodeOf(name)]])).toEqual([8, 4, undefined]);
  expect(pin(grid, 1)).toBeUndefined();
});

test.each([
  ["R9 a 0 1k", true],
  ["R9 a b 1k", false],
])("with %s, whether the nets are apart is %s", (leak, apart) => {
  const grid = gridOf(`V1 p 0 1; L1 p q 1n; R1 q a 1; V2 g 0 0; R2 g b 1; I1 a b 1m; ${leak}`);
  expect(pin(grid).netsApart).toBe(apart);
});

test("a node behind an inductor is held at DC, but not in time", () => {
  const grid = gridOf("V1 p 0 DC 1 SIN(1 0.1 1); L1 p q 1n; R1 q a 1; I1 a 0 1m");
  const heldWith = (inductors) =>
    ["p", "q", "a"].filter((name) => heldNodes(grid, inductors)(findName(grid.circuit.nodes, name)));
  expect([heldWith("shorted"), heldWith("kept")]).toEqual([["p", "q"], ["p"]]);
});
