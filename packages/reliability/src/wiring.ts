import { Partition } from "@gridgate/netlist";
import type { Grid, System } from "@gridgate/simulation";
import { addCurrents, FIXED, FLOATING, leakCurrents, solveDc, terminalsOf } from "@gridgate/simulation";
import { SHORT, WIRE, type Wires } from "./geometry.ts";

/**
 * The wires that can wear, grouped into trees. A tree is connected metal on one layer, and may have loops: atoms move
 * freely within it, and the barriers at its vias keep them in. A tree's wires are adjacent, and so are its junctions.
 *
 * Noise vectors are by row of `system`, with one more entry, always zero, for the nodes that a supply holds. They
 * are measured from the supplies' voltages, as the current of a resistor between two nets wears the metal too.
 */
export interface Wiring {
  readonly grid: Grid;
  readonly system: System;
  readonly count: number;
  /** By wire. `from` and `to` are junctions. */
  readonly resistor: Int32Array;
  readonly from: Int32Array;
  readonly to: Int32Array;
  readonly length: Float64Array;
  /** In ohm metres. A wire's current density is the voltage across it over `resistivity * length`. */
  readonly resistivity: Float64Array;
  /** The cross-section that holds and passes atoms. */
  readonly area: Float64Array;
  /** By junction. */
  readonly row: Int32Array;
  readonly trees: number;
  /** Tree t has the wires from `firstWire[t]` up to `firstWire[t + 1]`, and likewise its junctions. */
  readonly firstWire: Int32Array;
  readonly firstJunction: Int32Array;
}

/** Long work awaits this often. It may throw to end the work. */
export type Pause = () => Promise<unknown>;

export function findWiring(grid: Grid, system: System, wires: Wires): Wiring {
  const { a, b } = grid.circuit.resistors;
  const nodes = grid.circuit.nodes.count;
  const [junctions, trees] = [new Partition(nodes), new Partition(nodes)];
  const found: number[] = [];
  for (let index = 0; index < wires.count; index++) {
    if (wires.kind[index] !== SHORT && !(wires.kind[index] === WIRE && wires.area[index] > 0)) continue;
    if (grid.netOf[a[index]] === FLOATING || grid.pieceOf[a[index]] !== grid.pieceOf[b[index]]) continue;
    trees.join(a[index], b[index]);
    if (system.rowOf[a[index]] === system.rowOf[b[index]]) junctions.join(a[index], b[index]);
    else found.push(index);
  }
  const resistor = Int32Array.from(found.sort((p, q) => trees.find(a[p]) - trees.find(a[q])));

  const junctionAt = new Int32Array(nodes).fill(-1);
  const [row, firstWire, firstJunction]: number[][] = [[], [], []];
  const junctionOf = (node: number): number => {
    const root = junctions.find(node);
    if (junctionAt[root] < 0) junctionAt[root] = row.push(paddedRow(system, root)) - 1;
    return junctionAt[root];
  };
  const [from, to] = [new Int32Array(resistor.length), new Int32Array(resistor.length)];
  for (const [wire, index] of resistor.entries()) {
    if (wire === 0 || trees.find(a[index]) !== trees.find(a[resistor[wire - 1]])) {
      firstWire.push(wire);
      firstJunction.push(row.length);
    }
    from[wire] = junctionOf(a[index]);
    to[wire] = junctionOf(b[index]);
  }
  const resistivity = wires.layers.map(({ sheetResistance, thickness }) => sheetResistance * thickness);
  return {
    grid,
    system,
    count: resistor.length,
    resistor,
    from,
    to,
    length: Float64Array.from(resistor, (index) => wires.length[index]),
    resistivity: Float64Array.from(resistor, (index) => resistivity[wires.layer[index]]),
    area: metalAreas(wires, resistor, from, to, row.length),
    row: Int32Array.from(row),
    trees: firstWire.length,
    firstWire: Int32Array.from([...firstWire, resistor.length]),
    firstJunction: Int32Array.from([...firstJunction, row.length]),
  };
}

/**
 * Extractors tie pins to rails with tiny resistances, which read as very wide wires and would act as reservoirs of
 * atoms. So a wire that is wider than it is long counts as no wider than the narrowest wire it meets.
 */
function metalAreas(
  { area, width, length }: Wires,
  resistor: Int32Array,
  from: Int32Array,
  to: Int32Array,
  junctions: number,
): Float64Array {
  const narrowest = new Float64Array(junctions).fill(Infinity);
  for (const [wire, index] of resistor.entries()) {
    narrowest[from[wire]] = Math.min(narrowest[from[wire]], area[index]);
    narrowest[to[wire]] = Math.min(narrowest[to[wire]], area[index]);
  }
  return Float64Array.from(resistor, (index, wire) =>
    width[index] > length[index] ? Math.min(narrowest[from[wire]], narrowest[to[wire]]) : area[index],
  );
}

/** A node's place in a noise vector. */
export function paddedRow({ rowOf, factor }: System, node: number): number {
  return rowOf[node] === FIXED ? factor.size : rowOf[node];
}

/** The noise under constant load currents. With none, it is what the resistors between nets cause. */
export function paddedNoise({ grid, system }: Pick<Wiring, "grid" | "system">, currents: Float64Array): Float64Array {
  const leaks = leakCurrents(grid);
  const noise = new Float64Array(system.factor.size + 1);
  noise.set(
    solveDc(system, (rhs) => {
      addCurrents(rhs, terminalsOf(system, grid.loads), currents, 1);
      addCurrents(rhs, terminalsOf(system, leaks.pairs), leaks.amperes, 1);
    }),
  );
  return noise;
}

/** The sum of `term` over a tree's wires. */
export function sumOver({ firstWire }: Wiring, tree: number, term: (wire: number) => number): number {
  let sum = 0;
  for (let wire = firstWire[tree]; wire < firstWire[tree + 1]; wire++) sum += term(wire);
  return sum;
}

/** The most by which one junction of a tree exceeds another, if each row's noise lies between `low` and `high`. */
export function swingOf({ row, firstJunction }: Wiring, tree: number, low: Float64Array, high: Float64Array): number {
  let [lowest, highest] = [Infinity, -Infinity];
  for (let junction = firstJunction[tree]; junction < firstJunction[tree + 1]; junction++) {
    lowest = Math.min(lowest, low[row[junction]]);
    highest = Math.max(highest, high[row[junction]]);
  }
  return highest - lowest;
}

/** How far a tree's lowest voltage lies below its mean by volume. The tension at which it settles is in proportion. */
export function cathodeDepth(wiring: Wiring, tree: number, noise: Float64Array): number {
  const { from, to, row, area, length, firstWire } = wiring;
  let [volume, sum, lowest] = [0, 0, Infinity];
  for (let wire = firstWire[tree]; wire < firstWire[tree + 1]; wire++) {
    const one = noise[row[from[wire]]];
    const other = noise[row[to[wire]]];
    volume += area[wire] * length[wire];
    sum += area[wire] * length[wire] * (one + other);
    lowest = Math.min(lowest, one, other);
  }
  return sum / volume / 2 - lowest;
}
