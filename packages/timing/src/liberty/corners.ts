import { didYouMean, type Location, nearestNames, quoted } from "@gridgate/netlist";
import { refuse, volts } from "../source.ts";
import { type Cell, readCell } from "./cell.ts";
import type { Library } from "./library.ts";

/** Libraries that differ in voltage alone. A voltage may have several files, such as cells and memories. */
export interface Corners {
  /** Rising. */
  readonly volts: Float64Array;
  readonly libraries: readonly (readonly Library[])[];
  /** The first one listed. Slews and reports are given in its units. */
  readonly first: Library;
  has(name: string): boolean;
  /** `place` is where the design uses it. */
  cell(name: string, place: Location): Cell;
}

const SERIES = "Give libraries of one process and temperature at several voltages. Slow, typical and fast will not do.";
/** Many libraries give every corner a process of 1, and tell them apart by name. */
const PROCESS_IN_NAME = /(?:^|[_\W])(ss|tt|ff|sf|fs|slow|typ|fast)(?:g|gnp|ical)?(?=$|[_\W\d])/i;
const SYNONYMS: Record<string, string> = { slow: "ss", typ: "tt", fast: "ff" };

export function combineLibraries(all: readonly Library[]): Corners {
  const [first] = all;
  for (const library of all) requireAlike(library, first);
  const levels = [...new Set(all.map((library) => library.volts))].sort((a, b) => a - b);
  if (levels.length < 2) {
    const message = `Every library is at ${volts(first.volts)}, so nothing says how delay depends on voltage.`;
    refuse(first, "library-mismatch", message, SERIES);
  }
  const libraries = levels.map((level) => all.filter((library) => library.volts === level));
  const has = (name: string): boolean => all.some((library) => library.cells.has(name));
  const known = new Map<string, Cell>();
  const read = (name: string, place: Location): Cell => {
    if (!has(name)) {
      const near = didYouMean(nearestNames([...first.cells.keys()], name));
      refuse(place, "unknown-cell", `No library has a cell ${quoted(name)}.`, near ?? "Add its library.");
    }
    const holders = libraries.map((files, corner) => {
      const [holder, other] = files.filter((library) => library.cells.has(name));
      if (holder && !other) return holder;
      const message = `Cell ${quoted(name)} is in ${other ? "more than one" : "no"} library at ${volts(levels[corner])}.`;
      return refuse(place, "library-mismatch", message, "List one library that has it at each voltage.");
    });
    return readCell(name, holders);
  };
  const cell = (name: string, place: Location): Cell => {
    const found = known.get(name) ?? read(name, place);
    known.set(name, found);
    return found;
  };
  return { volts: Float64Array.from(levels), libraries, first, has, cell };
}

function requireAlike(library: Library, first: Library): void {
  const differs = (what: string, own: unknown, other: unknown): never =>
    refuse(library, "library-mismatch", `The ${what} is ${own} here, but ${other} in ${first.file}.`, SERIES);
  for (const [name, value] of Object.entries(library.conditions)) {
    if (value !== first.conditions[name]) differs(name, value ?? "not stated", first.conditions[name] ?? "not stated");
  }
  const [own, other] = [library, first].map(({ group }) => {
    const word = PROCESS_IN_NAME.exec(group.values[0] ?? "")?.[1].toLowerCase();
    return word && (SYNONYMS[word] ?? word);
  });
  if (own && other && own !== other) differs("process in the library's name", own, other);
}
