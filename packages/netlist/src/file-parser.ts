import { CARRIAGE_RETURN, DOT, LINE_FEED, STAR } from "./bytes.ts";
import type { Card } from "./card.ts";
import { readCommand } from "./cards/control.ts";
import { readDirective } from "./cards/directive.ts";
import { acceptElement } from "./cards/element.ts";
import { hasElementShape, isPlainlyCard } from "./cards/title.ts";
import type { Deck } from "./deck.ts";
import type { Definition } from "./hierarchy/definitions.ts";
import { LineDecoder, plainPunctuation } from "./input/decode.ts";
import { clipped, type Place, placed, quoted, Refusal, refuse } from "./problems.ts";
import { Scanner } from "./scanner.ts";

/** An `.include` or `.lib` card. */
export interface Include {
  readonly path: string;
  /** The library section to read, in lower case. */
  readonly section?: string;
  readonly place: Place;
}

/** A stretch of lines that is passed over. */
interface Block {
  readonly closing: ".endc" | ".endl";
  readonly place: Place;
}

const WHOLE_FILE_FAULTS = ["not-text", "lfs-pointer"];
/** Room for any real path and section name. */
const ARGUMENTS_LENGTH = 8192;
const LISTED_SECTIONS = 1000;
const OPENROAD_TITLE = /^\s*\* Netlist for (\S+) on /;

function argumentsOf(card: Card): string[] {
  const text = card.rest().slice(0, ARGUMENTS_LENGTH);
  const words = text.matchAll(/"([^"]*)"|'([^']*)'|\S+/g);
  return [...words].map(([bare, doubled, single]) => doubled ?? single ?? bare);
}

/** Reads one file into the deck. Its methods yield at each include, which the caller reads before going on. */
export class FileParser {
  /** The library sections that the file defines, in lower case. */
  readonly sections: string[] = [];
  private readonly outer: Definition;
  private readonly decoder = new LineDecoder();
  private readonly scanner: Scanner;
  /** Whether cards count: not in a skipped block, past `.end`, or outside the wanted section of a library. */
  private reading: boolean;
  private skipped: Block | undefined;
  private section: Place | undefined;
  private hasEnd = false;
  private ended = false;
  private cardCount = 0;
  private include: Include | undefined;

  /** `origin` is the top-level file that leads here, and `via` the card that includes this one, if any. */
  constructor(
    private readonly deck: Deck,
    private readonly file: number,
    private readonly origin: number,
    private readonly via?: Include,
  ) {
    this.outer = deck.open;
    this.reading = via?.section === undefined;
    this.scanner = new Scanner(file, (card) => this.take(card));
  }

  *push(chunk: Buffer): Generator<Include> {
    yield* this.scan(() => this.decoder.push(chunk));
  }

  *end(): Generator<Include> {
    const rest = this.decoder.end();
    const lastLine = rest.at(-1) === CARRIAGE_RETURN ? "" : rest.toString().trim();
    const before = this.scanner.line;
    yield* this.scan(() => Buffer.concat([rest, Buffer.of(LINE_FEED)]));
    if (this.scanner.flush() && this.include) yield this.include;
    this.checkEnding(lastLine, before + 1);
  }

  private *scan(decode: () => Buffer): Generator<Include> {
    const { scanner } = this;
    try {
      const lines = plainPunctuation(decode());
      const net = scanner.line === 0 && OPENROAD_TITLE.exec(lines.toString("utf8", 0, ARGUMENTS_LENGTH))?.[1];
      if (net) this.deck.nodes.netOfFile.set(this.file, net);
      scanner.feed(lines);
      while (scanner.scan()) if (this.include) yield this.include;
    } catch (thrown) {
      const onLine = thrown instanceof Refusal && !WHOLE_FILE_FAULTS.includes(thrown.problem.code);
      throw placed(thrown, onLine ? { file: this.path(), line: scanner.line + 1 } : { file: this.path() });
    }
  }

  private path(): string {
    return this.deck.files[this.file].path;
  }

  private take(card: Card): boolean {
    const { deck } = this;
    const letter = card.letter();
    const isFirst = this.cardCount++ === 0;
    try {
      if (letter === DOT) {
        this.include = undefined;
        this.takeDotCard(card, card.field(0).toLowerCase());
        return this.include !== undefined;
      }
      if (!this.reading) this.passOver(card);
      else if (letter === STAR) this.takeDspf(card);
      else if (isFirst && this.mayBeTitle(card)) deck.titles.add(card);
      else acceptElement(deck, card);
    } catch (thrown) {
      deck.reject(card, thrown);
    }
    return false;
  }

  private mayBeTitle(card: Card): boolean {
    return !this.via && card.line === this.scanner.firstLine && !isPlainlyCard(card);
  }

  private takeDspf(card: Card): void {
    const { deck } = this;
    deck.dspfFiles.add(this.file);
    deck.open.extracted = true;
    if (!/^\*\|(dspf|net)$/i.test(card.field(0))) acceptElement(deck, card);
  }

  private passOver(card: Card): void {
    if (this.skipped?.closing === ".endc") readCommand(this.deck, card);
    else if (this.ended && mayBeElement(card)) refuseAfterEnd();
  }

  private takeDotCard(card: Card, keyword: string): void {
    const { deck } = this;
    if (this.skipped) {
      if (keyword !== this.skipped.closing) return;
      this.skipped = undefined;
      this.reading = !this.ended && (this.via?.section === undefined || this.section !== undefined);
    } else if (keyword === ".control") this.skip(card, ".endc");
    else if (keyword === ".lib" && argumentsOf(card).length === 1) this.openSection(card);
    else if (this.ended) {
      if (/^\.(inc|lib|param|subckt)/.test(keyword)) refuseAfterEnd();
    } else if (!this.reading) return;
    else if (keyword === ".endl") {
      this.section = this.section ? undefined : refuse("bad-card", "This .endl has no .lib section above it.");
      this.reading = false;
    } else if (keyword === ".end") {
      // As in ngspice, an included file's `.end` ends nothing.
      this.hasEnd = true;
      this.ended = !this.via;
      this.reading = !this.ended;
    } else if (/^\.(inc|incl|include|lib)$/.test(keyword)) this.include = readInclude(card, deck.placeOf(card));
    else readDirective(deck, card, keyword, this.origin);
  }

  private skip(card: Card, closing: Block["closing"]): void {
    this.skipped = { closing, place: this.deck.placeOf(card) };
    this.reading = false;
  }

  private openSection(card: Card): void {
    const name = argumentsOf(card)[0].toLowerCase();
    const wanted = name === this.via?.section && !this.sections.includes(name);
    if (wanted || this.sections.length < LISTED_SECTIONS) this.sections.push(name);
    if (!wanted) this.skip(card, ".endl");
    else {
      this.section = this.deck.placeOf(card);
      this.reading = true;
    }
  }

  /** Reports the signs of a file cut short. `lastLine` is any text after the last line end. */
  private checkEnding(lastLine: string, line: number): void {
    const { deck, via } = this;
    const file = this.path();
    if (lastLine !== "" && !this.hasEnd && !/^\.(ends|eom|endl|endc|op)\b/i.test(lastLine)) {
      // Files of parameters and models are typed by hand, and often lack the last line break.
      deck.problems.add(via && /^[.*]/.test(lastLine) ? "warning" : "error", {
        code: "truncated-file",
        message: "The file stops in the middle of a line and has no .end, so it seems to be cut short.",
        hint: "Write it again. If it is complete, add a line break or .end.",
        file,
        line,
        excerpt: clipped(lastLine),
      });
    }
    const block = this.skipped ?? (this.section && { closing: ".endl", place: this.section });
    if (block) {
      const message = `The file ends before this block's ${block.closing}.`;
      const hint =
        block.closing === ".endl" ? "To read a library, write `.lib file section` or `.include file`." : undefined;
      deck.problems.add("error", { code: "unclosed-block", message, hint, ...block.place });
    }
    for (; deck.open.depth > this.outer.depth && deck.open.parent; deck.open = deck.open.parent) {
      const message = `The file ends before the .ends of subcircuit ${quoted(deck.open.name)}.`;
      deck.problems.add("error", { code: "unclosed-block", message, ...deck.open.place });
    }
  }

  /** Whether it defines sections, all of them closed. */
  hasSections(): boolean {
    return this.sections.length > 0 && !this.skipped;
  }

  isEmpty(): boolean {
    return this.cardCount === 0;
  }
}

function mayBeElement(card: Card): boolean {
  return hasElementShape(card) || (/^[a-z]\S*[\d_]|^x/i.test(card.field(0)) && card.fieldCount >= 3);
}

function refuseAfterEnd(): never {
  return refuse(
    "card-after-end",
    "A card follows .end. Some simulators read such cards and others drop them.",
    "Move .end to the last line, or remove what follows it. Several netlists can be listed as one grid.",
  );
}

function readInclude(card: Card, place: Place): Include {
  const words = argumentsOf(card);
  const isLibrary = card.field(0).toLowerCase() === ".lib";
  if (words.length !== (isLibrary ? 2 : 1) || words[0] === "") {
    refuse(
      "bad-card",
      `Expected ${isLibrary ? "`.lib file section`" : "`.include file`"}.`,
      "Quote a path that holds blanks. Environment variables are not expanded.",
    );
  }
  return { path: words[0], section: words[1]?.toLowerCase(), place };
}
