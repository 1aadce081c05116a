import type { Elements } from "@gridgate/netlist";

/** A metal layer, in SI units. */
export interface Layer {
  /** As in the nodes' names, without regard to case. `*` stands for every other layer, and for nodes that name none. */
  readonly name: string;
  /** In ohms per square. */
  readonly sheetResistance: number;
  readonly thickness: number;
  /** The most current density allowed, in amperes per square metre. */
  readonly limit?: number;
}

/** Where the nodes lie, in the netlist's own units. */
export interface Placement {
  /** By node; NaN where it has no position. */
  readonly x: Float64Array;
  readonly y: Float64Array;
  /** By node: an index into `layers`, or -1. */
  readonly layer: Int32Array;
  readonly layers: readonly string[];
  /** How many units make a micron. */
  readonly dbu: number;
}

/** Runs between two places of one layer. */
export const WIRE = 0;
/** Joins two layers. */
export const VIA = 1;
/** Has an end with no position, as node 0 has, or both ends at one place of one layer, as a bump is written. */
export const PACKAGE = 2;
/** Would be a wire, but has no resistance to tell its width by. */
export const SHORT = 3;

/** By resistor, in SI units. Only a wire has a length, and only a wire on a listed layer a width; the rest is NaN. */
export interface Wires {
  readonly count: number;
  /** `WIRE`, `VIA`, `PACKAGE` or `SHORT`. */
  readonly kind: Uint8Array;
  /** An index into `layers` for a wire on a listed layer, and otherwise -1. */
  readonly layer: Int32Array;
  readonly length: Float64Array;
  readonly width: Float64Array;
  /** The cross-section. */
  readonly area: Float64Array;
  readonly layers: readonly Layer[];
  /** The layers that hold wires and are not in the table, each with its first wire. Unnamed, a layer is `*`. */
  readonly unlisted: readonly { readonly name: string; readonly resistor: number }[];
}

const ANY_LAYER = "*";
const MICRON = 1e-6;

/**
 * A wire of length L and resistance R is `R / sheetResistance` squares long, so its width is `sheetResistance L / R`.
 * L is the straight distance between its ends: a route with bends is longer and so wider, and its density is less.
 */
export function wireGeometry(
  { a, b, value, count }: Pick<Elements, "a" | "b" | "value" | "count">,
  placement: Placement,
  layers: readonly Layer[],
): Wires {
  const { x, y, dbu } = placement;
  const names = [ANY_LAYER, ...placement.layers];
  const find = (name: string): number => layers.findIndex((row) => row.name.toLowerCase() === name.toLowerCase());
  const listed = names.map((name) => (find(name) < 0 ? find(ANY_LAYER) : find(name)));
  const kind = new Uint8Array(count);
  const layer = new Int32Array(count).fill(-1);
  const length = new Float64Array(count).fill(Number.NaN);
  const [width, area] = [length.slice(), length.slice()];
  const unlisted = new Map<number, number>();

  for (let resistor = 0; resistor < count; resistor++) {
    const [from, to] = [a[resistor], b[resistor]];
    const distance = Math.sqrt((x[from] - x[to]) ** 2 + (y[from] - y[to]) ** 2);
    if (Number.isNaN(distance)) kind[resistor] = PACKAGE;
    else if (placement.layer[from] !== placement.layer[to]) kind[resistor] = VIA;
    else if (distance === 0) kind[resistor] = PACKAGE;
    else if (!(value[resistor] > 0)) kind[resistor] = SHORT;
    if (kind[resistor] !== WIRE) continue;

    length[resistor] = (MICRON * distance) / dbu;
    const name = placement.layer[from] + 1;
    layer[resistor] = listed[name];
    if (listed[name] >= 0) {
      const { sheetResistance, thickness } = layers[listed[name]];
      width[resistor] = (sheetResistance * length[resistor]) / value[resistor];
      area[resistor] = width[resistor] * thickness;
    } else if (!unlisted.has(name)) unlisted.set(name, resistor);
  }
  const missing = [...unlisted].map(([name, resistor]) => ({ name: names[name], resistor }));
  return { count, kind, layer, length, width, area, layers, unlisted: missing };
}
