import type { Card } from "../card.ts";
import type { Deck } from "../deck.ts";
import { quoted, refuse } from "../problems.ts";

const CHANGE = /^(alter(mod|param)?\s|circbyline\s|(set|options?)\s.*\b(temp|tnom|rshunt|cshunt|rseries)\s*=)/i;
const PLAIN_TRAN = /^tran(\s+[\d.][\w.+-]*){2,4}(\s+uic)?$/i;

function refuseCommand(command: string): never {
  return refuse(
    "unsupported-card",
    `The command ${quoted(command)} changes the circuit, and commands are not run.`,
    "Write the one circuit to check with cards, and remove the command. For variants, list each as a grid of its own.",
  );
}

/** ngspice runs what follows `*#` as a command. */
export function checkCommentCommand(command: string): void {
  if (CHANGE.test(command)) refuseCommand(command);
}

/** Reads a line of a `.control` block. A `tran` with plain numbers counts as the card of that name. */
export function readCommand(deck: Deck, card: Card): void {
  const command = `${card.field(0)} ${card.rest()}`;
  if (PLAIN_TRAN.test(command)) deck.settings.add(card);
  else if (CHANGE.test(command) || /^(source\s|tran\s.*\buic\b)/i.test(command)) refuseCommand(command);
}
