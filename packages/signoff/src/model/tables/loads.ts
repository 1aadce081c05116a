import { type Format, type Row, readTable, refuseRow, type TableFile } from "@gridgate/inputs";
import type { Circuit, Diagnostic } from "@gridgate/netlist";
import { GROUND, InputError, nameAt, nodeLocation, quoted, SourceEdit } from "@gridgate/netlist";
import { FLOATING, type Nets, netsOf, railIn, terminalOf } from "@gridgate/simulation";
import { type Instance, Instances } from "./instances.ts";
import { namedNode } from "./named-node.ts";

type Key = "instance" | "node" | "current" | "power";

const FORMAT: Format<Key> = {
  columns: {
    instance: { aliases: ["inst", "instance name", "inst name"] },
    node: { aliases: ["node name"] },
    current: { aliases: ["total current"], unit: "A" },
    power: { aliases: ["total power"], unit: "W" },
  },
  isComplete: (has) => (has("instance") || has("node")) && (has("current") || has("power")),
  unsupported: {
    titles: /^(units?|scale|factor|mult(iplier|iplicity)?|m|count|copies|qty|quantity)$/i,
    hint: 'Give each row its whole current or power, with the unit in the title: "current (mA)". Then remove the column.',
  },
  hint: "A load table has a column named instance or node, and one named current or power.",
  maxRows: 4_000_000,
};

/** The names that placers give to fillers, taps, decaps, end caps and antenna diodes. */
const PASSIVE_CELL = /(^x?|[/_.])(fill(er)?|(well)?tap(cell)?|de?cap|endcap|phy|antenna|diode)(?![a-z])[^/]*$/i;

/** A load's nodes, by what they lie on. */
interface Pins {
  readonly supply: number[];
  readonly ground: number[];
  readonly stranded: number[];
  /** The distinct voltages of the supply pins. */
  readonly volts: number[];
}

/** A row for an instance replaces the netlist's loads for it. A row with a node adds a load there. */
export function applyLoads(circuit: Circuit, tables: readonly TableFile[]): Circuit {
  const nets = netsOf(circuit);
  const supplies = [...new Set(nets.nets.filter(({ kind }) => kind === "supply").map(({ volts }) => volts))];
  const instances = new Instances(circuit, nets);
  const edit = new SourceEdit(circuit, "currentSources");
  const listed = new Map<Instance | string, string>();
  const named = new Set<string>();
  // The nodes that the netlist or a row loads by their own name.
  const loaded = new Uint8Array(circuit.nodes.count);
  for (const ends of [circuit.currentSources.a, circuit.currentSources.b]) for (const node of ends) loaded[node] = 1;
  let replaced = 0;

  const addRow = (row: Row<Key>, table: TableFile): void => {
    const [instanceName, nodeName] = [row.text("instance"), row.text("node")];
    if (!instanceName && !nodeName) refuseRow("missing-value", "The row names no instance and no node.");
    const cell = nodeName ? undefined : instances.named(instanceName);
    const nodes = cell ? [...new Set(cell.pins)] : [namedNode(circuit, nodeName)];
    const instance = cell?.name ?? instanceName;
    const name = instance || nameAt(circuit.nodes, nodes[0]);
    const key = cell ?? `${nodes[0]} ${instance}`;
    if (listed.has(key)) {
      const message = `${quoted(name)} already has a row, at ${listed.get(key)}.`;
      refuseRow("ambiguous-load", message, "Keep one row, with the sum if both count.");
    }
    listed.set(key, `${table.path}:${row.line}`);
    named.add(instance);
    if (!cell) loaded[nodes[0]] = 1;

    const pins = sortPins(circuit, nets, nodes, supplies, cell !== undefined);
    const amperes = currentOf(row, name, pins, supplies);
    for (const source of cell?.sources ?? []) edit.remove(source);
    replaced += cell?.sources.length ?? 0;
    for (const [a, b, share] of branches(pins, supplies)) {
      edit.add({ name, instance, a, b, value: share * amperes, file: table.index, line: row.line });
    }
  };
  const notes = tables.flatMap((table) => readTable(table, FORMAT, (row) => addRow(row, table)));

  const kept = circuit.currentSources.count - replaced;
  if (circuit.currentSources.count > 0) {
    const message = `Of the netlist's own loads, ${replaced} are replaced by the table's, and ${kept} still count.`;
    notes.push({ severity: "note", code: "loads-merged", message, file: tables[0].path });
  }
  if (named.size > Number(named.has(""))) notes.push(...unlisted(circuit, instances, named, loaded));
  return { ...edit.finish(), diagnostics: [...circuit.diagnostics, ...notes] };
}

function sortPins(
  circuit: Circuit,
  { nets, netOf }: Nets,
  nodes: readonly number[],
  supplies: readonly number[],
  isCell: boolean,
): Pins {
  const pins: Pins = { supply: [], ground: [], stranded: [], volts: [] };
  for (const node of nodes) {
    const net = netOf[node] === FLOATING ? undefined : nets[netOf[node]];
    // A supply that lost its pad looks like a ground net if it leaks to node 0.
    const named = isCell || net?.pads === 0 ? railIn(terminalOf(nameAt(circuit.nodes, node)))?.kind : undefined;
    const lostPad = net?.pads === 0 && named === "supply";
    // A cell's pin that lost its via may hang on the other rail. Kept on its own side, it shows as cut off.
    const side =
      net && !lostPad ? ((supplies.every((volts) => volts > 0) ? named : undefined) ?? net.kind) : "stranded";
    pins[side].push(node);
    if (side === "supply" && net?.kind === "supply" && !pins.volts.includes(net.volts)) pins.volts.push(net.volts);
  }
  return pins;
}

function currentOf(row: Row<Key>, name: string, pins: Pins, supplies: readonly number[]): number {
  const given = (["current", "power"] as const).filter((key) => row.text(key) !== "");
  if (given.length === 0)
    refuseRow("missing-value", `${quoted(name)} has no current or power.`, "Write 0 if it draws none.");
  if (given.length > 1) refuseRow("ambiguous-load", `${quoted(name)} has both a current and a power.`, "Keep one.");
  if (pins.volts.length > 1) {
    const message = `${quoted(name)} has pins at ${pins.volts.join(" V and ")} V, and the row does not say what each draws.`;
    refuseRow("ambiguous-load", message, 'Give each pin a row, with its node in a "node" column.');
  }
  const [key] = given;
  const value = row.number(key);
  if (value < 0) {
    const hint = "Give its size. The direction follows from the net.";
    refuseRow("bad-value", `The ${key} of ${quoted(name)} is negative.`, hint);
  }
  if (key === "current") return value;
  const volts = pins.volts.length > 0 ? pins.volts : supplies;
  // A load on an island fails the grid whatever it draws.
  if (volts.length === 1 || pins.stranded.length > 0) return value / Math.abs(volts[0] ?? 1);
  const cause = volts.length === 0 ? "the grid has no supply" : `it could belong to ${volts.join(" V or ")} V`;
  return refuseRow(
    "ambiguous-load",
    `The power of ${quoted(name)} gives no current: it is on a ground net, and ${cause}.`,
    "Give its current instead, or add the netlist of its supply.",
  );
}

/**
 * The current sources of one load, as nodes and a share of its current. The supply pins divide [0, 1] into equal
 * intervals, and so do the ground pins. Each overlap of a supply pin's and a ground pin's is one source.
 */
function branches({ supply, ground, stranded, volts }: Pins, supplies: readonly number[]): [number, number, number][] {
  const found = stranded.map((node): [number, number, number] => [node, GROUND, 1 / stranded.length]);
  if (supply.length + ground.length === 0) return found;
  const [highs, lows] = [supply, ground].map((nodes) => (nodes.length > 0 ? nodes : [GROUND]));
  const isNegative = volts.length > 0 ? volts[0] < 0 : supplies.length > 0 && supplies.every((level) => level < 0);
  const whole = highs.length * lows.length;
  for (let at = 0; at < whole; ) {
    const [high, low] = [Math.floor(at / lows.length), Math.floor(at / highs.length)];
    const end = Math.min((high + 1) * lows.length, (low + 1) * highs.length);
    const share = (end - at) / whole;
    found.push(isNegative ? [lows[low], highs[high], share] : [highs[high], lows[low], share]);
    at = end;
  }
  return found;
}

/** A table cut short looks whole, so every cell needs a row. Power reports leave out only the passive ones. */
function unlisted(
  circuit: Circuit,
  { byName }: Instances,
  named: ReadonlySet<string>,
  loaded: Uint8Array,
): Diagnostic[] {
  const idle = [...byName.values()].filter(({ name, pins }) => !named.has(name) && !pins.some((pin) => loaded[pin]));
  const active = idle.filter(({ name }) => !PASSIVE_CELL.test(name));
  const cells = active.length > 0 ? active : idle;
  const problems = cells.slice(0, 1).map(({ name, pins }) => ({
    code: "unlisted-instance",
    message: `${quoted(name)} has no row in the load table, so it would draw nothing.`,
    hint: "Add a row for it, with 0 if that is right.",
    ...nodeLocation(circuit, pins[0]),
    ...(cells.length > 1 && { count: cells.length }),
  }));
  if (active.length > 0) throw new InputError(problems[0]);
  return problems.map((problem) => ({ severity: "warning", ...problem }));
}
