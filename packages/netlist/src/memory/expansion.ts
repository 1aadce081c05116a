import { isGround } from "../builder.ts";
import { Card } from "../card.ts";
import type { Deck } from "../deck.ts";
import type { Definition } from "../hierarchy/definitions.ts";
import { calleeOf } from "../hierarchy/measure.ts";
import { NameTable } from "../name-table.ts";
import { type Counts, combined, countElement, NO_COUNTS } from "./counts.ts";

/** What one instance of a definition adds to the circuit, without expanding it. `measure` must have accepted it. */
export function expansionCounts(deck: Deck, definition: Definition, known = new Map<Definition, Counts>()): Counts {
  let counts = { ...NO_COUNTS };
  const own = new NameTable();
  const card = new Card();
  const { fields } = card;
  for (let index = 0; index < definition.cards.count; index++) {
    const callee = calleeOf(definition.cards.load(index, card), definition);
    if (callee) {
      const inner = known.get(callee) ?? expansionCounts(deck, callee, known);
      const path = fields[1] - fields[0] + 1;
      counts = combined(counts, inner, (sum, more) => sum + more);
      counts.nameBytes += path * inner.elements;
      counts.nodeNameBytes += path * inner.nodes;
    } else if (countElement(counts, card, 1) && definition !== deck.top) {
      for (const at of [2, 4]) {
        const [start, end] = [fields[at], fields[at + 1]];
        const isShared = [definition.ports, deck.globals].some((table) => table.find(card, start, end) >= 0);
        if (!isShared && !isGround(card.bytes, start, end)) own.intern(card, start, end);
      }
    }
  }
  counts.nodes += own.list.count;
  counts.nodeNameBytes += own.list.text.length;
  known.set(definition, counts);
  return counts;
}
