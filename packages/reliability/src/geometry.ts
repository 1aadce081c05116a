import type { Drawing, Elements } from "@gridgate/netlist";

/** A metal layer, in SI units. */
export interface Layer {
  /** As in the nodes' names or on the resistors' cards, without regard to case. `*` stands for every other layer, and for nodes that name none. */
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
  /** The names of the layers whose wires take the row `*`. */
  readonly defaulted: readonly string[];
  /** The layers that hold wires and are not in the table, each with its first wire. Unnamed, a layer is `*`. */
  readonly unlisted: readonly { readonly name: string; readonly resistor: number }[];
}

const ANY_LAYER = "*";
const MICRON = 1e-6;

/**
 * A wire of length L and resistance R is `R / sheetResistance` squares long, so its width is `sheetResistance L / R`. L
 * is the straight distance between its ends: a route with bends is longer and so wider, and its density is less. A
 * length or width in `drawing` overrides these, and its layer is used where the nodes name none.
 */
export function wireGeometry(
  { a, b, value, count }: Pick<Elements, "a" | "b" | "value" | "count">,
  placement: Placement,
  layers: readonly Layer[],
  drawing?: Drawing,
): Wires {
  const { x, y, dbu } = placement;
  const names = [ANY_LAYER, ...placement.layers, ...(drawing?.layers ?? [])];
  const find = (name: string): number => layers.findIndex((row) => row.name.toLowerCase() === name.toLowerCase());
  const listed = names.map((name) => (find(name) < 0 ? find(ANY_LAYER) : find(name)));
  const kind = new Uint8Array(count);
  const layer = new Int32Array(count).fill(-1);
  const length = new Float64Array(count).fill(Number.NaN);
  const [width, area] = [length.slice(), length.slice()];
  const unlisted = new Map<number, number>();
  const isUsed = new Uint8Array(names.length);

  for (let resistor = 0; resistor < count; resistor++) {
    const [from, to] = [a[resistor], b[resistor]];
    const span = (MICRON * Math.sqrt((x[from] - x[to]) ** 2 + (y[from] - y[to]) ** 2)) / dbu;
    const [wide, long] = [drawing?.width[resistor] ?? Number.NaN, drawing?.length[resistor] ?? Number.NaN];
    const isSized = wide > 0 || long > 0;
    const isLayered = placement.layer[from] >= 0 && placement.layer[to] >= 0;
    if (Number.isNaN(span) && !isSized) kind[resistor] = long === 0 ? VIA : PACKAGE;
    else if (long === 0 || (placement.layer[from] !== placement.layer[to] && (isLayered || !isSized)))
      kind[resistor] = VIA;
    else if (span === 0 && !isSized) kind[resistor] = PACKAGE;
    else if (!(value[resistor] > 0)) kind[resistor] = SHORT;
    if (kind[resistor] !== WIRE) continue;

    const drawn = isLayered ? -1 : (drawing?.layer[resistor] ?? -1);
    const name =
      1 + (drawn < 0 ? Math.max(placement.layer[from], placement.layer[to]) : placement.layers.length + drawn);
    length[resistor] = long || span;
    layer[resistor] = listed[name];
    isUsed[name] = 1;
    if (listed[name] >= 0) {
      const { sheetResistance, thickness } = layers[listed[name]];
      length[resistor] ||= (value[resistor] * wide) / sheetResistance;
      width[resistor] = wide || (sheetResistance * length[resistor]) / value[resistor];
      area[resistor] = width[resistor] * thickness;
    } else if (!unlisted.has(name)) unlisted.set(name, resistor);
  }
  const defaulted = names.filter((_, name) => isUsed[name] && layers[listed[name]]?.name === ANY_LAYER);
  const missing = [...unlisted].map(([name, resistor]) => ({ name: names[name], resistor }));
  return { count, kind, layer, length, width, area, layers, defaulted, unlisted: missing };
}
