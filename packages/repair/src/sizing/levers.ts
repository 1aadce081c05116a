import type { Circuit, Elements } from "@gridgate/netlist";
import type { Terminals } from "@gridgate/simulation";

/** A limit on a weighted sum of the levers' growth, scaled so that the sum may reach 1. */
export interface Allowance {
  /** The key of the config that sets it. */
  readonly key: readonly (string | number)[];
  readonly lever: Int32Array;
  readonly weight: Float64Array;
}

/**
 * What a fix may change. Each lever has a size from 1 up to `most`. The first `widths` levers each multiply the width
 * of some resistors. Each of the others adds `farads` at one site for every unit of growth.
 */
export interface Levers {
  readonly count: number;
  readonly widths: number;
  /** Of a unit of growth, as a share of the grid's metal. */
  readonly cost: Float64Array;
  readonly most: Float64Array;
  /** By resistor: its lever or -1, and its share of the grid's metal. */
  readonly leverOf: Int32Array;
  readonly metal: Float64Array;
  /** Pairs of nodes. */
  readonly sites: Terminals;
  readonly farads: number;
  readonly allowances: readonly Allowance[];
}

export function costOf({ cost }: Levers, sizes: Float64Array): number {
  return cost.reduce((sum, price, lever) => sum + price * (sizes[lever] - 1), 0);
}

export function spent({ lever, weight }: Allowance, sizes: Float64Array): number {
  return weight.reduce((sum, share, entry) => sum + share * (sizes[lever[entry]] - 1), 0);
}

/** The sites that have a decap. */
export function usedSites({ widths, count }: Levers, sizes: Float64Array): number[] {
  const used: number[] = [];
  for (let lever = widths; lever < count; lever++) if (sizes[lever] > 1) used.push(lever - widths);
  return used;
}

/** The circuit with wider wires and with nameless decaps after its own. Its nodes and loads keep their indices. */
export function resized(circuit: Circuit, levers: Levers, sizes: Float64Array): Circuit {
  const { resistors, capacitors } = circuit;
  const { leverOf, sites, widths, farads } = levers;
  const value = resistors.value.map((ohms, index) => (leverOf[index] < 0 ? ohms : ohms / sizes[leverOf[index]]));
  const used = usedSites(levers, sizes);
  const count = capacitors.count + used.length;
  const longer = <Column extends Int32Array | Uint16Array | Uint32Array | Float64Array>(
    column: Column,
    entry: (site: number) => number,
  ): Column => {
    const grown = new (column.constructor as new (length: number) => Column)(column.length + used.length);
    grown.set(column);
    grown.set(used.map(entry), column.length);
    return grown;
  };
  const { names } = capacitors;
  const added: Elements = {
    count,
    names: { ...names, count, offsets: longer(names.offsets, () => names.offsets[names.count]) },
    a: longer(capacitors.a, (site) => sites.from[site]),
    b: longer(capacitors.b, (site) => sites.to[site]),
    value: longer(capacitors.value, (site) => farads * (sizes[widths + site] - 1)),
    file: longer(capacitors.file, (site) => circuit.nodeFile[sites.from[site]]),
    line: longer(capacitors.line, (site) => circuit.nodeLine[sites.from[site]]),
  };
  const widened = (metres: number, index: number): number =>
    leverOf[index] < 0 ? metres : metres * sizes[leverOf[index]];
  const drawing = circuit.drawing && { ...circuit.drawing, width: circuit.drawing.width.map(widened) };
  return { ...circuit, resistors: { ...resistors, value }, capacitors: added, ...(drawing && { drawing }) };
}
