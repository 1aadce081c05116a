import { NumberList } from "../builder.ts";
import { DOLLAR, EQUALS, isLetter, SPACE, spells, type Text, textOf } from "../bytes.ts";
import type { Card } from "../card.ts";
import type { Drawing } from "../circuit.ts";
import { NameTable } from "../name-table.ts";
import { nameAt } from "../names.ts";
import { METRES_PER_MICRON, readValue } from "../value.ts";

/** No wire is a millimetre wide, or under a nanometre. So a bare number from this up is in microns, else in metres. */
const LEAST_MICRONS = 1e-3;
/** A resistor's index, layer, width and length. */
const RECORD = 4;

/** Gathers what extractors write beside a resistor's value: `$M1 $W=0.5 $L=10 $lvl=1`, or `layer=M1 w=0.5u l=10u`. */
export class DrawingBuilder {
  private readonly layers = new NameTable();
  private readonly records = new NumberList();
  private layer = -1;
  private level = -1;
  private width = Number.NaN;
  private length = Number.NaN;
  private isLengthBare = false;
  private hasArea = false;
  /** Where the comment's first `$word` is. It is a layer in DSPF, or beside a size; elsewhere it is prose. */
  private wordStart = 0;
  private wordEnd = 0;

  add(resistor: number, copies: number, card: Card, isDspf: boolean): void {
    this.layer = this.level = -1;
    this.width = this.length = Number.NaN;
    this.hasArea = false;
    this.wordEnd = 0;
    this.readWords(card, card.fields[5], card.end);
    this.readWords(card.note, 0, card.note.length);
    const isSized = this.width > 0 || this.length > 0 || this.hasArea;
    if (this.layer < 0 && this.wordEnd > 0 && (isDspf || isSized)) {
      this.layer = this.layers.intern(card.note, this.wordStart, this.wordEnd);
    }
    if (this.layer < 0 && this.level >= 0) {
      const number = textOf(Buffer.from(String(this.level)));
      this.layer = this.layers.intern(number, 0, number.bytes.length);
    }
    const { layer, width, length, records } = this;
    if (layer < 0 && !isSized) return;
    const unit = (width > 0 ? width : length) >= LEAST_MICRONS ? METRES_PER_MICRON : 1;
    records.push(resistor);
    records.push(layer);
    records.push(width > 0 ? copies * width * unit : Number.NaN);
    records.push(this.hasArea && !(width > 0) ? 0 : length > 0 ? length * (this.isLengthBare ? unit : 1) : Number.NaN);
  }

  finish(resistors: number): Drawing | undefined {
    const records = this.records.finish();
    if (records.length === 0) return undefined;
    const layer = new Int32Array(resistors).fill(-1);
    const width = new Float64Array(resistors).fill(Number.NaN);
    const length = width.slice();
    for (let at = 0; at < records.length; at += RECORD) {
      layer[records[at]] = records[at + 1];
      width[records[at]] = records[at + 2];
      length[records[at]] = records[at + 3];
    }
    const names = this.layers.list.finish();
    return { layer, layers: Array.from({ length: names.count }, (_, index) => nameAt(names, index)), width, length };
  }

  private readWords(text: Text, from: number, to: number): void {
    const { bytes } = text;
    for (let at = from; at < to; at++) {
      const isMarked = bytes[at] === DOLLAR;
      const start = isMarked ? at + 1 : at;
      let equals = -1;
      for (; at < to && bytes[at] > SPACE; at++) if (bytes[at] === EQUALS) equals = at;
      if (equals > start && equals + 1 < at) this.readPair(text, start, equals, at);
      else if (isMarked && this.wordEnd === 0 && equals < 0 && start < at) {
        this.wordStart = start;
        this.wordEnd = at;
      }
    }
  }

  private readPair(text: Text, start: number, equals: number, end: number): void {
    const { bytes } = text;
    if (spells(bytes, start, equals, "w")) this.width = readValue(bytes, equals + 1, end);
    else if (spells(bytes, start, equals, "l")) {
      this.length = readValue(bytes, equals + 1, end);
      this.isLengthBare = !isLetter(bytes[end - 1]);
    } else if (spells(bytes, start, equals, "a") || spells(bytes, start, equals, "area")) this.hasArea = true;
    else if (spells(bytes, start, equals, "layer")) this.layer = this.layers.intern(text, equals + 1, end);
    else if (spells(bytes, start, equals, "lvl")) this.level = readValue(bytes, equals + 1, end);
  }
}
