import {
  BACKSLASH,
  BAR,
  ByteList,
  CARRIAGE_RETURN,
  DOLLAR,
  HASH,
  LINE_FEED,
  PLUS,
  SLASH,
  SPACE,
  STAR,
  spells,
  type Text,
  textOf,
} from "./bytes.ts";
import { Card } from "./card.ts";
import { checkCommentCommand } from "./cards/control.ts";
import { LETTER_R } from "./cards/letters.ts";
import { formatBytes, LIMITS } from "./limits.ts";
import { refuse } from "./problems.ts";

const MAY_START_COMMENT = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number("*$;#/".includes(String.fromCharCode(byte))),
);
const SINK_COMMENT = "* sink for ";
const DSPF_KEYWORDS = ["s", "i", "p", "net", "ground_net", "dspf"];

/** Takes a finished card. Returning true pauses the scan, so that an included file can be read in its place. */
export type CardHandler = (card: Card) => boolean;

function lineEnd(bytes: Buffer, from: number): number {
  let at = from;
  while (bytes[at] !== LINE_FEED && bytes[at] !== CARRIAGE_RETURN) at++;
  return at;
}

function fieldEnd(bytes: Buffer, from: number): number {
  let at = from;
  while (bytes[at] > SPACE) at++;
  return at;
}

/** DSPF writes its own cards as comments that start with `*|`. */
function isDspfCard(bytes: Buffer, start: number): boolean {
  if (bytes[start] !== STAR || bytes[start + 1] !== BAR) return false;
  const end = fieldEnd(bytes, start);
  return DSPF_KEYWORDS.some((keyword) => spells(bytes, start + 2, end, keyword));
}

/** Cuts one file's lines into cards: drops comments and joins continuation lines. */
export class Scanner {
  /** Lines seen so far. */
  line = 0;
  /** The line of the first text, comments included; 0 until there is some. */
  firstLine = 0;
  private readonly handler: CardHandler;
  private readonly card = new Card();
  private readonly next = new Card();
  /** The card waits to see whether a continuation follows: in the block of lines, or copied to `joined`. */
  private waiting: "none" | "in-place" | "joined" = "none";
  private readonly joined = new ByteList();
  /** The last line ended in a backslash. */
  private continued = false;
  private isResistor = false;
  private sink = new ByteList(32);
  private block: Text = this.joined;
  private position = 0;

  constructor(file: number, handler: CardHandler) {
    this.card.file = file;
    this.handler = handler;
  }

  /** Sets the next whole lines to scan. */
  feed(lines: Buffer): void {
    this.block = textOf(lines);
    this.position = 0;
  }

  /** Scans to the end of the lines and returns false, or to a pause and returns true. */
  scan(): boolean {
    const { block } = this;
    const { bytes } = block;
    let at = this.position;
    while (at < bytes.length) {
      const byte = bytes[at];
      if (byte <= SPACE) {
        if (byte === LINE_FEED || (byte === CARRIAGE_RETURN && bytes[at + 1] !== LINE_FEED)) this.line++;
        at++;
        continue;
      }
      if (this.firstLine === 0) this.firstLine = this.line + 1;
      if (MAY_START_COMMENT[byte] === 1 && this.isComment(at)) at = this.comment(at);
      else if (byte === PLUS || this.continued) at = this.continuation(byte === PLUS ? at + 1 : at);
      else if (this.flush()) {
        this.position = at;
        return true;
      } else at = this.begin(at);
    }
    this.position = at;
    this.join();
    return false;
  }

  /** Hands over the waiting card, and returns whether to pause. Call it once more at the end of the file. */
  flush(): boolean {
    const { waiting } = this;
    if (waiting === "none") return false;
    this.waiting = "none";
    if (waiting === "joined") {
      this.joined.push(LINE_FEED);
      this.card.split(this.joined, 0);
    }
    return this.card.fieldCount > 0 && this.handler(this.card);
  }

  private isComment(at: number): boolean {
    const { bytes } = this.block;
    return bytes[at] === SLASH ? bytes[at + 1] === SLASH : !isDspfCard(bytes, at);
  }

  private begin(start: number): number {
    const { card } = this;
    const stop = card.split(this.block, start);
    card.line = this.line + 1;
    this.isResistor = card.letter() === LETTER_R;
    if (this.sink.length > 0 && !this.isResistor) [card.note, this.sink] = [this.sink, card.note];
    else card.note.length = 0;
    this.sink.length = 0;
    this.waiting = "in-place";
    if (card.bytes[card.end - 1] === BACKSLASH) {
      this.join();
      this.takeBackslash();
    }
    return this.endLine(stop);
  }

  private continuation(start: number): number {
    const { next, joined } = this;
    const stop = next.split(this.block, start);
    if (this.waiting === "none") {
      refuse("stray-continuation", "A line starts with `+`, but there is no card above it to continue.");
    }
    this.join();
    if (joined.length + next.end - start > LIMITS.lineBytes) {
      refuse("line-too-long", `A card and its continuation lines are longer than ${formatBytes(LIMITS.lineBytes)}.`);
    }
    joined.push(SPACE);
    joined.append(next, start, next.end);
    this.takeBackslash();
    return this.endLine(stop);
  }

  /** Skips a card's trailing comment, but keeps a resistor's, where extractors write its layer and size. */
  private endLine(stop: number): number {
    const { block, card } = this;
    const end = lineEnd(block.bytes, stop);
    if (block.bytes[stop] === DOLLAR && this.isResistor && card.note.length < LIMITS.nameBytes) {
      card.note.push(SPACE);
      card.note.append(block, stop, end);
    }
    return end;
  }

  /** Two backslashes, or one on its own, continue a card. One that ends a name is part of the name. */
  private takeBackslash(): void {
    const { bytes, length } = this.joined;
    const before = bytes[length - 2];
    this.continued = bytes[length - 1] === BACKSLASH && (before === BACKSLASH || before <= SPACE);
    if (this.continued) this.joined.length -= 2;
  }

  private join(): void {
    if (this.waiting !== "in-place") return;
    this.joined.length = 0;
    this.joined.append(this.card, this.card.start, this.card.end);
    this.waiting = "joined";
  }

  /** Skips a comment, keeping the pin of OpenROAD's `* Sink for instance/pin`. */
  private comment(start: number): number {
    const { bytes } = this.block;
    if (bytes[start + 1] === HASH && bytes[start] === STAR) {
      checkCommentCommand(bytes.toString("utf8", start + 2, lineEnd(bytes, start)).trim());
    }
    const name = start + SINK_COMMENT.length;
    if (!spells(bytes, start, name, SINK_COMMENT)) return lineEnd(bytes, start);
    const end = fieldEnd(bytes, name);
    this.sink.length = 0;
    this.sink.append(this.block, name, end);
    return lineEnd(bytes, end);
  }
}
