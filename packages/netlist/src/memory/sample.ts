// Counts for a large text from a random sample of its lines. Points fall on the bytes as a Poisson process, so a line
// that is hit stands for `gap / length` lines, and the hits on any one node are a Poisson number.
import { isDigit, LINE_FEED, PLUS, textOf } from "../bytes.ts";
import { Card } from "../card.ts";
import { LETTER_I, LETTER_V } from "../cards/letters.ts";
import { type Counts, combined, countElement, NO_COUNTS } from "./counts.ts";

/** Every count is lowered by this many standard deviations. */
const DEVIATIONS = 4;
/** A source's name, its nodes, and more words than it has that are not numbers of its waveform. */
const SOURCE_WORDS = 12;

export class Sample {
  hits = 0;
  private readonly sums = { ...NO_COUNTS };
  private readonly squares = { ...NO_COUNTS };
  private readonly nodeHits = new Map<string, number>();
  private readonly card = new Card();
  /** A fixed seed, so that a netlist always gets the same answer. */
  private state = 0x9e3779b9;
  private ahead: number;

  /** `gap` is the mean distance between points, in bytes. */
  constructor(private readonly gap: number) {
    this.ahead = this.nextGap();
  }

  /** Samples whole lines that end in line feeds. `stored` lines are kept as text, and may never become elements. */
  add(lines: Buffer, stored: boolean): void {
    const text = textOf(lines);
    while (this.ahead < lines.length) {
      const at = Math.floor(this.ahead);
      const start = at === 0 ? 0 : lines.lastIndexOf(LINE_FEED, at - 1) + 1;
      const end = lines.indexOf(LINE_FEED, at) + 1;
      let hits = 0;
      for (; this.ahead < (end || lines.length); hits++) this.ahead += this.nextGap();
      if (end === 0) break;
      this.card.split(text, start);
      this.card.start = this.card.fields[0];
      if (this.card.fieldCount > 0) this.count(hits, this.gap / (end - start), stored);
    }
    this.ahead -= lines.length;
  }

  /** Lower bounds, but for a chance of about one in 30,000 each. */
  counts(): Counts {
    const counts = combined(this.sums, this.squares, (sum, square) =>
      Math.max(0, sum - DEVIATIONS * Math.sqrt(square)),
    );
    const seen = { once: 0, twice: 0, shortest: Infinity };
    for (const [name, hits] of this.nodeHits) {
      if (hits === 1) seen.once++;
      if (hits === 2) seen.twice++;
      if (hits === 1) seen.shortest = Math.min(seen.shortest, name.length);
    }
    // Chao's bound, from the Cauchy-Schwarz inequality: at least once^2 / (2 twice) nodes were never hit.
    const twice = (Math.sqrt(seen.twice + 1) + DEVIATIONS / 2) ** 2;
    const once = Math.max(0, seen.once - DEVIATIONS * Math.sqrt(seen.once));
    const nodes = Math.min(this.nodeHits.size + once ** 2 / (2 * twice), Math.max(1, 2 * counts.elements));
    return { ...counts, nodes, nodeNameBytes: seen.once > 0 ? nodes * seen.shortest : 0 };
  }

  private count(hits: number, weight: number, stored: boolean): void {
    const { card } = this;
    const letter = card.letter();
    const line = { ...NO_COUNTS };
    const isElement = countElement(line, card, weight);
    if (isElement && (letter === LETTER_I || letter === LETTER_V)) {
      line.numbers = weight * Math.max(0, card.fieldCount - SOURCE_WORDS);
    } else if (letter === PLUS && card.fieldCount > 1 && isDigit(card.bytes[card.fields[2]])) {
      line.numbers = weight * (card.fieldCount - 1);
    } else if (!isElement) return;
    const found = stored ? { ...NO_COUNTS, textBytes: weight * (card.end - card.start) } : line;
    for (const key of Object.keys(found) as (keyof Counts)[]) {
      this.sums[key] += hits * found[key];
      this.squares[key] += hits * found[key] ** 2;
    }
    this.hits += hits;
    if (stored || !isElement) return;
    for (let hit = 0; hit < hits; hit++) {
      const name = card.field(this.random() < 0.5 ? 1 : 2).toLowerCase();
      this.nodeHits.set(name, (this.nodeHits.get(name) ?? 0) + 1);
    }
  }

  private nextGap(): number {
    return -this.gap * Math.log(this.random());
  }

  /** Marsaglia's xorshift, in (0, 1). */
  private random(): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return (this.state >>> 0) / 2 ** 32;
  }
}
