import type { Problem } from "@gridgate/netlist";
import { isVoltage, METRIC_RULES } from "../metrics.ts";
import type { KeyPath, Locate } from "./config.ts";
import { lifetimeConflicts } from "./lifetime-schema.ts";
import { limitedMetrics, waivedMetrics } from "./limits.ts";
import type { CheckSettings, GridSettings } from "./schema.ts";
import { sectionConflicts } from "./section-conflicts.ts";
import { timingConflicts } from "./timing-schema.ts";

const MAX_STEPS = 1e6;

/** The problems that lie between keys, each of which is valid alone. */
export function findConflicts(grids: readonly GridSettings[], locate: Locate): Problem[] {
  const problems: Problem[] = [];
  const claimed = new Set<string>();
  const claim = (kind: string, name: string, path: KeyPath): void => {
    const key = `${kind} ${name.toLowerCase()}`;
    if (claimed.has(key)) {
      const hint = "Rename one of them. Names are compared without case.";
      problems.push({
        code: "duplicate-name",
        message: `The ${kind} "${name}" is used twice.`,
        hint,
        ...locate(...path, "name"),
      });
    }
    claimed.add(key);
  };

  for (const [g, grid] of grids.entries()) {
    claim("grid name", grid.name, ["grids", g]);
    for (const [index, group] of (grid.currents?.groups ?? []).entries()) {
      const path = ["grids", g, "currents", "groups", index];
      claim("group name", `${grid.name}.${group.name}`, path);
      if (group.match || group.box) continue;
      const hint = 'Give it "match", "box" or both.';
      problems.push({
        code: "missing-key",
        message: `Group "${group.name}" selects no loads.`,
        hint,
        ...locate(...path),
      });
    }
    for (const [index, { name }] of (grid.layers ?? []).entries()) {
      claim("layer name", `${grid.name}.${name}`, ["grids", g, "layers", index]);
    }
    for (const [c, check] of grid.checks.entries()) {
      const path = ["grids", g, "checks", c];
      claim("report name", `${grid.name}.${check.name}`, path);
      if (check.analysis === "transient") claim("report name", `${grid.name}.${check.name}.waves`, path);
      const within: Locate = (...keys) => locate(...path, ...keys);
      problems.push(
        ...metricConflicts(check, within),
        ...checkConflicts(check, within),
        ...sectionConflicts(check, within),
        ...timingConflicts(check, within),
        ...lifetimeConflicts(check, within),
      );
    }
  }
  return problems;
}

/** The keys that do not go with the metrics that the check limits. */
function metricConflicts(check: CheckSettings, locate: Locate): Problem[] {
  const { analysis, limits, measure, tolerance, waivers = [] } = check;
  const metrics = limitedMetrics(limits);
  const problems: Problem[] = [];
  const add = (path: KeyPath, message: string, hint: string): void => {
    problems.push({ code: "bad-value", message, hint, ...locate(...path) });
  };
  for (const metric of metrics) {
    const { analyses } = METRIC_RULES[metric];
    if (analyses.includes(analysis)) continue;
    add(
      ["limits", metric],
      `${/^[aeiou]/.test(analysis) ? "An" : "A"} ${analysis} check cannot limit ${metric}.`,
      `Use analysis: ${analyses.join(" or ")}.`,
    );
  }
  for (const [index, waiver] of waivers.entries()) {
    const hint = `The check limits ${metrics.join(", ")}.`;
    if (waiver.metric && !limits[waiver.metric]) {
      add(["waivers", index, "metric"], `The waiver is for ${waiver.metric}, which the check does not limit.`, hint);
    } else if (metrics.length > 0 && waivedMetrics(waiver, limits).length === 0) {
      add(["waivers", index, "ceiling"], "The ceiling is not in the unit of what it would waive.", hint);
    }
  }
  if (tolerance && metrics.length > 0 && metrics.every((metric) => isVoltage(metric) === tolerance.relative)) {
    const hint = tolerance.relative ? "Give a voltage, such as 1mV." : "Give a share of the limit, such as 1%.";
    add(["tolerance"], `This tolerance does not apply to ${metrics.join(" or ")}.`, hint);
  }
  if (measure === "rms" && (analysis !== "transient" || metrics.some(isVoltage))) {
    const hint = "Use measure: peak, which is never less, or give the currents a transient check of their own.";
    add(["measure"], "Only a transient check that limits no voltage can measure rms.", hint);
  }
  return problems;
}

function checkConflicts({ analysis, step, window, limits }: CheckSettings, locate: Locate): Problem[] {
  const problems: Problem[] = [];
  const add = (code: string, key: string, message: string, hint: string): void => {
    problems.push({ code, message, hint, ...locate(key) });
  };
  if (Object.keys(limits).length === 0) {
    add("missing-key", "limits", "The check has no limit, so it could not fail.", "Add one, such as { drop: 5% }.");
  }
  if (analysis === "vectorless") {
    if (step === undefined)
      add(
        "missing-key",
        "step",
        'A vectorless check needs "step".',
        "Add the fastest current edge, such as step: 10ps.",
      );
    if (window === undefined)
      add("missing-key", "window", 'A vectorless check needs "window".', "Add window: 1ns, or window: steady.");
  } else if (analysis === "transient" && window === "steady") {
    add(
      "bad-value",
      "window",
      "A transient check cannot run for unlimited time.",
      "Give a time, or use analysis: vectorless.",
    );
  }
  if (step !== undefined && typeof window === "number") {
    const steps = window / step;
    if (steps > MAX_STEPS) {
      add(
        "bad-value",
        "window",
        `The window is more than ${MAX_STEPS} steps long.`,
        "Check the units, or use window: steady.",
      );
    } else if (analysis === "vectorless" && (steps < 0.5 || Math.abs(steps - Math.round(steps)) > 1e-6)) {
      const fits = `${Number((Math.ceil(steps) * step * 1e12).toPrecision(9))}ps`;
      add("bad-value", "window", "The window is not a whole number of steps.", `Use window: ${fits}.`);
    }
  }
  return problems;
}
