import { textOf } from "../bytes.ts";
import type { Card } from "../card.ts";
import { GROUND, type Layout } from "../circuit.ts";
import type { Deck } from "../deck.ts";
import { splitWords } from "../hierarchy/assignments.ts";
import { fullName, namedNode, type Scope } from "../hierarchy/scope.ts";
import { refuse } from "../problems.ts";
import { METRES_PER_MICRON, parseValue } from "../value.ts";

/** How many words come before the optional position: on a subnode, a port and an instance pin. */
const WORDS_BEFORE_POSITION: Readonly<Record<string, number>> = { "*|s": 1, "*|p": 3, "*|i": 5 };

function readNode(deck: Deck, card: Card, scope: Scope | undefined, keyword: string, words: string[]): void {
  const isPin = keyword === "*|i";
  if (words.length < (isPin ? 2 : 1)) refuse("bad-card", `The DSPF line ${card.label()} lacks a name.`);
  const node = namedNode(deck, scope, words[0], card);
  if (isPin) {
    const cell = textOf(Buffer.from(words[1]));
    const instance = fullName(deck, scope, cell, 0, cell.bytes.length);
    deck.pinInstances.add(instance, 0, instance.length);
    deck.pinNodes.push(node);
  }
  if (keyword === "*|p") deck.portNodes.push(node);
  const at = WORDS_BEFORE_POSITION[keyword];
  if (words.length < at + 2) return;
  deck.positions.push(node);
  deck.positions.push(parseValue(words[at]) * METRES_PER_MICRON);
  deck.positions.push(parseValue(words[at + 1]) * METRES_PER_MICRON);
}

/** Reads one of DSPF's `*|` lines. The parasitics themselves are ordinary cards. */
export function readDspf(deck: Deck, card: Card, scope: Scope | undefined): void {
  const keyword = card.field(0).toLowerCase();
  if (keyword === "*|ground_net") {
    for (const name of splitWords(card.rest())) deck.groundNodes.add(namedNode(deck, scope, name, card));
  } else if (keyword in WORDS_BEFORE_POSITION) {
    const groups = card.rest().replace(/^\(|\)$/g, "");
    for (const group of splitWords(groups, /\)\s*\(/)) readNode(deck, card, scope, keyword, splitWords(group));
  }
}

/**
 * `*|GROUND_NET` names the reference that capacitors are drawn to. Unless the netlist wires that node up itself,
 * as it does when the ground net is extracted too, it is tied to node 0.
 */
export function tieGroundNets(deck: Deck): void {
  const floating = deck.groundNodes;
  floating.delete(GROUND);
  if (floating.size === 0) return;
  for (const elements of [deck.resistors, deck.inductors, deck.voltageSources]) {
    const { count, a, b } = elements.finish();
    for (let index = 0; index < count && floating.size > 0; index++) {
      floating.delete(a[index]);
      floating.delete(b[index]);
    }
  }
  const name = textOf(Buffer.from("Rground_net"));
  for (const node of floating) {
    const origin = { file: deck.nodes.file[node], line: deck.nodes.line[node] };
    deck.resistors.add(name, 0, name.bytes.length, node, GROUND, 0, origin);
  }
}

export function finishLayout(deck: Deck): Layout {
  const x = new Float64Array(deck.nodes.table.list.count).fill(Number.NaN);
  const y = x.slice();
  const positions = deck.positions.finish();
  for (let at = 0; at < positions.length; at += 3) {
    x[positions[at]] = positions[at + 1];
    y[positions[at]] = positions[at + 2];
  }
  const pins = { instances: deck.pinInstances.finish(), nodes: new Int32Array(deck.pinNodes.finish()) };
  return { pins, ports: new Int32Array(deck.portNodes.finish()), x, y };
}
