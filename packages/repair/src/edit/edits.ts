import type { Plan } from "../plan.ts";
import { appended, divided, type WrittenValue, widened } from "./cards.ts";
import { type NetlistFile, type Splice, spliced } from "./netlist-file.ts";

/** A file with its changes. */
export interface Edited {
  readonly file: NetlistFile;
  readonly splices: readonly Splice[];
  /** The new bytes on disk. */
  readonly written: Buffer;
}

interface Pending {
  readonly file: NetlistFile;
  /** By where the value starts. */
  readonly values: Map<number, { value: WrittenValue; line: number; factor: number }>;
  /** By their two nodes. */
  readonly decaps: Map<string, { name: string; farads: number }>;
}

/** The plans' changes, by the path of their file. Where grids share a file, the larger of two changes holds. */
export function editsOf(plans: readonly Plan[]): Map<string, Edited> {
  const pending = new Map<string, Pending>();
  const pendingOf = (file: NetlistFile): Pending => {
    const entry = pending.get(file.path) ?? { file, values: new Map(), decaps: new Map() };
    pending.set(file.path, entry);
    return entry;
  };
  for (const { circuit, sources, changes } of plans) {
    for (const change of changes) {
      if ("resistor" in change) {
        const { values } = pendingOf(sources.files[circuit.resistors.file[change.resistor]] as NetlistFile);
        const value = sources.writtenValue(change.resistor) as WrittenValue;
        const factor = Number((change.before / change.after).toPrecision(12));
        const line = circuit.resistors.line[change.resistor];
        values.set(value.start, { value, line, factor: Math.max(factor, values.get(value.start)?.factor ?? 1) });
      } else {
        const { decaps } = pendingOf(sources.fileFor(...change.nodes) as NetlistFile);
        const ends = `${change.from} ${change.to}`;
        const { name, farads } = decaps.get(ends) ?? { name: change.element, farads: 0 };
        decaps.set(ends, { name, farads: Math.max(farads, change.after) });
      }
    }
  }
  return new Map([...pending].map(([path, entry]) => [path, finish(entry)]));
}

function finish({ file, values, decaps }: Pending): Edited {
  const splices = [...values.values()].flatMap(({ value, line, factor }) => [
    ...divided(value, factor),
    ...widened(file, line, factor),
  ]);
  const cards = [...decaps]
    .sort(([, a], [, b]) => a.name.length - b.name.length || (a.name < b.name ? -1 : 1))
    .map(([ends, { name, farads }]) => `${name} ${ends} ${farads.toExponential()}`);
  if (cards.length > 0) splices.push(appended(file, cards));
  splices.sort((a, b) => a.start - b.start);
  return { file, splices, written: file.encode(spliced(file.text, splices)) };
}
