import { type Budgets, buildPolytope, instantBudgets } from "@gridgate/bounds";
import type { Diagnostic } from "@gridgate/netlist";
import { dcNoise, terminalsOf } from "@gridgate/simulation";
import { conclude } from "../proof/conclude.ts";
import { Ledger } from "../proof/ledger.ts";
import { type Plan, prove } from "../proof/prover.ts";
import { unpinned } from "../proof/screening.ts";
import { NO_ALLOWANCE } from "../proof/task.ts";
import { untilStopped } from "../stop.ts";
import { METRICS } from "../verdict.ts";
import type { AnalysisInput, Findings } from "./analysis.ts";
import { budgetCaveats, requireBudgetedLoad } from "./loading.ts";
import { claimNoise } from "./static.ts";

/** The worst noise over all constant currents within the budgets of an instant. */
export function analyseVectorlessDc(input: AnalysisInput): Promise<Findings> {
  return proveAtDc(input, instantBudgets(input.model.budgets), budgetCaveats(input, "A DC check has no window"));
}

export async function proveAtDc(
  input: AnalysisInput,
  budgets: Budgets,
  diagnostics: readonly Diagnostic[],
): Promise<Findings> {
  const { model, check } = input;
  requireBudgetedLoad(model);
  input.progress("factoring", 0, 0);
  const system = model.dc();
  let atPeak: Float64Array | undefined;
  const claims = input.select((claim) => {
    atPeak ??= dcNoise(model.grid, system, budgets.peak);
    return claimNoise(input.claims, claim, system, atPeak);
  });
  const ledger = new Ledger(claims, system.rowOf);
  const polytope = buildPolytope(budgets);
  const plan: Plan = {
    task: {
      system,
      polytope,
      loads: terminalsOf(system, model.grid.loads, polytope.load),
      steps: 1,
      tailGain: 0,
      mean: false,
      tolerance: check.tolerance,
      screen: system,
      probes: terminalsOf(system, ledger.probes),
    },
    allowances: METRICS.map(() => NO_ALLOWANCE),
    envelope: NO_ALLOWANCE,
    pinned: unpinned(model.grid, system),
    estimate: (claim) => ledger.upper[claim],
  };
  return conclude(input, plan, ledger, await untilStopped(() => prove(input, plan, ledger)), diagnostics);
}
