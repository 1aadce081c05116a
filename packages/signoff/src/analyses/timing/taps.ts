import { type Format, instanceKey, readTable, refuseRow } from "@gridgate/inputs";
import type { Diagnostic, Location, Problem } from "@gridgate/netlist";
import { didYouMean, GROUND, InputError, nameAt, nearestNames, quoted } from "@gridgate/netlist";
import { FLOATING } from "@gridgate/simulation";
import type { Graph, Placer, Tap } from "@gridgate/timing";
import type { Model } from "../../model/model.ts";
import { sourceOf } from "../../model/section-files.ts";
import { Instances } from "../../model/tables/instances.ts";
import { namedNode } from "../../model/tables/named-node.ts";

const FORMAT: Format<"instance" | "supply" | "ground"> = {
  columns: {
    instance: { aliases: ["inst", "instance name", "inst name"] },
    supply: { aliases: ["supply node", "power", "power node", "vdd"] },
    ground: { aliases: ["ground node", "vss"] },
  },
  isComplete: (has) => has("instance") && has("supply"),
  hint: "A tap table has columns named instance and supply, and may have one named ground.",
  maxRows: 4_000_000,
};

/** An instance's nodes on the grid, and its loads. */
interface Entry {
  readonly pins: readonly number[];
  readonly sources: readonly number[];
  /** Its name in the tap table, if it has a row. */
  readonly row?: string;
}

/** Finds instances on the grid: in the tap table if it lists them, or else among the netlist's sinks. */
export class Taps {
  readonly diagnostics: readonly Diagnostic[];
  private readonly model: Model;
  private readonly entries: Map<string, Entry>;
  private readonly loose = new Map<string, Entry | undefined>();
  /** The table's rows that name nothing known so far. */
  private readonly unknownRows = new Map<string, Location>();
  private hasBounce: boolean | undefined;

  constructor(model: Model, table: string | undefined) {
    this.model = model;
    this.entries = new Map(new Instances(model.grid.circuit, model.grid).byName);
    this.diagnostics = table === undefined ? [] : this.read(table);
    for (const [name, entry] of this.entries) {
      this.loose.set(instanceKey(name), this.loose.has(instanceKey(name)) ? undefined : entry);
    }
  }

  /** Builds a graph, and then refuses it if any instance had no place, so that the message can count them. */
  place(build: (placer: Placer) => Graph): Graph {
    const missing = new Map<string, Location>();
    const unlisted: string[] = [];
    const graph = build((name, place) => {
      const entry = this.find(name);
      if (entry?.row === undefined) unlisted.push(name);
      else this.unknownRows.delete(entry.row);
      if (entry) return this.tapOf(name, entry, place);
      missing.set(name, place);
      return { supply: GROUND, ground: GROUND, swing: 1 };
    });
    for (const [name, place] of missing) {
      throw new InputError({
        code: "unmapped-instance",
        message: `Instance ${quoted(name)} has no place on the grid.`,
        hint: [
          didYouMean(nearestNames([...this.entries.keys()], name)),
          'Give it a row under "taps", or a load with a "* Sink for" comment.',
        ]
          .filter(Boolean)
          .join(" "),
        ...place,
        ...(missing.size > 1 && { count: missing.size }),
      });
    }
    // A misspelt row would leave its instance on the nodes that the row was written to replace.
    for (const [name, place] of unlisted.length > 0 ? this.unknownRows : []) {
      throw new InputError({
        code: "no-match",
        message: `${quoted(name)} is no instance of the logic or of the grid, and others have no row.`,
        hint: didYouMean(nearestNames(unlisted, name)) ?? "Correct its name, or remove the row.",
        ...place,
      });
    }
    return graph;
  }

  loadsOf(name: string): readonly number[] {
    return this.find(name)?.sources ?? [];
  }

  private find(name: string): Entry | undefined {
    return this.entries.get(name) ?? this.loose.get(instanceKey(name));
  }

  private kindOf(node: number): "supply" | "ground" | undefined {
    const { nets, netOf } = this.model.grid;
    return node === GROUND ? "ground" : netOf[node] === FLOATING ? undefined : nets[netOf[node]].kind;
  }

  private tapOf(name: string, { pins }: Entry, place: Location): Tap {
    const { grid, unloaded } = this.model;
    const refuse = (problem: Pick<Problem, "message" | "hint">): never => {
      throw new InputError({ code: "unmapped-instance", ...problem, ...place });
    };
    const stranded = pins.find((node) => this.kindOf(node) === undefined);
    if (stranded !== undefined) {
      const node = quoted(nameAt(grid.circuit.nodes, stranded));
      refuse({ message: `Instance ${quoted(name)} is on ${node}, which has no path to a pad.`, hint: "Connect it." });
    }
    const [supplies, grounds] = ["supply", "ground"].map((kind) => [
      ...new Set(pins.filter((node) => this.kindOf(node) === kind)),
    ]);
    if (supplies.length !== 1 || grounds.length > 1) {
      const count = `${supplies.length} supply and ${grounds.length} ground nodes`;
      refuse({ message: `Instance ${quoted(name)} has ${count}.`, hint: 'Choose one of each in a row under "taps".' });
    }
    const [[supply], [ground = GROUND]] = [supplies, grounds];
    return { supply, ground, swing: unloaded[supply] - unloaded[ground] };
  }

  private read(table: string): Diagnostic[] {
    const { text, file, index } = sourceOf(this.model, table);
    const spellings = new Map([...this.entries.keys()].map((name) => [instanceKey(name), name]));
    const listed = new Set<string>();
    return readTable({ text, path: file, index }, FORMAT, (row) => {
      const name = row.text("instance");
      if (!name || !row.text("supply"))
        refuseRow("missing-value", "The row lacks its instance or supply.", FORMAT.hint);
      if (listed.has(name)) refuseRow("bad-row", `${quoted(name)} is listed twice.`, "Keep one row.");
      listed.add(name);
      const known = this.entries.has(name) ? name : (spellings.get(instanceKey(name)) ?? name);
      const entry = this.entries.get(known);
      if (!entry) this.unknownRows.set(name, { file, line: row.line });
      const pins = (["supply", "ground"] as const).flatMap((kind) => {
        const written = row.text(kind);
        if (written === "") return this.ownGrounds(name, entry);
        const node = written === "0" ? GROUND : namedNode(this.model.grid.circuit, written);
        if ((this.kindOf(node) ?? kind) === kind) return node;
        return refuseRow("bad-row", `${quoted(written)} is not on a ${kind} net.`, "Check the order of the columns.");
      });
      this.entries.set(known, { pins, sources: entry?.sources ?? [], row: name });
    });
  }

  /** For a row with no ground: the instance's own, or node 0 if the grid has no bounce to leave out. */
  private ownGrounds(name: string, entry: Entry | undefined): number[] {
    const own = entry?.pins.filter((node) => this.kindOf(node) === "ground") ?? [];
    this.hasBounce ??= this.model.grid.loads.returns.includes(1);
    if (own.length > 0 || !this.hasBounce) return own;
    const message = `${quoted(name)} has no ground node, so its delay would leave out the ground net's bounce.`;
    return refuseRow(
      "missing-value",
      message,
      'Give it one in a "ground" column, or write 0 there for an ideal ground.',
    );
  }
}
