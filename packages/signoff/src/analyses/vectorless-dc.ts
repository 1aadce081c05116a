import { instantBudgets } from "@gridgate/bounds";
import { GRID_METRICS, gridScope } from "../claims/branches/scope.ts";
import { requireExamined } from "../claims/examined.ts";
import { budgetCaveats, requireCoveredLoads } from "../claims/loading.ts";
import { proveAtDc } from "../vectorless/prove-at-dc.ts";
import type { Method } from "./method.ts";

/** The worst noise over all constant currents within the budgets of an instant. */
export const VECTORLESS_DC: Method = {
  metrics: GRID_METRICS,
  timeKeys: [],
  currents: "budgets",
  sharding: "nodes",
  memory: () => ({ solver: "either", maximises: true }),
  loosened: () => {},
  scope: gridScope,
  requireLoads(model, check, claims): void {
    requireExamined(model, check, claims, model.budgets.peak);
    requireCoveredLoads(model, check, claims);
  },
  analyse: (input) =>
    proveAtDc(input, instantBudgets(input.model.budgets), budgetCaveats(input, "A DC check has no window")),
  modes: () => ({ apply: true, notes: [] }),
  dcBudgets: () => instantBudgets,
};
