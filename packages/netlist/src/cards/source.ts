import { SLASH, spells } from "../bytes.ts";
import type { Card } from "../card.ts";
import { GROUND } from "../circuit.ts";
import type { Deck } from "../deck.ts";
import { checkMultiplier } from "../hierarchy/call.ts";
import { addElement, fullName, type Scope } from "../hierarchy/scope.ts";
import { quoted, refuse } from "../problems.ts";
import { readValue } from "../value.ts";
import { PULSE, PWL, scaleLevels } from "../waveforms.ts";
import { LETTER_I } from "./letters.ts";
import { badWaveform, delayAndRepeat, listEnd, readWaveform, waveformKind } from "./waveform.ts";
import { refuseExtraWord, requireNodes, wordValue } from "./word-value.ts";
import { KEY, type Words } from "./words.ts";

const UNSUPPORTED_WAVEFORMS = ["sffm", "am", "trnoise", "trrandom", "external", "pat", "pl", "lfsr", "pwlz"];
/** Each is followed by up to two values that only small-signal analyses use. */
const SMALL_SIGNAL = ["ac", "distof1", "distof2"];

/** What a source card says. NaN stands for a value that needs a scope. */
interface Written {
  dc: number | undefined;
  smallSignal: boolean;
  /** The waveform's kind, or -1; its numbers are in the deck's next waveform. */
  kind: number;
  numbers: number;
  copies: number;
  delay: number;
  /** The time that a PWL repeats from, or -1. */
  repeat: number;
}

function isSmallSignal(words: Words, at: number): boolean {
  return SMALL_SIGNAL.some((keyword) => words.is(at, keyword));
}

function isValue(words: Words, at: number): boolean {
  if (at >= words.count || words.has(at, KEY)) return false;
  if (!Number.isNaN(words.number(at))) return true;
  if (UNSUPPORTED_WAVEFORMS.some((keyword) => words.is(at, keyword))) {
    const message = `The ${quoted(words.text(at))} waveform is not supported.`;
    refuse("unsupported-waveform", message, "Use DC, PULSE, PWL, SIN or EXP.");
  }
  return waveformKind(words, at) < 0 && !words.is(at, "dc") && !isSmallSignal(words, at);
}

function readKey(deck: Deck, card: Card, scope: Scope | undefined, at: number, written: Written): void {
  const { words } = deck;
  if (words.is(at, "m")) written.copies = wordValue(deck, card, scope, at + 1);
  else if (written.kind === PWL && words.is(at, "td")) written.delay = wordValue(deck, card, scope, at + 1);
  else if (written.kind === PWL && words.is(at, "r")) written.repeat = wordValue(deck, card, scope, at + 1);
  else if (!/^(x|y|layer|lvl|acmag|acphase)$/i.test(words.text(at))) {
    refuse(
      "unsupported-parameter",
      `The parameter ${quoted(words.text(at))} of ${card.label()} may change the source, and is not supported.`,
      "Remove it, or put it in a comment after `$`.",
    );
  }
}

/** Nothing if the card needs a scope and has none. */
function readWritten(deck: Deck, card: Card, scope: Scope | undefined): Written | undefined {
  const words = deck.words.split(card, card.fields[5]);
  const written: Written = { dc: undefined, smallSignal: false, kind: -1, numbers: 0, copies: 1, delay: 0, repeat: -1 };
  for (let at = 0; at < words.count; ) {
    const kind = waveformKind(words, at);
    if (kind >= 0) {
      if (written.kind >= 0) badWaveform(card, "is given twice");
      const end = listEnd(words, at + 1);
      if (!readWaveform(deck, card, scope, kind, at + 1, end)) return undefined;
      written.kind = kind;
      written.numbers = end - at - 1;
      at = end;
    } else if (words.is(at, "dc") && written.dc === undefined) {
      if (isValue(words, ++at)) written.dc = wordValue(deck, card, scope, at++);
    } else if (isSmallSignal(words, at)) {
      written.smallSignal = true;
      const last = at + 2;
      for (at++; at <= last && isValue(words, at); ) at++;
    } else if (words.has(at, KEY)) {
      readKey(deck, card, scope, at, written);
      at += 2;
    } else if (isValue(words, at) && at === 0) written.dc = wordValue(deck, card, scope, at++);
    else refuseExtraWord(deck, card, at);
  }
  return Number.isNaN((written.dc ?? 0) + written.copies + written.delay + written.repeat) ? undefined : written;
}

/** The value of a card that is just `1m` or `DC 1m`; otherwise NaN. */
function plainValue({ bytes, fields, fieldCount, end }: Card): number {
  if (fieldCount === 4) return readValue(bytes, fields[6], end);
  return fieldCount === 5 && spells(bytes, fields[6], fields[7], "dc")
    ? readValue(bytes, fields[7] + 1, end)
    : Number.NaN;
}

function addSource(deck: Deck, card: Card, scope: Scope | undefined, value: number, waveform: number): void {
  if (Math.abs(value) === Number.POSITIVE_INFINITY) {
    refuse("non-finite-value", `The value of ${card.label()} comes to ${value}.`);
  }
  if (card.letter() !== LETTER_I) {
    addElement(deck, scope, card, deck.voltageSources, value);
    deck.voltageWaveforms.push(waveform);
    return;
  }
  addElement(deck, scope, card, deck.currentSources, value);
  deck.currentWaveforms.push(waveform);
  const { note } = card;
  let slash = note.length - 1;
  while (slash > 0 && note.bytes[slash] !== SLASH) slash--;
  const end = slash > 0 ? slash : note.length;
  const instance = scope && end > 0 ? fullName(deck, scope, note, 0, end) : note;
  deck.instances.add(instance, 0, instance === note ? end : instance.length);
  if (slash > 0 && !deck.sinkPins.has(card.file)) {
    const { a, b, count } = deck.currentSources.finish();
    const node = b[count - 1] === GROUND ? a[count - 1] : GROUND;
    deck.sinkPins.set(card.file, { node, name: note.bytes.toString("utf8", slash + 1, note.length) });
  }
}

function closeWaveform(deck: Deck, card: Card, written: Written, start: number, factor: number): number {
  const { data } = deck.waveforms;
  if (written.kind === PULSE && written.numbers > 5 && data.values[start + 5] === 0) {
    deck.warn(card, {
      code: "zero-pulse-width",
      message: `The pulse of ${card.label()} has a width of 0, which ngspice and gridgate read as "never falls".`,
      hint: "For a triangle, write a tiny width such as 1f.",
    });
  }
  const kind = written.kind === PWL ? delayAndRepeat(card, data, start, written.delay, written.repeat) : written.kind;
  if (factor !== 1) scaleLevels(kind, data.values, start, data.length, factor);
  return deck.waveforms.close(kind);
}

/**
 * Reads a V or I card. Returns false, having added nothing, if it needs a scope and has none.
 * A source with a waveform and no DC value gets NaN, until `.tran` has settled the waveform's defaults.
 */
export function readSource(deck: Deck, card: Card, scope: Scope | undefined): boolean {
  const isCurrent = card.letter() === LETTER_I;
  const multiplier = scope?.multiplier ?? 1;
  const plain = plainValue(card);
  if (Number.isFinite(plain)) {
    addSource(deck, card, scope, isCurrent ? plain * multiplier : plain, -1);
    return true;
  }
  requireNodes(card);
  deck.waveforms.discard();
  const start = deck.waveforms.data.length;
  const written = readWritten(deck, card, scope);
  if (!written) return false;
  const copies = checkMultiplier(card, written.copies) * multiplier;
  const factor = isCurrent ? copies : 1;
  if (written.kind >= 0) {
    const waveform = closeWaveform(deck, card, written, start, factor);
    addSource(deck, card, scope, (written.dc ?? Number.NaN) * factor, waveform);
  } else if (written.dc !== undefined || (isCurrent && written.smallSignal)) {
    addSource(deck, card, scope, (written.dc ?? 0) * factor, -1);
  } else {
    const [noun, hint] = isCurrent
      ? ["Current", "Write its current after the nodes."]
      : ["Voltage", "Write its voltage after the nodes: 0 for a ground pad or a via."];
    refuse("missing-value", `${noun} source ${card.label()} has no value.`, hint);
  }
  return true;
}
