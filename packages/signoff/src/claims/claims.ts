import type { Diagnostic } from "@gridgate/netlist";
import { RULES, type Subjects } from "@gridgate/results";

/**
 * What a check must prove: for each claim, that `sign * (noise at node - noise at reference)` stays within `limit`.
 * A subject's claims are adjacent, in the order of `METRICS`. Where it has several of one metric, the worst counts:
 * `collapse` has one for each distinct load, and a current one for each direction.
 */
export interface Claims {
  readonly count: number;
  /** An index into the check's `Subjects`. If all are nodes, this is `node`. */
  readonly subject: Int32Array;
  /** Also gives the subject its net, so it is never node 0. */
  readonly node: Int32Array;
  readonly reference: Int32Array;
  readonly sign: Int8Array;
  /** An index into `METRICS`. */
  readonly metric: Uint8Array;
  readonly limit: Float64Array;
  /** Present if some claims are not on the voltage itself, but on `offset + gain * voltage`. */
  readonly gain?: Float64Array;
  readonly offset?: Float64Array;
}

export interface Scope {
  readonly subjects: Subjects;
  readonly claims: Claims;
  /** The nodes in scope that lie on a loaded island. */
  readonly stranded: Int32Array;
  readonly diagnostics: readonly Diagnostic[];
  /** Present if the check is statistical: the probability with which its brackets will hold. */
  readonly confidence?: number;
}

/** A claim's value in its metric's unit, from its signed noise in volts. */
export function claimValue({ gain, offset }: Claims, claim: number, volts: number): number {
  return gain && offset ? offset[claim] + gain[claim] * volts : volts;
}

export function gainOf({ gain }: Claims, claim: number): number {
  return gain ? gain[claim] : 1;
}

export function isBranch({ metric }: Pick<Claims, "metric">, claim: number): boolean {
  return RULES[metric[claim]].subject === "resistor";
}

/** Claims on branches come last. */
export function firstBranchOf(claims: Claims): number {
  let first = claims.count;
  while (first > 0 && isBranch(claims, first - 1)) first--;
  return first;
}

export function selectClaims(claims: Claims, keep: (claim: number) => boolean): Claims {
  return claimsAt(claims, Int32Array.from(claims.node.keys()).filter(keep));
}

/** The claims at `places`, which must lie within `all`. */
export function claimsAt(all: Claims, places: Int32Array): Claims {
  const selected = emptyClaims(places.length, all.subject !== all.node);
  for (const column of COLUMNS) {
    const [from, to] = [all[column], selected[column]];
    for (let index = 0; from && to && index < places.length; index++) to[index] = from[places[index]];
  }
  return selected;
}

export const COLUMNS = ["subject", "node", "reference", "sign", "metric", "limit", "gain", "offset"] as const;

/** Claims to fill in. With `parts`, they have subjects apart from their nodes, and gains, which start at 1. */
export function emptyClaims(count: number, parts = false): Claims {
  const node = new Int32Array(count);
  return {
    count,
    subject: parts ? new Int32Array(count) : node,
    node,
    reference: new Int32Array(count),
    sign: new Int8Array(count),
    metric: new Uint8Array(count),
    limit: new Float64Array(count),
    ...(parts && { gain: new Float64Array(count).fill(1), offset: new Float64Array(count) }),
  };
}
