import { nodeCoordinates } from "@gridgate/inputs";
import { type Circuit, didYouMean, InputError, nameAt, nearestNames, quoted } from "@gridgate/netlist";
import { type Wires, wireGeometry } from "@gridgate/reliability";
import type { GridConfig } from "../config/config.ts";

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
  const { drawing } = circuit;
  const isPlaced = coordinates.x.some(Number.isFinite);
  if (!isPlaced && !drawing?.length.some(Boolean) && !drawing?.width.some(Boolean)) {
    throw new InputError({
      code: "no-positions",
      message: "No node's name holds a position, so no wire has a length.",
      hint: 'Set "pattern" under "coordinates" to match the names, such as "n{layer}_{x}_{y}".',
      ...config.locate("coordinates"),
    });
  }
  const dbu = isPlaced ? coordinates.dbu : 1;
  if (dbu === undefined) {
    throw missing(
      "coordinates",
      'A wire\'s length needs "dbu" under "coordinates".',
      "Say how many of the names' units make a micron, such as coordinates: { dbu: 2000 }.",
    );
  }
  const layers = config.layers.map(({ sheet, ...layer }) => ({ ...layer, sheetResistance: sheet }));
  const wires = wireGeometry(circuit.resistors, { ...coordinates, dbu }, layers, drawing);
  if (wires.defaulted.length > 0) requireKnownRows(config, [...coordinates.layers, ...(drawing?.layers ?? [])], wires);
  if (wires.unlisted.length === 0) return wires;
  const [{ name, resistor }] = wires.unlisted;
  throw missing(
    "layers",
    `"layers" has no row for ${wires.unlisted.map((layer) => `"${layer.name}"`).join(", ")}.`,
    `${nameAt(circuit.resistors.names, resistor)} is a wire on "${name}". A row named "*" stands for all other layers.`,
  );
}

/** A row for a layer that the grid lacks is harmless, unless the wires that it was meant for fall to the row `*`. */
function requireKnownRows(config: GridConfig, present: readonly string[], { layers, defaulted }: Wires): void {
  const known = new Set(["*", ...present.map((name) => name.toLowerCase())]);
  const row = layers.findIndex(({ name }) => !known.has(name.toLowerCase()));
  if (row < 0) return;
  const named = defaulted.filter((name) => name !== "*");
  const digitsOf = (name: string): string => name.replace(/\D/g, "");
  const alike = named.filter((name) => digitsOf(name) === digitsOf(layers[row].name));
  const takers = named.length > 0 ? `The wires of ${named.join(", ")}` : "The wires name no layer, so they";
  throw new InputError({
    code: "no-match",
    message: `The grid has no layer ${quoted(layers[row].name)}. ${takers} take the row "*".`,
    hint: `${didYouMean(alike.length > 0 ? alike : nearestNames(named, layers[row].name, 1)) ?? "Correct its name."} If the grid does not use it, remove the row.`,
    ...config.locate("layers", row, "name"),
  });
}
