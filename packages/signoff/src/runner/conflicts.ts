import { collector, type KeyPath, type Locate, type Report } from "@gridgate/inputs";
import type { Problem } from "@gridgate/netlist";
import { type Analysis, isVoltage } from "@gridgate/results";
import { ANALYSES, analysesWhere, sections } from "../analyses/index.ts";
import { MAX_WINDOW_STEPS } from "../analyses/window.ts";
import { limitedMetrics, waivedMetrics } from "../config/limits.ts";
import type { CheckSettings, GridSettings } from "../config/schema.ts";
import { settingsOf } from "../config/section.ts";

/** The problems that lie between keys, each of which is valid alone. */
export function findConflicts(grids: readonly GridSettings[], locate: Locate): Problem[] {
  const { found, error } = collector(locate);
  const taken = new Set<string>();
  const reserve = (kind: string, name: string, path: KeyPath): void => {
    const key = `${kind} ${name.toLowerCase()}`;
    const hint = "Rename one of them. Names are compared without case.";
    if (taken.has(key)) error("duplicate-name", [...path, "name"], `The ${kind} "${name}" is used twice.`, hint);
    taken.add(key);
  };

  for (const [g, grid] of grids.entries()) {
    reserve("grid name", grid.name, ["grids", g]);
    for (const [index, { name, match, box }] of (grid.currents?.groups ?? []).entries()) {
      const path = ["grids", g, "currents", "groups", index];
      reserve("group name", `${grid.name}.${name}`, path);
      if (!match && !box)
        error("missing-key", path, `Group "${name}" selects no loads.`, 'Give it "match", "box" or both.');
    }
    for (const [index, { name }] of (grid.layers ?? []).entries()) {
      reserve("layer name", `${grid.name}.${name}`, ["grids", g, "layers", index]);
    }
    for (const [c, check] of grid.checks.entries()) {
      const path = ["grids", g, "checks", c];
      const method = ANALYSES[check.analysis];
      reserve("report name", `${grid.name}.${check.name}`, path);
      if (method.simulates) reserve("report name", `${grid.name}.${check.name}.waves`, path);
      const refuse: Report = (code, keys, message, hint) => error(code, [...path, ...keys], message, hint);
      metricConflicts(check, refuse);
      sectionConflicts(check, refuse);
      const { step, window } = check;
      if (step !== undefined && typeof window === "number" && window / step > MAX_WINDOW_STEPS) {
        const hint = "Check the units, or use window: steady.";
        refuse("bad-value", ["window"], `The window is more than ${MAX_WINDOW_STEPS} steps long.`, hint);
      }
      method.conflicts?.(check, refuse);
    }
  }
  return found;
}

/** Such as `an esd check`. */
export function aCheckOf(analysis: Analysis): string {
  return `${/^[aeiou]/.test(analysis) ? "an" : "a"} ${analysis} check`;
}

/** The keys that do not go with the metrics that the check limits. */
function metricConflicts({ analysis, limits, measure, tolerance, waivers = [] }: CheckSettings, refuse: Report): void {
  const metrics = limitedMetrics(limits);
  for (const metric of metrics) {
    const analyses = analysesWhere((method) => method.metrics.includes(metric));
    if (analyses.includes(analysis)) continue;
    const message = `A${aCheckOf(analysis).slice(1)} cannot limit ${metric}.`;
    refuse("bad-value", ["limits", metric], message, `Use analysis: ${analyses.join(" or ")}.`);
  }
  for (const [index, waiver] of waivers.entries()) {
    const hint = `The check limits ${metrics.join(", ")}.`;
    if (waiver.metric && !limits[waiver.metric]) {
      const message = `The waiver is for ${waiver.metric}, which the check does not limit.`;
      refuse("bad-value", ["waivers", index, "metric"], message, hint);
    } else if (metrics.length > 0 && waivedMetrics(waiver, limits).length === 0) {
      refuse(
        "bad-value",
        ["waivers", index, "ceiling"],
        "The ceiling is not in the unit of what it would waive.",
        hint,
      );
    }
  }
  if (tolerance && metrics.length > 0 && metrics.every((metric) => isVoltage(metric) === tolerance.relative)) {
    const hint = tolerance.relative ? "Give a voltage, such as 1mV." : "Give a share of the limit, such as 1%.";
    refuse("bad-value", ["tolerance"], `This tolerance does not apply to ${metrics.join(" or ")}.`, hint);
  }
  if (measure === "rms" && (!ANALYSES[analysis].simulates || metrics.some(isVoltage))) {
    const hint = "Use measure: peak, which is never less, or give the currents a transient check of their own.";
    refuse("bad-value", ["measure"], "Only a transient check that limits no voltage can measure rms.", hint);
  }
  if (metrics.length === 0) {
    refuse(
      "missing-key",
      ["limits"],
      "The check has no limit, so it could not fail.",
      "Add one, such as { drop: 5% }.",
    );
  }
}

/** A section without its analysis would be passed over in silence, so it is refused like a missing one. */
function sectionConflicts(check: CheckSettings, refuse: Report): void {
  for (const [section, takers] of sections()) {
    const { key, needs } = section;
    if (takers.includes(check.analysis)) {
      if (!settingsOf(check, section)) refuse("missing-key", ["analysis"], `The check needs "${key}".`, needs);
    } else if (settingsOf(check, section)) {
      const hint = `Use analysis: ${takers.join(" or ")}, or remove it.`;
      refuse("bad-value", [key], `"${key}" has no effect on ${aCheckOf(check.analysis)}.`, hint);
    }
  }
}
