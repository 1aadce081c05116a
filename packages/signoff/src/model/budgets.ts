import { type Budgets, DRAWS, type Group, RETURNS, type SidedLimit, UNLIMITED } from "@gridgate/bounds";
import { type Amount, matchPatterns, nodeCoordinates, resolveAmount } from "@gridgate/inputs";
import { type Diagnostic, GROUND, InputError, type Location } from "@gridgate/netlist";
import type { Coordinates } from "@gridgate/results";
import type { Grid } from "@gridgate/simulation";
import type { GridConfig } from "../config/config.ts";
import type { GroupSettings } from "../config/schema.ts";
import { type KeyedModes, resolveModes } from "./modes.ts";

export interface NamedBudgets extends Budgets {
  readonly groups: readonly (Group & { readonly name: string })[];
  readonly modes?: KeyedModes;
  readonly diagnostics: readonly Diagnostic[];
}

/** Applies a grid's `currents` section to its loads. */
export function resolveBudgets(grid: Grid, config: GridConfig): NamedBudgets {
  const { circuit, loads } = grid;
  const tables = [circuit.currentSources.names, circuit.currentSources.instances];
  const peak = loads.peak.slice();
  const duty = new Float64Array(loads.count).fill(1);
  for (const [index, rule] of (config.currents?.sources ?? []).entries()) {
    const place = config.locate("currents", "sources", index, "match");
    for (const load of matchPatterns(rule.match, tables, "load", place)) {
      if (rule.peak) peak[load] = resolveAmount(rule.peak, loads.peak[load]);
      if (rule.duty !== undefined) duty[load] = rule.duty;
    }
  }
  const side = loads.draws.map((draws, load) => draws * DRAWS + loads.returns[load] * RETURNS);
  for (let load = 0; load < loads.count; load++) if (loads.from[load] === loads.to[load]) peak[load] = 0;

  const diagnostics: Diagnostic[] = [];
  const groups = (config.currents?.groups ?? []).map((group, index) => {
    const place = (key: string): Partial<Location> => config.locate("currents", "groups", index, key);
    let members = matchPatterns(group.match ?? ["*"], tables, "load", place("match"));
    if (group.box) {
      const coordinates = nodeCoordinates(circuit, config.coordinates);
      members = insideBox(grid, coordinates, members, group.box, place("box"));
    }
    const total = { draw: 0, return: 0 };
    for (const load of members) {
      if (side[load] & DRAWS) total.draw += peak[load];
      if (side[load] & RETURNS) total.return += peak[load];
    }
    // An island's loads take no part, and the check fails for it anyway.
    if (group.balanced && grid.islands.length === 0) diagnostics.push(...checkBalance(group, total, place("balanced")));
    const [max, average] = [sidedLimit(group.max, total), sidedLimit(group.average, total)];
    return {
      name: group.name,
      members,
      max,
      average,
      balanced: group.balanced === true && total.draw * total.return > 0,
    };
  });
  const modes = config.currents?.modes && resolveModes(grid, config, config.currents.modes, { peak, side, groups });
  return { peak, duty, side, groups, ...(modes && { modes }), diagnostics };
}

function sidedLimit(amount: Amount | undefined, total: SidedLimit): SidedLimit {
  return amount ? { draw: resolveAmount(amount, total.draw), return: resolveAmount(amount, total.return) } : UNLIMITED;
}

/** A load lies where its first node other than node 0 does. The box includes its edges. */
function insideBox(
  { circuit: { currentSources } }: Grid,
  { x, y }: Coordinates,
  candidates: Int32Array,
  [x0, y0, x1, y1]: readonly number[],
  place: Partial<Location>,
): Int32Array {
  const between = (value: number, a: number, b: number): boolean => value >= Math.min(a, b) && value <= Math.max(a, b);
  const inside = candidates.filter((load) => {
    const node = currentSources.a[load] === GROUND ? currentSources.b[load] : currentSources.a[load];
    return between(x[node], x0, x1) && between(y[node], y0, y1);
  });
  if (inside.length > 0) return inside;
  throw new InputError({
    code: "no-match",
    message: "The box holds none of the group's loads.",
    hint: 'Positions are in the netlist\'s own units; `gridgate inspect` shows their range. "coordinates" sets how names hold them.',
    ...place,
  });
}

/** A balanced group draws no more than it returns, so a pattern that misses its ground loads would allow no current. */
function checkBalance({ name }: GroupSettings, total: SidedLimit, place: Partial<Location>): Diagnostic[] {
  const [weak, strong] = total.draw < total.return ? [total.draw, total.return] : [total.return, total.draw];
  if (weak >= strong / 2) return [];
  const milliamperes = (amperes: number): string => `${Number((1e3 * amperes).toPrecision(3))} mA`;
  const problem = {
    code: "lopsided-balance",
    message:
      `Group "${name}" is balanced, but its loads can draw ${milliamperes(total.draw)} from supply nets and return ` +
      `${milliamperes(total.return)} to ground nets, so both are held to ${milliamperes(weak)}.`,
    hint: 'Match the loads of both nets, or remove "balanced".',
    ...place,
  };
  if (weak === 0) throw new InputError(problem);
  return [{ severity: "warning", ...problem }];
}
