// The proof in time of a grid with too many probes to bracket each. A probe gets a quick upper bound first, and a bracket
// only if that leaves it open. The riskiest go first, so that a failure is known before any work on the whole grid.

import type { Diagnostic } from "@gridgate/netlist";
import { usage } from "@gridgate/results";
import { LANES, lanesFor, type PinnedGrid } from "@gridgate/simulation";
import type { AnalysisInput } from "../claims/findings.ts";
import { topByMetric } from "../claims/ranking.ts";
import { checkpoint } from "../jobs/stop.ts";
import { workPerProbe } from "../jobs/task.ts";
import { type Carried, carry, fitProof } from "./carry.ts";
import type { ClaimBrackets } from "./claim-brackets.ts";
import { type PatchProof, screenByPatches } from "./patch-screening.ts";
import { LARGEST_ROUND } from "./prover.ts";
import { canScreen, isHopeless, type Plan, solveRound, startScreening } from "./rounds.ts";
import { hasFailed, leadingUsages, type RefinementGoal, refinementGoals, spreadOut, wantedProbes } from "./schedule.ts";
import type { Screening } from "./screening.ts";
import { Sketching } from "./sketching.ts";

/** A check is large from this much work on, as `workPerProbe` counts it, if it has more probes than two rounds hold. */
const LARGE_WORK = 4e9;
const FIRST_ROUND = 2 * LANES;
/** Past the verdict, a goal is finished if that takes no more work than this. Otherwise it gets a few probes. */
const [FINISHING_WORK, FEW_BOUNDS, FEW_BRACKETS] = [LARGE_WORK, 2 * LANES, 4];
/** What a bracket costs, in quick bounds. */
const BRACKET_COST = 8;
const NEGLIGIBLE = 1e-6;
/** Screening is judged after this many solves. It goes on while it has settled at least as many probes. */
const SCREENING_TRIAL = 8 * LANES;

export function isLarge({ check }: AnalysisInput, { task }: Plan, { solved: { length } }: ClaimBrackets): boolean {
  return check.refine === "verdict" && length > 2 * FIRST_ROUND && length * workPerProbe(task) > LARGE_WORK;
}

export class WholeGrid implements PatchProof {
  readonly notes: Diagnostic[] = [];
  readonly sketching: Sketching;
  readonly guess: Float64Array;
  private screening: Screening | undefined;
  private bounds = 0;

  constructor(
    readonly input: AnalysisInput,
    readonly plan: Plan,
    readonly brackets: ClaimBrackets,
  ) {
    this.sketching = new Sketching(input, plan, brackets);
    this.guess = brackets.upper.map((_, claim) => plan.estimate(claim));
  }

  /** `pinned` prepares the deterministic screen, if it is sound for some of the grid. */
  async prove(pinned: () => PinnedGrid | undefined): Promise<void> {
    const { brackets } = this;
    if (this.input.storesProof) await this.boundAll();
    const carried = await this.openProof();
    const steps = [
      () => this.settle(FIRST_ROUND),
      () => this.lead(),
      async () => void (carried && this.noteCold(await carry(this, carried))),
      () => this.screen(pinned),
      () => screenByPatches(this),
      () => this.settle(Infinity),
    ];
    for (const step of steps) if (!hasFailed(brackets) && (await step()) === "hopeless") return;
    if (brackets.carried && !hasFailed(brackets)) return this.lead();
    for (const name of ["worst", "violations", "listing"] as const) await this.refine(name);
  }

  open(): Int32Array {
    return this.wanted((claim) => this.isUnsettled(claim), false);
  }

  async bound(probes: readonly number[]): Promise<boolean> {
    await solveRound(this.input, this.plan, this.brackets, probes, { bound: "least" });
    await this.settle(0);
    return !hasFailed(this.brackets);
  }

  private isUnsettled(claim: number): boolean {
    const { claims, lower, upper } = this.brackets;
    return upper[claim] > claims.limit[claim] && lower[claim] <= claims.limit[claim];
  }

  /** The wanted probes with no bracket, riskiest first: those that have had a quick bound, or those that have not. */
  private wanted(wants: (claim: number) => boolean, isBounded: boolean, leading?: readonly number[]): Int32Array {
    const { claims, upper, bounded, probeOf } = this.brackets;
    const risk = (claim: number): number => {
      const isTelling = isBounded || (this.screening && upper[claim] < Infinity);
      const share = usage(isTelling ? upper[claim] : Math.abs(this.guess[claim]), claims.limit[claim]);
      return leading ? share / (leading[claims.metric[claim]] + NEGLIGIBLE) : share;
    };
    return wantedProbes(this.brackets, (claim) => Boolean(bounded[probeOf[claim]]) === isBounded && wants(claim), risk);
  }

  /** Works on the verdict until it is known, until `most` more probes are bounded, or while `isWorthwhile` holds. */
  private async settle(most: number, isWorthwhile = (): boolean => true): Promise<"hopeless" | undefined> {
    const { brackets } = this;
    const unsettled = (claim: number): boolean => this.isUnsettled(claim);
    for (let [done, size] = [0, 2]; !hasFailed(brackets); ) {
      await checkpoint(this.input.stop);
      const doubtful = this.wanted(unsettled, true).subarray(0, size);
      if (doubtful.length > 0) {
        await this.bracket(doubtful);
        // If no model of this round had a useful error bound, the other probes' would not either.
        if ([...doubtful].every((probe) => brackets.claimsOf(probe).every((claim) => isHopeless(brackets, claim))))
          return "hopeless";
        size = Math.min(LARGEST_ROUND, 2 * size);
        continue;
      }
      const open = this.open();
      if (open.length === 0 || done >= most || !isWorthwhile()) break;
      done += await this.boundSome(open, most - done, this.screening ? "least" : "enough");
    }
    return undefined;
  }

  private async boundAll(): Promise<void> {
    const unbounded = (): Int32Array => this.wanted((claim) => this.brackets.upper[claim] > 0, false);
    for (let open = unbounded(); open.length > 0; open = unbounded()) {
      await checkpoint(this.input.stop);
      await this.boundSome(open, Infinity, "least");
    }
  }

  private async boundSome(ranked: Int32Array, most: number, bound: "enough" | "least"): Promise<number> {
    const { input, plan, brackets, screening } = this;
    const { model } = input;
    const size = Math.min(most, LARGEST_ROUND, FIRST_ROUND * Math.ceil((this.bounds + 1) / (2 * FIRST_ROUND)));
    const spreads = screening !== undefined || this.bounds === 0;
    const chosen = spreads
      ? spreadOut(brackets, ranked, size, model.neighbourhoods(), model.grid.circuit.nodes.count)
      : [...ranked.subarray(0, size)];
    const progress = (done: number): void =>
      input.progress("solving nodes", this.bounds + done, this.bounds + ranked.length);
    progress(0);
    await solveRound(input, plan, brackets, chosen, { screening, bound, progress });
    screening?.tighten(brackets);
    this.bounds += chosen.length;
    return chosen.length;
  }

  /** Brackets take long and vary, so even a few are shared out over several jobs. */
  private bracket(probes: Int32Array): Promise<void> {
    const lanes = Math.min(lanesFor(this.plan.task.system), Math.ceil(probes.length / 4));
    return solveRound(this.input, this.plan, this.brackets, [...probes], { lanes });
  }

  private async screen(pinned: () => PinnedGrid | undefined): Promise<"hopeless" | undefined> {
    const before = this.open().length;
    const grid = before > SCREENING_TRIAL ? pinned() : undefined;
    if (!grid || 2 * grid.boundary.length > before || !canScreen(this.input, this.plan, grid, this.brackets))
      return undefined;
    this.plan.task = { ...this.plan.task, screen: grid.system };
    this.screening = await startScreening(this.input, this.plan, grid, this.brackets, true);
    if (!this.screening) return undefined;
    this.screening.tighten(this.brackets);
    const start = this.bounds;
    const pays = (): boolean =>
      this.bounds - start < SCREENING_TRIAL || before - this.open().length >= 2 * (this.bounds - start);
    const outcome = await this.settle(Infinity, pays);
    if (this.open().length > 0) this.screening = undefined;
    return outcome;
  }

  /** Brackets each metric's highest bounded claim, so that even a run that is stopped has a worst value and a witness. */
  private async lead(): Promise<undefined> {
    const { claims, upper, bounded, solved, probeOf } = this.brackets;
    const tops = topByMetric(claims, upper, 1, (claim) => bounded[probeOf[claim]] === 1).flat();
    const probes = Int32Array.from(new Set(tops.map((claim) => probeOf[claim]))).filter((probe) => !solved[probe]);
    if (probes.length > 0) await this.bracket(probes);
  }

  /** Pursues a goal that does not bear on the verdict. Quick bounds come first, as they show which brackets are needed. */
  private async refine(name: RefinementGoal["name"]): Promise<void> {
    const { input, plan, brackets } = this;
    const goalNow = (): RefinementGoal =>
      refinementGoals(brackets, input.check, true).find((goal) => goal.name === name) as RefinementGoal;
    const wanted = (isBounded: boolean): Int32Array =>
      this.wanted(goalNow().wants, isBounded, leadingUsages(brackets).worst);
    const affordable = Math.floor(Math.min(FINISHING_WORK, goalNow().work) / workPerProbe(plan.task));
    const isWorst = name === "worst";
    // While screening works, each bound lowers many others.
    let bounds = Math.max(affordable, isWorst && this.screening ? this.bounds : 0);
    if (!this.screening && wanted(false).length > bounds) bounds = isWorst ? FEW_BOUNDS : 0;
    for (let open = wanted(false); bounds > 0 && open.length > 0; open = wanted(false)) {
      await checkpoint(input.stop);
      bounds -= await this.boundSome(open, bounds, "least");
      if (isWorst) await this.lead();
    }
    if (isWorst) await this.lead();
    let solves = Math.floor(affordable / BRACKET_COST);
    if (wanted(true).length > solves) solves = FEW_BRACKETS;
    for (let size = 2; solves > 0; size = Math.min(LARGEST_ROUND, 2 * size)) {
      const chosen = wanted(true).subarray(0, Math.min(size, solves));
      if (chosen.length === 0) return;
      await checkpoint(input.stop);
      await this.bracket(chosen);
      solves -= chosen.length;
    }
  }

  /** The stored bounds also say which claims are riskiest. */
  private async openProof(): Promise<Carried | undefined> {
    const { input, brackets, guess } = this;
    if (!input.proof) return undefined;
    input.progress("reading the stored proof", 0, 0);
    const stored = await input.proof();
    const carried = "obstacle" in stored ? stored : fitProof(input, brackets.claims, stored);
    if ("obstacle" in carried) return void this.noteCold(carried.obstacle);
    for (const [claim, volts] of carried.upper.entries()) if (volts < Infinity) guess[claim] = volts;
    return carried;
  }

  private noteCold(obstacle: string | undefined): void {
    if (obstacle === undefined) return;
    const message = `The stored proof was not used, as ${obstacle}. Every node was proved afresh.`;
    const hint = "Store a new one with --store-proof, or the Action's store-proof.";
    this.notes.push({ severity: "warning", code: "proof-not-used", message, hint, ...this.input.check.locate("name") });
  }
}
