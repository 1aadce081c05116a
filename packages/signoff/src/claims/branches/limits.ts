import { indicesOf, matchPatterns } from "@gridgate/inputs";
import { InputError, type Location, namesOf } from "@gridgate/netlist";
import type { Wires } from "@gridgate/reliability";
import type { Coordinates, ResistorMetric, Subjects } from "@gridgate/results";
import type { CheckConfig } from "../../config/config.ts";
import { rulesOf } from "../../config/limits.ts";
import type { Model } from "../../model/model.ts";
import { subjectCoordinates } from "../subjects.ts";

/** By resistor: the index of the last of the metric's rules that selects it, or -1. */
export function ruleByResistor(
  model: Model,
  check: CheckConfig,
  metric: ResistorMetric,
  subjects: Subjects,
): Int32Array {
  const { nodes, resistors } = model.grid.circuit;
  const ruleOf = new Int32Array(resistors.count).fill(-1);
  let places: Coordinates | undefined;
  for (const [index, { match, layer }] of rulesOf(check.limits[metric]).entries()) {
    const place = (...keys: string[]): Partial<Location> => check.locate("limits", metric, index, ...keys);
    let selected = match
      ? matchPatterns(match, [resistors.names], "resistor", place("match"))
      : indicesOf(new Uint8Array(resistors.count).fill(1));
    if (layer) {
      places ??= subjectCoordinates(model.coordinates(), subjects);
      const [layerOf, wanted] = [places.layer, layersMatching(places, layer, place("layer"))];
      selected = selected.filter((resistor) => wanted.has(layerOf[nodes.count + resistor]));
      if (selected.length === 0) {
        const hint = `A via's layer is named after both that it joins. The layers are ${places.layers.join(", ")}.`;
        throw new InputError({ code: "no-match", message: "The rule selects no resistor.", hint, ...place() });
      }
    }
    for (const resistor of selected) ruleOf[resistor] = index;
  }
  return ruleOf;
}

/** A via's two layers may be named in either order. */
function layersMatching({ layers }: Coordinates, patterns: readonly string[], place: Partial<Location>): Set<number> {
  if (layers.length === 0) {
    throw new InputError({
      code: "no-positions",
      message: "No node's name holds a layer, and no resistor states one.",
      hint: 'Set "pattern" under "coordinates", such as "n{layer}_{x}_{y}", or select resistors by name with "match".',
      ...place,
    });
  }
  const turned = layers.map((name) => name.split("-").reverse().join("-"));
  return new Set(matchPatterns(patterns, [namesOf(layers), namesOf(turned)], "layer", place));
}

/** The limit of a wire's layer, for a density limit in percent. */
export function layerLimit({ layers, layer }: Wires, wire: number, check: CheckConfig): number {
  const { name, limit } = layers[layer[wire]];
  if (limit !== undefined) return limit;
  throw new InputError({
    code: "missing-key",
    message: `The density limit is a percentage, but layer "${name}" has no "limit" to take it of.`,
    hint: 'Add one to its row of "layers", such as limit: 10mA/um2.',
    ...check.locate("limits", "density"),
  });
}
