import { checkNameLength } from "../builder.ts";
import { textOf } from "../bytes.ts";
import type { Card } from "../card.ts";
import type { Deck } from "../deck.ts";
import { formatBytes, formatCount, LIMITS } from "../limits.ts";
import type { NameTable } from "../name-table.ts";
import { quoted, refuse } from "../problems.ts";
import { headWords, splitAssignments, splitWords } from "./assignments.ts";
import { type Definition, newDefinition, tooDeep } from "./definitions.ts";

/** Definitions live on the heap, unlike elements, so they have limits of their own. */
function countDefinitions(deck: Deck, card: Card, names: number): void {
  const { defined } = deck;
  defined.names += names;
  defined.bytes += card.end - card.start;
  const excess =
    (defined.names > LIMITS.definitions && `${formatCount(LIMITS.definitions)} parameters, functions and models`) ||
    (defined.subcircuits > LIMITS.subcircuits && `${formatCount(LIMITS.subcircuits)} subcircuits`) ||
    (defined.bytes > LIMITS.definitionBytes && `${formatBytes(LIMITS.definitionBytes)} of parameters and models`);
  if (excess) refuse("too-many-definitions", `The netlist defines more than ${excess}.`);
}

function internName(table: NameTable, name: string): number {
  const text = textOf(Buffer.from(name));
  checkNameLength(text.bytes.length);
  return table.intern(text, 0, text.bytes.length);
}

export function defineGlobals(deck: Deck, card: Card): void {
  for (const name of splitWords(card.rest(), /[\s,]+/)) internName(deck.globals, name);
}

const FUNCTION = /^([a-z_]\w*)\s*\(([^()]*)\)\s*=?(.+)$/is;

export function defineFunction(deck: Deck, card: Card): void {
  const [, name, inputs, text] = FUNCTION.exec(card.rest()) ?? refuse("bad-card", "Expected `.func name(x) {value}`.");
  const defined = { inputs: splitWords(inputs.toLowerCase(), /[\s,]+/), text: text.trim() };
  countDefinitions(deck, card, 1 + defined.inputs.length);
  const known = deck.open.functions.get(name.toLowerCase());
  if (known && JSON.stringify(known) !== JSON.stringify(defined)) {
    refuse("conflicting-definition", `The function ${quoted(name)} is defined twice, differently.`);
  }
  deck.open.functions.set(name.toLowerCase(), defined);
}

/** As in ngspice, a parameter's last definition holds everywhere. Separate netlists must not disagree. */
export function defineParameters(deck: Deck, card: Card, origin: number): void {
  const rest = card.rest();
  if (FUNCTION.test(rest)) {
    defineFunction(deck, card);
    return;
  }
  const { head, pairs } = splitAssignments(rest);
  if (head !== "") refuse("bad-assignment", `${quoted(head)} is not of the form name=value.`);
  countDefinitions(deck, card, pairs.length);
  for (const [name, text] of pairs) {
    const known = deck.open.parameters.get(name);
    if (known && known.text.toLowerCase() !== text.toLowerCase()) {
      const message = `The parameter ${quoted(name)} was ${quoted(known.text)} and is now ${quoted(text)}.`;
      if (known.origin !== origin) {
        refuse("conflicting-definition", message, "The netlists of one grid share their parameters: rename one.");
      }
      deck.warn(card, { code: "redefined-parameter", message, hint: "The last value holds, above this line too." });
    }
    deck.open.parameters.set(name, { text, origin });
  }
}

/** Only resistor, capacitor and inductor models can be used, so the parameters of others are not read. */
export function defineModel(deck: Deck, card: Card): void {
  const [, name, written, body] =
    /^(\S+)\s+([a-z]\w*)(.*)$/is.exec(card.rest()) ?? refuse("bad-card", "Expected `.model name type`.");
  const type = /^(r|res|c|cap|l|ind)$/i.test(written) ? written[0].toLowerCase() : "";
  const list = body.trim().replace(/^\((.*)\)$/s, "$1");
  const parameters = new Map(type === "" ? [] : splitAssignments(list).pairs);
  countDefinitions(deck, card, 1 + parameters.size);
  const known = deck.open.models.get(name.toLowerCase());
  if (known && [...known.parameters].join() !== [...parameters].join()) {
    refuse("conflicting-definition", `The model ${quoted(name)} is defined twice, differently.`);
  }
  deck.open.models.set(name.toLowerCase(), { type, mayScale: written.length > 1, parameters });
}

export function openSubcircuit(deck: Deck, card: Card, origin: number): void {
  // Opened before anything can be refused, so that its cards and its `.ends` raise no further errors.
  const definition = newDefinition(card.field(1).replace(/\(.*/, ""), deck.open);
  definition.place = deck.placeOf(card);
  deck.open = definition;
  deck.defined.subcircuits++;
  countDefinitions(deck, card, 0);
  if (definition.depth > LIMITS.subcircuitDepth) throw tooDeep();
  checkNameLength(Buffer.byteLength(definition.name));
  if (definition.name === "") refuse("bad-card", "The .subckt card has no name.");
  const { head, pairs } = splitAssignments(card.rest().slice(definition.name.length));
  deck.defined.names += pairs.length;
  for (const [name, text] of pairs) definition.parameters.set(name, { text, origin });
  headWords(head).forEach((port, index) => {
    if (internName(definition.ports, port) !== index) refuse("bad-card", `The port ${quoted(port)} is listed twice.`);
  });
}

function sameDefinition(left: Definition, right: Definition): boolean {
  const parts = ({ cards, ports, parameters }: Definition): Uint8Array[] => [
    cards.text.contents(),
    ports.list.text.contents(),
    Buffer.from([...parameters].map(([name, { text }]) => `${name}=${text}`).join(" ")),
  ];
  const others = parts(right);
  return (
    parts(left).every((part, index) => Buffer.compare(part, others[index]) === 0) &&
    [...left.subcircuits].every(([name, inner]) => {
      const other = right.subcircuits.get(name);
      return other !== undefined && sameDefinition(inner, other);
    })
  );
}

export function closeSubcircuit(deck: Deck): void {
  const definition = deck.open;
  deck.open = definition.parent ?? refuse("unmatched-ends", "This .ends has no .subckt above it.");
  const key = definition.name.toLowerCase();
  const known = deck.open.subcircuits.get(key);
  if (!known) deck.open.subcircuits.set(key, definition);
  else if (!sameDefinition(known, definition)) {
    const first = `${known.place.file}:${known.place.line}`;
    const message = `The subcircuit ${quoted(definition.name)} is already defined, differently, at ${first}.`;
    deck.problems.add("error", { code: "conflicting-definition", message, ...definition.place });
  }
}
