import { DOT, STAR } from "../bytes.ts";
import type { Card } from "../card.ts";
import type { Deck } from "../deck.ts";
import { addElement, type Scope } from "../hierarchy/scope.ts";
import { quoted, refuse } from "../problems.ts";
import { readCoupling } from "./coupling.ts";
import { readDspf } from "./dspf.ts";
import {
  LETTER_C,
  LETTER_I,
  LETTER_K,
  LETTER_L,
  LETTER_R,
  LETTER_V,
  LETTER_X,
  UNSUPPORTED_ELEMENTS,
} from "./letters.ts";
import { CAPACITOR, INDUCTOR, RESISTOR, readPassive } from "./passive.ts";
import { readSource } from "./source.ts";

function refuseElement(card: Card): never {
  const device = UNSUPPORTED_ELEMENTS[String.fromCharCode(card.letter())];
  if (device && card.fieldCount >= 3) {
    refuse(
      "unsupported-element",
      `${card.label()} is ${device}, which gridgate cannot analyse.`,
      "A grid holds R, L, C, K, V and I. Model a load as a current source and a closed switch as a resistor.",
    );
  }
  return refuse(
    "unknown-card",
    `A line starts with ${quoted(card.field(0))}, which is no element or dot card.`,
    "Start a comment with `*` and a continuation line with `+`.",
  );
}

/** Reads any card that adds to the circuit. Returns false, having added nothing, if it needs a scope and has none. */
export function readElement(deck: Deck, card: Card, scope: Scope | undefined): boolean {
  switch (card.letter()) {
    case LETTER_R:
      return readPassive(deck, card, scope, RESISTOR, deck.resistors);
    case LETTER_C:
      return readPassive(deck, card, scope, CAPACITOR, deck.capacitors);
    case LETTER_L:
      return readPassive(deck, card, scope, INDUCTOR, deck.inductors);
    case LETTER_I:
    case LETTER_V:
      return readSource(deck, card, scope);
    case LETTER_K:
      return readCoupling(deck, card, scope);
    case LETTER_X:
      return false;
    case STAR:
      readDspf(deck, card, scope);
      return true;
    case DOT:
      if (scope && card.field(0).toLowerCase() !== ".connect") {
        deck.deferred.add(card);
        deck.deferredScopes.push(scope);
      } else if (card.fieldCount === 3) addElement(deck, scope, card, deck.resistors, 0);
      else refuse("bad-card", "Expected `.connect node node`.");
      return true;
    default:
      return refuseElement(card);
  }
}

/** Takes a card as it is met: into the circuit if it can be, and otherwise into the open definition. */
export function acceptElement(deck: Deck, card: Card): void {
  const { open } = deck;
  open.elementCount++;
  if (open !== deck.top || !readElement(deck, card, undefined)) open.cards.add(card);
}
