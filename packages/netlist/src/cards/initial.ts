import type { ElementsBuilder, NumberList } from "../builder.ts";
import type { Card } from "../card.ts";
import { type Circuit, GROUND, type Initial } from "../circuit.ts";
import type { Deck } from "../deck.ts";
import { namedNode } from "../hierarchy/scope.ts";
import { nearestNames } from "../names.ts";
import { didYouMean, quoted, refuse } from "../problems.ts";
import { refuseExtraWord, wordValue } from "./word-value.ts";
import { ENCLOSED, KEY } from "./words.ts";

export function setsVoltages(card: Card): boolean {
  return /^\.(ic|dcvolt|nodeset)$/i.test(card.field(0));
}

function refuseNode(deck: Deck, card: Card, name: string, isFirst: boolean): never {
  const near = isFirst ? nearestNames(deck.nodes.table.list.finish(), name) : [];
  return refuse(
    "unknown-node",
    `${card.label()} sets the voltage of ${quoted(name)}, and there is no such node.`,
    didYouMean(near) ?? "Name a node inside a subcircuit by its path, as in Xpkg.mid.",
  );
}

/** As in ngspice, a node's last value holds, and `.ic` overrides `.nodeset`, which counts only with `uic`. */
function initialVoltages(deck: Deck): Initial[] {
  const [stated, guessed] = [new Map<number, Initial>(), new Map<number, Initial>()];
  let unknown = 0;
  deck.eachCard(deck.deferred, (card, rank) => {
    const isGuess = card.field(0).toLowerCase() === ".nodeset";
    if (!setsVoltages(card) || (isGuess && !deck.tran?.uic)) return;
    const scope = deck.deferredScopes[rank];
    const words = deck.words.split(card, card.fields[1]);
    for (let at = 0; at < words.count; at += 2) {
      if (words.followsDecimalComma(at)) refuseExtraWord(deck, card, at);
      const isCall = words.is(at, "v") && words.has(at + 1, ENCLOSED);
      if (isCall) at++;
      if (!(isCall || words.has(at, KEY)) || at + 1 === words.count || words.has(at + 1, ENCLOSED | KEY)) {
        const hint = "Each voltage is that of one node. An inductor's current goes on its own card, as ic=.";
        refuse("bad-card", `Expected \`${card.label()} v(node)=value\`.`, hint);
      }
      const index = namedNode(deck, scope, words.text(at));
      if (index < 0) refuseNode(deck, card, words.text(at), unknown++ === 0);
      const value = wordValue(deck, card, scope, at + 1);
      if (index === GROUND) continue;
      (isGuess ? guessed : stated).set(index, { index, value, file: deck.files[card.file].path, line: card.line });
    }
  });
  return [...new Map([...guessed, ...stated]).values()];
}

function elementInitials(deck: Deck, from: ElementsBuilder, pairs: NumberList): Initial[] {
  const { file, line } = from.finish();
  return Array.from({ length: pairs.length / 2 }, (_, at) => {
    const index = pairs.values[2 * at];
    return { index, value: pairs.values[2 * at + 1], file: deck.files[file[index]].path, line: line[index] };
  });
}

export function finishInitial(deck: Deck): Pick<Circuit, "initial"> {
  const initial = {
    nodes: initialVoltages(deck),
    capacitors: elementInitials(deck, deck.capacitors, deck.capacitorVolts),
    inductors: elementInitials(deck, deck.inductors, deck.inductorAmperes),
  };
  return Object.values(initial).some((list) => list.length > 0) ? { initial } : {};
}
