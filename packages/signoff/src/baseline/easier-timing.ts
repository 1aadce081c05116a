import type { CheckConfig, KeyPath } from "../config/config.ts";
import type { Loosening } from "../result.ts";

interface Finding {
  readonly kind: Loosening["kind"];
  readonly key: KeyPath;
  readonly message: string;
}

/** Where a check's `timing` section asks less than it did. A longer period is a limit like any other. */
export function easierTiming({ timing: past }: CheckConfig, { timing: now }: CheckConfig): Finding[] {
  if (!past || !now) return [];
  const found: Finding[] = [];
  const add = (kind: Finding["kind"], key: KeyPath, message: string): void => {
    found.push({ kind, key: ["timing", ...key], message });
  };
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
  return found;
}
