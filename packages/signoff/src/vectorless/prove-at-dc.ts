import type { Budgets } from "@gridgate/bounds";
import type { Diagnostic } from "@gridgate/netlist";
import type { AnalysisInput, Findings } from "../claims/findings.ts";
import { requireBudgetedLoad } from "../claims/loading.ts";
import { needsRanking } from "../claims/ranking.ts";
import { untilStopped } from "../jobs/stop.ts";
import { conclude } from "./conclude.ts";
import { planAtDc } from "./dc-plan.ts";
import { prove } from "./prover.ts";
import { estimateAtDc } from "./risk.ts";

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
    if (ranks) proof = planAtDc(input, budgets, input.select(await estimateAtDc(input, proof, budgets)));
    await prove(input, proof.plan, proof.brackets);
  });
  return proof.restore(await conclude(input, proof.plan, proof.brackets, stopped, diagnostics));
}
