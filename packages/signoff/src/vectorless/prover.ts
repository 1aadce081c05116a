import { GROUND } from "@gridgate/netlist";
import { usage } from "@gridgate/results";
import { FIXED, LANES, lanesFor, type PinnedGrid, type Shortfall, shortfallOf } from "@gridgate/simulation";
import { isBranch } from "../claims/claims.ts";
import type { AnalysisInput } from "../claims/findings.ts";
import { type Answer, type Batch, inParts } from "../jobs/batch.ts";
import { inOrder } from "../jobs/pool.ts";
import { checkpoint } from "../jobs/stop.ts";
import { type Probe, SIGNS, sideOf, type Target, type Task, widen, workPerProbe } from "../jobs/task.ts";
import { BranchScreening } from "./branch-screening.ts";
import type { ClaimBrackets } from "./claim-brackets.ts";
import { hasFailed, leadingUsages, type RefinementGoal, refinementGoals, spreadOut, wantedProbes } from "./schedule.ts";
import { Screening } from "./screening.ts";

/** How a proof is carried out: what its jobs work on, and what steers them. */
export interface Plan {
  /** In time, it is replaced by one with better reduced models when those cannot prove the planned error. */
  task: Task;
  /** Present if screening is sound for some of the grid. */
  readonly pinned?: PinnedGrid;
  /** Whether upper ends hold for the check. They do not if the task's window is only the start of the check's. */
  readonly isWhole: boolean;
  /** A guess at a claim's noise. It only decides what is solved first. */
  estimate(claim: number): number;
  /** In time: the task to try next. */
  improve?(missed: Shortfall): Task;
  /** In time: the models' usual order and largest error so far, and by metric the largest `Side.earlier` as a usage. */
  readonly seen: { order?: number; error: number; readonly earlier: number[] };
}

const LARGEST_ROUND = 32 * LANES;

/**
 * Narrows the brackets in rounds: pick the riskiest open probes, solve them, and let screening pass on what they show
 * to the rest. A round is planned before it starts and read in a fixed order, so the number of threads changes nothing.
 */
export async function prove(input: AnalysisInput, plan: Plan, brackets: ClaimBrackets): Promise<void> {
  const { model, check, stop } = input;
  const { claims, upper } = brackets;
  const provable = plan.isWhole;
  const screening = plan.pinned && provable ? await startScreening(input, plan, plan.pinned, brackets) : undefined;
  const screensBranches = claims.gain && !plan.task.window && check.refine === "verdict";
  const branches = screensBranches ? new BranchScreening(input, plan.task, brackets) : undefined;
  // An unbounded claim outranks every bounded one. In time, a branch's bound says little of its value.
  const risk = (claim: number): number => {
    if (plan.task.window && isBranch(claims, claim)) return usage(plan.estimate(claim), claims.limit[claim]);
    const share = usage(upper[claim] < Infinity ? upper[claim] : plan.estimate(claim), claims.limit[claim]);
    return upper[claim] < Infinity ? share : 1e6 * share;
  };
  // An iterative solve is slow, so its rounds start smaller.
  const block = plan.task.system.factor.iteration ? lanesFor(plan.task.system) : LANES;
  const firstRound = 2 * block;
  const spent = new Map<RefinementGoal["name"], number>();
  for (let solved = 0; ; ) {
    screening?.tighten(brackets);
    await branches?.tighten();
    await checkpoint(stop);
    let chosen: number[] = [];
    let wanted = 0;
    for (const { name, work, wants } of refinementGoals(brackets, check, provable)) {
      const room = Math.max(firstRound, work / workPerProbe(plan.task)) - (spent.get(name) ?? 0);
      const ranked = room >= block ? wantedProbes(brackets, wants, risk) : [];
      if (ranked.length === 0) continue;
      wanted = Math.min(ranked.length, Math.floor(room));
      const size = Math.min(
        LARGEST_ROUND,
        firstRound * Math.ceil((solved + 1) / (2 * firstRound)),
        block * Math.floor(room / block),
      );
      chosen = spreadOut(brackets, ranked as Int32Array, size, model.neighbourhoods(), model.grid.circuit.nodes.count);
      spent.set(name, (spent.get(name) ?? 0) + Math.max(block, chosen.length));
      break;
    }
    if (chosen.length === 0) return;
    const [before, total] = [solved, solved + wanted];
    const spread = !plan.task.window && (solved === 0 || hasFailed(brackets));
    input.progress("solving nodes", before, total);
    await solveRound(input, plan, brackets, screening, chosen, spread, (done) =>
      input.progress("solving nodes", before + done, total),
    );
    solved += chosen.length;
    // If no model of this round had a useful error bound, the other probes' would not either.
    const claimsSolved = chosen.flatMap((probe) => brackets.claimsOf(probe));
    if (plan.task.window && claimsSolved.every((claim) => isHopeless(brackets, claim))) return;
  }
}

/** Whether a solve left a claim's bracket too wide to have any bearing on its limit. */
function isHopeless({ claims, lower, upper }: ClaimBrackets, claim: number): boolean {
  return lower[claim] === 0 && upper[claim] > 2 * claims.limit[claim];
}

/** Runs batches, and hands their answers to `use` in order. Those whose models missed their error are run again. */
export async function runBatches(
  { pool, stop }: AnalysisInput,
  plan: Plan,
  batches: readonly Batch[],
  use: (answer: Answer, index: number) => void,
): Promise<void> {
  for (let open = [...batches.keys()]; open.length > 0; ) {
    const { task, seen } = plan;
    const { order } = seen;
    const again: { index: number; missed: Shortfall }[] = [];
    pool.expect(open.reduce((count, index) => count + batches[index].probes.length, 0) * workPerProbe(task));
    const jobs = open.map((index) => pool.run("batch", task, { ...batches[index], order }, stop));
    await inOrder(jobs, (answer, rank) => {
      const { missed, order: least, error = 0 } = answer.models ?? {};
      if (missed && !task.window?.plan.isLast) return void again.push({ index: open[rank], missed });
      if (rank === 0) seen.order = least;
      seen.error = Math.max(seen.error, error);
      use(answer, open[rank]);
    });
    const missed = shortfallOf(again);
    if (missed) plan.task = plan.improve?.(missed) as Task;
    open = again.map(({ index }) => index);
  }
}

/** Screening in time rests on bounds at both ends of every inductor, so those are solved first. */
async function startScreening(
  input: AnalysisInput,
  plan: Plan,
  pinned: PinnedGrid,
  { claims }: ClaimBrackets,
): Promise<Screening | undefined> {
  const { model, progress } = input;
  const { task } = plan;
  const { nets, netOf } = model.grid;
  const needed = nets.map((): Probe["sides"][number][] => [undefined, undefined]);
  for (let claim = 0; claim < claims.count; claim++) {
    const side = sideOf(claims.sign[claim]);
    needed[netOf[claims.node[claim]]][side] = [];
    if (claims.reference[claim] !== GROUND) needed[netOf[claims.reference[claim]]][1 - side] = [];
  }
  // A side that no claim on its net reads is left unbounded, unless leakage or a supply joins the net to another.
  const sidesAt = (node: number): Probe["sides"] => (pinned.netsApart ? (needed[netOf[node]] ?? []) : [[], []]);
  const probes = Array.from(
    pinned.boundary,
    (node): Probe => ({ from: FIXED, to: task.system.rowOf[node], sides: sidesAt(node) }),
  );
  const bounds: number[][] = [];
  const lanes = lanesFor(task.system);
  const batches = inParts(probes, lanes).map((block): Batch => ({ probes: block, envelope: true }));
  await runBatches(input, plan, batches, ({ sides }, index) => {
    for (const [lane, own] of sides.entries()) {
      bounds[index * lanes + lane] = own.map(({ envelope }, side) =>
        probes[index * lanes + lane].sides[side] ? envelope : 0,
      );
    }
    progress("bounding the package", Math.min(probes.length, (index + 1) * lanes), probes.length);
  });
  if (!bounds.flat().every(Number.isFinite)) return undefined;
  const amperes = new Float64Array(model.grid.loads.count);
  const { load, peak, duty } = task.polytope;
  for (let slot = 0; slot < load.length; slot++)
    amperes[load[slot]] = task.window?.mean ? peak[slot] * duty[slot] : peak[slot];
  return new Screening(model.grid, pinned, amperes, bounds);
}

/** Solves the chosen probes, and takes what they show into the brackets and the screening. */
export async function solveRound(
  input: AnalysisInput,
  plan: Plan,
  brackets: ClaimBrackets,
  screening: Screening | undefined,
  chosen: readonly number[],
  spread: boolean,
  progress: (done: number) => void,
): Promise<void> {
  const { model, check } = input;
  const { task } = plan;
  const { claims } = brackets;
  const sorted = brackets.byNet(chosen, model.grid);
  const pins = screening?.watch(brackets, sorted);
  const enough = check.refine === "all" ? undefined : leadingUsages(brackets).listed;
  const lanes = lanesFor(task.system);
  const blocks = inParts(sorted, lanes);
  const batches = blocks.map((block, index): Batch => {
    const rows = pins?.rows.slice(index * lanes, (index + 1) * lanes);
    const pinsAny = pins && rows?.some((row) => row !== FIXED);
    return {
      probes: block.map((probe) => probeFor(plan, brackets, brackets.claimsOf(probe), enough)),
      ...(pinsAny && rows && { pins: { rows, watched: pins.watched }, envelope: true }),
      spread,
    };
  });

  await runBatches(input, plan, batches, ({ sides, columns, reached }, index) => {
    for (const [lane, probe] of blocks[index].entries()) {
      brackets.solved[probe] = 1;
      for (const claim of brackets.claimsOf(probe)) {
        const { lower, upper, earlier = 0 } = sides[lane][sideOf(claims.sign[claim])];
        const metric = claims.metric[claim];
        brackets.narrow(claim, { lower, upper: plan.isWhole ? upper : Infinity });
        plan.seen.earlier[metric] = Math.max(plan.seen.earlier[metric] ?? 0, usage(earlier, claims.limit[claim]));
      }
      const row = batches[index].pins?.rows[lane] ?? FIXED;
      for (const side of SIGNS.keys()) {
        if (!columns || row === FIXED || !batches[index].probes[lane].sides[side]) continue;
        screening?.pin(row, side, sides[lane][side].envelope, columns[lane]);
      }
    }
    if (reached) takeReached(task, brackets, reached);
    progress(Math.min(chosen.length, (index + 1) * lanes));
  });
}

/** The probe that serves the given claims, which share their rows. `enough` is a usage for each metric. */
export function probeFor(
  plan: Plan,
  brackets: ClaimBrackets,
  served: readonly number[],
  enough?: readonly number[],
): Probe {
  const { claims, probeOf } = brackets;
  const sides: (Target[] | undefined)[] = [undefined, undefined];
  for (const claim of served) {
    const [side, metric, limit] = [sideOf(claims.sign[claim]), claims.metric[claim], claims.limit[claim]];
    const target = { limit, enough: enough ? enough[metric] * limit : -1 };
    if (!sides[side]?.some((other) => other.limit === limit && other.enough === target.enough)) {
      sides[side] = [...(sides[side] ?? []), target];
    }
  }
  const probe = probeOf[served[0]];
  return { from: plan.task.probes.from[probe], to: plan.task.probes.to[probe], gain: brackets.gainAt(probe), sides };
}

export function takeReached({ allowance, system }: Task, brackets: ClaimBrackets, reached: Float64Array): void {
  brackets.reach(reached, (volts) => widen({ lower: volts, upper: volts }, allowance, system).lower);
}
