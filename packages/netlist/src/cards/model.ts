import type { Card } from "../card.ts";
import type { Deck } from "../deck.ts";
import type { Model } from "../hierarchy/definitions.ts";
import type { Scope } from "../hierarchy/scope.ts";
import { quoted, refuse } from "../problems.ts";
import { parseValue } from "../value.ts";

/** What a card or its model says of temperature. */
export interface Thermal {
  tc1: number | undefined;
  tc2: number | undefined;
  tce: number | undefined;
  temp: number | undefined;
  dtemp: number | undefined;
}

const NOMINAL_KEYS = ["tnom", "tref"];
const LINEAR_KEYS = ["tc1", "tc1r"];
const QUADRATIC_KEYS = ["tc2", "tc2r"];
const THERMAL_KEYS = new Set([...NOMINAL_KEYS, ...LINEAR_KEYS, ...QUADRATIC_KEYS, "tce"]);

/** Model parameters to ignore. Geometry matters only without a stated value, and the rest only to noise, AC and ratings. */
const HARMLESS = new Set(
  [
    "rsh cj cjsw l w defl defw narrow short dl dw dlr del di thick csect dia length nt mu",
    "level kf af ef lf wf noise rac bv_max",
  ].flatMap((keys) => keys.split(" ")),
);

export function modelValue(
  deck: Deck,
  scope: Scope,
  model: Model | undefined,
  keys: readonly string[],
): number | undefined {
  if (!model) return undefined;
  for (const key of keys) {
    const text = model.parameters.get(key);
    if (text !== undefined) return deck.evaluator.evaluate(text, scope);
  }
  return undefined;
}

/** By model, its first parameter that would not be applied: to a card without a value, and to one with. */
const unapplied = new WeakMap<Model, readonly (string | undefined)[]>();

function findUnapplied(model: Model, valueKeys: readonly string[], hasValue: boolean): string | undefined {
  for (const [key, text] of model.parameters) {
    const scales = model.mayScale && hasValue && key === model.type;
    const isRead = THERMAL_KEYS.has(key) || HARMLESS.has(key) || (valueKeys.includes(key) && !scales);
    if (!isRead && parseValue(text) !== Number(scales)) return key;
  }
  return undefined;
}

/** Refuses a model parameter that would not be applied, unless it has no effect. `valueKeys` name the default value. */
export function checkModel(
  card: Card,
  name: string,
  model: Model,
  valueKeys: readonly string[],
  hasValue: boolean,
): void {
  const keys = unapplied.get(model) ?? [false, true].map((stated) => findUnapplied(model, valueKeys, stated));
  unapplied.set(model, keys);
  const key = keys[Number(hasValue)];
  if (key !== undefined) {
    refuse(
      "unsupported-parameter",
      `The parameter ${quoted(key)} of ${card.label()}'s model ${quoted(name)} may change the circuit, and is not supported.`,
      "Remove it from the model, and write its effect into the elements' values.",
    );
  }
}

/** How far the element is above the temperature at which its value holds. */
export function temperatureRise(deck: Deck, scope: Scope, { temp, dtemp = 0 }: Thermal, model?: Model): number {
  const nominal = modelValue(deck, scope, model, NOMINAL_KEYS) ?? deck.nominalTemperature;
  return (temp ?? deck.circuitTemperature() + dtemp) - nominal;
}

/** The temperature factor on a value. The card's coefficients override the model's, and `tce` overrides `tc1` and `tc2`. */
export function temperatureFactor(deck: Deck, card: Card, scope: Scope, own: Thermal, model?: Model): number {
  const rise = temperatureRise(deck, scope, own, model);
  const exponential = own.tce ?? modelValue(deck, scope, model, ["tce"]);
  const linear = own.tc1 ?? modelValue(deck, scope, model, LINEAR_KEYS) ?? 0;
  const quadratic = own.tc2 ?? modelValue(deck, scope, model, QUADRATIC_KEYS) ?? 0;
  if (deck.severalTemperatures && (exponential || linear || quadratic)) {
    const message = `${card.label()} depends on temperature, and the netlist sets more than one.`;
    refuse("several-temperatures", message, "Keep one, and check each corner as a grid of its own.");
  }
  return exponential === undefined ? 1 + linear * rise + quadratic * rise * rise : 1.01 ** (exponential * rise);
}
