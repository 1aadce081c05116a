// A pass over a netlist that is many times quicker than reading it, and stores nothing. It parses a sample of the
// lines, and of the rest only the dot cards that decide which lines count.
import { LINE_FEED } from "../bytes.ts";
import { plainPunctuation } from "../input/decode.ts";
import { includedPath, type LocatedFile, locate, type ReadOptions } from "../input/locate.ts";
import { blocksOf } from "../input/read-lines.ts";
import { LIMITS } from "../limits.ts";
import { Refusal } from "../problems.ts";
import type { Counts } from "./counts.ts";
import { Sample } from "./sample.ts";

/** After this much text, the preview stops as soon as its counts show that the netlist does not fit. */
const PATIENCE_BYTES = 2 ** 30;
const HITS_WITHIN_PATIENCE = 60_000;
const MOST_HITS = 500_000;

const KEYWORD = /\.(?:subckt|macro|end[slc]?|eom|lib|control|inc(?:l|lude)?)(?=\s)/gi;
const ARGUMENT = /"([^"]*)"|'([^']*)'|[^\s;]+/g;

interface DotCard {
  readonly keyword: string;
  readonly words: readonly string[];
  readonly start: number;
  readonly end: number;
}

export interface Previewed {
  readonly counts: Counts;
  /** Whether all of the text was seen. */
  readonly whole: boolean;
}

/** Lower bounds on what the netlists hold. They have about `textBytes` of text. */
export async function preview(
  files: readonly LocatedFile[],
  textBytes: number,
  options: ReadOptions,
  isEnough: (counts: Counts) => boolean,
): Promise<Previewed> {
  const sample = new Sample(Math.min(textBytes, PATIENCE_BYTES) / HITS_WITHIN_PATIENCE);
  let seen = 0;
  let patience = PATIENCE_BYTES;
  let whole = false;
  try {
    for await (const { lines, stored } of new Outline(options).stretches(files)) {
      options.signal?.throwIfAborted();
      sample.add(lines, stored);
      seen += lines.length;
      if (seen < patience && sample.hits < MOST_HITS) continue;
      const counts = sample.counts();
      if (sample.hits >= MOST_HITS || isEnough(counts)) return { counts, whole };
      patience += PATIENCE_BYTES / 4;
    }
    whole = true;
  } catch (thrown) {
    // Reading will report it, with its place.
    if (!(thrown instanceof Refusal)) throw thrown;
  }
  return { counts: sample.counts(), whole };
}

/** The paths on the `.include` cards among whole lines, as they are written. */
export function includesIn(lines: Buffer): string[] {
  return [...dotCards(lines)].flatMap(({ keyword, words }) => (keyword.startsWith(".inc") ? words.slice(0, 1) : []));
}

function* dotCards(lines: Buffer): Generator<DotCard> {
  const text = lines.toString("latin1");
  for (const { 0: keyword, index } of text.matchAll(KEYWORD)) {
    let start = index;
    while (text[start - 1] === " " || text[start - 1] === "\t") start--;
    if (start > 0 && text[start - 1] !== "\n" && text[start - 1] !== "\r") continue;
    const end = lines.indexOf(LINE_FEED, index) + 1 || lines.length;
    const rest = lines.toString("utf8", index + keyword.length, Math.min(end, index + LIMITS.nameBytes));
    const words = [...rest.split(/;|\s\$|\s\/\/|\r/)[0].matchAll(ARGUMENT)];
    yield { keyword: keyword.toLowerCase(), words: words.map(([bare, a, b]) => a ?? b ?? bare), start, end };
  }
}

interface Stretch {
  readonly lines: Buffer;
  /** Whether the lines are in a subcircuit, which may never be called. A DSPF file's subcircuit is always read. */
  readonly stored: boolean;
}

/** Finds the lines that are sure to be read. Sections of libraries are left out, wanted or not. */
class Outline {
  private readonly visited = new Set<string>();
  private depth = 0;
  private extracted = false;

  constructor(private readonly options: ReadOptions) {}

  async *stretches(files: readonly LocatedFile[]): AsyncGenerator<Stretch> {
    for (const file of files) yield* this.read([file]);
  }

  private async *read(chain: readonly LocatedFile[]): AsyncGenerator<Stretch> {
    const file = chain[chain.length - 1];
    if (this.visited.has(file.realPath) || chain.length > LIMITS.includeDepth) return;
    this.visited.add(file.realPath);
    let closing: string | undefined;
    for await (const block of blocksOf(file)) {
      const lines = plainPunctuation(block);
      let from = 0;
      for (const { keyword, words, start, end } of dotCards(lines)) {
        if (!closing) yield this.stretch(lines.subarray(from, start));
        from = end;
        if (closing) closing = keyword === closing ? undefined : closing;
        else if (keyword === ".control") closing = ".endc";
        else if (keyword === ".lib" && words.length === 1) closing = ".endl";
        else if (keyword === ".end" && chain.length === 1) return;
        else if (keyword === ".subckt" || keyword === ".macro") this.nest(1);
        else if (keyword === ".ends" || keyword === ".eom") this.nest(-1);
        else if (keyword.startsWith(".inc") && words.length === 1) {
          yield* this.read([...chain, locate(includedPath(words[0], chain, this.options), this.options)]);
        }
      }
      if (!closing) yield this.stretch(lines.subarray(from));
    }
  }

  private nest(levels: number): void {
    this.depth = Math.max(0, this.depth + levels);
    if (this.depth === 0) this.extracted = false;
  }

  private stretch(lines: Buffer): Stretch {
    if (this.depth === 1) this.extracted ||= lines.includes("\n*|NET ");
    return { lines, stored: this.depth > (this.extracted ? 1 : 0) };
  }
}
