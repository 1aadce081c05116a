import { type Budgets, type Group, UNLIMITED } from "@gridgate/bounds";
import type { Location } from "@gridgate/netlist";
import { refuse } from "./source.ts";

/** Sets of loads, of which at most one carries current. */
export interface Exclusion extends Partial<Location> {
  readonly sets: readonly Int32Array[];
}

/** The budgets with each set as a block that is on or off, and each exclusion as a rule on the modes. */
export function withExclusions(budgets: Budgets, exclusions: readonly Exclusion[]): Budgets {
  if (exclusions.length === 0) return budgets;
  const groups: Group[] = [...budgets.groups];
  const blocks = [...(budgets.modes?.blocks ?? [])];
  const blockOf = new Int32Array(budgets.peak.length).fill(-1);
  for (const [block, group] of blocks.entries()) for (const load of groups[group].members) blockOf[load] = block;

  const cliques = exclusions.map((exclusion) => {
    const overlap = (): never => {
      const message = "An exclusion's loads overlap other loads that are switched on and off as one.";
      const hint = "Any two patterns, and any block of a mode, must match the same loads or share none.";
      return refuse(exclusion, "overlapping-exclusion", message, hint);
    };
    const clique = exclusion.sets.map((members) => {
      const block = blockOf[members[0]];
      if (members.some((load) => blockOf[load] !== block)) overlap();
      if (block >= 0) return groups[blocks[block]].members.length === members.length ? block : overlap();
      for (const load of members) blockOf[load] = blocks.length;
      return blocks.push(groups.push({ members, max: UNLIMITED, average: UNLIMITED, balanced: false }) - 1) - 1;
    });
    return new Set(clique).size < clique.length ? overlap() : clique;
  });
  const rules = [
    ...(budgets.modes?.rules ?? []).map(({ weights, most }) => ({
      weights: Float64Array.from(blocks, (_, block) => weights[block] ?? 0),
      most,
    })),
    ...cliques.map((clique) => ({
      weights: Float64Array.from(blocks, (_, block) => Number(clique.includes(block))),
      most: 1,
    })),
  ];
  return { ...budgets, groups, modes: { blocks, rules } };
}
