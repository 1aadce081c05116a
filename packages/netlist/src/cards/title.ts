import { isGround } from "../builder.ts";
import { isLetter } from "../bytes.ts";
import type { Card } from "../card.ts";
import type { Deck } from "../deck.ts";
import { headWords } from "../hierarchy/assignments.ts";
import { enterCall } from "../hierarchy/call.ts";
import { findDefined } from "../hierarchy/definitions.ts";
import type { Scope } from "../hierarchy/scope.ts";
import { findName } from "../names.ts";
import { Refusal, refuse } from "../problems.ts";
import { readElement } from "./element.ts";
import { LETTER_K, LETTER_X } from "./letters.ts";

const VALUE = /^([+-]?\.?\d|[{']|(dc|ac|pulse|pwl|sine?|exp)\b|\w+=)/i;

export function hasElementShape(card: Card): boolean {
  return /^[rlcvi]/i.test(card.field(0)) && VALUE.test(card.field(3));
}

/**
 * SPICE takes a file's first line as its title, but some writers put a card there. This says whether the line is
 * plainly a card. If not, the rest of the circuit decides: "Voltage drop test 1" has a card's shape, but no such nodes.
 */
export function isPlainlyCard(card: Card): boolean {
  const isNode = (field: number): boolean => /^(0|gnd|n\d+|\w*_\w*\d)$/i.test(card.field(field));
  return hasElementShape(card) && (/^.\d*$/.test(card.field(0)) || isNode(1) || isNode(2));
}

function isCall(deck: Deck, card: Card): boolean {
  if (card.letter() !== LETTER_X) return false;
  if (/^x\d+$/i.test(card.field(0))) return true;
  return headWords(card.rest()).some((word) => findDefined(deck.top, "subcircuits", word.toLowerCase()));
}

/** Before expansion: a first line that calls a defined subcircuit is a card. */
export function acceptTitleCalls(deck: Deck): void {
  deck.eachCard(deck.titles, (card) => {
    if (isCall(deck, card)) deck.top.cards.add(card);
  });
}

/** How many of the card's two ends the rest of the circuit has. */
function knownEnds(deck: Deck, card: Card): number {
  return [1, 2].filter((field) => {
    if (field >= card.fieldCount) return false;
    if (card.letter() === LETTER_K) return findName(deck.inductors.names.finish(), card.field(field)) >= 0;
    const [start, end] = card.fields.subarray(2 * field);
    return isGround(card.bytes, start, end) || deck.nodes.table.find(card, start, end) >= 0;
  }).length;
}

function readAsCard(deck: Deck, card: Card, top: Scope): void {
  try {
    if (card.letter() === LETTER_X) enterCall(deck, card, top);
    else readElement(deck, card, top);
  } catch (thrown) {
    if (!(thrown instanceof Refusal)) throw thrown;
    refuse(thrown.problem.code, thrown.problem.message, "If this line is the title, start it with `*`.");
  }
}

/** After expansion: a first line that names the circuit's nodes is read as a card, even if it has errors. */
export function readTitleElements(deck: Deck, top: Scope): void {
  deck.eachCard(deck.titles, (card) => {
    if (!isLetter(card.letter()) || isCall(deck, card)) return;
    const known = knownEnds(deck, card);
    const shaped = hasElementShape(card);
    const numbered = /^[a-z]\d+$|_/i.test(card.field(0));
    const isCard = known >= (shaped || numbered ? 1 : 2);
    if (isCard) readAsCard(deck, card, top);
    if (!shaped || known === 2 || (isCard && numbered)) return;
    deck.warn(card, {
      code: "ambiguous-title",
      message: isCard
        ? "The first line is read as a card, though nothing else uses one of its nodes."
        : "The first line is read as a title. It has the shape of a card, but nothing else uses its nodes.",
      hint: "Start a title with `*`. If it is a card, put a comment line above it.",
    });
  });
}
