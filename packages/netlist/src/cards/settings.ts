import type { Card } from "../card.ts";
import type { Deck } from "../deck.ts";
import type { Scope } from "../hierarchy/scope.ts";
import { refuse } from "../problems.ts";
import { readOptions, setTemperature } from "./options.ts";
import { refuseExtraWord, wordValue } from "./word-value.ts";
import { KEY } from "./words.ts";

/** `.tran step stop [start [maximum step]] [uic]`. Of several, the longest holds. */
function readTran(deck: Deck, card: Card, top: Scope): void {
  const { words } = deck;
  const times: number[] = [];
  let uic = false;
  for (let at = 0; at < words.count; at++) {
    if (words.is(at, "uic")) uic = true;
    else if (words.is(at, "start") && words.has(at, KEY)) at++;
    else if (times.length === 4 || words.has(at, KEY) || words.followsDecimalComma(at)) refuseExtraWord(deck, card, at);
    else times.push(wordValue(deck, card, top, at));
  }
  const [step, stop, start = 0] = times;
  if (!(step >= 0 && stop > 0 && start < stop) || (step === 0 && !(times[3] > 0))) {
    refuse("bad-tran", "The .tran card needs a step and a stop time above 0.", "For example: .tran 10p 5n");
  }
  const tran = { step: step || times[3], stop, ...(uic && { uic: true as const }) };
  if (deck.tran && deck.tran.uic !== tran.uic) {
    refuse("bad-tran", "One .tran card has uic and another has not, so they start differently.", "Keep one.");
  }
  if (deck.tran && (deck.tran.step !== tran.step || deck.tran.stop !== stop)) {
    deck.warn(card, { code: "several-tran", message: "The .tran cards differ; the one that stops last is used." });
  }
  if (deck.tran && deck.tran.step !== tran.step) deck.severalSteps = true;
  if (!deck.tran || stop > deck.tran.stop) deck.tran = tran;
}

/** Reads a `.tran`, `.temp` or `.options` card, once the parameters are known. */
export function readSetting(deck: Deck, card: Card, top: Scope): void {
  const words = deck.words.split(card, card.fields[1]);
  const keyword = card.field(0).toLowerCase();
  if (keyword.endsWith("tran")) readTran(deck, card, top);
  else if (keyword !== ".temp") readOptions(deck, card, top);
  else for (let at = 0; at < words.count; at++) setTemperature(deck, wordValue(deck, card, top, at));
}
