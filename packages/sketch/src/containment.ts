import { isDeepStrictEqual } from "node:util";
import type { Budgets, Group } from "@gridgate/bounds";

type NamedBudgets = Omit<Budgets, "groups"> & { readonly groups: readonly (Group & { readonly name: string })[] };

/** The least factor on the past budgets that holds the present ones, or a clause that says why none does. */
export type Containment = { readonly scale: number } | { readonly obstacle: string };

/**
 * Whether any present currents, moved to the past loads that `pastOf` gives them and divided by a scale, keep to the past
 * budgets. No two loads may share a past one. A load with none, marked -1, is left out of those currents.
 */
export function containment(past: NamedBudgets, now: NamedBudgets, pastOf: Int32Array): Containment {
  let scale = 0;
  const allow = (present: number, before: number): void => {
    if (present > 0 && before < Infinity) scale = Math.max(scale, present / before);
  };
  const paired = pastOf.map((old, load) => (now.peak[load] > 0 ? old : -1));
  const isKept = new Uint8Array(past.peak.length);
  for (const [load, old] of paired.entries()) {
    if (old < 0) continue;
    if (now.side[load] !== past.side[old] || isKept[old]) return { obstacle: "a load is now on other nets" };
    isKept[old] = 1;
    allow(now.peak[load], past.peak[old]);
    allow(now.peak[load] * now.duty[load], past.peak[old] * past.duty[old]);
  }
  const groups = new Map(now.groups.map((group) => [group.name, group]));
  for (const old of past.groups) {
    const group = groups.get(old.name);
    if (!group) return { obstacle: `the group "${old.name}" is gone` };
    const members = group.members.filter((load) => now.peak[load] > 0).map((load) => paired[load]);
    const [kept, were] = [members.filter((load) => load >= 0), old.members.filter((load) => isKept[load] === 1)];
    const unbalances = old.balanced && (!group.balanced || kept.length < members.length);
    if (unbalances || !isDeepStrictEqual(kept.sort(), were.sort()))
      return { obstacle: `the group "${old.name}" has other loads, or is no longer balanced` };
    for (const side of ["draw", "return"] as const) {
      allow(group.max[side], old.max[side]);
      allow(Math.min(group.max[side], group.average[side]), old.average[side]);
    }
  }
  const modesOf = ({ modes, groups: own }: NamedBudgets): unknown =>
    modes && [modes.blocks.map((block) => own[block].name), modes.rules.map(({ weights, most }) => [weights, most])];
  if (past.modes && !isDeepStrictEqual(modesOf(past), modesOf(now))) return { obstacle: "the modes have changed" };
  return scale < Infinity ? { scale } : { obstacle: "a budget was lifted" };
}
