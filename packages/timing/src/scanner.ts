import { type Location, quoted } from "@gridgate/netlist";
import { countLines, refuse, type Source } from "./source.ts";

export interface Syntax {
  readonly code: string;
  readonly hint: string;
  /** Sticky: one run of blanks, or one comment to the end of its line. */
  readonly blank: RegExp;
  /** Sticky: a name or a number. Any other character is a token by itself. */
  readonly word: RegExp;
  /** The marks that open and close each kind of block comment. */
  readonly comments: readonly (readonly [string, string])[];
}

/** Tokens of Liberty or Verilog, one at a time. `token` is empty at the end, and a string keeps its quotes. */
export class Scanner {
  token = "";
  isWord = false;
  line = 1;
  /** The line on which the token before this one ended. */
  lastLine = 1;
  private position = 0;

  constructor(
    private readonly source: Source,
    private readonly syntax: Syntax,
  ) {
    this.take();
  }

  get place(): Location {
    return { file: this.source.file, line: this.token === "" ? this.lastLine : this.line };
  }

  /** Returns the token, and moves to the next. */
  take(): string {
    const { text } = this.source;
    const { word } = this.syntax;
    const taken = this.token;
    if (taken[0] === '"') this.line += countLines(taken, 0, taken.length);
    this.lastLine = this.line;
    this.skipBlanks();
    const start = this.position;
    word.lastIndex = start;
    this.isWord = word.test(text);
    if (this.isWord) this.position = word.lastIndex;
    else if (text[start] === '"') this.position = this.endOfString(start);
    else this.position = Math.min(start + 1, text.length);
    this.token = text.slice(start, this.position);
    return taken;
  }

  accept(token: string): boolean {
    if (this.token !== token) return false;
    this.take();
    return true;
  }

  expect(token: string): void {
    if (!this.accept(token)) this.unexpected(`"${token}"`);
  }

  unexpected(wanted: string): never {
    if (this.token !== "") return this.fail(`Expected ${wanted}, but found ${quoted(this.token)}.`);
    const hint = "If its writer stopped early, write it again.";
    return refuse(this.place, this.syntax.code, `The file ends where ${wanted} should be.`, hint);
  }

  fail(message: string): never {
    return refuse({ file: this.source.file, line: this.line }, this.syntax.code, message, this.syntax.hint);
  }

  private endOfString(start: number): number {
    const { text } = this.source;
    let end = text.indexOf('"', start + 1);
    while (end > 0 && text[end - 1] === "\\") end = text.indexOf('"', end + 1);
    return end < 0 ? this.fail("A quote is never closed.") : end + 1;
  }

  private skipBlanks(): void {
    const { text } = this.source;
    const { blank, comments } = this.syntax;
    for (;;) {
      const start = this.position;
      blank.lastIndex = start;
      if (blank.test(text)) this.position = blank.lastIndex;
      else {
        const marks = text[start + 1] === "*" ? comments.find(([open]) => text.startsWith(open, start)) : undefined;
        if (!marks) return;
        const end = text.indexOf(marks[1], start + 2);
        if (end < 0) this.fail("A comment is never closed.");
        this.position = end + 2;
      }
      this.line += countLines(text, start, this.position);
    }
  }
}
