import { type Budgets, buildPolytope } from "@gridgate/bounds";
import { currentError, dcNoise, responseError, terminalsOf } from "@gridgate/simulation";
import type { Claims } from "../claims/claims.ts";
import { claimNoise } from "../claims/dc-noise.ts";
import type { AnalysisInput } from "../claims/findings.ts";
import { type Scaled, scaledBrackets } from "./branch-scaling.ts";
import type { Plan } from "./rounds.ts";
import { unpinned } from "./screening.ts";

export interface DcProof extends Scaled {
  readonly plan: Plan;
}

/** Sets up a proof of some of the input's claims over all constant currents within the budgets. */
export function planAtDc(input: AnalysisInput, budgets: Budgets, claims: Claims): DcProof {
  const { model, check } = input;
  const system = model.dcFor(input.claims);
  let atPeak: Float64Array | undefined;
  const peakNoise = (claim: number): number => {
    atPeak ??= dcNoise(model.grid, system, budgets.peak);
    return claimNoise(claims, claim, system, atPeak);
  };
  const polytope = buildPolytope(budgets);
  const loads = terminalsOf(system, model.grid.loads, polytope.load);
  const error = { volts: responseError(system, loads, polytope.peak), amperes: currentError(system, polytope.peak) };
  const { brackets, restore } = scaledBrackets(input, claims, system.rowOf, peakNoise, error);
  const plan: Plan = {
    task: {
      system,
      polytope,
      loads,
      allowance: error.volts,
      tolerance: check.tolerance,
      screen: system,
      probes: terminalsOf(system, brackets.probes),
    },
    isWhole: true,
    seen: { error: 0, earlier: [] },
    pinned: unpinned(model.grid, system),
    estimate: (claim) => brackets.upper[claim],
  };
  return { plan, brackets, restore };
}
