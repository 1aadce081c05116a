import { type Circuit, InputError, nameAt } from "@gridgate/netlist";
import { type Wires, wireGeometry } from "@gridgate/reliability";
import type { GridConfig } from "../config/config.ts";
import { nodeCoordinates } from "../coordinates.ts";

/** Every wire's size, from the grid's `layers`. Throws an `InputError` that names the key if one cannot be told. */
export function findWires(circuit: Circuit, config: GridConfig): Wires {
  const missing = (key: string, message: string, hint: string): InputError =>
    new InputError({ code: "missing-key", message, hint, ...config.locate(key) });
  if (!config.layers) {
    throw missing(
      "layers",
      'The grid has no "layers", so its wires have no width.',
      "List each layer, such as layers: [{ name: metal1, sheet: 0.38, thickness: 130nm, limit: 10mA/um2 }].",
    );
  }
  const coordinates = nodeCoordinates(circuit, config.coordinates);
  if (!coordinates.x.some(Number.isFinite)) {
    throw new InputError({
      code: "no-positions",
      message: "No node's name holds a position, so no wire has a length.",
      hint: 'Set "pattern" under "coordinates" to match the names, such as "n{layer}_{x}_{y}".',
      ...config.locate("coordinates"),
    });
  }
  const { dbu } = coordinates;
  if (dbu === undefined) {
    throw missing(
      "coordinates",
      'A wire\'s length needs "dbu" under "coordinates".',
      "Say how many of the names' units make a micron, such as coordinates: { dbu: 2000 }.",
    );
  }
  const layers = config.layers.map(({ sheet, ...layer }) => ({ ...layer, sheetResistance: sheet }));
  const wires = wireGeometry(circuit.resistors, { ...coordinates, dbu }, layers);
  if (wires.unlisted.length === 0) return wires;
  const [{ name, resistor }] = wires.unlisted;
  throw missing(
    "layers",
    `"layers" has no row for ${wires.unlisted.map((layer) => `"${layer.name}"`).join(", ")}.`,
    `${nameAt(circuit.resistors.names, resistor)} is a wire on "${name}". A row named "*" stands for all other layers.`,
  );
}
