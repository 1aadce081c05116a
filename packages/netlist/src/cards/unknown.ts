import { distance } from "fastest-levenshtein";
import type { Deck } from "../deck.ts";
import { splitWords } from "../hierarchy/assignments.ts";
import { namedNode, type Scope } from "../hierarchy/scope.ts";
import { findName } from "../names.ts";
import { quoted, refuse } from "../problems.ts";
import { setsVoltages } from "./initial.ts";

/** The cards that build the circuit or set its conditions. */
const KEYWORDS = ".include .lib .param .func .subckt .ends .model .global .connect .tran .temp .option .alter".split(
  " ",
);
const FILE_NAME = /[\w)\]]\.[a-z]\w*$/i;
const HINT =
  "Write what it does with the cards that are supported. If it does not change the circuit, start it with `*`.";

function isTypoOf(keyword: string, known: string): boolean {
  const isCut = keyword.length > 3 && (known.startsWith(keyword) || keyword.startsWith(known));
  const isSwapped = [...keyword].sort().join("") === [...known].sort().join("");
  return isCut || isSwapped || distance(keyword, known) <= (known.length > 6 ? 2 : 1);
}

/** Tells whether a word is the name of anything that a card could change or bring in. */
function nameTest(deck: Deck): (word: string, scope: Scope) => boolean {
  const kinds = [deck.resistors, deck.capacitors, deck.inductors, deck.voltageSources, deck.currentSources];
  const elements = kinds.map(({ names }) => names.finish());
  return (word, scope) => {
    const key = word.toLowerCase();
    const { parameters, models, subcircuits } = scope.definition;
    if (FILE_NAME.test(word) || key === "temp" || namedNode(deck, scope, word) > 0) return true;
    if ([parameters, models, subcircuits].some((table) => table.has(key))) return true;
    const names = elements["rclvi".indexOf(key[0])];
    return names !== undefined && findName(names, `${scope.prefix.bytes}${word}`) >= 0;
  };
}

/** A dot card that is not known is passed over only if it has no way to reach the circuit. */
export function checkUnknownCards(deck: Deck): void {
  const isName = nameTest(deck);
  deck.eachCard(deck.deferred, (card, rank) => {
    if (setsVoltages(card)) return;
    const keyword = card.field(0).toLowerCase();
    const meant = KEYWORDS.find((known) => isTypoOf(keyword, known));
    if (meant) refuse("unsupported-card", `The card ${card.label()} is not known.`, `Did you mean ${quoted(meant)}?`);
    const named = splitWords(card.rest(), /[\s,=(){}'"]+/).find((word) => isName(word, deck.deferredScopes[rank]));
    if (named) {
      const message = `The card ${card.label()} is not known, and it names ${quoted(named)}, so it may change the circuit.`;
      refuse("unsupported-card", message, HINT);
    }
    const message = `The card ${card.label()} is not known. It names nothing in the circuit, and is passed over.`;
    deck.warn(card, { code: "ignored-card", message });
  });
}
