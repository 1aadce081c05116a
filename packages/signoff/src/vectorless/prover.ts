import { usage } from "@gridgate/results";
import { LANES, lanesFor } from "@gridgate/simulation";
import { isBranch } from "../claims/claims.ts";
import type { AnalysisInput } from "../claims/findings.ts";
import { checkpoint } from "../jobs/stop.ts";
import { workPerProbe } from "../jobs/task.ts";
import { BranchScreening } from "./branch-screening.ts";
import type { ClaimBrackets } from "./claim-brackets.ts";
import { isHopeless, type Plan, solveRound, startScreening } from "./rounds.ts";
import { hasFailed, type RefinementGoal, refinementGoals, spreadOut, wantedProbes } from "./schedule.ts";

export const LARGEST_ROUND = 32 * LANES;

/**
 * Narrows the brackets in rounds: pick the riskiest open probes, solve them, and let screening pass on what they show
 * to the rest. A round is planned before it starts and read in a fixed order, so the number of threads changes nothing.
 */
export async function prove(input: AnalysisInput, plan: Plan, brackets: ClaimBrackets): Promise<void> {
  const { model, check, stop } = input;
  const { claims, upper } = brackets;
  const provable = plan.isWhole;
  const screening = plan.pinned && provable ? await startScreening(input, plan, plan.pinned, brackets) : undefined;
  const screensBranches = claims.gain && !plan.task.window && check.refine === "verdict";
  const branches = screensBranches ? new BranchScreening(input, plan.task, brackets) : undefined;
  // An unbounded claim outranks every bounded one. In time, a branch's bound says little of its value.
  const risk = (claim: number): number => {
    if (plan.task.window && isBranch(claims, claim)) return usage(plan.estimate(claim), claims.limit[claim]);
    const share = usage(upper[claim] < Infinity ? upper[claim] : plan.estimate(claim), claims.limit[claim]);
    return upper[claim] < Infinity ? share : 1e6 * share;
  };
  // An iterative solve is slow, so its rounds start smaller.
  const block = plan.task.system.factor.iteration ? lanesFor(plan.task.system) : LANES;
  const firstRound = 2 * block;
  const spent = new Map<RefinementGoal["name"], number>();
  for (let solved = 0; ; ) {
    screening?.tighten(brackets);
    await branches?.tighten();
    await checkpoint(stop);
    let chosen: number[] = [];
    let wanted = 0;
    for (const { name, work, wants } of refinementGoals(brackets, check, provable)) {
      const room = Math.max(firstRound, work / workPerProbe(plan.task)) - (spent.get(name) ?? 0);
      const ranked = room >= block ? wantedProbes(brackets, wants, risk) : [];
      if (ranked.length === 0) continue;
      wanted = Math.min(ranked.length, Math.floor(room));
      const size = Math.min(
        LARGEST_ROUND,
        firstRound * Math.ceil((solved + 1) / (2 * firstRound)),
        block * Math.floor(room / block),
      );
      chosen = spreadOut(brackets, ranked as Int32Array, size, model.neighbourhoods(), model.grid.circuit.nodes.count);
      spent.set(name, (spent.get(name) ?? 0) + Math.max(block, chosen.length));
      break;
    }
    if (chosen.length === 0) return;
    const [before, total] = [solved, solved + wanted];
    const spread = !plan.task.window && (solved === 0 || hasFailed(brackets));
    input.progress("solving nodes", before, total);
    const progress = (done: number): void => input.progress("solving nodes", before + done, total);
    await solveRound(input, plan, brackets, chosen, { screening, spread, progress });
    solved += chosen.length;
    // If no model of this round had a useful error bound, the other probes' would not either.
    const claimsSolved = chosen.flatMap((probe) => brackets.claimsOf(probe));
    if (plan.task.window && claimsSolved.every((claim) => isHopeless(brackets, claim))) return;
  }
}
