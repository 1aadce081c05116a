import { isDeepStrictEqual } from "node:util";
import type { Circuit } from "@gridgate/netlist";
import type { CheckConfig, Config, GridConfig, KeyPath, Waiver } from "../config/config.ts";
import { type LimitRule, rulesOf, shareOf, waivedMetrics } from "../config/limits.ts";
import { type Amount, millivolts, resolveAmount } from "../config/quantities.ts";
import { isVoltage, METRIC_RULES, METRICS, type Metric, measured } from "../metrics.ts";
import type { Loosening } from "../result.ts";
import { named } from "./baseline.ts";
import { easierTiming } from "./easier-timing.ts";
import { milderStress } from "./milder-stress.ts";
import { milderWear } from "./milder-wear.ts";
import { tighterBudgets } from "./tighter-budgets.ts";

/** What is known of a grid beyond its settings. */
export interface GridFacts {
  /** The voltages that a percentage may be of. */
  readonly supplies: readonly number[];
  readonly circuit?: Circuit;
  readonly pastCircuit?: Circuit;
}

type Say = (kind: Loosening["kind"], key: KeyPath, message: string) => void;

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
    const say: Say = (kind, key, message) => found.push({ kind, grid: grid.name, message, ...grid.locate(...key) });
    if (pastGrid) compareGrids(pastGrid, grid, facts, say);
    for (const check of listedChecks(grid)) {
      const pastCheck = pastGrid && named(listedChecks(pastGrid), check.name);
      const sayOfCheck: Say = (kind, key, message) =>
        found.push({ kind, grid: grid.name, check: check.name, message, ...check.locate(...key) });
      if (pastCheck) compareChecks(pastCheck, check, facts, sayOfCheck);
      compareWaivers(pastCheck, check, facts, sayOfCheck);
    }
  }
  return found;
}

export function listedChecks({ checks }: GridConfig): readonly CheckConfig[] {
  return "limit" in checks ? [] : checks;
}

function compareGrids(past: GridConfig, now: GridConfig, facts: GridFacts, say: Say): void {
  for (const { name } of listedChecks(past)) {
    if (!named(listedChecks(now), name)) say("removed", ["checks"], `The check "${name}" was removed.`);
  }
  for (const key of ["netlist", "loads"] as const) {
    const [before, after] = [past[key] ?? [], now[key] ?? []];
    if (after.length >= before.length) continue;
    say("scope", [key], `"${key}" no longer lists ${before.filter((path) => !after.includes(path)).join(", ")}.`);
  }
  for (const { key, message } of tighterBudgets(past, now, facts.circuit)) say("budget", key, message);
  if (past.layers && now.layers) compareLayers(past, now, say);
}

/** More sheet resistance, more thickness and longer units each make the same resistor a larger wire. */
function compareLayers(past: GridConfig, now: GridConfig, say: Say): void {
  const rowFor = ({ layers = [] }: GridConfig, name: string): NonNullable<GridConfig["layers"]>[number] | undefined =>
    layers.find((layer) => layer.name.toLowerCase() === name.toLowerCase()) ?? named(layers, "*");
  for (const name of new Set([...(now.layers ?? []), ...(past.layers ?? [])].map((layer) => layer.name))) {
    const [before, after] = [rowFor(past, name), rowFor(now, name)];
    for (const key of ["sheet", "thickness", "limit"] as const) {
      if (!((after?.[key] ?? 0) > (before?.[key] ?? Infinity))) continue;
      const path = ["layers", (after && now.layers?.indexOf(after)) ?? 0, key];
      say("limit", path, `"${key}" of layer ${name} rose, so its wires may carry more.`);
    }
  }
  if ((now.coordinates?.dbu ?? 1) < (past.coordinates?.dbu ?? 1)) {
    say("limit", ["coordinates", "dbu"], '"dbu" fell, so every wire is wider and may carry more.');
  }
}

/** Rules are compared one to one. With other patterns they may leave out a resistor, or allow it more. */
function compareLimits(
  metric: Metric,
  past: readonly LimitRule[],
  now: readonly LimitRule[],
  facts: GridFacts,
  say: Say,
): void {
  if (past.length === 0) return;
  const selectors = (rules: readonly LimitRule[]): unknown => rules.map(({ match, layer }) => [match, layer]);
  const isSame = isDeepStrictEqual(selectors(past), selectors(now.slice(0, past.length)));
  const addsSlack = ({ max }: LimitRule): boolean => past.some((rule) => allowsMore(metric, max, rule.max, facts));
  if (now.length === 0) {
    const amounts = past.map(({ max }) => shown(metric, max)).join(", ");
    say("limit", ["limits"], `The ${metric} limit of ${amounts} was removed.`);
  } else if (!isSame || now.slice(past.length).some(addsSlack)) {
    say("limit", ["limits", metric], `The rules of the ${metric} limit changed, and may now allow more.`);
  } else {
    for (const [index, { max: before }] of past.entries()) {
      if (!allowsMore(metric, now[index].max, before, facts)) continue;
      const change = `from ${shown(metric, before)} to ${shown(metric, now[index].max)}`;
      const verb = METRIC_RULES[metric].minimum ? "fell" : "rose";
      say("limit", ["limits", metric, index], `The ${metric} limit ${verb} ${change}.`);
    }
  }
}

function compareChecks(past: CheckConfig, now: CheckConfig, facts: GridFacts, say: Say): void {
  for (const metric of METRICS)
    compareLimits(metric, rulesOf(past.limits[metric]), rulesOf(now.limits[metric]), facts, say);
  if (shareOf(now) > shareOf(past)) {
    const change = `from ${percent(shareOf(past))} to ${percent(shareOf(now))}`;
    say("limit", ["tolerance"], `The tolerance, by which a violation may grow and count as unchanged, rose ${change}.`);
  }
  if (now.tolerance > past.tolerance) {
    const change = `from ${millivolts(past.tolerance)} to ${millivolts(now.tolerance)}`;
    say("limit", ["tolerance"], `The tolerance, by which a violation may grow and count as unchanged, rose ${change}.`);
  }
  if (!coversScope(now.nodes, past.nodes)) {
    say("scope", ["nodes"], `The scope changed from ${scopeText(past.nodes)} to ${scopeText(now.nodes)}.`);
  }
  for (const { key, message } of milderStress(past, now, facts.circuit)) say("budget", key, message);
  for (const { key, message } of milderWear(past, now)) say("analysis", key, message);
  for (const { kind, key, message } of easierTiming(past, now)) say(kind, key, message);
  if (now.analysis !== past.analysis) {
    say("analysis", ["analysis"], `The analysis changed from ${past.analysis} to ${now.analysis}.`);
  } else if (now.analysis === "timing" && !now.window !== !past.window) {
    say("window", ["window"], `The check is now ${now.window ? "in time, not at DC" : "at DC, not in time"}.`);
  } else if (
    (now.analysis === "timing" && now.window) ||
    now.analysis === "transient" ||
    now.analysis === "vectorless"
  ) {
    compareTimes(past, now, facts, say);
  }
}

function compareTimes(past: CheckConfig, now: CheckConfig, { circuit, pastCircuit }: GridFacts, say: Say): void {
  if (past.measure === "peak" && now.measure === "mean") {
    say("analysis", ["measure"], "The noise's mean is now limited in place of its peak.");
  } else if (past.measure !== now.measure && (past.measure === "peak" || now.measure === "mean")) {
    say("analysis", ["measure"], `The ${now.measure} is now limited in place of the ${past.measure}.`);
  }
  if (now.analysis === "vectorless" && now.instants === "steps" && past.instants !== "steps") {
    say("window", ["instants"], "The noise is now read only at multiples of the step.");
  }
  if (now.analysis !== "transient" && (now.step ?? 0) > (past.step ?? 0)) {
    say("window", ["step"], `The step rose from ${time(past.step ?? 0)} to ${time(now.step ?? 0)}.`);
  }
  const spanOf = ({ window }: CheckConfig, deck: Circuit | undefined): number | undefined =>
    window === "steady" ? Infinity : (window ?? deck?.tran?.stop);
  const [before, after] = [spanOf(past, pastCircuit), spanOf(now, circuit)];
  if (before === undefined || after === undefined) {
    if (past.window !== now.window) say("window", ["window"], "The window is no longer that of the .tran card.");
  } else if (after < before || (after > before && now.measure !== "peak")) {
    say("window", ["window"], `The window changed from ${time(before)} to ${time(after)}.`);
  }
}

function compareWaivers(pastCheck: CheckConfig | undefined, now: CheckConfig, facts: GridFacts, say: Say): void {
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
    say(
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

function percent(share: number): string {
  return `${Number((100 * share).toPrecision(9))}%`;
}

function time(seconds: number): string {
  if (seconds === Infinity) return "steady";
  const [scale, unit] = seconds < 1e-9 ? [1e12, "ps"] : [1e9, "ns"];
  return `${Number((scale * seconds).toPrecision(9))} ${unit}`;
}
