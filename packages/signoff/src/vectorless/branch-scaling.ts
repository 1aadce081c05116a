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
/** Under a loose limit the tolerance shrinks with the largest value, but by no more than this factor. */
const LOOSEST = 1e4;

/** Brackets on amplified claims, and a function that turns findings on those into findings on the claims as given. */
export interface Scaled {
  readonly brackets: ClaimBrackets;
  restore(findings: Findings): Findings;
}

/**
 * The prover has one tolerance, in volts, while a current's is a share of its limit. So each current becomes the
 * voltage across its resistor, times a gain that makes the two tolerances equal. Claims that share a solve all take the
 * largest gain that any needs. `estimate` guesses a claim's noise in volts, and only affects the gains. `restore`
 * divides by the gains again, and widens each bracket by `error`.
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
  const { value, circuit, timing } = witness;
  const trace = timing && { ...timing, noise: timing.noise.map((noise) => claimValue(given, claim, noise)) };
  return {
    claim,
    witness: witnessFor(model, given, claim, claimValue(given, claim, value / amplified), circuit, trace),
    drivers: drivers?.map((driver) => ({ ...driver, volts: (gainOf(given, claim) * driver.volts) / amplified })),
  };
}
