import type { KeyPath } from "@gridgate/inputs";
import type { Circuit, Elements } from "@gridgate/netlist";
import type { Terminals } from "@gridgate/simulation";

/** A cap on added metal or decap: the sum of `weight * (size - 1)` over some variables may not exceed 1. */
export interface Budget {
  /** The key of the config that sets it. */
  readonly key: KeyPath;
  readonly variable: Int32Array;
  readonly weight: Float64Array;
}

/**
 * What a fix may change. Each variable has a size from 1 (unchanged) up to `most`. The first `widths` variables each
 * multiply the width of some resistors. Each of the others adds a decap of `farads * (size - 1)` at one site.
 */
export interface SizingVariables {
  readonly count: number;
  readonly widths: number;
  /** The cost of raising a size by 1, as a share of the grid's metal. */
  readonly cost: Float64Array;
  readonly most: Float64Array;
  /** By resistor: its variable or -1, and its share of the grid's metal. */
  readonly variableOf: Int32Array;
  readonly metal: Float64Array;
  /** The pairs of nodes that a decap may join. */
  readonly sites: Terminals;
  readonly farads: number;
  readonly budgets: readonly Budget[];
}

export function costOf({ cost }: SizingVariables, sizes: Float64Array): number {
  return cost.reduce((sum, each, variable) => sum + each * (sizes[variable] - 1), 0);
}

export function spent({ variable, weight }: Budget, sizes: Float64Array): number {
  return weight.reduce((sum, share, entry) => sum + share * (sizes[variable[entry]] - 1), 0);
}

/** The sites that have a decap. */
export function usedSites({ widths, count }: SizingVariables, sizes: Float64Array): number[] {
  const used: number[] = [];
  for (let variable = widths; variable < count; variable++) if (sizes[variable] > 1) used.push(variable - widths);
  return used;
}

/** The circuit with wider wires and with nameless decaps after its own. Its nodes and loads keep their indices. */
export function resized(circuit: Circuit, variables: SizingVariables, sizes: Float64Array): Circuit {
  const { resistors, capacitors } = circuit;
  const { variableOf, sites, widths, farads } = variables;
  const widening = (resistor: number): number => (variableOf[resistor] < 0 ? 1 : sizes[variableOf[resistor]]);
  const value = resistors.value.map((ohms, resistor) => ohms / widening(resistor));
  const used = usedSites(variables, sizes);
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
  const widened = (metres: number, resistor: number): number => metres * widening(resistor);
  const drawing = circuit.drawing && { ...circuit.drawing, width: circuit.drawing.width.map(widened) };
  return { ...circuit, resistors: { ...resistors, value }, capacitors: added, ...(drawing && { drawing }) };
}
