import { Card } from "../card.ts";
import { readElement } from "../cards/element.ts";
import { LETTER_X } from "../cards/letters.ts";
import type { Deck } from "../deck.ts";
import { combined } from "../memory/counts.ts";
import { expansionCounts } from "../memory/expansion.ts";
import { enterCall } from "./call.ts";
import type { Definition } from "./definitions.ts";
import { measure, type Size } from "./measure.ts";
import { type Scope, topScope } from "./scope.ts";

const CARDS_BETWEEN_PAUSES = 1 << 16;
/** Long cards and expressions make a card thousands of times slower, so the clock counts too. */
const [CARDS_BETWEEN_LOOKS, MILLISECONDS_BETWEEN_PAUSES] = [32, 200];
/** Where each card is used this many times, counting them first takes next to none of the time. */
const WORTH_COUNTING = 8;

/** Reads a scope's stored cards and those of every instance below it. Yields now and then, so it can be cancelled. */
function* expandScope(deck: Deck, root: Scope): Generator<void> {
  const card = new Card();
  const frames = [{ scope: root, next: 0 }];
  let lastPause = performance.now();
  for (let done = 1; frames.length > 0; done++) {
    const isLate = done % CARDS_BETWEEN_LOOKS === 0 && performance.now() - lastPause > MILLISECONDS_BETWEEN_PAUSES;
    if (isLate || done % CARDS_BETWEEN_PAUSES === 0) {
      yield;
      lastPause = performance.now();
    }
    const frame = frames[frames.length - 1];
    const { cards } = frame.scope.definition;
    if (frame.next === cards.count) {
      frames.pop();
      continue;
    }
    cards.load(frame.next++, card);
    try {
      if (card.letter() === LETTER_X) {
        const scope = enterCall(deck, card, frame.scope);
        if (scope) frames.push({ scope, next: 0 });
      } else readElement(deck, card, frame.scope);
    } catch (thrown) {
      deck.reject(card, thrown);
    }
  }
}

/** Flattens the hierarchy. A DSPF file's subcircuit that nothing calls is the design itself, so it is read too. */
export function* expand(deck: Deck, top: Scope): Generator<void> {
  const sizes = new Map<Definition, Size>();
  const extracted = [...deck.top.subcircuits.values()].filter((definition) => definition.extracted);
  for (const definition of [deck.top, ...extracted]) measure(deck, [definition], sizes);
  const written = [...sizes.keys()].reduce((sum, { cards }) => sum + cards.count, 0);
  if ((sizes.get(deck.top)?.cards ?? 0) > CARDS_BETWEEN_PAUSES + WORTH_COUNTING * written) {
    deck.expected = combined(deck.counts(), expansionCounts(deck, deck.top), (read, more) => read + more);
    yield;
  }
  yield* expandScope(deck, top);
  for (const design of extracted) if (!design.called) yield* expandScope(deck, topScope(design, top));
}
