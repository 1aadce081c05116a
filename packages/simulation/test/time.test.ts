import { findName, parseCircuit } from "@gridgate/netlist";
import { expect, test } from "vitest";
import {
  buildDcSystem,
  buildGrid,
  buildRlcNetwork,
  buildTimeSystem,
  FIXED,
  noiseAt,
  pinInductors,
  Response,
  readAcross,
  resolvesWaveforms,
  Transient,
  tailGain,
  terminalsOf,
} from "../src/index.ts";

const gridOf = (cards) => buildGrid(parseCircuit(`* deck\n${cards.split("; ").join("\n")}\n.end\n`));

/** The node's change from its operating point at time `stop`. */
function changeAt(cards, node, stop, steps) {
  const grid = gridOf(cards);
  const system = buildTimeSystem(buildRlcNetwork(grid), stop / steps, 1);
  const transient = new Transient(grid, system);
  for (let step = 1; step <= steps; step++) transient.advance((step * stop) / steps);
  return noiseAt(transient.simulator.noise, system.rowOf[findName(grid.circuit.nodes, node)]);
}

test("a ramp into an RC follows the closed form, to second order in the step", () => {
  const error = (steps) =>
    Math.abs(changeAt("V1 p 0 1; R1 p a 1; C1 a 0 1; I1 a 0 PWL(0 0 9 9)", "a", 2, steps) + (1 + Math.exp(-2)));
  expect(error(40)).toBeLessThan(1e-4);
  expect(error(20) / error(40)).toBeCloseTo(4, 0);
});

test("a ramp into an LC rings as 1 - cos t", () => {
  expect(changeAt("V1 p 0 1; L1 p a 1; C1 a 0 1; I1 a 0 PWL(0 0 9 9)", "a", 2, 400)).toBeCloseTo(Math.cos(2) - 1, 4);
});

test("coupled inductors with no capacitor give (L + M) di/dt in series", () => {
  const cards = "V1 p 0 1; L1 p a 4; V2 g 0 0; L2 b g 1; K1 L1 L2 -0.5; I1 a b PWL(0 0 9 9)";
  expect(changeAt(cards, "a", 1, 4)).toBeCloseTo(-3, 9);
  expect(changeAt(cards, "b", 1, 4)).toBeCloseTo(0, 9);
});

test("capacitors in series through a floating node still decouple", () => {
  const drop = (capacitors) => changeAt(`V1 p 0 1; R1 p a 1; ${capacitors}; I1 a 0 PWL(0 0 9 9); R9 x y 1`, "a", 1, 50);
  expect(drop("C1 a m 2; C2 m 0 2")).toBeCloseTo(drop("C1 a 0 1"), 12);
});

test("a moving supply reaches the grid through its RC", () => {
  const change = changeAt("V1 p 0 PWL(0 1 9 10); R1 p a 1; C1 a 0 1; I1 a 0 1m", "a", 2, 200);
  expect(change).toBeCloseTo(1 + Math.exp(-2), 4);
});

/** Each step's summed |weight|, and the bound on all later ones, for a pulse at node a. */
function decay(cards, step, steps) {
  const grid = gridOf(cards);
  const network = buildRlcNetwork(grid);
  const system = buildTimeSystem(network, step, 4);
  const gain = tailGain(network, buildDcSystem(grid), system, grid.loads.peak);
  const response = new Response(system, {
    from: Int32Array.of(FIXED),
    to: Int32Array.of(system.rowOf[findName(grid.circuit.nodes, "a")]),
  });
  const ohms = new Float64Array(grid.loads.count);
  return Array.from({ length: steps }, () => {
    response.advance();
    readAcross(response.simulator.noise, 1, terminalsOf(system, grid.loads), [ohms]);
    const weight = ohms.reduce((sum, value, load) => sum + Math.abs(value) * grid.loads.peak[load], 0);
    return { weight, bound: gain * Math.sqrt(response.simulator.energy()[0]) };
  });
}

test.each([
  ["an RC with a slow far end", "V1 p 0 1; R1 p a 1; C1 a 0 0.1; R2 a b 5; C2 b 0 2; I1 a 0 1; I2 b 0 1"],
  ["a lightly damped package", "V1 p 0 1; L1 p q 1; R1 q a 0.05; C1 a 0 1; I1 a 0 1"],
  ["a tank with parallel damping", "V1 p 0 1; L1 p a 1; R1 p a 5; C1 a 0 1; I1 a 0 1"],
  [
    "coupled pins",
    "V1 p 0 1; L1 p q 1; R1 q a 0.2; V2 g 0 0; L2 g h 1; R2 h b 0.2; K1 L1 L2 0.7; C1 a b 1; I1 a 0 1; I2 0 b 1",
  ],
])("the tail bound holds at every step of %s, and dies out", (_, cards) => {
  const steps = decay(cards, 0.5, 2000);
  let tail = 0;
  for (const { weight, bound } of steps.slice(1).reverse()) {
    expect(bound).toBeGreaterThanOrEqual(tail * (1 - 1e-9) - 1e-100);
    tail += weight;
  }
  expect(steps.at(-1).bound).toBeLessThan(1e-4);
});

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

test.each([
  ["PWL(0 0 10p 1 20p 0)", true],
  ["PWL(0 0 13p 0 13.001p 1 57p 1 57.001p 0)", true],
  ["PWL(0 0 12p 0 13p 1 14p 0)", false],
  ["PWL(0 0 15p 1 30p 0)", false],
])("whether 10 ps samples see every corner of %s is %s", (waveform, expected) => {
  expect(resolvesWaveforms(gridOf(`V1 p 0 1; R1 p a 1; I1 a 0 ${waveform}`), 10e-12, 100e-12)).toBe(expected);
});
