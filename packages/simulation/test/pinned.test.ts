import { findName } from "@gridgate/netlist";
import { expect, test } from "vitest";
import { buildDcSystem, buildRlcNetwork, pinInductors } from "../src/index.ts";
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
