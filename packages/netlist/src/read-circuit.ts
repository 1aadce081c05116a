import { createHash } from "node:crypto";
import { setImmediate } from "node:timers/promises";
import type { Circuit } from "./circuit.ts";
import { Deck } from "./deck.ts";
import { InputError } from "./diagnostic.ts";
import { FileParser, type Include } from "./file-parser.ts";
import { finish } from "./finish.ts";
import type { Definition } from "./hierarchy/definitions.ts";
import { contentChunks } from "./input/chunks.ts";
import { includedPath, type LocatedFile, locate, type ReadOptions, shownPath } from "./input/locate.ts";
import { formatBytes, formatCount, LIMITS } from "./limits.ts";
import { allocationFailure } from "./memory/refusals.ts";
import { type MemoryOptions, MemoryWatch } from "./memory/watch.ts";
import { nearestNames } from "./names.ts";
import { didYouMean, placed, quoted, Refusal, refuse } from "./problems.ts";

/** A file being read, or one section of it. */
interface Reading {
  readonly file: LocatedFile;
  readonly via?: Include;
}

function keyOf({ file, via }: Reading): string {
  return `${file.realPath}\n${via?.section ?? ""}`;
}

function labelOf({ file, via }: Reading): string {
  return via?.section === undefined ? file.shown : `${file.shown} (${via.section})`;
}

function filesOf(chain: readonly Reading[]): LocatedFile[] {
  return chain.map(({ file }) => file);
}

function tooLarge(): Refusal {
  return new Refusal("circuit-too-large", `The netlist holds more than ${formatBytes(LIMITS.circuitBytes)} of text.`);
}

/** Reads files and their includes into one deck, within the limits. */
class Reader {
  private readonly fileIndices = new Map<string, number>();
  /** The definitions that each file or section has put elements into. */
  private readonly filled = new Map<string, Set<Definition>>();
  /** Files read whole that define sections, and files of which a section was read. */
  private readonly withSections = new Map<string, { file: string; isLibrary: boolean }>();
  private readonly libraries = new Set<string>();
  private readings = 0;
  private bytesDone = 0;
  private bytesTotal = 0;
  private textBytes = 0;
  private rereadBytes = 0;

  constructor(
    private readonly deck: Deck,
    private readonly options: ReadOptions,
    private readonly watch: MemoryWatch,
  ) {}

  async readAll(paths: readonly string[]): Promise<void> {
    const files = paths.map((path) => {
      try {
        return this.open(path);
      } catch (thrown) {
        throw placed(thrown, { file: shownPath(path, this.options) });
      }
    });
    this.watch.begin(files);
    for (const [origin, file] of files.entries()) await this.read([{ file }], origin);
    for (const [realPath, { file, isLibrary }] of this.withSections) {
      if (this.libraries.has(realPath)) continue;
      const message = "The file has .lib sections, and none of them is read.";
      const hint = "Choose one with `.lib file section`, or remove them.";
      this.deck.problems.add(isLibrary ? "error" : "warning", { code: "unread-sections", message, hint, file });
    }
  }

  private open(path: string): LocatedFile {
    if (++this.readings > LIMITS.files) {
      refuse("too-many-includes", `The netlist reads files more than ${formatCount(LIMITS.files)} times.`);
    }
    const file = locate(path, this.options);
    this.bytesTotal += file.size;
    if (this.bytesTotal > LIMITS.circuitBytes) throw tooLarge();
    this.watch.expect(file);
    return file;
  }

  /** Reads the last of `chain`, each of which is included by the one before. */
  private async read(chain: readonly Reading[], origin: number): Promise<void> {
    const { deck, options } = this;
    const reading = chain[chain.length - 1];
    const { file, via } = reading;
    const known = this.fileIndices.get(file.realPath);
    const index = known ?? deck.files.push({ path: file.shown, sha256: "" }) - 1;
    this.fileIndices.set(file.realPath, index);
    const parser = new FileParser(deck, index, origin, via);
    const hash = createHash("sha256");
    const { open } = deck;
    const elementsBefore = open.elementCount;
    const onDisk = (chunk: Buffer): void => {
      hash.update(chunk);
      this.bytesDone += chunk.length;
    };
    try {
      for await (const chunk of contentChunks(file, onDisk)) {
        options.signal?.throwIfAborted();
        this.countText(chunk.length, known !== undefined);
        for (const include of parser.push(chunk)) await this.include(include, chain, origin);
        options.onProgress?.(this.bytesDone, this.bytesTotal);
        if (!this.watch.isDue(this.textBytes)) continue;
        await this.watch.checkText({ chain: filesOf(chain), textBytes: this.textBytes, diskBytes: this.bytesDone });
      }
      for (const include of parser.end()) await this.include(include, chain, origin);
    } catch (thrown) {
      throw placed(thrown, { file: file.shown });
    }
    deck.files[index].sha256 = hash.digest("hex");
    const hasElements = open.elementCount > elementsBefore;
    this.checkContent(reading, parser, hasElements);
    if (hasElements) this.checkOnce(reading, open);
  }

  private countText(bytes: number, reread: boolean): void {
    this.textBytes += bytes;
    if (reread) this.rereadBytes += bytes;
    if (this.textBytes > LIMITS.circuitBytes) throw tooLarge();
    if (this.rereadBytes > LIMITS.rereadBytes) {
      refuse("too-many-includes", `Files read again and again add up to over ${formatBytes(LIMITS.rereadBytes)}.`);
    }
  }

  private async include(via: Include, chain: readonly Reading[], origin: number): Promise<void> {
    let reading: Reading;
    try {
      reading = { file: this.open(includedPath(via.path, filesOf(chain), this.options)), via };
      const repeat = chain.findIndex((outer) => keyOf(outer) === keyOf(reading));
      if (repeat >= 0) {
        refuse(
          "include-cycle",
          `A file includes itself: ${[...chain.slice(repeat), reading].map(labelOf).join(" -> ")}.`,
        );
      }
      if (chain.length > LIMITS.includeDepth) {
        refuse("include-depth", `Includes are nested more than ${LIMITS.includeDepth} deep.`);
      }
    } catch (thrown) {
      throw placed(thrown, via.place);
    }
    await this.read([...chain, reading], origin);
  }

  private checkContent({ file, via }: Reading, parser: FileParser, hasElements: boolean): void {
    if (via?.section !== undefined) {
      this.libraries.add(file.realPath);
      if (parser.sections.includes(via.section)) return;
      throw new InputError({
        code: "unknown-section",
        message: `The library ${quoted(file.shown)} has no section ${quoted(via.section)}.`,
        hint: didYouMean(nearestNames(parser.sections, via.section)),
        ...via.place,
      });
    }
    // Unread sections beside a circuit are only a warning. In a file that is there for its sections, they are an error.
    const isLibrary = via !== undefined || !hasElements;
    if (parser.hasSections()) this.withSections.set(file.realPath, { file: file.shown, isLibrary });
    if (!parser.isEmpty()) return;
    this.deck.problems.add(via && file.size > 0 ? "warning" : "error", {
      code: "empty-file",
      message: "The file holds no cards.",
      hint: `Check that the tool that wrote it ran to its end.${via ? " If it is meant to be empty, put a comment in it." : ""}`,
      file: file.shown,
    });
  }

  /** Element names may repeat, so nothing else would notice a file whose elements are all doubled. */
  private checkOnce(reading: Reading, into: Definition): void {
    const definitions = this.filled.get(keyOf(reading)) ?? new Set();
    if (definitions.has(into)) {
      this.deck.problems.add("error", {
        code: "repeated-file",
        message: `${quoted(labelOf(reading))} is read twice, which would double its elements.`,
        ...(reading.via?.place ?? { file: reading.file.shown }),
      });
    }
    this.filled.set(keyOf(reading), definitions.add(into));
  }
}

/** Streams netlists, plain or gzipped, into one circuit: a node of the same name is the same node in all of them. */
export async function readCircuit(paths: readonly string[], options: MemoryOptions = {}): Promise<Circuit> {
  if (paths.length === 0) throw new InputError({ code: "missing-file", message: "No netlist is given." });
  options.signal?.throwIfAborted();
  const deck = new Deck();
  const watch = new MemoryWatch(deck, options);
  let circuit: Circuit;
  try {
    await new Reader(deck, options, watch).readAll(paths);
    const steps = finish(deck);
    let step = steps.next();
    for (; !step.done; step = steps.next()) {
      watch.checkDeck();
      await setImmediate();
      options.signal?.throwIfAborted();
    }
    circuit = step.value;
  } catch (thrown) {
    const problem = allocationFailure(thrown);
    throw deck.problems.before(problem ? new InputError({ ...problem, file: shownPath(paths[0], options) }) : thrown);
  }
  deck.problems.throwErrors();
  return circuit;
}
