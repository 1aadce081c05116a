import { type Circuit, matchNames, nameAt } from "@gridgate/netlist";

export interface GuessedGroup {
  readonly name: string;
  readonly match: string;
  readonly loads: number;
}

const MAX_GROUPS = 24;
const MAX_DEPTH = 4;
/** A part of a name, with the separator that ends it. */
const PART = /[_./:|]*[^_./:|*?]+[_./:|]/y;

/**
 * Blocks that the loads' names suggest: the shortest prefixes, cut at separators, that split the loads into several
 * sets. An instance's name is used where the netlist gives one. The largest sets come first.
 */
export function guessGroups({ currentSources: { names, instances, count } }: Circuit): GuessedGroup[] {
  const labels = Array.from({ length: count }, (_, load) => nameAt(instances, load) || nameAt(names, load));
  const distinct = new Set(labels);
  for (let depth = 1; depth <= MAX_DEPTH; depth++) {
    const sets = new Map<string, { prefix: string; size: number }>();
    for (const label of distinct) {
      const prefix = prefixOf(label, depth);
      if (prefix === undefined) continue;
      const set = sets.get(prefix.toLowerCase()) ?? { prefix, size: 0 };
      set.size++;
      sets.set(prefix.toLowerCase(), set);
    }
    const blocks = [...sets.values()].filter(({ size }) => size > 1).sort((a, b) => b.size - a.size);
    if (blocks.length < 2) continue;
    return blocks.slice(0, MAX_GROUPS).map(({ prefix }) => {
      const match = `${prefix}*`;
      const loads = new Set([...matchNames(names, match), ...matchNames(instances, match)]).size;
      return { name: prefix.slice(0, -1), match, loads };
    });
  }
  return [];
}

function prefixOf(label: string, depth: number): string | undefined {
  PART.lastIndex = 0;
  for (let part = 0; part < depth; part++) if (!PART.test(label)) return undefined;
  return label.slice(0, PART.lastIndex);
}
