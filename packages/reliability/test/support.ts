import { UNLIMITED } from "@gridgate/bounds";
import { findName, nameAt, parseCircuit } from "@gridgate/netlist";
import { buildDcSystem, buildGrid, dcCurrents, dcNoise, noiseAt } from "@gridgate/simulation";
import { ELEMENTARY_CHARGE, findWiring, wireGeometry } from "../src/index.ts";

export const pause = async () => {};

/** A square of either layer has 0.04 ohm, and the resistivity is 2e-8 ohm metres. */
const LAYERS = [{ name: "*", sheetResistance: 0.04, thickness: 0.5e-6 }];

/** Nodes are named `m<layer>_<x>_<y>`, in microns. */
export function build(cards) {
  const grid = buildGrid(parseCircuit(`* deck\n${cards.join("\n")}\n.end\n`, "deck.sp"));
  const { nodes, resistors } = grid.circuit;
  const fields = Array.from({ length: nodes.count }, (_, node) => /^m(\d)_(\d+)_(\d+)$/.exec(nameAt(nodes, node)));
  const placement = {
    layer: Int32Array.from(fields, (field) => Number(field?.[1] ?? -1)),
    x: Float64Array.from(fields, (field) => Number(field?.[2])),
    y: Float64Array.from(fields, (field) => Number(field?.[3])),
    layers: ["m0", "m1", "m2"],
    dbu: 1,
  };
  const system = buildDcSystem(grid);
  const wires = wireGeometry(resistors, placement, LAYERS);
  const wiring = findWiring(grid, system, wires);
  const node = (name) => findName(nodes, name);
  return { grid, system, wires, wiring, currents: dcCurrents(grid), node };
}

/** The noise by node. */
export function nodeNoise(grid, currents, system = buildDcSystem(grid)) {
  const noise = dcNoise(grid, system, currents);
  return Float64Array.from(system.rowOf, (row) => noiseAt(noise, row));
}

/** A drop limit on every load. */
export function dropLimits({ loads }, volts) {
  const { count, from } = loads;
  const limit = new Float64Array(count).fill(volts);
  return { node: from, reference: new Int32Array(count), sign: new Int8Array(count).fill(-1), limit };
}

/** Rails on layer 1 under stripes on layer 2, with uneven wires and a pad at two corners. */
export function meshCards(side, loads = [...Array(side * side).keys()].filter((site) => site % 3 === 1)) {
  const at = (layer, x, y) => `m${layer}_${100 * x}_${100 * y}`;
  const ohms = (x, y, layer) => 1 + ((7 * x + 13 * y + 5 * layer) % 11) / 7;
  const cards = [`V1 ${at(2, 0, 0)} 0 1`, `Rpad pad ${at(2, side - 1, side - 1)} 0.1`, "V2 pad 0 1"];
  for (let x = 0; x < side; x++) {
    for (let y = 0; y < side; y++) {
      if (x > 0) cards.push(`Rh${x}_${y} ${at(1, x - 1, y)} ${at(1, x, y)} ${ohms(x, y, 1)}`);
      if (y > 0) cards.push(`Rv${x}_${y} ${at(2, x, y - 1)} ${at(2, x, y)} ${ohms(x, y, 2)}`);
      cards.push(`Rvia${x}_${y} ${at(1, x, y)} ${at(2, x, y)} 0.2`);
    }
  }
  return [...cards, ...loads.map((site) => `I${site} ${at(1, site % side, Math.floor(site / side))} 0 5m`)];
}

/** `caps` lists `[members, amperes]`. */
export function budgetsOf({ loads }, caps) {
  const groups = caps.map(([members, amperes]) => ({
    members: Int32Array.from(members),
    max: { draw: amperes, return: amperes },
    average: UNLIMITED,
    balanced: false,
  }));
  return { peak: loads.peak, duty: loads.peak.map(() => 1), side: loads.draws, groups };
}

const METAL = { temperature: 373, activationEnergy: 0.9 * ELEMENTARY_CHARGE, sigma: 0.3 };

/** A wire 1 um wide lives for one second at 5 mA. */
export const BLACK = {
  ...METAL,
  law: "black",
  reference: { life: 1, density: 1e10, temperature: 373 },
  exponent: 1,
  blech: 0,
};

export const KORHONEN = {
  ...METAL,
  law: "korhonen",
  diffusivity: 5e-5,
  bulkModulus: 3e10,
  atomicVolume: 1.2e-29,
  effectiveCharge: 4,
  criticalStress: 3e8,
};

export async function last(brackets) {
  const all = [];
  for await (const bracket of brackets) all.push(bracket);
  return all.at(-1);
}
