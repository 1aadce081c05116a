import { buildPolytope, instantBudgets, meanBudgets, type Polytope } from "@gridgate/bounds";
import { type Diagnostic, InputError } from "@gridgate/netlist";
import {
  addCurrents,
  dcNoise,
  type KrylovPlan,
  krylovPays,
  LANES,
  noiseAt,
  type PinnedGrid,
  pinInductors,
  planKrylov,
  type System,
  simulate,
  tailGain,
  terminalsOf,
} from "@gridgate/simulation";
import { scaledLedger } from "../branches/scaling.ts";
import { type Claims, claimValue, firstBranchOf, gainOf, isBranch } from "../claims.ts";
import { spreadOut, wantedProbes } from "../proof/agenda.ts";
import { type Calibration, calibrate, covers, modelError, type Sample } from "../proof/calibrate.ts";
import { conclude } from "../proof/conclude.ts";
import { withDriftCounted } from "../proof/drift.ts";
import type { Ledger } from "../proof/ledger.ts";
import { type Plan, prove } from "../proof/prover.ts";
import { type Task, workPerProbe } from "../proof/task.ts";
import { MAX_WINDOW_NUMBERS } from "../proof/witness.ts";
import { topByMetric, usage, worstClaims } from "../ranking.ts";
import { checkpoint, untilStopped } from "../stop.ts";
import type { AnalysisInput, Findings } from "./analysis.ts";
import { budgetCaveats, requireBudgetedLoad } from "./loading.ts";
import { leastSubsteps } from "./resonance.ts";
import { claimNoise } from "./static.ts";
import { proveAtDc } from "./vectorless-dc.ts";

/** Past this share from the window's oldest quarter, a longer window would find noticeably more. */
const LINGERING_SHARE = 0.02;
const ESTIMATE_STEPS = 200;
/** The time step is tried on a whole block of probes if each takes less work than this, or if the scope is this large. */
const CHEAP_PROBE = 5e7;
const LARGE_SCOPE = 32 * LANES;

/** The worst noise over all current waveforms within the budgets, in a window or over unlimited time. */
export async function analyseVectorless(input: AnalysisInput): Promise<Findings> {
  const { model, check } = input;
  const steady = check.window === "steady";
  // Averaged over unlimited time, capacitors and inductors carry nothing.
  if (steady && check.measure === "mean") return proveAtDc(input, meanBudgets(model.budgets), budgetCaveats(input));
  requireBudgetedLoad(model);
  const step = check.step as number;
  const steps = steady ? Infinity : Math.round((check.window as number) / step);
  const polytope = buildPolytope(steady ? instantBudgets(model.budgets) : model.budgets);
  requireRoom(input, polytope, steps);

  input.progress("factoring", 0, 0);
  const first = model.timed(step, 1);
  let { ledger, restore } = scaledLedger(input, input.claims, first.rowOf, () => Infinity);
  let plan: Plan | undefined;
  let calibration: Calibration | undefined;
  const stopped = await untilStopped(async () => {
    const noise = await estimateNoise(input, first, steps);
    const claims = input.select((claim) => claimValue(input.claims, claim, noise(input.claims, claim)));
    const startOver = (): void => {
      ({ ledger, restore } = scaledLedger(input, claims, first.rowOf, (claim) => noise(claims, claim)));
    };
    const estimate = (claim: number): number => gainOf(ledger.claims, claim) * noise(claims, claim);
    startOver();
    const probes = ledger.solved.length;
    const pinned =
      check.refine === "verdict" && probes > 2 * LANES ? pinInductors(model.rlc(), model.dcOf, probes / 4) : undefined;
    const taskAt = taskMaker(input, first, polytope, steps, ledger, pinned);

    const isAffordable = workPerProbe(taskAt(1)) < CHEAP_PROBE || probes > LARGE_SCOPE;
    let sample = chooseSample(input, ledger, estimate, pinned, isAffordable ? LANES : 4);
    for (;;) {
      calibration = await calibrate(
        input,
        ledger,
        taskAt,
        sample,
        calibration?.substeps ?? (await leastSubsteps(input, first)),
      );
      plan = { ...calibration, pinned, estimate };
      await prove(input, plan, ledger);
      const worst = new Set(worstClaims(ledger.claims, ledger.lower).map((claim) => ledger.probeOf[claim]));
      const unseen = [...worst].filter((probe) => !sample.probes.includes(probe));
      if (unseen.length === 0 || (await covers(input, ledger, taskAt, calibration, unseen))) return;
      sample = { ...sample, probes: [...sample.probes, ...unseen] };
      startOver();
      plan = undefined;
    }
  });
  const caveats = budgetCaveats(input, steady ? "Over unlimited time any burst averages out" : undefined);
  const diagnostics = [...caveats, ...(calibration ? windowWarnings(input, calibration) : [])];
  return restore(await conclude(input, plan, ledger, stopped, diagnostics));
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

/** A claim's largest noise when every load switches on at once. It ranks claims and proves nothing. */
async function estimateNoise(
  { model, claims: all, stop }: AnalysisInput,
  system: System,
  steps: number,
): Promise<(claims: Claims, claim: number) => number> {
  const { grid, budgets } = model;
  const loads = terminalsOf(system, grid.loads);
  const largest = new Float64Array(system.factor.size);
  const firstBranch = firstBranchOf(all);
  const across = new Float64Array(firstBranch < all.count ? all.subject[all.count - 1] + 1 : 0);
  const simulator = simulate(system, 1);
  try {
    for (let step = 0; step < Math.min(steps, ESTIMATE_STEPS); step++) {
      await checkpoint(stop);
      simulator.advance((rhs, fraction) => addCurrents(rhs, loads, budgets.peak, Math.min(1, step + fraction)));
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
  const settled = dc && dcNoise(grid, dc, budgets.peak);
  const atNode = (node: number): number =>
    Math.max(noiseAt(largest, system.rowOf[node]), dc && settled ? Math.abs(noiseAt(settled, dc.rowOf[node])) : 0);
  return (claims, claim) => {
    if (!isBranch(claims, claim)) return atNode(claims.node[claim]) + atNode(claims.reference[claim]);
    return Math.max(across[claims.subject[claim]], dc && settled ? claimNoise(claims, claim, dc, settled) : 0);
  };
}

/** The task at each division of the step. Only the last few are kept, as each holds a factor. */
function taskMaker(
  { model, check }: AnalysisInput,
  first: System,
  polytope: Polytope,
  steps: number,
  ledger: Ledger,
  pinned: PinnedGrid | undefined,
): (substeps: number) => Task {
  const tasks = new Map<number, Task>();
  const shared = {
    polytope,
    loads: terminalsOf(first, model.grid.loads, polytope.load),
    steps,
    mean: check.measure === "mean",
    tolerance: check.tolerance,
    screen: pinned?.system,
    probes: terminalsOf(first, ledger.probes),
  };
  let krylov: KrylovPlan | undefined;
  return (substeps) => {
    const known = tasks.get(substeps);
    if (known) return known;
    const system = substeps === 1 ? first : model.timed(check.step as number, substeps, first);
    const gain = Number.isFinite(steps) ? 0 : tailGain(model.rlc(), model.roughDc(), system, model.budgets.peak);
    const reduces = Number.isFinite(gain) && krylovPays(model.rlc(), system, steps);
    if (reduces) krylov = planKrylov(model.rlc(), system, model.budgets.peak, modelError(check.tolerance), krylov);
    const task = withDriftCounted(model, { ...shared, system, tailGain: gain, ...(reduces && { krylov }) });
    tasks.delete(substeps / 4);
    tasks.set(substeps, task);
    return task;
  };
}

/** The likeliest worst probe of each metric, then other risky ones from all over the grid, and a few package nodes. */
function chooseSample(
  { model }: AnalysisInput,
  ledger: Ledger,
  estimate: (claim: number) => number,
  pinned: PinnedGrid | undefined,
  size: number,
): Sample {
  const { claims } = ledger;
  const boundary = [...(pinned?.boundary ?? [])].filter(
    (_, index, all) => index % Math.ceil((4 * all.length) / size) === 0,
  );
  const likeliest = topByMetric(
    claims,
    claims.limit.map((_, claim) => estimate(claim)),
    1,
  ).flat();
  const ranked = wantedProbes(
    ledger,
    () => true,
    (claim) => usage(estimate(claim), claims.limit[claim]),
  );
  const others = spreadOut(ledger, ranked, size, model.neighbourhoods(), model.grid.circuit.nodes.count);
  const required = new Set(likeliest.map((claim) => ledger.probeOf[claim]));
  const probes = [...new Set([...required, ...others])].slice(0, Math.max(required.size, size - boundary.length));
  return { probes, boundary };
}

function windowWarnings({ check }: AnalysisInput, { task, substeps, converged, lingering }: Calibration): Diagnostic[] {
  const warnings: Diagnostic[] = [];
  const warn = (key: string, code: string, message: string, hint: string): void => {
    warnings.push({ severity: "warning", code, message, hint, ...check.locate(key) });
  };
  if (!converged) {
    warn(
      "step",
      "step-not-converged",
      `The worst nodes still moved at 1/${substeps} of the step, so the brackets are wider than the tolerance.`,
      "Use a shorter step or a larger tolerance.",
    );
  }
  if (!Number.isFinite(task.tailGain)) {
    warn(
      "window",
      "no-tail-bound",
      "The grid could not be shown to stop ringing, so nothing is proved for unlimited time.",
      "Give each inductor its series resistor, or check a finite window.",
    );
  } else if (Number.isFinite(task.steps) && !task.mean && lingering > LINGERING_SHARE) {
    warn(
      "window",
      "short-window",
      `The response has not died out by the window's end: its last quarter adds ${Math.round(100 * lingering)}% of the noise. A longer window would find more.`,
      "Lengthen the window, or use window: steady.",
    );
  }
  return warnings;
}
