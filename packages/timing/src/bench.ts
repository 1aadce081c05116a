import { type Location, quoted } from "@gridgate/netlist";
import { CONSTANT, type Design, type Instance, type Port } from "./design.ts";
import { pinsOf } from "./liberty/cell.ts";
import type { Corners } from "./liberty/corners.ts";
import { tableOf, truthTable } from "./liberty/logic.ts";
import { child, numberOf, textOf } from "./liberty/syntax.ts";
import { LIMITS, refuse, type Source } from "./source.ts";

/** A cell that does a gate's job. A flip-flop's inputs are its data and its clock, then any to be tied off. */
interface Match {
  readonly name: string;
  readonly area: number;
  readonly inputs: readonly string[];
  readonly output: string;
}

const WIDEST_CELL = 5;
const ones = (row: number): number => row.toString(2).replaceAll("0", "").length;

/** A gate that is too wide for the library first combines some of its inputs in a gate of the type `part`. */
const GATES = new Map<string, { part?: string; isHigh(row: number, width: number): boolean }>([
  ["AND", { part: "AND", isHigh: (row, width) => ones(row) === width }],
  ["NAND", { part: "AND", isHigh: (row, width) => ones(row) < width }],
  ["OR", { part: "OR", isHigh: (row) => row > 0 }],
  ["NOR", { part: "OR", isHigh: (row) => row === 0 }],
  ["XOR", { part: "XOR", isHigh: (row) => ones(row) % 2 === 1 }],
  ["XNOR", { part: "XOR", isHigh: (row) => ones(row) % 2 === 0 }],
  ["NOT", { isHigh: (row) => row === 0 }],
  ["BUF", { isHigh: (row) => row === 1 }],
  ["BUFF", { isHigh: (row) => row === 1 }],
]);
const FORMS = "Lines are INPUT(a), OUTPUT(y) or y = NAND(a, b), with AND, NAND, OR, NOR, XOR, XNOR, NOT, BUFF or DFF.";
const NAME = /^[^\s(),=]+$/;

/**
 * An ISCAS `.bench` netlist. Each gate becomes the smallest cell with its function, or a tree of cells if it is too
 * wide, and is named after its output.
 */
export function readBench({ text, file }: Source, corners: Corners): Design {
  const matches = matchCells(corners);
  const netNames = ["constant", "clock"];
  const known = new Map<string, number>();
  const netOf = (name: string): number => {
    if (!known.has(name)) known.set(name, netNames.push(name) - 1);
    return known.get(name) as number;
  };
  const clock = 1;
  const inputs: Port[] = [{ name: "clock", net: clock, file, line: 1 }];
  const outputs: Port[] = [];
  const instances: Instance[] = [];

  const addGate = (type: string, name: string, output: number, nets: readonly number[], place: Location): void => {
    const gate = GATES.get(type);
    const find = (width: number, kind = gate): Match | undefined =>
      kind && width <= WIDEST_CELL
        ? matches.get(`${width} ${tableOf(width, (row) => kind.isHigh(row, width))}`)
        : undefined;
    const queue = [...nets];
    while (gate?.part && queue.length > 2 && !find(queue.length)) {
      const widths = [5, 4, 3].filter((width) => width < queue.length && find(width, GATES.get(gate.part as string)));
      const gathered = netNames.push(`${name} (part)`) - 1;
      addGate(gate.part, name, gathered, queue.splice(0, widths[0] ?? 2), place);
      queue.push(gathered);
    }
    const match = gate ? find(queue.length) : matches.get("DFF");
    if (!match) {
      const message = `No cell in the libraries has the function of a ${queue.length}-input ${type}.`;
      refuse(place, "unknown-cell", message, "Add a library that has one, or give the design as mapped Verilog.");
    }
    if (!gate) queue.push(clock);
    const pins = new Map(match.inputs.map((pin, index) => [pin, queue[index] ?? CONSTANT]));
    instances.push({ name, cell: corners.cell(match.name, place), nets: pins.set(match.output, output), ...place });
    if (instances.length > LIMITS.instances) {
      refuse(place, "design-too-large", `The design has over ${LIMITS.instances} cells.`, "Use a path report.");
    }
  };

  for (const [index, raw] of text.split("\n").entries()) {
    const line = raw.split("#", 1)[0].trim();
    if (line === "") continue;
    const place = { file, line: index + 1 };
    const [open, equals] = [line.indexOf("("), line.indexOf("=")];
    const type = line
      .slice(equals + 1, open)
      .trim()
      .toUpperCase();
    const names = line
      .slice(open + 1, -1)
      .split(",")
      .map((name) => name.trim());
    const output = line.slice(0, Math.max(0, equals)).trim();
    const isKnown = equals < 0 ? type === "INPUT" || type === "OUTPUT" : GATES.has(type) || type === "DFF";
    const most = GATES.get(type)?.part ? LIMITS.benchInputs : 1;
    const isNamed = names.every((name) => NAME.test(name)) && (equals < 0 || NAME.test(output));
    if (open < 0 || !line.endsWith(")") || !isKnown || !isNamed) {
      refuse(place, "bad-bench", `${quoted(line)} is no port or gate.`, FORMS);
    }
    if (names.length > most)
      refuse(place, "bad-bench", `${type} takes at most ${most}, not ${names.length}, nets.`, FORMS);
    if (equals >= 0) addGate(type, output, netOf(output), names.map(netOf), place);
    else (type === "INPUT" ? inputs : outputs).push({ name: names[0], net: netOf(names[0]), ...place });
  }
  return { netNames, inputs, outputs, instances, file, line: 1 };
}

/** The smallest cell for each width and truth table, and the smallest plain flip-flop. Ties go to the first name. */
function matchCells({ libraries }: Corners): Map<string, Match> {
  const matches = new Map<string, Match>();
  const offer = (key: string, match: Match): void => {
    const best = matches.get(key);
    if (!best || match.area < best.area || (match.area === best.area && match.name < best.name))
      matches.set(key, match);
  };
  for (const [name, cell] of libraries[0].flatMap((library) => [...library.cells])) {
    if (textOf(cell, "dont_use") === "true") continue;
    const pins = [...pinsOf(cell)];
    const inputs = pins.filter(([, pin]) => textOf(pin, "direction") === "input").map(([pin]) => pin);
    const outputs = pins.filter(([, pin]) => textOf(pin, "direction") === "output");
    const area = numberOf(cell, "area") ?? 0;
    const flop = child(cell, "ff");
    if (flop) {
      const used = [textOf(flop, "next_state") ?? "", textOf(flop, "clocked_on") ?? ""];
      const [output] = outputs.find(([, pin]) => textOf(pin, "function") === flop.values[0]) ?? [];
      if (!output || !used.every((pin) => inputs.includes(pin))) continue;
      offer("DFF", { name, area, inputs: [...new Set([...used, ...inputs])], output });
    } else if (outputs.length === 1 && inputs.length <= WIDEST_CELL && !child(outputs[0][1], "three_state")) {
      const rows = truthTable(textOf(outputs[0][1], "function") ?? "", inputs);
      if (rows !== undefined) offer(`${inputs.length} ${rows}`, { name, area, inputs, output: outputs[0][0] });
    }
  }
  return matches;
}
