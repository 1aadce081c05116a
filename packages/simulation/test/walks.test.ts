import { findName, parseCircuit } from "@gridgate/netlist";
import { expect, test } from "vitest";
import { buildDcSystem, buildGrid, dcCurrents, dcNoise, estimateVoltage, unloadedVoltages } from "../src/index.ts";

const gridOf = (cards) => buildGrid(parseCircuit(`* test\n${cards}\n.end\n`));
const estimate = (grid, name, options) => estimateVoltage(grid, findName(grid.circuit.nodes, name), options);
const codeOf = (work) => {
  try {
    work();
  } catch (error) {
    return `${error.diagnostics[0].code}:${error.diagnostics[0].line}`;
  }
};

function mesh(side) {
  const cards = ["V1 p 0 1", "L1 p q 1n", "R0 q n0_0 0.5", `Rp p n${side - 1}_2 1`, "Rleak n2_2 0 400"];
  for (let x = 0; x < side; x++) {
    for (let y = 0; y < side; y++) {
      if (x > 0) cards.push(`Rx${x}_${y} n${x - 1}_${y} n${x}_${y} ${1 + ((x * y) % 3)}`);
      if (y > 0) cards.push(`Ry${x}_${y} n${x}_${y - 1} n${x}_${y} ${2 - (x % 2)}`);
      if ((x + y) % 2 === 0) cards.push(`I${x}_${y} n${x}_${y} 0 ${1 + x}m`);
    }
  }
  return gridOf(cards.join("\n"));
}

test("DC intervals hold the direct solution, leakage included, and are no wider than their errors call for", () => {
  const grid = mesh(6);
  const system = buildDcSystem(grid);
  const noise = dcNoise(grid, system, dcCurrents(grid));
  const { volts } = unloadedVoltages(grid, () => system);
  const misses = [];
  for (let node = 1; node < volts.length; node++) {
    if (system.rowOf[node] < 0) continue;
    const found = estimateVoltage(grid, node, { margin: 2e-3 });
    expect(found.margin).toBeLessThanOrEqual(2e-3);
    expect(found.doubtful).toBe(false);
    misses.push(Math.abs(found.volts - volts[node] - noise[system.rowOf[node]]) / found.margin);
  }
  expect(misses.filter((miss) => miss > 1).length).toBeLessThanOrEqual(1);
  expect(Math.max(...misses)).toBeGreaterThan(0.3);
});

test("half the margin takes four times the walks", () => {
  const [wide, narrow] = [4e-4, 2e-4].map((margin) => estimate(mesh(4), "n1_3", { margin }).walks);
  expect(narrow / wide).toBeGreaterThan(3.2);
  expect(narrow / wide).toBeLessThan(4.8);
});

test.each([0.4e-9, 1e-9, 3e-9])("an RC node at %f s follows the closed form, for a load and for a supply", (time) => {
  const ramp = (slope) => slope * (time - 2e-9 * (1 - Math.exp(-time / 2e-9)));
  const wires = "R1 p m 0.5\nR2 m n 1.5\nC1 n 0 1n";
  for (const [sources, exact] of [
    ["V1 p 0 1\nI1 n 0 PWL(0 10m 10n 110m)", 0.98 - ramp(2e7)],
    ["V1 p 0 PWL(0 1 10n 0.9)\nI1 n 0 10m", 0.98 - ramp(1e7)],
  ]) {
    const found = estimate(gridOf(`${wires}\n${sources}`), "n", { margin: 2e-4, time });
    expect(Math.abs(found.volts - exact)).toBeLessThanOrEqual(found.margin);
    expect(found.margin).toBeLessThanOrEqual(2e-4);
  }
});

test("a load that few walks meet is not mistaken for none", () => {
  const grid = gridOf("V1 p 0 1\nR1 p a 1\nR2 a b 5k\nR3 b p 1\nI1 b 0 0.1");
  const found = estimate(grid, "a", { margin: 1e-3 });
  expect(Math.abs(found.volts - (1 - 0.1 / 5002))).toBeLessThanOrEqual(found.margin);
  expect(found.doubtful).toBe(false);
  expect(estimate(grid, "a", { margin: 1e-3, steps: 20_000 }).doubtful).toBe(true);
});

test("what walks cannot treat is refused, at its line", () => {
  const grid = gridOf(
    "V1 p 0 1\nR1 p a 1\nR2 a b 1\nC1 a b 1p\nI1 b 0 1m\nR3 x y 1\nR4 p c 1\nL1 c d 1n\nR5 p e 1\nR6 e f 1u",
  );
  const refusal = (name, options) => codeOf(() => estimate(grid, name, { margin: 1e-3, steps: 1e5, ...options }));
  expect(refusal("a", { time: 1e-9 })).toBe("not-rc:5");
  expect(refusal("c", { time: 1e-9 })).toBe("not-rc:9");
  expect(refusal("x")).toBe("floating-node:7");
  expect(refusal("f")).toBe("walks-too-long:11");
  expect(refusal("a")).toBeUndefined();
  const waking = gridOf("V1 p 0 1\nR1 p a 1\nC1 a 0 1p\nI1 a 0 1m\n.ic v(a)=0");
  expect(codeOf(() => estimate(waking, "a", { margin: 1e-3, time: 1e-9 }))).toMatch(/^not-rc/);
  expect(estimate(grid, "p", { margin: 1e-3 })).toMatchObject({ volts: 1, margin: 0, walks: 0 });
});
