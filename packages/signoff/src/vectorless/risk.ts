// Estimates for `nodes: { riskiest }` that know the budgets. They rank claims, and prove nothing.
import { type Budgets, evenCurrents, instantBudgets, meanBudgets } from "@gridgate/bounds";
import { dcNoise } from "@gridgate/simulation";
import { claimValue, isBranch } from "../claims/claims.ts";
import { claimNoise } from "../claims/dc-noise.ts";
import type { AnalysisInput } from "../claims/findings.ts";
import { rankingValues } from "../claims/ranking.ts";
import type { Jobs } from "../jobs/pool.ts";
import { type DcProof, planAtDc } from "./dc-plan.ts";
import { prove } from "./prover.ts";

/** The operations after which a ranking starts no more solves: some 60 of them at a million nodes. */
export const RANKING_WORK = 2e9;

/** Ends a proof between two of its rounds. */
class WorkSpent extends Error {}

/**
 * Works on a proof of all the claims until it ends or has taken `work`, and returns each claim's estimated value. If it
 * ends, the ranking is certain where it matters: the worst claim leads, and none fails unless that one does.
 */
export async function estimateAtDc(
  input: AnalysisInput,
  { plan, brackets, restore }: DcProof,
  budgets: Budgets,
  work: number = RANKING_WORK,
): Promise<(claim: number) => number> {
  const { model, claims, pool, check } = input;
  let spent = 0;
  const limited: Jobs = {
    run: pool.run.bind(pool),
    expect: (round) => {
      if (spent >= work) throw new WorkSpent();
      spent += round;
      pool.expect(round);
    },
  };
  let ended = true;
  await prove({ ...input, pool: limited, check: { ...check, refine: "verdict" } }, plan, brackets).catch((error) => {
    if (!(error instanceof WorkSpent)) throw error;
    ended = false;
  });
  const { system } = plan.task;
  const even = dcNoise(model.grid, system, evenCurrents(budgets));
  const guess = (claim: number): number => claimValue(claims, claim, claimNoise(claims, claim, system, even));
  return rankingValues(claims, restore(brackets.findings()), guess, ended);
}

/** Currents that all start together and keep to the groups, the duties and the averages. */
export interface TrialLoads {
  readonly amperes: Float64Array;
  /** The share of the window for which each load is on. */
  readonly duration: Float64Array;
}

/** What to drive the grid with, to estimate a `vectorless` check's noise in one simulation. */
export function trialLoads({ model: { budgets }, check }: AnalysisInput): TrialLoads {
  const means = evenCurrents(meanBudgets(budgets));
  const amperes = check.measure === "mean" ? means : evenCurrents(budgets);
  const share = (mean: number, load: number): number =>
    check.window === "steady" || mean >= amperes[load] ? 1 : mean / amperes[load];
  return { amperes, duration: means.map(share) };
}

/**
 * What to add to a claim's value under `trialLoads`. Those spread each budget evenly with every block on, where the
 * worst case concentrates it near the claim in one mode. The difference is taken at DC.
 */
export async function concentrationExcess(input: AnalysisInput): Promise<(claim: number) => number> {
  const { model, check } = input;
  const budgets = check.measure === "mean" ? meanBudgets(model.budgets) : instantBudgets(model.budgets);
  const currents = evenCurrents(budgets);
  if (!budgets.modes && currents.every((amperes, load) => amperes === budgets.peak[load])) return () => 0;
  const system = model.dcFor(input.claims);
  const even = dcNoise(model.grid, system, currents);
  // Constant currents cause no overshoot, so a claim on overshoot is ranked by the drop at its node instead.
  const isRebound = (claim: number): boolean =>
    !isBranch(input.claims, claim) && claimNoise(input.claims, claim, system, even) < 0;
  const claims = { ...input.claims, sign: input.claims.sign.map((sign, claim) => (isRebound(claim) ? -sign : sign)) };
  const turned = { ...input, claims };
  const estimate = await estimateAtDc(turned, planAtDc(turned, budgets, claims), budgets);
  return (claim) => estimate(claim) - Math.max(0, claimValue(claims, claim, claimNoise(claims, claim, system, even)));
}
