import { usage } from "@gridgate/results";
import type { PairRanges, Patch, Patches } from "@gridgate/simulation";
import { FIXED, pairRanges, passesPerSolve, patchBatches, roundingOf } from "@gridgate/simulation";
import { gainOf, isBranch } from "../claims/claims.ts";
import type { AnalysisInput } from "../claims/findings.ts";
import { topByMetric } from "../claims/ranking.ts";
import { checkpoint } from "../jobs/stop.ts";
import type { Task } from "../jobs/task.ts";
import type { ClaimBrackets } from "./claim-brackets.ts";
import { leadingUsages } from "./schedule.ts";

/** By level: a patch serves the branches in `span` adjacent rows, and reaches `hops` wires beyond them. */
const LEVELS = [
  { hops: 2, span: 32 },
  { hops: 5, span: 128 },
  { hops: 10, span: 512 },
  { hops: 20, span: 2048 },
  { hops: 40, span: 8192 },
];
/** Even a branch that no patch can clear gets this many levels, so that it has a bound to be ranked by. */
const LEAST_LEVELS = 2;
/** Factoring a patch costs about as much as solving it for this many branches. */
const FACTOR_COST = 64;

/**
 * Upper bounds on branches at DC, without a solve of the whole grid for any. With every load anywhere from zero to its
 * peak, the voltage across a branch is that at half of all peaks, give or take what `Patches` bounds. Budgets only rule
 * currents out, so the bound holds under them. A branch gets larger patches for as long as it matters. What iteration
 * leaves in the voltage at half of all peaks is the caller's to add, as for any solve of currents.
 */
export class BranchScreening {
  private readonly input: AnalysisInput;
  private readonly task: Task;
  private readonly brackets: ClaimBrackets;
  private readonly ranges: PairRanges;
  private readonly rounding: number;
  /** By probe: how many levels it has had. */
  private readonly levels: Uint8Array;

  constructor(input: AnalysisInput, task: Task, brackets: ClaimBrackets) {
    const { system, loads, polytope, probes } = task;
    this.input = input;
    this.task = task;
    this.brackets = brackets;
    this.ranges = pairRanges(system, loads, polytope.peak, probes);
    this.rounding = roundingOf(system) * 2 * this.ranges.swings.volts.reduce((most, value) => Math.max(most, value), 0);
    this.levels = new Uint8Array(probes.to.length);
  }

  async tighten(): Promise<void> {
    const { model, stop, progress } = this.input;
    this.apply();
    const bars = this.bars();
    for (const [level, { hops, span }] of LEVELS.entries()) {
      const open = this.openProbes(level, bars);
      if (open.length === 0) continue;
      let done = 0;
      for (const bundle of bundlesOf(model.patches(), this.task, open, hops, span)) {
        await checkpoint(stop);
        model.patches().bound(this.task.probes, bundle, this.ranges.swings, this.ranges.radius);
        for (const { pairs } of bundle) done += pairs.length;
        progress("screening branches", done, open.length);
      }
      this.apply();
    }
  }

  private apply(): void {
    const { claims, probeOf, lower, upper } = this.brackets;
    const { middle, radius } = this.ranges;
    const padding = 1 + roundingOf(this.task.system);
    for (let claim = 0; claim < claims.count; claim++) {
      if (!isBranch(claims, claim)) continue;
      const probe = probeOf[claim];
      const bound =
        gainOf(claims, claim) * (claims.sign[claim] * middle[probe] + padding * radius[probe] + this.rounding);
      if (bound < upper[claim]) upper[claim] = Math.max(bound, lower[claim]);
    }
  }

  /** The value with every load at its peak. No patch bounds a claim below it. */
  private atPeak(claim: number): number {
    const { claims, probeOf } = this.brackets;
    return 2 * gainOf(claims, claim) * claims.sign[claim] * this.ranges.middle[probeOf[claim]];
  }

  /** For each metric, the usage above which a bound is worth tightening. Before any solve, that is a guess. */
  private bars(): number[] {
    const { claims, solved } = this.brackets;
    if (solved.includes(1)) return leadingUsages(this.brackets).listed.map((share) => Math.min(1, share));
    const peaks = claims.limit.map((_, claim) => this.atPeak(claim));
    return topByMetric(claims, peaks, 1).map(([top]) => Math.min(1, usage(peaks[top], claims.limit[top])));
  }

  /** The probes that are due for a level, which they then count as had. */
  private openProbes(level: number, bars: readonly number[]): Int32Array {
    const { claims, probeOf, solved, upper } = this.brackets;
    const open: number[] = [];
    for (let claim = 0; claim < claims.count; claim++) {
      const probe = probeOf[claim];
      if (this.levels[probe] !== level || solved[probe] || !isBranch(claims, claim)) continue;
      const limit = claims.limit[claim];
      const bar = bars[claims.metric[claim]] * limit;
      if (upper[claim] <= bar) continue;
      const canHelp = this.atPeak(claim) < (upper[claim] > limit ? limit : bar);
      if (level >= LEAST_LEVELS && !canHelp) continue;
      open.push(probe);
      this.levels[probe]++;
    }
    return Int32Array.from(open);
  }
}

/** Patches around the probes, bundled with others of as many probes. Any slower than full solves are left out. */
function bundlesOf(
  patches: Patches,
  { probes, system }: Task,
  open: Int32Array,
  hops: number,
  span: number,
): Iterable<Patch[]> {
  const { from, to } = probes;
  const rowOf = (probe: number): number =>
    from[probe] === FIXED || to[probe] === FIXED ? Math.max(from[probe], to[probe]) : Math.min(from[probe], to[probe]);
  open.sort((a, b) => rowOf(a) - rowOf(b) || a - b);
  const found: Patch[] = [];
  for (let first = 0, end = 0; first < open.length; first = end) {
    while (end < open.length && rowOf(open[end]) < rowOf(open[first]) + span) end++;
    const patch = patches.around(probes, open.subarray(first, end), hops);
    const cost = patch.rows.length * (end - first + FACTOR_COST);
    if (patch.rows.length > 0 && cost < (end - first) * passesPerSolve(system) * system.factor.size) found.push(patch);
  }
  return patchBatches(found.sort((a, b) => a.pairs.length - b.pairs.length));
}
