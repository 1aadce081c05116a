import { findName, parseCircuit } from "@gridgate/netlist";
import { describe, expect, test } from "vitest";
import {
  buildDcSystem,
  buildGrid,
  buildRlcNetwork,
  buildTimeSystem,
  effectiveResistances,
  fixedTimeScale,
  noiseAt,
  SampledTransient,
  sensitivities,
  startOf,
} from "../src/index.ts";

const VALUES = { g: 2, spare: 1e-9, c: 40e-12, l: 0.2e-9, scale: 1 };
const [STEP, STEPS, SUBSTEPS] = [20e-12, 20, 20];

function gridWith(changes = {}) {
  const { g, spare, c, l, scale } = { ...VALUES, ...changes };
  const cards = [
    `V1 pad 0 1; L1 pad a ${l}; R1 a b 0.3; R2 b c ${1 / g}; R3 c d 0.4; R4 b d 2; Rspare a d ${1 / spare}`,
    `C1 c 0 ${c}; C2 d 0 25p; I1 d 0 PWL(0 5m 100p 30m 200p 2m); I2 c 0 PWL(0 ${4e-3 * scale} 160p ${0.02 * scale})`,
  ];
  return buildGrid(parseCircuit(`* deck\n${cards.join("; ").replaceAll("; ", "\n")}\n.end\n`));
}

const nodeOf = (grid, name) => findName(grid.circuit.nodes, name);
const pairsOf = (grid, ...pairs) => ({
  from: Int32Array.from(pairs, ([from]) => nodeOf(grid, from)),
  to: Int32Array.from(pairs, ([, to]) => nodeOf(grid, to)),
});

/** The drop at d, by simulation alone. */
function drop(measure, changes) {
  const grid = gridWith(changes);
  const dc = buildDcSystem(grid);
  const { noise, ...excitation } = startOf(grid, dc);
  const start = -noiseAt(noise, dc.rowOf[nodeOf(grid, "d")]);
  if (!measure) return start;
  const system = buildTimeSystem(buildRlcNetwork(grid), fixedTimeScale(STEP / SUBSTEPS));
  const transient = new SampledTransient(system, excitation);
  const trace = Array.from({ length: STEPS * SUBSTEPS }, () => {
    transient.advance();
    return start - noiseAt(transient.noise, system.rowOf[nodeOf(grid, "d")]);
  });
  transient.release();
  if (measure === "peak") return Math.max(...trace);
  if (measure === "end") return trace.at(-1);
  return trace.filter((_, tick) => (tick + 1) % SUBSTEPS === 0).reduce((sum, volts) => sum + volts) / STEPS;
}

function adjoint(measure) {
  const grid = gridWith();
  const timing = measure && { step: STEP, stop: STEP * STEPS, resolution: STEP / SUBSTEPS, measure };
  const pairs = pairsOf(grid, ["b", "c"], ["a", "d"], ["c", "0"], ["pad", "a"]);
  const currentsAt = (time) => Float64Array.of(0, 0, 4e-3 + 0.016 * Math.min(1, time / 160e-12), 0);
  const observation = { node: nodeOf(grid, "d"), reference: 0, sign: -1, timing };
  return sensitivities(grid, buildDcSystem(grid), observation, pairs, { currentsAt });
}

describe.each([undefined, "end", "peak", "mean"])("measured as %s", (measure) => {
  const difference = (key, by = 1e-4 * VALUES[key]) =>
    (drop(measure, { [key]: VALUES[key] + by }) - drop(measure)) / by;

  test("the derivatives are those of finite differences", async () => {
    const found = await adjoint(measure);
    expect(found.perSiemens[0] / difference("g")).toBeCloseTo(1, 2);
    expect(found.perSiemens[1] / difference("spare", 1e-5)).toBeCloseTo(1, 2);
    expect(found.ofCurrents[2] / difference("scale")).toBeCloseTo(1, 2);
    if (!measure) return expect([found.perFarad[2], found.perInverseHenry[3]]).toEqual([0, 0]);
    expect(found.perFarad[2] / difference("c")).toBeCloseTo(1, 2);
    expect(-found.perInverseHenry[3] / VALUES.l ** 2 / difference("l")).toBeCloseTo(1, 2);
  });
});

test("with the effective resistance, a large change at DC is exact", async () => {
  const grid = gridWith();
  const [ohms] = effectiveResistances(buildDcSystem(grid), pairsOf(grid, ["b", "c"]));
  expect(ohms).toBeCloseTo(1 / (2 + 1 / 2.4), 8);
  const { perSiemens } = await adjoint();
  expect((98 * perSiemens[0]) / (1 + 98 * ohms)).toBeCloseTo(drop(undefined, { g: 100 }) - drop(), 10);
});
