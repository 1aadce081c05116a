import type { ElementsBuilder } from "../builder.ts";
import { EQUALS, LOWER } from "../bytes.ts";
import type { Card } from "../card.ts";
import type { Deck } from "../deck.ts";
import { checkMultiplier } from "../hierarchy/call.ts";
import { findDefined, type Model } from "../hierarchy/definitions.ts";
import { addElement, type Scope } from "../hierarchy/scope.ts";
import { quoted, refuse } from "../problems.ts";
import { checkModel, modelValue, temperatureFactor, temperatureRise } from "./model.ts";
import { refuseExtraWord, requireNodes, wordValue } from "./word-value.ts";
import { cardValue, KEY } from "./words.ts";

export interface PassiveKind {
  readonly letter: string;
  readonly noun: string;
  readonly quantity: string;
  /** The keys that give the value. */
  readonly keys: readonly string[];
  /** Whether copies in parallel add up, as capacitance does. */
  readonly adds: boolean;
}

function passiveKind(letter: string, noun: string, quantity: string): PassiveKind {
  const keys = [letter, quantity.slice(0, 3), quantity, "value"];
  return { letter, noun, quantity, keys, adds: letter === "c" };
}

export const RESISTOR = passiveKind("r", "Resistor", "resistance");
export const CAPACITOR = passiveKind("c", "Capacitor", "capacitance");
export const INDUCTOR = passiveKind("l", "Inductor", "inductance");

const FACTORS = ["m", "scale", "tc1", "tc2", "tce", "temp", "dtemp"] as const;
type Factor = (typeof FACTORS)[number];

/** Geometry and noise data, which change nothing once the value is given. */
const HARMLESS = new Set("l w a area layer lvl x y x1 y1 x2 y2 ac noise noisy bv_max".split(" "));
/** Other simulators' built-in parasitics, non-linear forms and temperatures. */
const UNSUPPORTED = new Set(
  [
    "rser lser rpar cpar rlshunt r c esr esl rs rp ls cp q flux poly vc1 vc2 vc1r vc2r il1 il2 age",
    "tc1r tc2r tc3 tnom tref t trise t_abs t_measured t_rel_global t_rel_local",
  ].flatMap((keys) => keys.split(" ")),
);
/** Other simulators' counts of copies, which change nothing at 1. */
const COUNTS = new Set("mult multi mf mfactor nf np ns par".split(" "));

const BARE_NAME = /^(?!(nan|inf|infinity)$)[a-z_][^*/{'"]*$/;

/** What a card says, before its model and temperature are applied. NaN stands for a value that needs a scope. */
interface Written extends Record<Factor, number | undefined> {
  value: number | undefined;
  keyed: boolean;
  /** A bare name: a model, or a parameter that gives the value. */
  name: number | undefined;
  ignored: string | undefined;
  initial: number | undefined;
}

function isFactor(key: string): key is Factor {
  return FACTORS.includes(key as Factor);
}

function readKey(deck: Deck, card: Card, scope: Scope | undefined, kind: PassiveKind, at: number, to: Written): number {
  const { words } = deck;
  const key = words.keyword(at);
  if (key !== kind.letter && HARMLESS.has(key)) return at + 2;
  if (kind.keys.includes(key)) {
    if (to.value !== undefined) refuse("unexpected-text", `${card.label()} has two values.`);
    to.value = wordValue(deck, card, scope, at + 1);
    to.keyed = true;
  } else if (isFactor(key)) to[key] = wordValue(deck, card, scope, at + 1);
  else if (key === "ic") to.initial = kind === RESISTOR ? undefined : wordValue(deck, card, scope, at + 1);
  else if (key === "tc") {
    to.tc1 = wordValue(deck, card, scope, at + 1);
    if (at + 2 === words.count || words.has(at + 2, KEY)) return at + 2;
    to.tc2 = wordValue(deck, card, scope, at + 2);
    return at + 3;
  } else if (COUNTS.has(key)) {
    if (words.number(at + 1) !== 1) {
      refuse(
        "unsupported-parameter",
        `The count ${quoted(key)} of ${card.label()} is not supported.`,
        "Write m= for copies in parallel.",
      );
    }
  } else if (UNSUPPORTED.has(key)) {
    refuse(
      "unsupported-parameter",
      `The parameter ${quoted(key)} of ${card.label()} would change the circuit, and is not supported.`,
      "Write each parasitic as an element of its own, and any other effect into the value.",
    );
  } else to.ignored ??= key;
  return at + 2;
}

function readWritten(deck: Deck, card: Card, scope: Scope | undefined, kind: PassiveKind): Written {
  const words = deck.words.split(card, card.fields[5]);
  const written: Written = {
    value: undefined,
    keyed: false,
    name: undefined,
    m: undefined,
    scale: undefined,
    tc1: undefined,
    tc2: undefined,
    tce: undefined,
    temp: undefined,
    dtemp: undefined,
    ignored: undefined,
    initial: undefined,
  };
  for (let at = 0; at < words.count; ) {
    if (words.has(at, KEY)) {
      at = readKey(deck, card, scope, kind, at, written);
      continue;
    }
    const isName = !words.startsWithDigit(at) && BARE_NAME.test(words.keyword(at));
    if (isName && written.name === undefined) written.name = at;
    else if (!isName && written.value === undefined) written.value = wordValue(deck, card, scope, at);
    else refuseExtraWord(deck, card, at);
    at++;
  }
  return written;
}

/** Settles what the card's bare name is, and returns its model if it has one. */
function resolveName(deck: Deck, card: Card, scope: Scope, kind: PassiveKind, written: Written): Model | undefined {
  if (written.name === undefined) return undefined;
  const name = deck.words.keyword(written.name);
  const model = findDefined(scope.definition, "models", name);
  if (model?.type === kind.letter) {
    checkModel(card, name, model, kind.keys, written.value !== undefined);
    return model;
  }
  if (model) refuse("unknown-model", `${quoted(name)} is not a model for ${card.label()}'s kind of element.`);
  if (written.value === undefined) written.value = wordValue(deck, card, scope, written.name);
  else if (!written.keyed || written.name > 0) refuseExtraWord(deck, card, written.name);
  else if (deck.severalTemperatures || temperatureRise(deck, scope, written) !== 0) {
    const message = `The model ${quoted(name)} is not defined, so ${card.label()} has no known value at this temperature.`;
    refuse("unknown-model", message, `Include the file that defines it, or add \`.model ${name} ${kind.letter}\`.`);
  } else {
    const message = `The model ${quoted(name)} is not defined, so ${card.label()} has its stated value alone.`;
    deck.warn(card, { code: "undefined-model", message });
  }
  return undefined;
}

/** Applies the model's default value and the temperature coefficients. */
function applyModel(deck: Deck, card: Card, scope: Scope, kind: PassiveKind, written: Written): void {
  const model = resolveName(deck, card, scope, kind, written);
  const hasGeometry = model?.parameters.has("rsh") || model?.parameters.has("cj");
  if (!hasGeometry) written.value ??= modelValue(deck, scope, model, kind.keys);
  if (written.value === undefined) return;
  written.value *= temperatureFactor(deck, card, scope, written, model);
}

/** The value of a card that is more than a plain number, or NaN if it has to wait for a scope. */
function fullValue(deck: Deck, card: Card, scope: Scope | undefined, kind: PassiveKind, written: Written): number {
  if (written.name !== undefined || (written.tc1 ?? written.tc2 ?? written.tce) !== undefined) {
    if (!scope) return Number.NaN;
    applyModel(deck, card, scope, kind, written);
  }
  if (written.value === undefined) {
    const hint = written.name === undefined ? undefined : "Values are not worked out from a model's geometry.";
    refuse("missing-value", `${kind.noun} ${card.label()} has no ${kind.quantity}.`, hint);
  }
  const copies = written.m ?? 1;
  const value = written.value * (written.scale ?? 1);
  if (!scope && Number.isNaN(value + copies + (written.initial ?? 0))) return Number.NaN;
  if (written.ignored !== undefined) {
    const message = `The parameter ${quoted(written.ignored)} of ${card.label()} is not known to change a value in any SPICE, and is ignored.`;
    deck.warn(card, { code: "ignored-parameter", message });
  }
  checkMultiplier(card, copies);
  return kind.adds ? value * copies : value / copies;
}

/** Reads an R, C or L card. Returns false, having added nothing, if it needs a scope and has none. */
export function readPassive(
  deck: Deck,
  card: Card,
  scope: Scope | undefined,
  kind: PassiveKind,
  to: ElementsBuilder,
): boolean {
  const { bytes, fields } = card;
  let value = Number.NaN;
  let written: Written | undefined;
  if (card.fieldCount === 4) {
    const keyed = bytes[fields[6] + 1] === EQUALS && LOWER[bytes[fields[6]]] === card.letter();
    value = cardValue(card, keyed ? fields[6] + 2 : fields[6], fields[7]);
  }
  if (!Number.isFinite(value)) {
    requireNodes(card);
    written = readWritten(deck, card, scope, kind);
    value = fullValue(deck, card, scope, kind, written);
    if (!scope && Number.isNaN(value)) return false;
  }
  if (scope) value = kind.adds ? value * scope.multiplier : value / scope.multiplier;
  if (!(value >= 0 && value < Number.POSITIVE_INFINITY)) refuseValue(card, kind, value);
  addElement(deck, scope, card, to, value);
  const copies = (written?.m ?? 1) * (scope?.multiplier ?? 1);
  if (kind === INDUCTOR && copies !== 1) deck.inductorCopies.set(to.names.count - 1, copies);
  if (kind === RESISTOR && (card.fieldCount > 4 || card.note.length > 0)) {
    deck.drawing.add(to.names.count - 1, copies, card, deck.dspfFiles.has(card.file));
  }
  if (written?.initial !== undefined) {
    const pairs = kind === CAPACITOR ? deck.capacitorVolts : deck.inductorAmperes;
    pairs.push(to.names.count - 1);
    pairs.push(written.initial);
  }
  return true;
}

function refuseValue(card: Card, { noun, quantity }: PassiveKind, value: number): never {
  if (!Number.isFinite(value)) refuse("non-finite-value", `The ${quantity} of ${card.label()} comes to ${value}.`);
  return refuse(
    `negative-${quantity}`,
    `${noun} ${card.label()} has a negative ${quantity}, ${value}.`,
    "A power grid is passive. If the netlist was reduced, extract it again without reduction.",
  );
}
