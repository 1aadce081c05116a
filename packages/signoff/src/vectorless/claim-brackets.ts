import type { Bracket } from "@gridgate/bounds";
import { GROUND } from "@gridgate/netlist";
import { FIXED, type Grid, type Terminals } from "@gridgate/simulation";
import { type Claims, gainOf, isBranch } from "../claims/claims.ts";
import { type Brackets, type Findings, openBrackets } from "../claims/findings.ts";
import { sideOf } from "../jobs/task.ts";

/**
 * What is known of each claim so far. Claims on the same two rows share a probe, and so a solve, unless
 * only one is on a branch. Such claims must have the same gain, and no offset.
 */
export class ClaimBrackets implements Brackets {
  readonly claims: Claims;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** A pair of nodes for each probe. */
  readonly probes: Terminals;
  readonly probeOf: Int32Array;
  /** By probe: whether it was bracketed, and whether it had a quick upper bound of its own. */
  readonly solved: Uint8Array;
  readonly bounded: Uint8Array;
  /** The chance that some randomised bound is wrong, and by claim whether a stored proof gave its bound. */
  risk = 0;
  carried: Uint8Array | undefined;
  private readonly lastClaim: Int32Array;
  private readonly earlierClaim: Int32Array;

  /** `rowOf` gives nodes that are shorted together the same row. */
  constructor(claims: Claims, rowOf: Int32Array) {
    ({ lower: this.lower, upper: this.upper } = openBrackets(claims.count));
    this.claims = claims;
    this.probeOf = new Int32Array(claims.count);
    this.earlierClaim = new Int32Array(claims.count);
    const lastClaim = new Int32Array(claims.count).fill(-1);
    const probeOfRow = new Int32Array(rowOf.length + 1).fill(-1);
    const probeOfPair = new Map<number, number>();
    let count = 0;
    for (let claim = 0, lastPair = 0; claim < claims.count; claim++) {
      const [to, from] = [rowOf[claims.node[claim]] - FIXED, rowOf[claims.reference[claim]] - FIXED];
      const branch = isBranch(claims, claim);
      const pair = (branch ? -1 : 1) * (1 + from * probeOfRow.length + to);
      const isPair = branch || from !== 0;
      let probe = !isPair
        ? probeOfRow[to]
        : pair === lastPair
          ? this.probeOf[claim - 1]
          : (probeOfPair.get(pair) ?? -1);
      if (probe < 0) {
        probe = count++;
        if (isPair) probeOfPair.set(pair, probe);
        else probeOfRow[to] = probe;
      }
      lastPair = pair;
      if (from === to) this.upper[claim] = 0;
      this.probeOf[claim] = probe;
      this.earlierClaim[claim] = lastClaim[probe];
      lastClaim[probe] = claim;
    }
    this.lastClaim = lastClaim.slice(0, count);
    this.solved = new Uint8Array(count);
    this.bounded = new Uint8Array(count);
    this.probes = {
      from: this.lastClaim.map((claim) =>
        rowOf[claims.reference[claim]] === FIXED ? GROUND : claims.reference[claim],
      ),
      to: this.lastClaim.map((claim) => claims.node[claim]),
    };
  }

  /** What is known so far, with no witness. */
  findings(): Findings {
    const solved = Uint8Array.from(this.probeOf, (probe) => this.solved[probe] | this.bounded[probe]);
    const { claims, lower, upper, risk, carried } = this;
    return {
      claims,
      lower,
      upper,
      solved,
      ...(risk > 0 && { risk }),
      ...(carried && { carried }),
      evidence: [],
      diagnostics: [],
    };
  }

  /** The probes in order of their nets, as the solver skips a net that no lane of a block touches. */
  byNet(probes: readonly number[], { netOf }: Grid): number[] {
    return probes.toSorted((a, b) => netOf[this.probes.to[a]] - netOf[this.probes.to[b]] || a - b);
  }

  claimsOf(probe: number): number[] {
    const claims: number[] = [];
    for (let claim = this.lastClaim[probe]; claim >= 0; claim = this.earlierClaim[claim]) claims.push(claim);
    return claims;
  }

  /** A branch's gain. A probe of a plain voltage has none. */
  gainAt(probe: number): number | undefined {
    const claim = this.lastClaim[probe];
    return isBranch(this.claims, claim) ? gainOf(this.claims, claim) : undefined;
  }

  /** A lower bound is a fact about real currents, so where rounding makes the two cross, the upper one gives way. */
  narrow(claim: number, { lower, upper }: Bracket): void {
    if (lower > this.lower[claim]) this.lower[claim] = lower;
    this.upper[claim] = Math.max(this.lower[claim], upper < this.upper[claim] ? upper : this.upper[claim]);
  }

  /** Raises lower ends to what some allowed currents reach at each probe and side. `discount` takes off their error. */
  reach(reached: Float64Array, discount: (volts: number) => number): void {
    for (let claim = 0; claim < this.claims.count; claim++) {
      const volts = gainOf(this.claims, claim) * reached[2 * this.probeOf[claim] + sideOf(this.claims.sign[claim])];
      if (volts > this.lower[claim]) this.narrow(claim, { lower: discount(volts), upper: Infinity });
    }
  }
}
