// Whether a finite window ends before the response does. None of this bears on a bracket.

import { meanBudgets } from "@gridgate/bounds";
import { type Diagnostic, nameAt } from "@gridgate/netlist";
import { METRICS, measured, RULES, usage } from "@gridgate/results";
import { isBranch } from "../../claims/claims.ts";
import { type AnalysisInput, type Findings, withClaims } from "../../claims/findings.ts";
import { worstClaims } from "../../claims/ranking.ts";
import type { ClaimBrackets } from "../../vectorless/claim-brackets.ts";
import { proveAtDc } from "../../vectorless/prove-at-dc.ts";
import { leadingUsages } from "../../vectorless/schedule.ts";

/** A longer window would find noticeably more if it adds this share, or passes the limit. */
const NOTICEABLE = 0.02;
/** What is under this share of its limit is rounding. */
const NEGLIGIBLE = 1e-6;

/** `earlier` is by metric: the most that a solved claim would gain from a longer window, as a share of its limit. */
export function isLingering(brackets: ClaimBrackets, earlier: readonly number[]): boolean {
  const { worst } = leadingUsages(brackets);
  const margin = (metric: number): number => (worst[metric] <= 1 ? 1 - worst[metric] : Infinity);
  return earlier.some((share, metric) => share > Math.min(NOTICEABLE * worst[metric], margin(metric)) + NEGLIGIBLE);
}

/** A slow decay adds little in each step, but shows in constant currents that exceed the window's noise. */
export async function shortWindowWarnings(
  input: AnalysisInput,
  findings: Findings,
  lingers: boolean,
): Promise<Diagnostic[]> {
  const { model, check } = input;
  const { claims, lower, upper, stopped } = findings;
  let outgrown = false;
  let higher = "";
  if (!stopped) {
    input.progress("comparing with DC", 0, 0);
    const rough = withClaims({ ...input, check: { ...check, refine: "verdict" } }, claims);
    const { lower: constant } = await proveAtDc(rough, meanBudgets(model.budgets), []);
    const exceeds = (value: number, bound: number, claim: number): boolean =>
      value > (1 + NOTICEABLE) * bound + NEGLIGIBLE * claims.limit[claim];
    outgrown = constant.some((value, claim) => exceeds(value, upper[claim], claim));
    const inWindow = new Map(worstClaims(claims, upper).map((claim) => [claims.metric[claim], claim]));
    const usageAt = (values: Float64Array, claim: number): number => usage(values[claim], claims.limit[claim]);
    const [claim] = worstClaims(claims, constant)
      .filter((own) => usageAt(constant, own) > usageAt(upper, inWindow.get(claims.metric[own]) as number))
      .sort((a, b) => usageAt(constant, b) - usageAt(constant, a));
    if (claim !== undefined && constant[claim] > lower[claim]) {
      const metric = claims.metric[claim];
      const where = isBranch(claims, claim) ? "" : ` at ${nameAt(model.grid.circuit.nodes, claims.node[claim])}`;
      const verdict = constant[claim] > claims.limit[claim] ? ", which is over the limit" : "";
      higher = ` Constant currents alone cause ${measured(constant[claim], RULES[metric].unit)} of ${METRICS[metric]}${where}${verdict}.`;
      outgrown ||= verdict !== "";
    }
  }
  if (!lingers && !outgrown) return [];
  const message = `The window ends before the response does, so a longer one would find more.${higher}`;
  const hint = "Lengthen the window, or use window: steady.";
  return [{ severity: "warning", code: "short-window", message, hint, ...check.locate("window") }];
}
