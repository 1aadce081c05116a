import type { Card } from "../card.ts";
import type { Deck } from "../deck.ts";
import {
  closeSubcircuit,
  defineFunction,
  defineGlobals,
  defineModel,
  defineParameters,
  openSubcircuit,
} from "../hierarchy/define.ts";
import { refuse } from "../problems.ts";
import { acceptElement } from "./element.ts";

/** `origin` is which of the circuit's top-level files the card came through. */
type Directive = (deck: Deck, card: Card, origin: number) => void;

function keepSetting(deck: Deck, card: Card): void {
  if (deck.open !== deck.top && /^\.temp$/i.test(card.field(0))) {
    refuse(
      "unsupported-card",
      "Simulators disagree on a .temp inside a subcircuit.",
      "Move it out, or give the elements temp=.",
    );
  }
  deck.settings.add(card);
}

function refuseDirective(_deck: Deck, card: Card): never {
  return refuse(
    "unsupported-card",
    `${card.label()} can change the circuit, and is not supported.`,
    "Write the one circuit to check. For variants, list each as a grid of its own.",
  );
}

function each(keywords: string, directive: Directive): [string, Directive][] {
  return keywords.split(" ").map((keyword) => [`.${keyword}`, directive]);
}

const DIRECTIVES = new Map<string, Directive>([
  ...each("subckt macro", openSubcircuit),
  ...each("ends eom", closeSubcircuit),
  ...each("param params parameter parameters", defineParameters),
  ...each("func", defineFunction),
  ...each("model", defineModel),
  ...each("global", defineGlobals),
  ...each("connect", acceptElement),
  ...each("tran temp opt opti option options", keepSetting),
  ...each("print", (deck, card) => deck.prints.add(card)),
  ...each("if elseif else endif alter step data del alias malias hdl vec load stim", refuseDirective),
  ...each("dspf_include spef_include ba_file scale stimulus mc modif equiv", refuseDirective),
  // Other analyses, output requests and solver hints: none of them changes the circuit.
  ...each("op dc ac noise tf pz sens disto four fft pss sp title width save probe plot graph meas measure", () => {}),
  ...each("lin net lprobe fourier extract wave biaschk csparam backanno protect unprotect prot unprot", () => {}),
]);

/** Reads a dot card, except those that steer the reading of files. `.ic` and unknown cards are stored for later. */
export function readDirective(deck: Deck, card: Card, keyword: string, origin: number): void {
  const directive = DIRECTIVES.get(keyword);
  if (directive) directive(deck, card, origin);
  else if (/^\.\d/.test(keyword)) refuse("unknown-card", "A line starts with a number.", "Continue a card with `+`.");
  else deck.open.cards.add(card);
}
