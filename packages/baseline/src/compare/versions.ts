import { isDeepStrictEqual } from "node:util";
import { type Budgets, buildPolytope } from "@gridgate/bounds";
import { ANALYSES, type CheckConfig, type GridConfig } from "@gridgate/signoff";
import { buildNetwork, fitsDirect, type Grid, rewiringBetween, type SystemMaker } from "@gridgate/simulation";
import type { Versions } from "./shift.ts";

/** One side of a comparison. */
export interface Side {
  readonly config: GridConfig;
  readonly check: CheckConfig;
  readonly grid: Grid;
  readonly budgets: Budgets;
}

/**
 * Two vectorless DC checks as versions of one problem, if they have the same rows, loads and budgets, differ in at most
 * `most` conductances, and can be factored.
 */
export function versionsOf(past: Side, now: Side, most: number, maker: SystemMaker): Versions | undefined {
  const [pastPolytope, polytope] = [past, now].map(({ check, budgets }) => {
    const constant = ANALYSES[check.analysis].dcBudgets?.(check);
    return constant && buildPolytope(constant(budgets));
  });
  const [pastLoads, loads] = [past, now].map(({ grid }) => ({ from: grid.loads.from, to: grid.loads.to }));
  if (!polytope || !isDeepStrictEqual([pastPolytope, pastLoads], [polytope, loads])) return undefined;
  if ([past, now].some(({ config }) => config.solver === "iterative")) return undefined;
  const networks = [past, now].map(({ grid }) => buildNetwork(grid, "shorted"));
  const rewiring = networks.every(fitsDirect) && rewiringBetween(networks[0], networks[1], most);
  if (!rewiring) return undefined;
  const [after, before] = [maker.dc(now.grid, networks[1]), maker.dc(past.grid, networks[0])];
  return before.factor.iteration || after.factor.iteration ? undefined : { before, after, rewiring, polytope, loads };
}
