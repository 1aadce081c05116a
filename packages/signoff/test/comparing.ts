import { stringify } from "yaml";
import { compareRun, runChecks } from "../src/index.ts";
import { configIn, deck } from "./support.ts";

/** A version of one grid: its cards, its one check, and any other keys of the grid. */
export function versionOf({ cards, check, ...keys }) {
  const grids = [{ name: "core", netlist: "grid.sp", checks: [{ name: "main", ...check }], ...keys }];
  return configIn({ "grid.sp": deck(cards), "gridgate.yml": stringify({ version: 1, grids }) });
}

/** Compares `before` with itself as changed by `changes`. */
export async function compare(before, changes, options = { thorough: true }) {
  const config = versionOf({ ...before, ...changes, check: { ...before.check, ...changes.check } });
  const baseline = { kind: "inputs", source: "base", config: versionOf(before), identical: [] };
  const { result, details } = await compareRun(await runChecks(config, { jobs: 1 }), config, baseline, options);
  const [check] = result.grids[0].checks;
  const counts = Object.fromEntries(Object.entries(check.comparison?.changes ?? {}).filter(([, count]) => count > 0));
  return { ...result.baseline, check, counts, detail: details[0], edits: check.comparison?.edits };
}
