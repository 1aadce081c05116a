import { isDeepStrictEqual } from "node:util";
import { type Amount, resolveAmount } from "@gridgate/inputs";
import type { Loosening, Metric } from "@gridgate/results";
import { isVoltage, METRIC_RULES, METRICS, measured, millivolts, percent } from "@gridgate/results";
import type { CheckConfig, Circuits, Config, GridConfig, LimitRule, ListLoosening, Waiver } from "@gridgate/signoff";
import { ANALYSES, listedChecks, rulesOf, toleranceShareOf, waivedMetrics } from "@gridgate/signoff";
import { named } from "../compare/baseline.ts";
import { tighterBudgets } from "./tighter-budgets.ts";

/** What is known of a grid beyond its settings. */
export interface GridFacts extends Circuits {
  /** The voltages that a percentage may be of. */
  readonly supplies: readonly number[];
}

/** Every setting of `now` that asks less than `past` did. One that cannot be shown to ask as much is listed too. */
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
    for (const check of listedChecks(grid)) {
      const pastCheck = pastGrid && named(listedChecks(pastGrid), check.name);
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
  for (const key of ["netlist", "loads"] as const) {
    const [before, after] = [past[key] ?? [], now[key] ?? []];
    if (after.length >= before.length) continue;
    list("scope", [key], `"${key}" no longer lists ${before.filter((path) => !after.includes(path)).join(", ")}.`);
  }
  tighterBudgets(past, now, facts.circuit, (key, message) => list("budget", key, message));
  if (past.layers && now.layers) compareLayers(past, now, list);
}

/** More sheet resistance, more thickness and longer units each make the same resistor a larger wire. */
function compareLayers(past: GridConfig, now: GridConfig, list: ListLoosening): void {
  const rowFor = ({ layers = [] }: GridConfig, name: string): NonNullable<GridConfig["layers"]>[number] | undefined =>
    layers.find((layer) => layer.name.toLowerCase() === name.toLowerCase()) ?? named(layers, "*");
  for (const name of new Set([...(now.layers ?? []), ...(past.layers ?? [])].map((layer) => layer.name))) {
    const [before, after] = [rowFor(past, name), rowFor(now, name)];
    for (const key of ["sheet", "thickness", "limit"] as const) {
      if (!((after?.[key] ?? 0) > (before?.[key] ?? Infinity))) continue;
      const path = ["layers", (after && now.layers?.indexOf(after)) ?? 0, key];
      list("limit", path, `"${key}" of layer ${name} rose, so its wires may carry more.`);
    }
  }
  if ((now.coordinates?.dbu ?? 1) < (past.coordinates?.dbu ?? 1)) {
    list("limit", ["coordinates", "dbu"], '"dbu" fell, so every wire is wider and may carry more.');
  }
}

/** Rules are compared one to one. With other patterns they may leave out a resistor, or allow it more. */
function compareLimits(
  metric: Metric,
  past: readonly LimitRule[],
  now: readonly LimitRule[],
  facts: GridFacts,
  list: ListLoosening,
): void {
  if (past.length === 0) return;
  const selectors = (rules: readonly LimitRule[]): unknown => rules.map(({ match, layer }) => [match, layer]);
  const isSame = isDeepStrictEqual(selectors(past), selectors(now.slice(0, past.length)));
  const addsSlack = ({ max }: LimitRule): boolean => past.some((rule) => allowsMore(metric, max, rule.max, facts));
  if (now.length === 0) {
    const amounts = past.map(({ max }) => shown(metric, max)).join(", ");
    list("limit", ["limits"], `The ${metric} limit of ${amounts} was removed.`);
  } else if (!isSame || now.slice(past.length).some(addsSlack)) {
    list("limit", ["limits", metric], `The rules of the ${metric} limit changed, and may now allow more.`);
  } else {
    for (const [index, { max: before }] of past.entries()) {
      if (!allowsMore(metric, now[index].max, before, facts)) continue;
      const change = `from ${shown(metric, before)} to ${shown(metric, now[index].max)}`;
      const verb = METRIC_RULES[metric].minimum ? "fell" : "rose";
      list("limit", ["limits", metric, index], `The ${metric} limit ${verb} ${change}.`);
    }
  }
}

function compareChecks(past: CheckConfig, now: CheckConfig, facts: GridFacts, list: ListLoosening): void {
  for (const metric of METRICS)
    compareLimits(metric, rulesOf(past.limits[metric]), rulesOf(now.limits[metric]), facts, list);
  if (toleranceShareOf(now) > toleranceShareOf(past)) {
    const change = `from ${percent(toleranceShareOf(past))} to ${percent(toleranceShareOf(now))}`;
    list(
      "limit",
      ["tolerance"],
      `The tolerance, by which a violation may grow and count as unchanged, rose ${change}.`,
    );
  }
  if (now.tolerance > past.tolerance) {
    const change = `from ${millivolts(past.tolerance)} to ${millivolts(now.tolerance)}`;
    list(
      "limit",
      ["tolerance"],
      `The tolerance, by which a violation may grow and count as unchanged, rose ${change}.`,
    );
  }
  if (!coversScope(now.nodes, past.nodes)) {
    list("scope", ["nodes"], `The scope changed from ${scopeText(past.nodes)} to ${scopeText(now.nodes)}.`);
  }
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
  for (const [index, waiver] of (now.waivers ?? []).entries()) {
    const [metric] = waivedMetrics(waiver, now.limits);
    const forPattern = (pattern: string): Waiver[] => past.filter(({ nodes }) => hasPattern(nodes, pattern));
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

function allowsMore(metric: Metric, after: Amount, before: Amount, { supplies }: GridFacts): boolean {
  if (after.relative === before.relative) {
    return METRIC_RULES[metric].minimum ? after.value < before.value : after.value > before.value;
  }
  if (!isVoltage(metric)) return true;
  const rises = (supply: number): boolean => resolveAmount(after, supply) > resolveAmount(before, supply) * (1 + 1e-12);
  return supplies.length === 0 || supplies.some(rises);
}

function hasPattern(patterns: readonly string[], pattern: string): boolean {
  return patterns.some((other) => other === "*" || other.toLowerCase() === pattern.toLowerCase());
}

function coversScope(now: CheckConfig["nodes"], past: CheckConfig["nodes"]): boolean {
  if (now === "all" || now === past) return true;
  if (Array.isArray(now)) return (Array.isArray(past) ? past : ["*"]).every((pattern) => hasPattern(now, pattern));
  if (typeof past === "string" || Array.isArray(past)) return false;
  return now === "loads" || now.riskiest >= past.riskiest;
}

function scopeText(nodes: CheckConfig["nodes"]): string {
  if (typeof nodes === "string") return nodes === "all" ? "all nodes" : "all loads";
  return Array.isArray(nodes) ? nodes.join(", ") : `the ${nodes.riskiest} riskiest nodes`;
}

function shown(metric: Metric, { value, relative }: Amount): string {
  return relative ? percent(value) : measured(value, METRIC_RULES[metric].unit, 9);
}
