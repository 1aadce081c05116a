import { InputError, type Location, matchNames, type Names, nearestNames } from "@gridgate/netlist";

/** The indices, ascending, whose name in any of `tables` matches any pattern. Each pattern must match something. */
export function matchPatterns(
  patterns: readonly string[],
  tables: readonly Names[],
  noun: string,
  place: Partial<Location>,
): Int32Array {
  const matchesOf = (pattern: string): Int32Array[] => {
    const found = tables.map((names) => matchNames(names, pattern, place)).filter((indices) => indices.length > 0);
    if (found.length > 0) return found;
    const nearest = tables.flatMap((names) => nearestNames(names, pattern.replaceAll("*", ""), 3)).filter(Boolean);
    throw new InputError({
      code: "no-match",
      message: `"${pattern}" matches no ${noun}.`,
      hint: nearest.length > 0 ? `The nearest names are ${nearest.join(", ")}.` : "Check it against the netlist.",
      ...place,
    });
  };
  const first = patterns.slice(0, 1).flatMap(matchesOf);
  const others = new Set(patterns.slice(1));
  if (first.length === 1 && others.size === 0) return first[0];
  const matched = new Uint8Array(tables[0].count);
  const mark = (matches: readonly Int32Array[]): void => {
    for (const indices of matches) for (const index of indices) matched[index] = 1;
  };
  mark(first);
  for (const pattern of others) mark(matchesOf(pattern));
  return indicesOf(matched);
}

/** The positions of the set flags. */
export function indicesOf(flags: Uint8Array): Int32Array {
  const indices = new Int32Array(flags.length);
  let count = 0;
  for (let index = 0; index < flags.length; index++) if (flags[index]) indices[count++] = index;
  return indices.slice(0, count);
}

/** An instance's name without case or escapes, as tools differ in both. */
export function instanceKey(name: string): string {
  return name.normalize().replaceAll("\\", "").toLowerCase();
}
