import { compareRun } from "@gridgate/baseline";
import { runChecks } from "@gridgate/signoff";
import { versionOf } from "../../signoff/test/support.ts";

/** Compares `before` with itself as changed by `changes`. */
export async function compare(before, changes, options = { thorough: true }) {
  const config = versionOf({ ...before, ...changes, check: { ...before.check, ...changes.check } });
  const baseline = { kind: "inputs", source: "base", config: versionOf(before), identical: [] };
  const { result, details } = await compareRun(await runChecks(config, { jobs: 1 }), config, baseline, options);
  const [check] = result.grids[0].checks;
  const counts = Object.fromEntries(Object.entries(check.comparison?.changes ?? {}).filter(([, count]) => count > 0));
  return { ...result.baseline, check, counts, detail: details[0], edits: check.comparison?.edits };
}
