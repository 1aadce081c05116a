import { readFileSync } from "node:fs";
import type { Deck } from "../deck.ts";
import { InputError } from "../diagnostic.ts";
import { includedPath, type LocatedFile, locate, type ReadOptions } from "../input/locate.ts";
import { Refusal } from "../problems.ts";
import { type Counts, circuitBytes, combined, readingBytes } from "./counts.ts";
import { type Memory, machineMemory } from "./machine.ts";
import { includesIn, preview } from "./preview.ts";
import { tooLittleMemory } from "./refusals.ts";

/** Node itself, without the pages that it maps from files. */
const RUNTIME_BYTES = 16 * 2 ** 20;
/** The deck's memory is checked each time this much more text has been read. */
const STEP_BYTES = 2 ** 21;
/** A file up to this size may be little more than a list of includes. */
const INDEX_BYTES = 2 ** 20;

/** The bytes that the work on a circuit will take beside the circuit's own: a lower bound, and the usual amount. */
export interface Purpose {
  least(counts: Counts): number;
  usual(counts: Counts): number;
}

export interface MemoryOptions extends ReadOptions {
  readonly purpose?: Purpose;
  /** Default: the machine's. */
  readonly memory?: Memory;
}

/** How far reading has come. Each of `chain` is included by the one before. */
export interface Position {
  readonly chain: readonly LocatedFile[];
  readonly textBytes: number;
  readonly diskBytes: number;
}

/** The bytes that the process takes for a circuit, with `work` more once it has been read. */
export function processBytes(counts: Counts, work = 0): number {
  return RUNTIME_BYTES + circuitBytes(counts) + Math.max(readingBytes(counts), work);
}

/**
 * Refuses a netlist as soon as a lower bound on its memory exceeds what is available. A netlist's start may be unlike
 * its rest, so extrapolating from it only decides whether to run a preview.
 */
export class MemoryWatch {
  private readonly memory: Memory;
  private files: readonly LocatedFile[] = [];
  private readonly sizes = new Map<string, number>();
  private readonly indexed = new Set<string>();
  private diskBytes = 0;
  private nextStep = STEP_BYTES;
  private previewed = false;

  constructor(
    private readonly deck: Deck,
    private readonly options: MemoryOptions,
  ) {
    this.memory = options.memory ?? machineMemory();
  }

  /** `files` are the top-level ones. */
  begin(files: readonly LocatedFile[]): void {
    this.files = files;
    for (const file of files) this.expect(file);
  }

  expect({ realPath, size }: LocatedFile): void {
    if (!this.sizes.has(realPath)) this.diskBytes += size;
    this.sizes.set(realPath, size);
  }

  isDue(textBytes: number): boolean {
    return textBytes >= this.nextStep;
  }

  async checkText({ chain, textBytes, diskBytes }: Position): Promise<void> {
    this.nextStep = textBytes + STEP_BYTES;
    const counts = this.deck.counts();
    this.expectIncludes(chain);
    const scale = Math.max(1, this.diskBytes / diskBytes);
    const projected = combined(counts, counts, (count) => scale * count);
    if (!this.previewed && !this.fits(projected)) {
      this.previewed = true;
      const ahead = await preview(this.files, scale * textBytes, this.options, (found) => !this.fits(found));
      this.require(ahead.counts, ahead.whole ? ahead.counts : combined(ahead.counts, projected, Math.max));
    }
    this.require(counts, projected);
  }

  /** For when all the text has been read. */
  checkDeck(): void {
    const counts = combined(this.deck.counts(), this.deck.expected, Math.max);
    this.require(counts, counts);
  }

  private fits(counts: Counts): boolean {
    return processBytes(counts, this.options.purpose?.least(counts)) <= this.memory.bytes;
  }

  private require(counts: Counts, likely: Counts): void {
    if (this.fits(counts)) return;
    const least = processBytes(counts, this.options.purpose?.least(counts));
    const usual = processBytes(likely, this.options.purpose?.usual(likely));
    const problem = tooLittleMemory({ least, usual, subject: "The grid" }, this.memory);
    throw new InputError({ ...problem, file: this.files[0].shown });
  }

  /** Adds the sizes of the files that are yet to be included by those now open. */
  private expectIncludes(chain: readonly LocatedFile[]): void {
    for (const [depth, { realPath, size }] of chain.slice(0, -1).entries()) {
      if (size > INDEX_BYTES || this.indexed.has(realPath)) continue;
      this.indexed.add(realPath);
      try {
        for (const written of includesIn(readFileSync(realPath))) {
          this.expect(locate(includedPath(written, chain.slice(0, depth + 1), this.options), this.options));
        }
      } catch (thrown) {
        // Reading will report it, if the card counts.
        if (!(thrown instanceof Refusal || (thrown instanceof Error && "syscall" in thrown))) throw thrown;
      }
    }
  }
}
