import { Card } from "../card.ts";
import { LETTER_X } from "../cards/letters.ts";
import type { Deck } from "../deck.ts";
import { formatBytes, formatCount, LIMITS } from "../limits.ts";
import { clipped, placed, Refusal, refuse } from "../problems.ts";
import { readCall } from "./call.ts";
import { type Definition, tooDeep } from "./definitions.ts";

/** What one instance of a definition expands to. */
export interface Size {
  cards: number;
  textBytes: number;
  /** The bytes that instance paths add to the names. */
  pathBytes: number;
  depth: number;
}

/** A card that cannot be read calls nothing here; expanding it reports why. */
export function calleeOf(card: Card, within: Definition): Definition | undefined {
  try {
    return card.letter() === LETTER_X ? readCall(card, within).callee : undefined;
  } catch (thrown) {
    if (thrown instanceof Refusal) return undefined;
    throw thrown;
  }
}

function checkSize(size: Size): void {
  if (size.depth > LIMITS.subcircuitDepth) throw tooDeep();
  const hint = "Look for calls that multiply level after level. Identical copies in parallel can use m=.";
  if (size.cards > LIMITS.expandedCards) {
    refuse("expansion-limit", `Subcircuits expand to more than ${formatCount(LIMITS.expandedCards)} cards.`, hint);
  }
  if (size.textBytes > LIMITS.circuitBytes || size.pathBytes > LIMITS.storedBytes) {
    const limits = `${formatBytes(LIMITS.circuitBytes)} of text or ${formatBytes(LIMITS.storedBytes)} of names`;
    refuse("expansion-limit", `Subcircuits expand to more than ${limits}.`, hint);
  }
}

/**
 * Sizes a definition and all that it calls, each once, so that recursion and runaway expansion are refused before
 * any memory is spent on them. Marks the definitions that are called.
 */
export function measure(deck: Deck, path: readonly Definition[], sizes: Map<Definition, Size>): Size {
  const definition = path[path.length - 1];
  const known = sizes.get(definition);
  if (known) return known;
  const { cards } = definition;
  const size = { cards: cards.count, textBytes: cards.text.length, pathBytes: 0, depth: 0 };
  const card = new Card();
  for (let index = 0; index < cards.count; index++) {
    const callee = calleeOf(cards.load(index, card), definition);
    if (!callee) continue;
    callee.called = true;
    try {
      if (path.includes(callee)) {
        const cycle = [...path.slice(path.indexOf(callee)), callee].map(({ name }) => clipped(name)).join(" -> ");
        refuse("subcircuit-cycle", `A subcircuit calls itself: ${cycle}.`);
      }
      if (path.length > LIMITS.subcircuitDepth) throw tooDeep();
      const inner = measure(deck, [...path, callee], sizes);
      size.cards += inner.cards;
      size.textBytes += inner.textBytes;
      size.pathBytes += inner.pathBytes + inner.cards * (card.fields[1] - card.fields[0] + 1);
      size.depth = Math.max(size.depth, inner.depth + 1);
      checkSize(size);
    } catch (thrown) {
      throw placed(thrown, deck.placeOf(card));
    }
  }
  sizes.set(definition, size);
  return size;
}
