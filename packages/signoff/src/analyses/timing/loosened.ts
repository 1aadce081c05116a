import type { CheckConfig } from "../../config/config.ts";
import { settingsOf } from "../../config/section.ts";
import type { Circuits, ListLoosening } from "../method.ts";
import { compareSteps, compareWindows } from "../window.ts";
import { TIMING_SECTION } from "./section.ts";

/** Lists where a timing check asks less than it did. A longer period is a limit like any other. */
export function easierTiming(pastCheck: CheckConfig, check: CheckConfig, list: ListLoosening, decks: Circuits): void {
  const [past, now] = [settingsOf(pastCheck, TIMING_SECTION), settingsOf(check, TIMING_SECTION)];
  if (!past) return;
  const add: ListLoosening = (kind, key, message) => list(kind, ["timing", ...key], message);
  const folded = (patterns: readonly string[]): string[] => patterns.map((pattern) => pattern.toLowerCase());
  for (const [index, patterns] of (now.exclusive ?? []).entries()) {
    if (past.exclusive?.some((earlier) => folded(patterns).every((one) => folded(earlier).includes(one)))) continue;
    add("budget", ["exclusive", index], `A new exclusion lets only one of ${patterns.join(", ")} carry current.`);
  }
  if (now.switching && !past.switching) add("budget", ["switching"], "Gates now draw current only while they switch.");
  if ((now.slew ?? 0) < (past.slew ?? 0)) add("analysis", ["slew"], "The inputs now switch faster.");
  if ((now.load ?? 0) < (past.load ?? 0)) add("analysis", ["load"], "The outputs now have less load.");
  if (now.paths && !past.paths) add("scope", ["paths"], "Only a report's paths are now covered, not the whole design.");
  for (const key of ["design", "paths"] as const) {
    if (now[key] && past[key] && now[key] !== past[key])
      add("scope", [key], `"${key}" is now ${now[key]}, not ${past[key]}.`);
  }
  const dropped = past.liberty.filter((name) => !now.liberty.includes(name));
  if (dropped.length > 0) add("analysis", ["liberty"], `"liberty" no longer lists ${dropped.join(", ")}.`);
  if (!check.window !== !pastCheck.window) {
    list("window", ["window"], `The check is now ${check.window ? "in time, not at DC" : "at DC, not in time"}.`);
  } else if (check.window) {
    compareSteps(pastCheck, check, list);
    compareWindows(pastCheck, check, list, decks);
  }
}
