import type { Card } from "../card.ts";
import type { Deck } from "../deck.ts";
import { refuseDecimalComma } from "../hierarchy/expression.ts";
import type { Scope } from "../hierarchy/scope.ts";
import { quoted, refuse } from "../problems.ts";

/** Not-a-number and infinity as C, Python and Windows print them. */
const NOT_FINITE = /^[+-]?(nan|inf|infinity|1\.#.*)$/i;

/**
 * The finite value of one of `deck.words`: a number, a parameter or an expression.
 * Without a scope only numbers are known, and the others give NaN: the card has to wait.
 */
export function wordValue(deck: Deck, card: Card, scope: Scope | undefined, index: number): number {
  const value = deck.words.number(index);
  if (Number.isFinite(value)) return value;
  const text = deck.words.text(index);
  if (!Number.isNaN(value) || NOT_FINITE.test(text)) {
    refuse("non-finite-value", `${card.label()} has the value ${quoted(text)}, which is not a finite number.`);
  }
  if (!/^[+-]?[a-z_{'"(]|[*/]/i.test(text)) {
    const hint = /^[\d.]+x/i.test(text) ? "For a million, write meg." : "Write numbers as 1.5, 2e-3, 10m or 4.7kohm.";
    refuse("bad-value", `${card.label()} has the value ${quoted(text)}, which is not a number.`, hint);
  }
  return scope ? deck.evaluator.evaluate(text, scope) : Number.NaN;
}

export function refuseExtraWord(deck: Deck, card: Card, index: number): never {
  const { words } = deck;
  if (words.followsDecimalComma(index)) refuseDecimalComma(words.text(index - 1, index));
  return refuse(
    "unexpected-text",
    `${card.label()} has an unexpected ${quoted(words.text(index))}.`,
    "A unit must touch its number, as in 10k. A comment starts with `;` or `$`.",
  );
}

export function requireNodes(card: Card): void {
  if (card.fieldCount >= 3) return;
  refuse(
    "missing-node",
    `${card.label()} needs two nodes and a value.`,
    "Blanks separate the fields. `;`, and `$` after a blank, start a comment.",
  );
}
