import type { Problem } from "@gridgate/netlist";
import type { KeyPath, Locate } from "./config.ts";
import type { CheckSettings, GridSettings } from "./schema.ts";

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
    for (const [c, check] of grid.checks.entries()) {
      const path = ["grids", g, "checks", c];
      claim("report name", `${grid.name}.${check.name}`, path);
      if (check.analysis === "transient") claim("report name", `${grid.name}.${check.name}.waves`, path);
      problems.push(...checkConflicts(check, (...keys) => locate(...path, ...keys)));
    }
  }
  return problems;
}

function checkConflicts({ analysis, step, window, limits, waivers = [] }: CheckSettings, locate: Locate): Problem[] {
  const problems: Problem[] = [];
  const add = (code: string, key: string, message: string, hint: string): void => {
    problems.push({ code, message, hint, ...locate(key) });
  };
  if (Object.keys(limits).length === 0) {
    add("missing-key", "limits", "The check has no limit, so it could not fail.", "Add one, such as { drop: 5% }.");
  }
  for (const [index, { metric }] of waivers.entries()) {
    if (metric === undefined || limits[metric]) continue;
    problems.push({
      code: "bad-value",
      message: `The waiver is for ${metric}, which the check does not limit.`,
      hint: `The check limits ${Object.keys(limits).join(", ")}.`,
      ...locate("waivers", index, "metric"),
    });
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
