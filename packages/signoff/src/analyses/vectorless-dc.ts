import { type Budgets, buildPolytope, instantBudgets } from "@gridgate/bounds";
import type { Diagnostic } from "@gridgate/netlist";
import { currentError, dcNoise, responseError, terminalsOf } from "@gridgate/simulation";
import { scaledLedger } from "../branches/scaling.ts";
import { type Claims, claimValue } from "../claims.ts";
import { conclude } from "../proof/conclude.ts";
import { type Plan, prove } from "../proof/prover.ts";
import { unpinned } from "../proof/screening.ts";
import type { Allowance } from "../proof/task.ts";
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
  const system = model.dcFor(input.claims);
  let atPeak: Float64Array | undefined;
  const peakNoise = (claims: Claims, claim: number): number => {
    atPeak ??= dcNoise(model.grid, system, budgets.peak);
    return claimNoise(claims, claim, system, atPeak);
  };
  const claims = input.select((claim) => claimValue(input.claims, claim, peakNoise(input.claims, claim)));
  const polytope = buildPolytope(budgets);
  const loads = terminalsOf(system, model.grid.loads, polytope.load);
  const error = { volts: responseError(system, loads, polytope.peak), amperes: currentError(system, polytope.peak) };
  const { ledger, restore } = scaledLedger(input, claims, system.rowOf, (claim) => peakNoise(claims, claim), error);
  const allowance: Allowance = { volts: error.volts, scale: Infinity };
  const plan: Plan = {
    task: {
      system,
      polytope,
      loads,
      steps: 1,
      tailGain: 0,
      mean: false,
      tolerance: check.tolerance,
      screen: system,
      probes: terminalsOf(system, ledger.probes),
    },
    allowances: METRICS.map(() => allowance),
    envelope: allowance,
    pinned: unpinned(model.grid, system),
    estimate: (claim) => ledger.upper[claim],
  };
  const stopped = await untilStopped(() => prove(input, plan, ledger));
  return restore(await conclude(input, plan, ledger, stopped, diagnostics));
}
