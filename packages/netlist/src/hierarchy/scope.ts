import { type ElementsBuilder, isGround, type NodesBuilder } from "../builder.ts";
import { type ByteList, type Text, textOf } from "../bytes.ts";
import type { Card } from "../card.ts";
import { GROUND } from "../circuit.ts";
import type { NameTable } from "../name-table.ts";
import type { Definition } from "./definitions.ts";

/** One instance of a definition. A card read without a scope is at the top level, with parameters yet unknown. */
export interface Scope {
  readonly definition: Definition;
  readonly caller: Scope | undefined;
  /** The instance's path and a dot, which goes before its own names; empty at the top level. */
  readonly prefix: Text;
  /** The node that each port is wired to; empty at the top level. */
  readonly ports: Int32Array;
  /** How many copies are in parallel. */
  readonly multiplier: number;
  /** The call's overrides, and the parameters worked out so far. */
  readonly values: Map<string, number>;
}

/** The part of a `Deck` that names are resolved in. `name` is scratch space. */
interface Tables {
  readonly nodes: NodesBuilder;
  readonly globals: NameTable;
  readonly name: ByteList;
}

/** A scope whose names are the top level's. */
export function topScope(definition: Definition, caller?: Scope): Scope {
  const prefix = textOf(new Uint8Array(0));
  return { definition, caller, prefix, ports: new Int32Array(0), multiplier: 1, values: new Map() };
}

/** A name with its instance's path, valid until the next call. */
export function fullName(deck: Tables, scope: Scope | undefined, text: Text, start: number, end: number): ByteList {
  const { name } = deck;
  name.length = 0;
  if (scope) name.append(scope.prefix, 0, scope.prefix.bytes.length);
  name.append(text, start, end);
  return name;
}

/**
 * The node that a name means in a scope: node 0, a global, a port, or the instance's own. A new name makes a node, located
 * at `card`. Without a card it gives -1.
 */
function nodeIn(deck: Tables, scope: Scope | undefined, text: Text, start: number, end: number, card?: Card): number {
  if (isGround(text.bytes, start, end)) return GROUND;
  if (!scope?.prefix.bytes.length || deck.globals.find(text, start, end) >= 0) {
    return card ? deck.nodes.intern(text, start, end, card) : deck.nodes.table.find(text, start, end);
  }
  const port = scope.definition.ports.find(text, start, end);
  if (port >= 0) return scope.ports[port];
  const name = fullName(deck, scope, text, start, end);
  return nodeIn(deck, undefined, name, 0, name.length, card);
}

/** As `nodeIn`, for a name given as a string. */
export function namedNode(deck: Tables, scope: Scope | undefined, name: string, card?: Card): number {
  const text = textOf(Buffer.from(name));
  return nodeIn(deck, scope, text, 0, text.bytes.length, card);
}

/** Adds the element that a card's first three fields name and wire. */
export function addElement(
  deck: Tables,
  scope: Scope | undefined,
  card: Card,
  to: ElementsBuilder,
  value: number,
): void {
  const { fields } = card;
  if (scope) {
    const a = nodeIn(deck, scope, card, fields[2], fields[3], card);
    const b = nodeIn(deck, scope, card, fields[4], fields[5], card);
    const name = fullName(deck, scope, card, fields[0], fields[1]);
    to.add(name, 0, name.length, a, b, value, card);
  } else {
    const a = deck.nodes.intern(card, fields[2], fields[3], card);
    const b = deck.nodes.intern(card, fields[4], fields[5], card);
    to.add(card, fields[0], fields[1], a, b, value, card);
  }
}
