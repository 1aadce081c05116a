import { LEAST_LIMIT, METRICS, usage } from "@gridgate/results";
import { type CheckConfig, isRiskiest } from "../config/config.ts";
import { type Claims, selectClaims } from "./claims.ts";
import type { Brackets } from "./findings.ts";

/** How many nodes a result lists for each metric. */
export const LISTED_NODES = 5;

/** For each metric, its `count` entries of greatest usage, greatest first. Ties go to the earlier entry. */
export function topByMetric(
  entries: Pick<Claims, "count" | "metric" | "limit">,
  volts: Float64Array,
  count: number,
  include?: (entry: number) => boolean,
): number[][] {
  const tops = METRICS.map((): number[] => []);
  const bar = METRICS.map(() => -Infinity);
  const usageOf = (entry: number): number => usage(volts[entry], entries.limit[entry]);
  for (let entry = 0; entry < entries.count; entry++) {
    const metric = entries.metric[entry];
    const share = usageOf(entry);
    if (share <= bar[metric] || (include && !include(entry))) continue;
    const top = tops[metric];
    top.splice(top.findLastIndex((other) => usageOf(other) >= share) + 1, 0, entry);
    if (top.length > count) top.pop();
    if (top.length === count) bar[metric] = usageOf(top[count - 1]);
  }
  return tops;
}

/** The worst claim of each metric that has one. */
export function worstClaims(claims: Claims, lower: Float64Array): number[] {
  return topByMetric(claims, lower, 1).flat();
}

export function needsRanking({ count }: Claims, { nodes }: CheckConfig): boolean {
  return isRiskiest(nodes) && count > nodes.riskiest;
}

/**
 * The value by which to rank each claim: its guess, clamped to its bracket. The claim with the highest lower end stays
 * first if it fails, or if the brackets are `final` and so prove it the worst.
 */
export function rankingValues(
  { limit }: Claims,
  { lower, upper }: Brackets,
  guess: (claim: number) => number,
  final: boolean,
): (claim: number) => number {
  const known = lower.reduce((most, value, claim) => Math.max(most, usage(value, limit[claim])), 0);
  const bar = final || known > 1 ? (1 - 1e-6) * known : Infinity;
  return (claim) => Math.max(lower[claim], Math.min(guess(claim), upper[claim], bar * (limit[claim] || LEAST_LIMIT)));
}

/** Narrows the claims to `nodes: { riskiest }`, by an estimate of each one's value. Other scopes stay as they are. */
export function keepRiskiest(claims: Claims, { nodes }: CheckConfig, estimate: (claim: number) => number): Claims {
  if (!isRiskiest(nodes)) return claims;
  const risk = new Map<number, number>();
  for (let claim = 0; claim < claims.count; claim++) {
    const node = claims.subject[claim];
    risk.set(node, Math.max(risk.get(node) ?? 0, usage(estimate(claim), claims.limit[claim])));
  }
  const ranked = [...risk].sort((a, b) => b[1] - a[1]);
  const kept = new Set(ranked.slice(0, nodes.riskiest).map(([node]) => node));
  return selectClaims(claims, (claim) => kept.has(claims.subject[claim]));
}
