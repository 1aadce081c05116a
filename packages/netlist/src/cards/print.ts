import { GROUND } from "../circuit.ts";
import type { Deck } from "../deck.ts";
import { namedNode } from "../hierarchy/scope.ts";
import { quoted } from "../problems.ts";

/** A function of one or two names, each of which may hold one pair of parentheses. */
const OUTPUT = /(?<!\w)(\w+) ?\(((?:[^()]|\([^()]{0,99}\)){0,4200})\)/g;

/** The nodes whose voltages the `.print` cards ask for, each once. */
export function printedNodes(deck: Deck): number[] {
  const printed = new Set<number>();
  deck.eachCard(deck.prints, (card) => {
    for (const [output, quantity, names] of card.rest().matchAll(OUTPUT)) {
      const [node, reference = GROUND] = names.split(",").map((name) => namedNode(deck, undefined, name.trim()));
      const isVoltage = quantity.toLowerCase() === "v" && reference === GROUND;
      if (isVoltage && node >= 0) printed.add(node);
      else {
        const reason = isVoltage ? "there is no such node" : "only the voltage of one node can be printed";
        deck.warn(card, { code: "ignored-print", message: `${quoted(output)} is not printed: ${reason}.` });
      }
    }
  });
  return [...printed];
}
