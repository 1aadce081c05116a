import { isDeepStrictEqual } from "node:util";
import { type Amount, resolveAmount } from "@gridgate/inputs";
import type { Metric } from "@gridgate/results";
import { isVoltage, METRIC_RULES, METRICS, measured, millivolts, percent } from "@gridgate/results";
import type { CheckConfig, GridConfig, LimitRule, ListLoosening } from "@gridgate/signoff";
import { isRiskiest, rulesOf, toleranceShareOf, withTolerance } from "@gridgate/signoff";
import { named } from "../compare/baseline.ts";
import type { GridFacts } from "./facts.ts";
import { looserRows } from "./rows.ts";

/**
 * Where both sides have their rows, those decide whether a limit or the scope asks less, and the settings only explain
 * it. The riskiest nodes differ from run to run, so there the settings decide the scope.
 */
export function compareRowsAndSettings(
  past: CheckConfig,
  now: CheckConfig,
  facts: GridFacts,
  list: ListLoosening,
): void {
  const [detail, stored] = [facts.details.find(isOf(now)), facts.pastTables.find(isOf(now))];
  const isRanked = isRiskiest(past.nodes) || isRiskiest(now.nodes);
  const rows = detail && stored && looserRows(stored.table, facts, detail);
  const isNarrower = !coversScope(now.nodes, past.nodes);
  let explainsScope = isNarrower && (!rows || isRanked);
  for (const [index, metric] of METRICS.entries()) {
    const { lost, raised, waived } = rows?.[index] ?? {};
    if (waived) list("waiver", ["waivers"], waived);
    const isPicked = METRIC_RULES[metric].subject !== "resistor";
    let explained = false;
    if (!rows || isRanked || lost || raised) {
      compareLimits(metric, rulesOf(past.limits[metric]), rulesOf(now.limits[metric]), facts, (...found) => {
        explained = true;
        list(...found);
      });
    }
    if (raised && !explained) list("limit", ["limits", metric], raised);
    if (!lost || (explained && !raised) || (isRanked && isPicked)) continue;
    if (isNarrower && isPicked) explainsScope = true;
    else list("scope", ["limits", metric], lost);
  }
  if (explainsScope)
    list("scope", ["nodes"], `The scope changed from ${scopeText(past.nodes)} to ${scopeText(now.nodes)}.`);

  const wider = (was: string, is: string): void =>
    list(
      "limit",
      ["tolerance"],
      `The tolerance, by which a violation may grow and count as unchanged, rose from ${was} to ${is}.`,
    );
  const [share, pastShare] = [toleranceShareOf(now), toleranceShareOf(past)];
  if (share > pastShare) wider(percent(pastShare), percent(share));
  // Both are taken under the same limits, as a limit that rose is listed already.
  const [was, is] = [past, now].map((check) => (detail ? withTolerance(check, detail.table) : check).tolerance);
  if (is > was) wider(millivolts(was), millivolts(is));
}

function isOf({ name }: CheckConfig): (rows: { readonly check: string }) => boolean {
  return ({ check }) => check === name;
}

/** Says from the settings why a limit may allow more. Rules are compared one to one, so other patterns are listed. */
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

/** More sheet resistance, more thickness and longer units each make the same resistor a larger wire. */
export function compareLayers(past: GridConfig, now: GridConfig, list: ListLoosening): void {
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

export function allowsMore(metric: Metric, after: Amount, before: Amount, { supplies }: GridFacts): boolean {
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

export function shown(metric: Metric, { value, relative }: Amount): string {
  return relative ? percent(value) : measured(value, METRIC_RULES[metric].unit, 9);
}
