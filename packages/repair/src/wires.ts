import { type Circuit, GROUND } from "@gridgate/netlist";
import { VIA, WIRE, wireGeometry } from "@gridgate/reliability";
import type { Coordinates } from "@gridgate/results";
import type { GridConfig } from "@gridgate/signoff";
import { FLOATING, type Grid, Partition } from "@gridgate/simulation";

/** Below this a resistor stands for a short, and its area would swamp all others. */
const LEAST_WIRE_OHMS = 1e-6;
/** A via's area is not in the netlist. It is taken to be this share of the median wire's. */
const VIA_SHARE = 0.1;

/** The resistors on the die. */
export interface Metal {
  /** By resistor: its share of the metal's area, or 0 if it is no part of it. */
  readonly share: Float64Array;
  /** By resistor: whether it runs along a layer. All are 0 if the nodes have no positions. */
  readonly isWire: Uint8Array;
}

/**
 * A wire's area is `sheetResistance L^2 / R`. A layer that is not listed takes the listed ones' mean sheet resistance.
 * With no positions all lengths count as equal, and only what touches an inductor or node 0 is taken for the package.
 */
export function findMetal(grid: Grid, coordinates: Coordinates, listed: GridConfig["layers"] = []): Metal {
  const layers = listed.map(({ sheet, ...layer }) => ({ ...layer, sheetResistance: sheet }));
  const { resistors } = grid.circuit;
  const { a, b, value } = resistors;
  const drawing = coordinates.dbu ? grid.circuit.drawing : undefined;
  const placement = { ...coordinates, dbu: coordinates.dbu ?? 1 };
  const { kind, layer, length } = wireGeometry(resistors, placement, layers, drawing);
  const conducts = (index: number): boolean =>
    value[index] > LEAST_WIRE_OHMS &&
    grid.netOf[a[index]] !== FLOATING &&
    grid.pieceOf[a[index]] === grid.pieceOf[b[index]];
  const isWire = kind.map((role, index) => Number(role === WIRE && length[index] > 0 && conducts(index)));
  let area: Float64Array;
  if (isWire.includes(1)) {
    const usual = layers.reduce((sum, { sheetResistance }) => sum + sheetResistance, 0) / layers.length || 1;
    area = value.map((ohms, index) =>
      isWire[index] ? ((layers[layer[index]]?.sheetResistance ?? usual) * length[index] ** 2) / ohms : 0,
    );
    const sorted = area.filter((size) => size > 0).sort();
    const via = VIA_SHARE * sorted[sorted.length >> 1];
    area = area.map((size, index) => (kind[index] === VIA && conducts(index) ? via : size));
  } else {
    const outside = packageNodes(grid.circuit);
    area = value.map((ohms, index) => (conducts(index) && !outside[a[index]] && !outside[b[index]] ? 1 / ohms : 0));
  }
  const total = area.reduce((sum, size) => sum + size, 0) || 1;
  return { share: area.map((size) => size / total), isWire };
}

function packageNodes({ nodes, inductors }: Circuit): Uint8Array {
  const outside = new Uint8Array(nodes.count);
  outside[GROUND] = 1;
  for (const ends of [inductors.a, inductors.b]) for (const node of ends) outside[node] = 1;
  return outside;
}

/** For each resistor, the first of its stripe: the wires that follow one another in a straight line on one layer. */
export function findStripes({ resistors, nodes }: Circuit, { x, y }: Coordinates, isWire: Uint8Array): Int32Array {
  const { a, b, count } = resistors;
  const stripes = new Partition(count);
  for (const level of [x, y]) {
    const wireAt = new Int32Array(nodes.count).fill(-1);
    for (let wire = 0; wire < count; wire++) {
      if (!isWire[wire] || level[a[wire]] !== level[b[wire]]) continue;
      for (const node of [a[wire], b[wire]]) {
        if (wireAt[node] >= 0) stripes.join(wire, wireAt[node]);
        wireAt[node] = wire;
      }
    }
  }
  return a.map((_, wire) => stripes.find(wire));
}
