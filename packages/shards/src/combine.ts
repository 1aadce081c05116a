import { type Diagnostic, InputError } from "@gridgate/netlist";
import { METRICS } from "@gridgate/results";
import type { AnalysisInput, Claims, Evidence, Findings } from "@gridgate/signoff";
import { claimsAt, isRiskiest, openBrackets, topByMetric } from "@gridgate/signoff";
import type { Load, Loaded, ShardCheck, Share, StoredWitness } from "./format.ts";
import { corruptShard, type Shard, shardLabel, staleShard } from "./shard.ts";
import { claimsHash, evidenceOf } from "./share.ts";

/** What one shard file says of one check. */
export interface Contribution extends ShardCheck {
  readonly shard: Shard;
  readonly path: string;
  readonly load: Load;
}

type Holder = Contribution & { readonly share: Share };

/**
 * Joins the shards' brackets. Every claim starts with an open bracket, which cannot pass, and takes that of exactly one
 * shard. A claim may stay open only if a shard was stopped before it knew which claims were its own.
 */
export function combine(input: AnalysisInput, parts: readonly Contribution[]): Findings {
  const holders = parts.filter((part): part is Holder => part.share !== undefined);
  const hash = claimsHash(input.claims);
  const other = holders.find(({ share }) => (share.claimsHash ? share.claimsHash !== hash : isRenumbered(input)));
  if (other) throw staleShard(other, "may have other nodes in scope than this gridgate finds");
  const scope = agreedScope(input, holders);
  const claims = claimsAt(input.claims, scope);
  const claimAt = new Int32Array(input.claims.count).fill(-1);
  for (let claim = 0; claim < scope.length; claim++) claimAt[scope[claim]] = claim;

  const { lower, upper } = openBrackets(claims.count);
  const solved = new Uint8Array(claims.count);
  const coveredBy = new Int32Array(claims.count);
  const witnesses = new Map<number, () => Loaded<StoredWitness>>();
  for (const holder of holders) {
    const { share, shard, path, load } = holder;
    const [places, lows, ups, solves] = load([share.claims, share.lower, share.upper, share.solved] as const);
    const fits = [lows, ups, solves ?? places].every(({ length }) => length === places.length);
    if (!fits || share.witnesses.some(({ claim }) => claim >= places.length)) {
      throw corruptShard(path, "has columns that do not fit each other");
    }
    for (let own = 0; own < places.length; own++) {
      const claim = claimAt[places[own]] ?? -1;
      if (claim < 0) throw staleShard(holder, "has nodes that are not in scope");
      if (coveredBy[claim]) {
        throw staleShard(holder, `has nodes that shard ${shardLabel({ ...shard, index: coveredBy[claim] })} has too`);
      }
      coveredBy[claim] = shard.index;
      lower[claim] = lows[own];
      upper[claim] = ups[own];
      solved[claim] = solves?.[own] ?? 0;
    }
    for (const witness of share.witnesses) witnesses.set(claimAt[places[witness.claim]], () => load(witness));
  }
  if (coveredBy.includes(0) && !parts.some(({ stopped, share }) => stopped && !share)) {
    throw new InputError({
      code: "missing-shard",
      message: "Some nodes in scope are in none of the shards.",
      hint: "The shards divided the work in different ways. Run them all again with the same gridgate and config.",
    });
  }
  const [waves] = holders.flatMap(({ share, load }) => load(share.waves) ?? []);
  const evidence = worstEvidence(input, claims, lower, witnesses);
  const timing = holders.find(({ share }) => share.timing)?.share.timing;
  const risk = holders.reduce((sum, { share }) => sum + (share.risk ?? 0), 0) || undefined;
  return { claims, lower, upper, solved, risk, evidence, waves, timing, diagnostics: diagnosticsOf(holders) };
}

/**
 * Release 0.1.0 stored no hash of its claims. It made none on a metric that a bounce limit only implies, none on a wire
 * that only its card gives a size, and some on nodes inside a capacitor's model. Elsewhere its claims are today's.
 */
function isRenumbered({ model: { grid }, check, claims }: AnalysisInput): boolean {
  if (claims.metric.some((metric) => !check.limits[METRICS[metric]])) return true;
  return Boolean((grid.inner && check.nodes === "all") || (grid.circuit.drawing && check.limits.density));
}

/** The places of the claims to be covered: all of them, unless the shards picked the riskiest nodes. */
function agreedScope({ check, claims }: AnalysisInput, holders: readonly Holder[]): Int32Array {
  const all = Int32Array.from(claims.node.keys());
  if (!isRiskiest(check.nodes) || holders.length === 0) return all;
  const [first, ...others] = holders;
  const scope = first.load(first.share.scope) ?? all;
  const ascends = scope.every((place, rank) => place > (scope[rank - 1] ?? -1) && place < claims.count);
  const nodes = new Set(scope.map((place) => claims.subject[place]));
  const isWhole = scope.length === claims.subject.filter((node) => nodes.has(node)).length;
  if (!ascends || !isWhole || (scope.length < claims.count && nodes.size !== check.nodes.riskiest)) {
    throw corruptShard(first.path, "does not list the riskiest nodes");
  }
  for (const other of others) {
    const theirs = other.load(other.share.scope) ?? all;
    if (theirs.length === scope.length && theirs.every((place, rank) => place === scope[rank])) continue;
    throw staleShard(other, `found other nodes to be riskiest than shard ${shardLabel(first.shard)} did`);
  }
  return scope;
}

/** Each shard has a witness for its own worst claim of each metric. The worst of those is the run's. */
function worstEvidence(
  { model }: AnalysisInput,
  claims: Claims,
  lower: Float64Array,
  witnesses: ReadonlyMap<number, () => Loaded<StoredWitness>>,
): Evidence[] {
  return topByMetric(claims, lower, 1, (claim) => witnesses.has(claim))
    .flat()
    .flatMap((claim) => {
      const stored = witnesses.get(claim)?.();
      return stored ? [evidenceOf(model, claims, claim, stored)] : [];
    });
}

/** Shards repeat each other, with figures of their own, so each code is taken from the first shard that has it. */
function diagnosticsOf(holders: readonly Holder[]): Diagnostic[] {
  const merged: Diagnostic[] = [];
  for (const { share } of holders) {
    merged.push(...share.diagnostics.filter(({ code }) => merged.every((other) => other.code !== code)));
  }
  return merged;
}
