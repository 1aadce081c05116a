import { usage } from "@gridgate/results";
import type { Neighbourhoods } from "@gridgate/simulation";
import { LISTED_NODES, topByMetric } from "../claims/ranking.ts";
import type { CheckConfig } from "../config/config.ts";
import type { ClaimBrackets } from "./claim-brackets.ts";

/** A reason to solve more claims: which ones, and the most work to spend on them, as `workPerProbe` counts it. */
export interface RefinementGoal {
  readonly name: "verdict" | "tolerance" | "worst" | "violations" | "listing";
  readonly work: number;
  wants(claim: number): boolean;
}

/** For each metric, the usage of the worst claim and of the last one that would be listed. */
export function leadingUsages({ claims, lower }: ClaimBrackets): { worst: number[]; listed: number[] } {
  const tops = topByMetric(claims, lower, LISTED_NODES);
  const usageOf = (claim: number | undefined): number =>
    claim === undefined ? 0 : usage(lower[claim], claims.limit[claim]);
  return { worst: tops.map((top) => usageOf(top[0])), listed: tops.map((top) => usageOf(top[LISTED_NODES - 1])) };
}

/**
 * What is left to do, most important first. Work on the verdict, and on all that `refine: all` asks for, has no limit.
 * The rest has one, so that a known verdict is never held up for hours: the worst value, then which other nodes fail,
 * then the other nodes that the report lists.
 */
export function refinementGoals(
  brackets: ClaimBrackets,
  { refine, tolerance }: CheckConfig,
  provable: boolean,
): RefinementGoal[] {
  const { claims, lower, upper } = brackets;
  const { metric, limit } = claims;
  const { worst, listed } = leadingUsages(brackets);
  const unsettled = (claim: number): boolean => upper[claim] > limit[claim] && lower[claim] <= limit[claim];
  const exceeds = (claim: number, share: number, by: number): boolean =>
    usage(upper[claim] - by, limit[claim]) > share && upper[claim] - lower[claim] > by;
  const violations: RefinementGoal = { name: "violations", work: 2e10, wants: unsettled };
  if (!provable) return [violations];
  const list: RefinementGoal[] = [
    { name: "worst", work: 2e11, wants: (claim) => exceeds(claim, worst[metric[claim]], tolerance) },
    violations,
    { name: "listing", work: 2e9, wants: (claim) => exceeds(claim, listed[metric[claim]], 1e-7) },
  ];
  if (refine === "all") {
    list.unshift({
      name: "tolerance",
      work: Infinity,
      wants: (claim) => unsettled(claim) || upper[claim] - lower[claim] > tolerance,
    });
  } else if (!hasFailed(brackets)) {
    list.unshift({ name: "verdict", work: Infinity, wants: unsettled });
  }
  return list;
}

export function hasFailed({ claims, lower }: ClaimBrackets): boolean {
  return lower.some((volts, claim) => volts > claims.limit[claim]);
}

/** The unsolved probes that have a wanted claim, riskiest first. `risk` must be positive. */
export function wantedProbes(
  brackets: ClaimBrackets,
  wants: (claim: number) => boolean,
  risk: (claim: number) => number,
): Int32Array {
  const { claims, probeOf, solved } = brackets;
  const score = new Float32Array(solved.length).fill(-1);
  for (let claim = 0; claim < claims.count; claim++) {
    if (!solved[probeOf[claim]] && wants(claim)) score[probeOf[claim]] = Math.max(score[probeOf[claim]], risk(claim));
  }
  // Positive floats order as their bits do, so one native sort ranks (score, probe) pairs.
  const bits = new Uint32Array(score.buffer);
  const pairs = new Uint32Array(2 * solved.length);
  let count = 0;
  for (let probe = 0; probe < solved.length; probe++) {
    if (score[probe] < 0) continue;
    pairs[2 * count] = probe;
    pairs[2 * count++ + 1] = ~bits[probe];
  }
  new BigUint64Array(pairs.buffer, 0, count).sort();
  const ranked = new Int32Array(count);
  for (let rank = 0; rank < count; rank++) ranked[rank] = pairs[2 * rank];
  return ranked;
}

/**
 * Picks `count` of the ranked probes, keeping them apart. A solve screens its neighbours well, so each pick rules out
 * its share of the area that the ranked probes cover, as long as there are others to take.
 */
export function spreadOut(
  brackets: ClaimBrackets,
  ranked: Int32Array,
  count: number,
  nearby: Neighbourhoods,
  nodes: number,
): number[] {
  if (ranked.length <= count) return [...ranked];
  const picked = new Set<number>();
  for (let area = (nodes * ranked.length) / brackets.solved.length / count; picked.size < count; area /= 4) {
    const ruledOut = new Uint8Array(nodes);
    const pick = (probe: number): void => {
      picked.add(probe);
      if (area > 1) for (const node of nearby.around(brackets.probes.to[probe], area)) ruledOut[node] = 1;
    };
    for (const probe of [...picked]) pick(probe);
    for (let rank = 0; rank < ranked.length && picked.size < count; rank++) {
      if (!ruledOut[brackets.probes.to[ranked[rank]]]) pick(ranked[rank]);
    }
  }
  return [...picked];
}
