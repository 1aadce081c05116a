import { isDeepStrictEqual } from "node:util";
import type { Circuit } from "@gridgate/netlist";
import type { Loosening } from "@gridgate/results";
import { isVoltage, METRIC_RULES } from "@gridgate/results";
import type { CheckConfig, Config, GridConfig, ListLoosening, Waiver } from "@gridgate/signoff";
import { ANALYSES, checksOf, listedChecks, resolveBudgets, waivedMetrics } from "@gridgate/signoff";
import { buildGrid } from "@gridgate/simulation";
import { named } from "../compare/baseline.ts";
import type { GridFacts, ListInNetlist } from "./facts.ts";
import { allowsMore, compareLayers, compareRowsAndSettings, shown } from "./limits.ts";
import type { Version } from "./loads.ts";
import { lighterLoads } from "./loads.ts";
import { reconnectedLoads } from "./reconnected.ts";
import { easierSources } from "./sources.ts";
import { tighterBudgets } from "./tighter-budgets.ts";

/**
 * Every way in which `now` asks less than `past` did, by its settings or by its files. A setting that cannot be shown to
 * ask as much is listed too.
 */
export function findLoosened(past: Config, now: Config, factsOf: (grid: string) => GridFacts): Loosening[] {
  const found: Loosening[] = [];
  for (const pastGrid of past.grids) {
    if (named(now.grids, pastGrid.name)) continue;
    const message = "The grid is no longer checked.";
    found.push({ kind: "removed", grid: pastGrid.name, message, ...(now.file && { file: now.file.path, line: 1 }) });
  }
  for (const grid of now.grids) {
    const pastGrid = named(past.grids, grid.name);
    const facts = factsOf(grid.name);
    const list: ListLoosening = (kind, key, message) =>
      found.push({ kind, grid: grid.name, message, ...grid.locate(...key) });
    if (pastGrid) compareGrids(pastGrid, grid, facts, list);
    const checks = facts.circuit ? checksOf(grid, facts.circuit) : listedChecks(grid);
    const pastChecks = pastGrid && (facts.pastCircuit ? checksOf(pastGrid, facts.pastCircuit) : listedChecks(pastGrid));
    const shared = checks.flatMap((check) =>
      (pastChecks ?? []).filter(({ name }) => name === check.name && facts.hasRun?.(check)).map((old) => [old, check]),
    );
    const listInNetlist: ListInNetlist = (kind, message, place) =>
      found.push({ kind, grid: grid.name, message, ...grid.locate("netlist"), ...place });
    if (pastGrid) compareCircuits(pastGrid, grid, shared, facts, listInNetlist);
    for (const check of checks) {
      const pastCheck = named(pastChecks, check.name);
      const listOfCheck: ListLoosening = (kind, key, message) =>
        found.push({ kind, grid: grid.name, check: check.name, message, ...check.locate(...key) });
      if (pastCheck) compareChecks(pastCheck, check, facts, listOfCheck);
      compareWaivers(pastCheck, check, facts, listOfCheck);
    }
  }
  return found;
}

function compareGrids(past: GridConfig, now: GridConfig, facts: GridFacts, list: ListLoosening): void {
  for (const { name } of listedChecks(past)) {
    if (!named(listedChecks(now), name)) list("removed", ["checks"], `The check "${name}" was removed.`);
  }
  // A file that is left behind would go on being edited, and no longer be checked. One that is gone has only moved.
  if (facts.unread.length > 0) {
    const [path, ...others] = facts.unread;
    list(
      "scope",
      ["netlist"],
      `The grid no longer reads ${path}${others.length > 0 ? ` and ${others.length} more` : ""}.`,
    );
  }
  tighterBudgets(past, now, facts.circuit, (key, message) => list("budget", key, message));
  if (past.layers && now.layers) compareLayers(past, now, list);
}

/** The loads and pads of a grid whose files have changed, or whose coordinates have, which place its tables' pads. */
function compareCircuits(
  past: GridConfig,
  now: GridConfig,
  checks: readonly (readonly CheckConfig[])[],
  { circuit, pastCircuit, pairs }: GridFacts,
  list: ListInNetlist,
): void {
  if (!circuit || !pastCircuit || !pairs) return;
  if (isDeepStrictEqual([circuit.files, now.coordinates], [pastCircuit.files, past.coordinates])) return;
  const versionOf = (own: Circuit, config: GridConfig): Version => {
    const grid = buildGrid(own);
    return { grid, budgets: resolveBudgets(grid, config) };
  };
  const [before, after] = [versionOf(pastCircuit, past), versionOf(circuit, now)];
  lighterLoads(before, after, checks, pairs, list);
  const hasNewPad = easierSources(before.grid, after.grid, pairs, list);
  if (!hasNewPad) reconnectedLoads(before.grid, after.grid, pairs, list);
}

function compareChecks(past: CheckConfig, now: CheckConfig, facts: GridFacts, list: ListLoosening): void {
  compareRowsAndSettings(past, now, facts, list);
  ANALYSES[now.analysis].loosened(past, now, list, facts);
  if (now.analysis !== past.analysis) {
    list("analysis", ["analysis"], `The analysis changed from ${past.analysis} to ${now.analysis}.`);
  }
}

function compareWaivers(
  pastCheck: CheckConfig | undefined,
  now: CheckConfig,
  facts: GridFacts,
  list: ListLoosening,
): void {
  const past = pastCheck?.waivers ?? [];
  const patternsOf = new Map(past.map((waiver) => [waiver, new Set(waiver.nodes.map((own) => own.toLowerCase()))]));
  const forPattern = (pattern: string): Waiver[] =>
    past.filter((waiver) => ["*", pattern.toLowerCase()].some((own) => patternsOf.get(waiver)?.has(own)));
  for (const [index, waiver] of (now.waivers ?? []).entries()) {
    const [metric] = waivedMetrics(waiver, now.limits);
    const grants = (earlier: Waiver): boolean =>
      (earlier.metric === undefined || earlier.metric === waiver.metric) &&
      waivedMetrics(earlier, { ...now.limits, ...pastCheck?.limits }).includes(metric) &&
      !allowsMore(metric, waiver.ceiling, earlier.ceiling, facts) &&
      (earlier.expires === undefined || (waiver.expires !== undefined && waiver.expires <= earlier.expires));
    if (waiver.expired || waiver.nodes.every((pattern) => forPattern(pattern).some(grants))) continue;
    const isNew = waiver.nodes.every((pattern) => forPattern(pattern).length === 0);
    const what = waiver.metric ?? (isVoltage(metric) ? "noise" : metric);
    const terms = `${what} ${METRIC_RULES[metric].minimum ? "down" : "up"} to ${shown(metric, waiver.ceiling)} at ${waiver.nodes.join(", ")}`;
    const until = waiver.expires ? `until ${waiver.expires}` : "with no expiry";
    list(
      "waiver",
      ["waivers", index],
      `A ${isNew ? "new" : "wider"} waiver allows ${terms}, ${until}: ${waiver.reason}`,
    );
  }
}
