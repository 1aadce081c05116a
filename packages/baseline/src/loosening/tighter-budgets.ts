import { isDeepStrictEqual } from "node:util";
import { DRAWS, RETURNS } from "@gridgate/bounds";
import type { KeyPath } from "@gridgate/inputs";
import { type Circuit, InputError, nameAt } from "@gridgate/netlist";
import { percent } from "@gridgate/results";
import { type GridConfig, type NamedBudgets, resolveBudgets } from "@gridgate/signoff";
import { buildGrid } from "@gridgate/simulation";
import { fewerModes } from "./fewer-modes.ts";

type ListKey = (key: KeyPath, message: string) => void;
type Group = NamedBudgets["groups"][number];

const ROUNDING = 1 - 1e-12;

/**
 * Lists where the budgets now rule out currents that they allowed. A smaller budget is a looser check, as less has to
 * be proved. Rules override each other and patterns overlap, so both versions are applied to the present loads.
 */
export function tighterBudgets(past: GridConfig, now: GridConfig, circuit: Circuit | undefined, list: ListKey): void {
  if (isDeepStrictEqual([past.currents, past.coordinates], [now.currents, now.coordinates])) return;
  // Having no budgets is not the most that can be allowed: a rule may have raised a peak above the netlist's.
  if (!now.currents && !past.currents?.sources?.some(({ peak }) => peak)) return;
  try {
    if (circuit) {
      const grid = buildGrid(circuit);
      const [before, after] = [resolveBudgets(grid, past), resolveBudgets(grid, now)];
      smallerLoads(before, after, circuit, list);
      smallerGroups(before, after, list);
      fewerModes(before, after, list);
      return;
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  list(["currents"], "The budgets changed, and may now allow less current.");
}

function smallerLoads(before: NamedBudgets, after: NamedBudgets, { currentSources }: Circuit, list: ListKey): void {
  for (const key of ["peak", "duty"] as const) {
    const fell = Array.from(after[key].keys()).filter((load) => after[key][load] < ROUNDING * before[key][load]);
    if (fell.length === 0) continue;
    const [load] = fell;
    const shown = (value: number): string => (key === "peak" ? milliamperes(value) : percent(value, 4));
    const others = fell.length > 1 ? `, one of ${fell.length} loads that are allowed less` : "";
    const change = `from ${shown(before[key][load])} to ${shown(after[key][load])}`;
    const message = `The ${key} of ${nameAt(currentSources.names, load)} fell ${change}${others}.`;
    list(["currents", "sources"], message);
  }
}

function smallerGroups(before: NamedBudgets, after: NamedBudgets, list: ListKey): void {
  for (const [index, group] of after.groups.entries()) {
    const say = (key: string, message: string): void =>
      list(["currents", "groups", index, key], `Group "${group.name}" ${message}.`);
    const wider = before.groups.filter((earlier) => holds(earlier, group));
    const total = { draw: 0, return: 0 };
    for (const load of group.members) {
      if (after.side[load] & DRAWS) total.draw += after.peak[load];
      if (after.side[load] & RETURNS) total.return += after.peak[load];
    }
    for (const key of ["max", "average"] as const) {
      const was = (side: "draw" | "return"): number =>
        Math.min(total[side], ...wider.flatMap((earlier) => [earlier[key][side], earlier.max[side]]));
      const side = (["draw", "return"] as const).find((which) => group[key][which] < ROUNDING * was(which));
      if (side) say(key, `is held to ${milliamperes(group[key][side])} (${key}), down from ${milliamperes(was(side))}`);
    }
    if (group.balanced && !wider.some(({ balanced, members }) => balanced && members.length === group.members.length)) {
      say("balanced", "is balanced, which its loads were not");
    }
  }
}

/** Members are in ascending order. */
function holds({ members: outer }: Group, { members: inner }: Group): boolean {
  let found = 0;
  for (const load of outer) if (load === inner[found]) found++;
  return found === inner.length;
}

function milliamperes(value: number): string {
  return `${Number((1e3 * value).toPrecision(4))} mA`;
}
