import { buildPolytope, instantBudgets, meanBudgets, type Polytope } from "@gridgate/bounds";
import { collector } from "@gridgate/inputs";
import { type Diagnostic, InputError } from "@gridgate/netlist";
import { MAX_WINDOW_NUMBERS } from "@gridgate/reduction";
import { millivolts } from "@gridgate/results";
import type { KrylovPlan, TimeSystem } from "@gridgate/simulation";
import {
  addCurrents,
  dcNoise,
  FixedSteps,
  LANES,
  memoryOf,
  nextPlan,
  noiseAt,
  pinInductors,
  planKrylov,
  terminalsOf,
} from "@gridgate/simulation";
import { type Claims, claimValue, firstBranchOf, gainOf, isBranch } from "../../claims/claims.ts";
import { claimNoise } from "../../claims/dc-noise.ts";
import type { AnalysisInput, Findings } from "../../claims/findings.ts";
import { budgetCaveats, requireBudgetedLoad } from "../../claims/loading.ts";
import { needsRanking, topByMetric } from "../../claims/ranking.ts";
import type { CheckConfig } from "../../config/config.ts";
import { checkpoint, untilStopped } from "../../jobs/stop.ts";
import type { Task } from "../../jobs/task.ts";
import { scaledBrackets } from "../../vectorless/branch-scaling.ts";
import type { ClaimBrackets } from "../../vectorless/claim-brackets.ts";
import { conclude } from "../../vectorless/conclude.ts";
import { proveAtDc } from "../../vectorless/prove-at-dc.ts";
import { prove } from "../../vectorless/prover.ts";
import { concentrationExcess, type TrialLoads, trialLoads } from "../../vectorless/risk.ts";
import { type Plan, solveRound } from "../../vectorless/rounds.ts";
import { hasFailed } from "../../vectorless/schedule.ts";
import { isLarge, WholeGrid } from "../../vectorless/whole-grid.ts";
import { isLingering, shortWindowWarnings } from "./short-window.ts";

const ESTIMATE_STEPS = 200;
/** The widest bracket to aim for, as a share of the expected worst noise; and a model's error, as a share of that. */
const [NOISE_SHARE, MODEL_SHARE] = [0.015, 1 / 16];
/** What a quick bound's model and its sampling may each add, as a share of the least limit or of the expected worst noise. */
const QUICK_SHARE = 0.004;
/** The riskiest nodes are first tried in windows of these lengths, if the check's own is this many times as long. */
const [SHORT_WINDOWS, TIMES_AS_LONG] = [[16, 128, 1024], 4];
/** If ringing cannot be proved to decay, `window: steady` is searched over this many steps for a violation. */
const UNBOUNDED_STEPS = 5000;

/** Averaged over unlimited time, capacitors and inductors carry nothing, so such a check is one at DC. */
export function isSteadyMean({ window, measure }: CheckConfig): boolean {
  return window === "steady" && measure === "mean";
}

/** The worst noise over all current waveforms within the budgets, in a window or over unlimited time. */
export async function analyseVectorless(input: AnalysisInput): Promise<Findings> {
  const { model, check } = input;
  if (isSteadyMean(check)) return proveAtDc(input, meanBudgets(model.budgets), budgetCaveats(input));
  const { lingers, ...findings } = await proveInTime(input);
  if (check.window === "steady") return findings;
  const warnings = await shortWindowWarnings(input, findings, lingers);
  return { ...findings, diagnostics: [...findings.diagnostics, ...warnings] };
}

/** `lingers` is whether the responses that were solved for outlast the window. */
export async function proveInTime(input: AnalysisInput): Promise<Findings & { readonly lingers: boolean }> {
  const { model, check, stop } = input;
  requireBudgetedLoad(model);
  const steady = check.window === "steady";
  const step = check.step as number;
  const steps = steady ? Infinity : Math.round((check.window as number) / step);
  const polytope = buildPolytope(steady ? instantBudgets(model.budgets) : model.budgets);
  requireRoom(input, polytope, steps);

  input.progress("factoring", 0, 0);
  const grid = model.inTime(step);
  const { system } = grid;
  let { brackets, restore } = scaledBrackets(input, input.claims, system.rowOf, () => Infinity);
  const plans: Plan[] = [];
  let large: WholeGrid | undefined;
  const stopped = await untilStopped(async () => {
    const trial = trialLoads(input);
    const noise = await estimateNoise(input, trial, system, steps);
    const excess = needsRanking(input.claims, check) ? await concentrationExcess(input) : () => 0;
    const claims = input.select((claim) => claimValue(input.claims, claim, noise(input.claims, claim)) + excess(claim));
    ({ brackets, restore } = scaledBrackets(input, claims, system.rowOf, (claim) => noise(claims, claim)));
    const estimates = claims.limit.map((_, claim) => gainOf(brackets.claims, claim) * noise(claims, claim));
    const { peak } = model.budgets;
    // The trial spreads the budgets evenly. The worst case is nearer to what all peaks at once would cause.
    const toPeaks = sumOf(peak) / sumOf(trial.amperes);
    const worst = toPeaks * estimates.reduce((most, volts) => Math.max(most, volts), 0) || Infinity;
    const aim = Math.min(check.tolerance, NOISE_SHARE * worst);
    let krylov = planKrylov(grid, peak, { step, steps, memory: steps }, MODEL_SHARE * aim);
    const shared = {
      system,
      polytope,
      loads: terminalsOf(system, model.grid.loads, polytope.load),
      tolerance: check.tolerance,
      allowance: 0,
      probes: terminalsOf(system, brackets.probes),
    };
    const planOver = (length: number, memory: number, pinned?: Plan["pinned"]): Plan => {
      const taskOf = (plan: KrylovPlan, screen = pinned?.system): Task => ({
        ...shared,
        screen,
        window: { plan, aim, mean: check.measure === "mean", everyInstant: check.instants !== "steps" },
      });
      krylov = { ...krylov, steps: length, memory };
      const plan: Plan = {
        task: taskOf(krylov),
        pinned,
        isWhole: length === steps,
        slack:
          QUICK_SHARE * claims.limit.reduce((least, _, claim) => Math.min(least, brackets.claims.limit[claim]), worst),
        estimate: (claim) => estimates[claim],
        improve(missed): Task {
          krylov = nextPlan(grid, peak, krylov, missed);
          return taskOf(krylov, plan.task.screen);
        },
        seen: { error: 0, earlier: [] },
      };
      plans.push(plan);
      return plan;
    };

    // A large check tries its riskiest nodes first in any case, and a window this short costs little more than its start.
    const startsAtOnce = steps <= SHORT_WINDOWS[1] && isLarge(input, planOver(steps, steps), brackets);
    // Currents that fit a shorter window fit this one too, if they start later.
    for (const length of check.measure === "mean" ? [] : SHORT_WINDOWS) {
      if (TIMES_AS_LONG * length > steps || hasFailed(brackets) || startsAtOnce) break;
      input.progress("trying a short window", 0, 0);
      await tryRiskiest(input, planOver(length, length), brackets, estimates);
    }
    const memory = steady ? await memoryOf(grid, model.roughDc(), step, () => checkpoint(stop)) : steps;
    if (memory === Infinity) return prove(input, planOver(UNBOUNDED_STEPS, UNBOUNDED_STEPS), brackets);
    const probes = brackets.solved.length;
    const pinned = (): Plan["pinned"] => pinInductors(model.rlc(), model.dcOf, probes / 4);
    const whole = planOver(steps, memory);
    if (isLarge(input, whole, brackets)) {
      large = new WholeGrid(input, whole, brackets);
      return large.prove(pinned);
    }
    const screens = check.refine === "verdict" && probes > 2 * LANES;
    await prove(input, screens ? planOver(steps, memory, pinned()) : whole, brackets);
  });
  const last = plans.at(-1);
  const diagnostics = [
    ...budgetCaveats(input, steady ? "Over unlimited time any burst averages out" : undefined),
    ...(large?.notes ?? (input.proof && !stopped ? [afreshNote(check)] : [])),
    ...(last ? proofWarnings(input, last, stopped !== undefined) : []),
  ];
  // A stop leaves the lower ends of the last plan that got an answer.
  const answered = plans.findLast(({ seen }) => seen.order !== undefined);
  const findings = restore(await conclude(input, answered, brackets, stopped, diagnostics));
  return { ...findings, lingers: last?.isWhole === true && isLingering(brackets, last.seen.earlier) };
}

/** Raises the lower end of each metric's likeliest worst claim. */
async function tryRiskiest(
  input: AnalysisInput,
  plan: Plan,
  brackets: ClaimBrackets,
  estimates: Float64Array,
): Promise<void> {
  const probes = new Set(
    topByMetric(brackets.claims, estimates, 1).flatMap((top) => top.map((claim) => brackets.probeOf[claim])),
  );
  await solveRound(input, plan, brackets, [...probes], {});
  brackets.solved.fill(0);
}

function afreshNote({ refine, locate }: CheckConfig): Diagnostic {
  const cause = refine === "all" ? "refine: all asks for every node's own bracket" : "the check is as quick without it";
  return {
    severity: "note",
    code: "proof-not-used",
    message: `The stored proof was not used, as ${cause}.`,
    ...locate("name"),
  };
}

function sumOf(amperes: Float64Array): number {
  return amperes.reduce((sum, own) => sum + own, 0);
}

function requireRoom({ check }: AnalysisInput, { peak }: Polytope, steps: number): void {
  if (!Number.isFinite(steps) || steps * peak.length <= MAX_WINDOW_NUMBERS) return;
  throw new InputError({
    code: "window-too-large",
    message: `${steps} steps of ${peak.length} loads are more than the ${MAX_WINDOW_NUMBERS} currents that a window can hold.`,
    hint: "Use a longer step, a shorter window, or window: steady.",
    ...check.locate("window"),
  });
}

/** An estimate to rank claims by: the largest noise when all loads switch on at once, evenly within their budgets. */
async function estimateNoise(
  { model, claims: all, stop }: AnalysisInput,
  { amperes, duration }: TrialLoads,
  system: TimeSystem,
  steps: number,
): Promise<(claims: Claims, claim: number) => number> {
  const { grid } = model;
  const loads = terminalsOf(system, grid.loads);
  const largest = new Float64Array(system.factor.size);
  const firstBranch = firstBranchOf(all);
  const across = new Float64Array(firstBranch < all.count ? all.subject[all.count - 1] + 1 : 0);
  const simulator = new FixedSteps(system);
  try {
    for (let step = 0; step < Math.min(steps, ESTIMATE_STEPS); step++) {
      await checkpoint(stop);
      const drawn = amperes.map((peak, load) => (step <= duration[load] * steps ? peak : 0));
      simulator.step((rhs, fraction) => addCurrents(rhs, loads, drawn, step > 0 ? 1 : fraction));
      const { noise } = simulator;
      for (let row = 0; row < largest.length; row++) largest[row] = Math.max(largest[row], Math.abs(noise[row]));
      for (let claim = firstBranch; claim < all.count; claim++) {
        across[all.subject[claim]] = Math.max(across[all.subject[claim]], claimNoise(all, claim, system, noise));
      }
    }
  } finally {
    simulator.release();
  }
  const dc = steps > ESTIMATE_STEPS ? model.roughDc() : undefined;
  const settled = dc && dcNoise(grid, dc, amperes);
  const atNode = (node: number): number =>
    Math.max(noiseAt(largest, system.rowOf[node]), dc && settled ? Math.abs(noiseAt(settled, dc.rowOf[node])) : 0);
  return (claims, claim) => {
    if (!isBranch(claims, claim)) return atNode(claims.node[claim]) + atNode(claims.reference[claim]);
    return Math.max(across[claims.subject[claim]], dc && settled ? claimNoise(claims, claim, dc, settled) : 0);
  };
}

function proofWarnings({ check }: AnalysisInput, { isWhole, seen }: Plan, wasStopped: boolean): Diagnostic[] {
  const { found, warning } = collector(check.locate);
  if (seen.error > check.tolerance / 3) {
    warning(
      "model-not-converged",
      ["step"],
      `${seen.error < Infinity ? `The response in time was proved only to ${millivolts(seen.error)}` : "No error could be proved for the response in time"}. ` +
        "The grid rings in too many modes, or its values span too many orders of magnitude.",
      "Leave out femtofarads that ring with picohenries, or shorten the window. A transient check measures its error instead.",
    );
  }
  if (!isWhole && !wasStopped) {
    warning(
      "no-tail-bound",
      ["window"],
      "The grid could not be shown to stop ringing, so nothing is proved for unlimited time.",
      "Give each inductor its series resistor, or check a finite window.",
    );
  }
  return found;
}
