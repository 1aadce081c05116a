import { type Format, type Row, readTable, refuseRow, type TableFile } from "@gridgate/inputs";
import { type Circuit, type Diagnostic, GROUND, SourceEdit } from "@gridgate/netlist";
import { netsOf } from "@gridgate/simulation";
import type { GridConfig } from "../../config/config.ts";
import { namedNode } from "./named-node.ts";
import { PadSites } from "./pad-sites.ts";

type Key = "x" | "y" | "size" | "volts" | "node";

const MICRONS = { unit: "m", power: -6 } as const;

const FORMAT: Format<Key> = {
  columns: {
    x: { aliases: ["x location"], ...MICRONS },
    y: { aliases: ["y location"], ...MICRONS },
    size: { aliases: ["edge", "edge length"], ...MICRONS },
    volts: { aliases: ["voltage"], unit: "V" },
    node: { aliases: ["node name"] },
  },
  positional: ["x", "y", "size", "volts"],
  isComplete: (has) => has("volts") && (has("node") || (has("x") && has("y") && has("size"))),
  unsupported: {
    titles: /^(r|l|res|ind|esr|esl|resistance|inductance|units?)(?![a-z\d])/i,
    hint: "Pads are ideal. Put the package in a netlist, give the pads by its outer nodes, and remove the column.",
  },
  hint: "A pad is x_um, y_um, size_um, volts. Under a header, a node column may stand for the first three.",
  maxRows: 100_000,
};

/** Holds the nodes under each pad at its voltage. On the wiring that they feed, the pads replace the netlist's own. */
export function applyPads(circuit: Circuit, tables: readonly TableFile[], config: GridConfig): Circuit {
  const nets = netsOf(circuit);
  const edit = new SourceEdit(circuit, "voltageSources");
  const held = new Map<number, number>();
  const layers = new Set<string>();
  const moved: Diagnostic[] = [];
  let sites: PadSites | undefined;

  const nodesUnder = (row: Row<Key>, volts: number, file: string): readonly number[] => {
    if (row.text("node")) return [namedNode(circuit, row.text("node"))];
    const [x, y, size] = [row.number("x"), row.number("y"), row.number("size")];
    if (size < 0) refuseRow("bad-value", "The pad's size is negative.");
    sites ??= new PadSites(circuit, nets, config);
    const { nodes, layer, distance } = sites.under({ x, y, size, volts });
    if (layer !== undefined) layers.add(layer);
    if (distance !== undefined) {
      moved.push({
        severity: "warning",
        code: "pad-moved",
        message: `The pad covers no node of its net, so it is put on the nearest, ${Number(distance.toPrecision(3))} um away.`,
        hint: 'If that is far, check the position and "dbu".',
        file,
        line: row.line,
      });
    }
    return nodes;
  };
  const notes = tables.flatMap((table) =>
    readTable(table, FORMAT, (row) => {
      const volts = row.number("volts");
      for (const node of nodesUnder(row, volts, table.path)) {
        if (held.get(node) === volts) continue;
        held.set(node, volts);
        edit.add({ name: "Vpad", a: node, b: GROUND, value: volts, file: table.index, line: row.line });
      }
    }),
  );

  const fed = new Set([...held.keys()].map((node) => nets.pieceOf[node]));
  const { count, a, b } = circuit.voltageSources;
  let replaced = 0;
  for (let source = 0; source < count; source++) {
    const node = a[source] === GROUND ? b[source] : b[source] === GROUND ? a[source] : GROUND;
    if (!fed.has(nets.pieceOf[node])) continue;
    edit.remove(source);
    replaced++;
  }
  if (layers.size + replaced > 0) {
    const where = layers.size > 0 ? ` on layer ${[...layers].join(" and ")}` : "";
    const instead = replaced > 0 ? `, in place of ${replaced} of the netlist's own sources` : "";
    const message = `The pads hold ${held.size} ${held.size === 1 ? "node" : "nodes"}${where}${instead}.`;
    notes.push({ severity: "note", code: "pads-placed", message, file: tables[0].path });
  }
  return { ...edit.finish(), diagnostics: [...circuit.diagnostics, ...notes, ...moved] };
}
