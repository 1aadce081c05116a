import type { NumberList } from "../builder.ts";
import type { Card } from "../card.ts";
import type { Deck } from "../deck.ts";
import { refuseDecimalComma } from "../hierarchy/expression.ts";
import type { Scope } from "../hierarchy/scope.ts";
import { refuse } from "../problems.ts";
import { EXPONENTIAL, PULSE, PWL, REPEATING_PWL, SINE } from "../waveforms.ts";
import { wordValue } from "./word-value.ts";
import { AFTER_BLANK, AFTER_COMMA, ENCLOSED, KEY, type Words } from "./words.ts";

/** For each kind of fixed length: its numbers' names, and which of them may not be negative. */
const SIGNATURES: Readonly<Record<number, { names: readonly string[]; unsigned: readonly number[] }>> = {
  [PULSE]: {
    names: ["", "", "delay", "rise time", "fall time", "width", "period", "number of pulses"],
    unsigned: [3, 4, 5, 6, 7],
  },
  [SINE]: { names: ["", "", "frequency", "delay", "damping", "phase"], unsigned: [2, 4] },
  [EXPONENTIAL]: {
    names: ["", "", "rise delay", "rise time constant", "fall delay", "fall time constant"],
    unsigned: [2, 3, 4, 5],
  },
};

/** The kind of waveform that a word starts, or -1. */
export function waveformKind(words: Words, index: number): number {
  if (words.is(index, "pulse")) return PULSE;
  if (words.is(index, "pwl")) return PWL;
  if (words.is(index, "sin") || words.is(index, "sine")) return SINE;
  return words.is(index, "exp") ? EXPONENTIAL : -1;
}

export function badWaveform(card: Card, fault: string, hint?: string): never {
  return refuse("bad-waveform", `The waveform of ${card.label()} ${fault}.`, hint);
}

/** Where a waveform's numbers stop: at the closing parenthesis if they have one, and at a keyword in any case. */
export function listEnd(words: Words, first: number): number {
  const enclosed = words.has(first, ENCLOSED);
  let end = first;
  for (; end < words.count && !words.has(end, KEY); end++) {
    if (enclosed ? !words.has(end, ENCLOSED) : words.is(end, "dc") || words.is(end, "ac")) break;
  }
  return end;
}

/**
 * `0,5` among numbers that blanks separate may be one number or two. It is two if commas alone separate the list,
 * or if the list is a PWL with a comma inside every pair.
 */
function checkCommas(words: Words, first: number, end: number, kind: number): void {
  let suspect = -1;
  let blanks = false;
  let paired = kind === PWL;
  for (let at = first + 1; at < end; at++) {
    const insidePair = (at - first) % 2 === 1;
    if (insidePair && !words.has(at, AFTER_COMMA)) paired = false;
    if (words.has(at, AFTER_BLANK)) blanks = true;
    else if (suspect < 0 && words.followsDecimalComma(at)) suspect = at;
  }
  if (suspect >= 0 && blanks && !paired) refuseDecimalComma(words.text(suspect - 1, suspect));
}

function checkPoints(card: Card, data: NumberList, count: number): void {
  if (count === 0 || count % 2 === 1) badWaveform(card, `has ${count} numbers, not pairs of time and value`);
  const { values, length } = data;
  for (let at = length - count + 2; at < length; at += 2) {
    if (values[at] >= values[at - 2]) continue;
    const hint = "PWL times must not decrease. Write decimals with a point: a comma separates values.";
    badWaveform(card, `goes back in time, from ${values[at - 2]} s to ${values[at]} s`, hint);
  }
}

/** Omitted numbers become 0, which means the default. */
function checkFixed(card: Card, data: NumberList, count: number, kind: number): void {
  const { names, unsigned } = SIGNATURES[kind];
  if (count < 2 || count > names.length) badWaveform(card, `has ${count} numbers, not 2 to ${names.length}`);
  for (let missing = count; missing < names.length; missing++) data.push(0);
  const start = data.length - names.length;
  for (const at of unsigned) if (data.values[start + at] < 0) badWaveform(card, `has a negative ${names[at]}`);
  if (kind === PULSE && !Number.isInteger(data.values[start + 7])) badWaveform(card, "has a fraction of a pulse");
}

/** Pushes the numbers in words `first` up to `end` to the deck's next waveform. False if they need a scope. */
export function readWaveform(
  deck: Deck,
  card: Card,
  scope: Scope | undefined,
  kind: number,
  first: number,
  end: number,
): boolean {
  const { words } = deck;
  const { data } = deck.waveforms;
  if (words.is(first, "file")) badWaveform(card, "is in another file, which is not supported", "Write it inline.");
  checkCommas(words, first, end, kind);
  for (let at = first; at < end; at++) {
    const value = wordValue(deck, card, scope, at);
    if (Number.isNaN(value)) return false;
    data.push(value);
  }
  if (kind === PWL) checkPoints(card, data, end - first);
  else checkFixed(card, data, end - first, kind);
  return true;
}

/** Applies `td=` and `r=` to the PWL that starts at `start`, and returns the kind that it becomes. */
export function delayAndRepeat(card: Card, data: NumberList, start: number, delay: number, repeat: number): number {
  let loop = -1;
  for (let at = start; at < data.length; at += 2) {
    if (loop < 0 && data.values[at] === repeat) loop = at;
    data.values[at] += delay;
  }
  if (repeat < 0) return PWL;
  if (loop < 0 || data.values[loop] === data.values[data.length - 2]) {
    badWaveform(card, `repeats from ${repeat} s, which is not one of its times before the last`);
  }
  data.push(data.values[loop]);
  return REPEATING_PWL;
}
