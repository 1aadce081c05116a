import { InputError } from "@gridgate/netlist";
import type { Proposal } from "@gridgate/report";
import type { GridResult } from "@gridgate/results";
import { type Config, FactorCache, type RunOptions } from "@gridgate/signoff";
import { checkOriginal } from "./check-grid.ts";
import { type Plan, planFix } from "./plan.ts";

const LISTED = 5;

export function proposalOf({ config, changes, proved, isStatistical }: Plan): Proposal {
  const [wires, decaps] = ["widen", "decap"].map((kind) => changes.filter(({ action }) => action === kind));
  return {
    grid: config.name,
    proved,
    isStatistical,
    wires: wires.length,
    metal: wires.reduce((sum, { cost }) => sum + cost, 0),
    decaps: decaps.length,
    farads: decaps.reduce((sum, { after }) => sum + after, 0),
    top: changes.slice(0, LISTED),
  };
}

/**
 * The changes that can be found in about `seconds` for the grids that have failed. It writes nothing. A search takes
 * several checks, so a grid whose own checks took a third of that time is passed over.
 */
export async function suggestFixes(
  config: Config,
  grids: readonly GridResult[],
  seconds: number,
  { jobs, signal }: RunOptions = {},
): Promise<Proposal[]> {
  const ending = new AbortController();
  const end = (): void => ending.abort();
  const timer = setTimeout(end, 1000 * seconds);
  signal?.addEventListener("abort", end);
  const options = { jobs, signal: ending.signal, factorCache: new FactorCache() };
  const proposals: Proposal[] = [];
  try {
    for (const { name, verdict, islands, checks } of grids) {
      const gridConfig = config.grids.find((grid) => grid.name === name);
      const isSlow = checks.reduce((sum, check) => sum + check.seconds, 0) > seconds / 3;
      if (!gridConfig || verdict !== "fail" || islands.length > 0 || isSlow || ending.signal.aborted) continue;
      try {
        const { grid, ...check } = await checkOriginal(config, gridConfig, options);
        if (!grid || ending.signal.aborted) continue;
        const plan = await planFix(config, gridConfig, { ...check, grid }, options);
        if (plan.changes.length > 0) proposals.push(proposalOf(plan));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", end);
  }
  return proposals;
}
