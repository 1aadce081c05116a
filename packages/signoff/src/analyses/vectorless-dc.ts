import { type Budgets, instantBudgets } from "@gridgate/bounds";
import type { Diagnostic } from "@gridgate/netlist";
import { conclude } from "../proof/conclude.ts";
import { prove } from "../proof/prover.ts";
import { needsRanking } from "../ranking.ts";
import { untilStopped } from "../stop.ts";
import type { AnalysisInput, Findings } from "./analysis.ts";
import { planAtDc } from "./dc-plan.ts";
import { budgetCaveats, requireBudgetedLoad } from "./loading.ts";
import { surveyAtDc } from "./risk.ts";

/** The worst noise over all constant currents within the budgets of an instant. */
export function analyseVectorlessDc(input: AnalysisInput): Promise<Findings> {
  return proveAtDc(input, instantBudgets(input.model.budgets), budgetCaveats(input, "A DC check has no window"));
}

export async function proveAtDc(
  input: AnalysisInput,
  budgets: Budgets,
  diagnostics: readonly Diagnostic[],
): Promise<Findings> {
  requireBudgetedLoad(input.model);
  input.progress("factoring", 0, 0);
  const ranks = needsRanking(input.claims, input.check);
  let proof = planAtDc(input, budgets, ranks ? input.claims : input.select(() => 0));
  // A check that is stopped while it ranks keeps every claim, with what is known of each by then.
  const stopped = await untilStopped(async () => {
    if (ranks) proof = planAtDc(input, budgets, input.select(await surveyAtDc(input, proof, budgets)));
    await prove(input, proof.plan, proof.brackets);
  });
  return proof.restore(await conclude(input, proof.plan, proof.brackets, stopped, diagnostics));
}
