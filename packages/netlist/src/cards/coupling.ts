import type { ByteList } from "../bytes.ts";
import type { Card } from "../card.ts";
import type { Deck } from "../deck.ts";
import { fullName, type Scope } from "../hierarchy/scope.ts";
import { refuse } from "../problems.ts";
import { refuseExtraWord, wordValue } from "./word-value.ts";
import { KEY } from "./words.ts";

/** Reads `Kname L1 L2 k`. Returns false, having added nothing, if it needs a scope and has none. */
export function readCoupling(deck: Deck, card: Card, scope: Scope | undefined): boolean {
  const { fields } = card;
  if (card.fieldCount < 4) refuse("missing-value", `${card.label()} needs two inductors and a coupling coefficient.`);
  const words = deck.words.split(card, fields[5]);
  const at = words.has(0, KEY) && (words.is(0, "k") || words.is(0, "coefficient")) ? 1 : 0;
  if (words.count === 0) refuse("missing-value", `${card.label()} has no coupling coefficient.`);
  if (words.count > at + 1) refuseExtraWord(deck, card, at + 1);
  const value = wordValue(deck, card, scope, at);
  if (Number.isNaN(value)) return false;
  if (Math.abs(value) >= 1) {
    refuse(
      "non-passive-coupling",
      `${card.label()} has a coupling coefficient of ${value}.`,
      "It must lie strictly between -1 and 1.",
    );
  }
  const named = (field: number): ByteList => fullName(deck, scope, card, fields[2 * field], fields[2 * field + 1]);
  const [a, b] = [1, 2].map((field) => {
    const inductor = named(field);
    return deck.coupledNames.add(inductor, 0, inductor.length);
  });
  const name = named(0);
  deck.couplings.add(name, 0, name.length, a, b, value, card);
  if (scope && scope.multiplier !== 1) deck.couplingCopies.set(deck.couplings.names.count - 1, scope.multiplier);
  return true;
}
