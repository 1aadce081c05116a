import { ByteList, CARRIAGE_RETURN, DOLLAR, LINE_FEED, LOWER, SEMICOLON, SLASH, SPACE, type Text } from "./bytes.ts";
import { LIMITS } from "./limits.ts";
import { clipped } from "./problems.ts";

/** The fields whose places are kept: a name, two nodes and a value. A longer card is read on from the last. */
const KEPT_FIELDS = 4;

/** One logical line, without its comments, as a range of bytes. One object is reused for card after card. */
export class Card implements Text {
  /** What comments say of the card: the pin of a `* Sink for` line above it, or a resistor's own `$` comments. */
  note = new ByteList(32);
  bytes = this.note.bytes;
  view = this.note.view;
  start = 0;
  end = 0;
  file = 0;
  line = 0;
  fieldCount = 0;
  /** The start and end of each of the first few blank-separated fields. */
  readonly fields = new Int32Array(2 * KEPT_FIELDS);

  /** Takes the line that begins at `start` and returns where its text stops: at a line end or a comment. */
  split(text: Text, start: number): number {
    const { bytes, view } = text;
    const { fields } = this;
    const lastWord = bytes.length - 4;
    let count = 0;
    let end = start;
    let at = start;
    for (;;) {
      let byte = bytes[at];
      while (byte <= SPACE && byte !== LINE_FEED && byte !== CARRIAGE_RETURN) byte = bytes[++at];
      if (byte <= SPACE || byte === SEMICOLON || byte === DOLLAR || (byte === SLASH && bytes[at + 1] === SLASH)) break;
      const first = at;
      // Four bytes at a time, until one is below 0x21 or is a semicolon.
      for (; at <= lastWord; at += 4) {
        const word = view.getInt32(at, true);
        if ((((word - 0x21212121) | ((word ^ 0x3b3b3b3b) - 0x01010101)) & ~word & 0x80808080) !== 0) break;
      }
      while (bytes[at] > SPACE && bytes[at] !== SEMICOLON) at++;
      if (count < KEPT_FIELDS) {
        fields[2 * count] = first;
        fields[2 * count + 1] = at;
      }
      count++;
      end = at;
    }
    this.bytes = bytes;
    this.view = view;
    this.start = start;
    this.end = end;
    this.fieldCount = count;
    return at;
  }

  /** The first byte, in lower case, which tells the kind of card. */
  letter(): number {
    return LOWER[this.bytes[this.start]];
  }

  /** One of the first four fields, or the empty string. One too long to be a name is cut just past the limit. */
  field(index: number): string {
    if (index >= this.fieldCount) return "";
    const start = this.fields[2 * index];
    return this.bytes.toString("utf8", start, Math.min(this.fields[2 * index + 1], start + LIMITS.nameBytes + 1));
  }

  /** The name, fit for a message. */
  label(): string {
    return clipped(this.field(0));
  }

  /** Everything after the first field. */
  rest(): string {
    return this.bytes.toString("utf8", this.fields[1], this.end).trim();
  }
}
