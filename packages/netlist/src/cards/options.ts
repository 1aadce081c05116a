import { textOf } from "../bytes.ts";
import type { Card } from "../card.ts";
import { GROUND } from "../circuit.ts";
import type { Deck } from "../deck.ts";
import type { Scope } from "../hierarchy/scope.ts";
import { quoted, refuse } from "../problems.ts";
import { wordValue } from "./word-value.ts";

/** Options that add or change resistors, each with a test for the values that are too slight to matter. */
const RESISTOR_OPTIONS = new Map<string, (value: number) => boolean>([
  ["rshunt", (ohms) => ohms >= 1e9],
  ["gshunt", (siemens) => siemens <= 1e-9],
  ["rseries", (ohms) => ohms === 0],
  ["resmin", (ohms) => ohms <= 1e-5],
]);

export function setTemperature(deck: Deck, temperature: number): void {
  if (deck.temperature !== undefined && deck.temperature !== temperature) deck.severalTemperatures = true;
  deck.temperature = temperature;
}

/** Reads the options that reach the circuit. All others steer a simulator's solver or its output. */
export function readOptions(deck: Deck, card: Card, top: Scope): void {
  const { words } = deck;
  for (let at = 0; at + 1 < words.count; at++) {
    const option = words.keyword(at);
    const value = (): number => wordValue(deck, card, top, ++at);
    const isNegligible = RESISTOR_OPTIONS.get(option);
    if (option === "temp") setTemperature(deck, value());
    else if (option === "tnom") deck.nominalTemperature = value();
    else if (option === "parhier") deck.outerParametersHold = !words.is(++at, "local");
    else if (option === "cshunt") deck.shunt = { farads: value(), file: card.file, line: card.line };
    else if (isNegligible?.(value())) {
      deck.warn(card, { code: "ignored-option", message: `The option ${quoted(option)} is too slight to count.` });
    } else if (isNegligible) {
      const message = `The option ${quoted(option)} changes the circuit's resistances, and is not supported.`;
      refuse("unsupported-parameter", message, "Remove it, and write the resistors that it stands for as cards.");
    }
  }
}

/** `cshunt` is a capacitor from every node to node 0. */
export function addShunts({ shunt, nodes, capacitors }: Deck): void {
  if (!shunt || shunt.farads <= 0) return;
  const name = textOf(Buffer.from("Cshunt"));
  for (let node = 1; node < nodes.table.list.count; node++) {
    capacitors.add(name, 0, name.bytes.length, node, GROUND, shunt.farads, shunt);
  }
}
