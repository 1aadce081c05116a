import { ElementsBuilder, NodesBuilder, NumberList, WaveformsBuilder } from "./builder.ts";
import { ByteList } from "./bytes.ts";
import { Card } from "./card.ts";
import { CardStore } from "./card-store.ts";
import { DrawingBuilder } from "./cards/drawing.ts";
import { Words } from "./cards/words.ts";
import type { Circuit, Elements, NetLabel } from "./circuit.ts";
import type { Problem } from "./diagnostic.ts";
import { type Definition, newDefinition } from "./hierarchy/definitions.ts";
import { Evaluator } from "./hierarchy/evaluate.ts";
import type { Scope } from "./hierarchy/scope.ts";
import { type Counts, NO_COUNTS } from "./memory/counts.ts";
import { NameList, NameTable } from "./name-table.ts";
import { nameAt } from "./names.ts";
import { clipped, excerptOf, type Place, Problems, placed, Refusal } from "./problems.ts";

/** SPICE's default for both the circuit and its models, in degrees Celsius. */
const ROOM_TEMPERATURE = 27;

/** Limits that later cards would only push against again. */
const FATAL_CODES = new Set(["expression-limit", "line-too-long", "subcircuit-depth", "too-many-definitions"]);

/** A circuit while it is being read. */
export class Deck {
  readonly files: { path: string; sha256: string }[] = [];
  readonly problems = new Problems();

  readonly nodes = new NodesBuilder();
  readonly resistors = new ElementsBuilder();
  readonly capacitors = new ElementsBuilder();
  readonly inductors = new ElementsBuilder();
  readonly voltageSources = new ElementsBuilder();
  readonly currentSources = new ElementsBuilder();
  readonly voltageWaveforms = new NumberList();
  readonly currentWaveforms = new NumberList();
  readonly instances = new NameList();
  readonly waveforms = new WaveformsBuilder();
  /** Until the end, `a` and `b` of a coupling index `coupledNames`. */
  readonly couplings = new ElementsBuilder();
  readonly coupledNames = new NameList();

  /** The top level: its parameters and subcircuits, and those of its cards that have to wait for them. */
  readonly top = newDefinition("", undefined);
  /** The definition that cards are being added to. */
  open: Definition = this.top;
  readonly defined = { names: 0, subcircuits: 0, bytes: 0 };
  readonly evaluator = new Evaluator();
  readonly globals = new NameTable();
  readonly instancePaths = new NameTable();
  /** For each instance path, how many calls have asked for it. */
  readonly instanceUses = new NumberList();

  /** What the circuit will hold once its subcircuits are expanded, if that is far more than their text. */
  expected: Counts = NO_COUNTS;

  /** `.tran`, `.temp` and `.options` cards, which may use parameters defined below them. */
  readonly settings = new CardStore();
  readonly prints = new CardStore();
  /** The dot cards that wait until every name is known, in the order of the flat netlist, each with its instance. */
  readonly deferred = new CardStore();
  readonly deferredScopes: Scope[] = [];
  /** Pairs of an element's index and its `ic=`. */
  readonly capacitorVolts = new NumberList();
  readonly inductorAmperes = new NumberList();
  /** By index: how many copies an inductor or a coupling stands for, where that is not 1. */
  readonly inductorCopies = new Map<number, number>();
  readonly couplingCopies = new Map<number, number>();
  /** First lines that may be titles or cards. */
  readonly titles = new CardStore();
  tran: Circuit["tran"];
  severalSteps = false;
  temperature: number | undefined;
  severalTemperatures = false;
  nominalTemperature = ROOM_TEMPERATURE;
  /** `.options parhier=global` and `cshunt`. */
  outerParametersHold = false;
  shunt: { farads: number; file: number; line: number } | undefined;

  readonly drawing = new DrawingBuilder();
  /** By file. */
  readonly sinkPins = new Map<number, NetLabel>();

  readonly dspfFiles = new Set<number>();
  readonly pinInstances = new NameList();
  readonly pinNodes = new NumberList();
  readonly portNodes = new NumberList();
  /** Triples of node, x and y. */
  readonly positions = new NumberList();
  readonly groundNodes = new Set<number>();

  /** Scratch space for one card. */
  readonly words = new Words();
  readonly name = new ByteList();

  placeOf(card: Card): Place {
    return { file: this.files[card.file].path, line: card.line, excerpt: excerptOf(card.bytes, card.start, card.end) };
  }

  /** What has been read so far. */
  counts(): Counts {
    const { nodes, resistors, capacitors, inductors, voltageSources, currentSources, couplings, top } = this;
    const kinds = [resistors, capacitors, inductors, voltageSources, currentSources, couplings];
    let textBytes = top.cards.text.length;
    for (const { cards } of top.subcircuits.values()) textBytes += cards.text.length;
    return {
      nodes: nodes.table.list.count,
      elements: kinds.reduce((sum, { names }) => sum + names.count, 0),
      resistors: resistors.names.count,
      loads: currentSources.names.count,
      nameBytes: kinds.reduce((sum, { names }) => sum + names.text.length, 0),
      nodeNameBytes: nodes.table.list.text.length,
      numbers: this.waveforms.data.length,
      textBytes: Math.max(textBytes, this.open.cards.text.length),
    };
  }

  circuitTemperature(): number {
    return this.temperature ?? ROOM_TEMPERATURE;
  }

  warn(card: Card, problem: Problem): void {
    this.problems.add("warning", problem, () => this.placeOf(card));
  }

  /** Records a refusal as an error on `card`, so that reading can go on. Throws a passed limit, and any bug. */
  reject(card: Card, thrown: unknown): void {
    if (!(thrown instanceof Refusal)) throw thrown;
    if (FATAL_CODES.has(thrown.problem.code)) throw placed(thrown, this.placeOf(card));
    this.problems.add("error", thrown.problem, () => this.placeOf(card));
  }

  /** Records an error on an element whose card is gone. `fault` follows its name in the message. */
  rejectElement(elements: Elements, index: number, code: string, fault: string, hint?: string): void {
    const message = `${clipped(nameAt(elements.names, index))} ${fault}`;
    const file = this.files[elements.file[index]].path;
    this.problems.add("error", { code, message, hint, file, line: elements.line[index] });
  }

  /** Visits stored cards, recording each refusal as an error on its card. */
  eachCard(store: CardStore, visit: (card: Card, index: number) => void): void {
    const card = new Card();
    for (let index = 0; index < store.count; index++) {
      try {
        visit(store.load(index, card), index);
      } catch (thrown) {
        this.reject(card, thrown);
      }
    }
  }
}
