import { dirname, isAbsolute, resolve } from "node:path";
import { type Circuit, GROUND, nameAt } from "@gridgate/netlist";
import { cardAt, valueAt, type WrittenValue } from "./cards.ts";
import { lineAt, type NetlistFile, openNetlist } from "./netlist-file.ts";

const DOT = 46;
const SPACE = 32;
const INCLUDE = /^\s*\.(?:inc|incl|include|lib)\s+(?:"([^"]*)"|'([^']*)'|(\S+))/i;
const MODEL = /^\s*\.model\s+(\S+)/i;

/** Why a resistor's value cannot be changed in its file. */
export type Uneditable = "shared-card" | "absolute-include" | "unwritten-value";

/** The files of a grid that a fix can copy and edit: its netlists, and what they include by relative paths. */
export interface Sources {
  /** By index into `Circuit.files`. Absent for a table, and for a file that is included by an absolute path. */
  readonly files: readonly (NetlistFile | undefined)[];
  /** The folders that the includes' paths climb to. A copy must hold them for those paths to work. */
  readonly folders: readonly string[];
  writtenValue(resistor: number): WrittenValue | Uneditable;
  /** The file in which a new card can join two nodes by name, if there is one. */
  fileFor(node: number, other: number): NetlistFile | undefined;
}

/** `netlists` are the grid's top-level files, as absolute paths. */
export function openSources(circuit: Circuit, netlists: readonly string[], base?: string): Sources {
  const paths = circuit.files.map(({ path }) => resolve(base ?? ".", path));
  const files: (NetlistFile | undefined)[] = paths.map(() => undefined);
  const [folders, models]: [string[], Set<string>] = [[], new Set()];
  const visit = (index: number, top: string): void => {
    if (index < 0 || files[index]) return;
    const file = openNetlist(circuit.files[index], base);
    files[index] = file;
    for (const card of dotCards(file)) {
      models.add(MODEL.exec(card)?.[1].toLowerCase() ?? "");
      const written = INCLUDE.exec(card)?.slice(1).join("");
      if (written === undefined || isAbsolute(written)) continue;
      const routes = [file.path, top].flatMap((beside) =>
        [written, written.replaceAll("\\", "/")].map((route) => [dirname(beside), route]),
      );
      const [folder, route] = routes.find((parts) => paths.includes(resolve(...parts))) ?? [];
      if (route === undefined) continue;
      folders.push(resolve(folder, /^(\.\.?\/)*/.exec(route)?.[0] ?? ""));
      visit(paths.indexOf(resolve(folder, route)), top);
    }
  };
  for (const netlist of netlists) visit(paths.indexOf(netlist), netlist);

  const { resistors } = circuit;
  const uses = files.map((file) => new Uint8Array(file?.starts.length ?? 0));
  for (let resistor = 0; resistor < resistors.count; resistor++) {
    const [counts, line] = [uses[resistors.file[resistor]], resistors.line[resistor]];
    counts[line] = Math.min(2, counts[line] + 1);
  }
  const isModel = (name: string): boolean => models.has(name);
  const writtenValue = (resistor: number): WrittenValue | Uneditable => {
    const [index, line] = [resistors.file[resistor], resistors.line[resistor]];
    const file = files[index];
    if (!file) return "absolute-include";
    return uses[index][line] > 1 ? "shared-card" : (valueAt(file, line, isModel) ?? "unwritten-value");
  };
  return { files, folders, writtenValue, fileFor: fileFinder(circuit, files, netlists) };
}

function* dotCards(file: NetlistFile): Generator<string> {
  const { text, starts } = file;
  for (let line = 1; line < starts.length; line++) {
    let at = starts[line - 1];
    while (at < starts[line] && (text[at] <= SPACE || text[at] > 127)) at++;
    if (at === starts[line] || text[at] !== DOT) continue;
    yield Buffer.from(cardAt(file, line), "latin1").toString();
  }
}

/**
 * A node inside a subcircuit has no name at the top level, and OpenROAD's files each keep their nodes to themselves. So
 * a node must be spelled out where it first appears, and a card goes in that same file if it is a top-level one.
 */
function fileFinder(circuit: Circuit, files: Sources["files"], netlists: readonly string[]): Sources["fileFor"] {
  const { nodes, nodeFile, nodeLine } = circuit;
  const tops = files.filter((file) => file && netlists.includes(file.path));
  const isSpelled = (node: number): boolean => {
    const file = files[nodeFile[node]];
    if (node === GROUND || !file) return node === GROUND;
    const words = Buffer.from(cardAt(file, nodeLine[node]), "latin1").toString().split(/\s+/);
    return words.includes(nameAt(nodes, node));
  };
  return (node, other) => {
    if (!isSpelled(node) || !isSpelled(other)) return undefined;
    const own = files[nodeFile[node]];
    const home = tops.includes(own) ? own : tops.at(-1);
    const crosses = other !== GROUND && files[nodeFile[other]] !== home;
    return home && crosses && lineAt(home, 1).startsWith("* Netlist for ") ? undefined : home;
  };
}
