import { usage } from "@gridgate/results";
import { branchError, type DcError, NO_DC_ERROR } from "../claims/branches/error.ts";
import { type Claims, claimValue, gainOf, isBranch } from "../claims/claims.ts";
import { witnessFor } from "../claims/evidence.ts";
import type { AnalysisInput, Evidence, Findings } from "../claims/findings.ts";
import { topByMetric } from "../claims/ranking.ts";
import { toleranceShareOf } from "../config/limits.ts";
import { ClaimBrackets } from "./claim-brackets.ts";

/** Two voltages near a volt are known to no better than this, which counts across a tiny resistor. */
const ROUNDING_VOLTS = 1e-15;
/** A limit may be this many times the largest value before the brackets stop narrowing with that. */
const LOOSEST = 1e4;

/** A brackets for some claims, and the way back from its findings to theirs. */
export interface Scaled {
  readonly brackets: ClaimBrackets;
  restore(findings: Findings): Findings;
}

/**
 * The prover knows one tolerance, in volts. So it is given each branch as the voltage across it, amplified until that
 * tolerance is the branch's own: a share of its limit or, under a limit far above every `estimate`, less. Claims that
 * share a solve all take the largest gain that any needs. `estimate` is a claim's noise in volts, and bounds nothing.
 * `error` widens each branch on the way back.
 */
export function scaledBrackets(
  input: AnalysisInput,
  given: Claims,
  rowOf: Int32Array,
  estimate: (claim: number) => number,
  error: DcError = NO_DC_ERROR,
): Scaled {
  if (!given.gain || !given.offset)
    return { brackets: new ClaimBrackets(given, rowOf), restore: (findings) => findings };
  const { check } = input;
  const [gain, limit] = [given.gain.slice(), given.limit.slice()];
  const brackets = new ClaimBrackets({ ...given, gain, limit, offset: new Float64Array(given.count) }, rowOf);

  const values = limit.map((_, claim) => Math.abs(claimValue(given, claim, estimate(claim))));
  const reach = topByMetric(given, values, 1).map(([top]) =>
    Math.min(1, Math.max(1 / LOOSEST, usage(values[top], limit[top])) || 1),
  );
  const needed = new Float64Array(brackets.solved.length).fill(1);
  for (let claim = 0; claim < given.count; claim++) {
    const tolerance = (toleranceShareOf(check) * reach[given.metric[claim]] * limit[claim]) / gain[claim];
    const probe = brackets.probeOf[claim];
    if (isBranch(given, claim)) needed[probe] = Math.max(needed[probe], check.tolerance / tolerance);
  }
  for (let claim = 0; claim < given.count; claim++) {
    const amplified = needed[brackets.probeOf[claim]];
    limit[claim] = (amplified * (limit[claim] - given.offset[claim])) / gain[claim];
    gain[claim] = amplified;
  }

  const restore = (findings: Findings): Findings => {
    const unscaled = (ends: Float64Array, side: number): Float64Array =>
      ends.map((value, claim) => {
        if (!isBranch(given, claim)) return value;
        const margin = ROUNDING_VOLTS + branchError(input.model, given, claim, error);
        return Math.max(0, claimValue(given, claim, value / gain[claim] + side * margin));
      });
    return {
      ...findings,
      claims: given,
      lower: unscaled(findings.lower, -1),
      upper: unscaled(findings.upper, 1),
      evidence: findings.evidence.map((found) => unscaledEvidence(input, given, found, gain[found.claim])),
    };
  };
  return { brackets, restore };
}

/** A witness's value and drivers come from the amplified response, and its trace from a replay, in plain volts. */
function unscaledEvidence({ model }: AnalysisInput, given: Claims, found: Evidence, amplified: number): Evidence {
  const { claim, witness, drivers } = found;
  if (!isBranch(given, claim)) return found;
  const { volts, circuit, timing } = witness;
  const trace = timing && { ...timing, noise: timing.noise.map((noise) => claimValue(given, claim, noise)) };
  return {
    claim,
    witness: witnessFor(model, given, claim, claimValue(given, claim, volts / amplified), circuit, trace),
    drivers: drivers?.map((driver) => ({ ...driver, volts: (gainOf(given, claim) * driver.volts) / amplified })),
  };
}
