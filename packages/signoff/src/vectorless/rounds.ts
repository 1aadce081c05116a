import { GROUND } from "@gridgate/netlist";
import { usage } from "@gridgate/results";
import { FIXED, lanesFor, type PinnedGrid, type Shortfall, shortfallOf } from "@gridgate/simulation";
import { type AnalysisInput, openBrackets } from "../claims/findings.ts";
import { type Answer, type Batch, inParts } from "../jobs/batch.ts";
import type { BoundBatch } from "../jobs/bound.ts";
import { inOrder } from "../jobs/pool.ts";
import { type Probe, SIGNS, sideOf, type Target, type Task, widen, workPerProbe } from "../jobs/task.ts";
import type { ClaimBrackets } from "./claim-brackets.ts";
import { leadingUsages } from "./schedule.ts";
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
  /** In time: what a quick bound's model and its sampling may each add to it. */
  readonly slack?: number;
  /** In time: the task to try next. */
  improve?(missed: Shortfall): Task;
  /** In time: the models' usual order and largest error so far, and by metric the largest `Side.earlier` as a usage. */
  readonly seen: { order?: number; boundOrder?: number; error: number; readonly earlier: number[] };
}

/** Runs batches, and hands their answers to `use` in order. Those whose models missed their error are run again. */
export async function runBatches(
  { pool, stop }: AnalysisInput,
  plan: Plan,
  batches: readonly (Batch | BoundBatch)[],
  use: (answer: Answer, index: number) => void,
): Promise<void> {
  for (let open = [...batches.keys()]; open.length > 0; ) {
    const { task, seen } = plan;
    const hint = "slack" in batches[0] ? "boundOrder" : "order";
    const order = seen[hint];
    const again: { index: number; missed: Shortfall }[] = [];
    pool.expect(open.reduce((count, index) => count + batches[index].probes.length, 0) * workPerProbe(task));
    const jobs = open.map((index) => {
      const batch = { ...batches[index], order };
      return "slack" in batch ? pool.run("bound", task, batch, stop) : pool.run("batch", task, batch, stop);
    });
    await inOrder(jobs, (answer, rank) => {
      const { missed, order: least, error = 0 } = answer.models ?? {};
      if (missed && !task.window?.plan.isLast) return void again.push({ index: open[rank], missed });
      if (rank === 0) seen[hint] = least;
      seen.error = Math.max(seen.error, error);
      use(answer, open[rank]);
    });
    const missed = shortfallOf(again);
    if (missed) plan.task = plan.improve?.(missed) as Task;
    open = again.map(({ index }) => index);
  }
}

/** Screening in time rests on bounds at both ends of every inductor, so those are solved first. */
export async function startScreening(
  input: AnalysisInput,
  plan: Plan,
  pinned: PinnedGrid,
  { claims }: ClaimBrackets,
  isQuick = false,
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
  const batches = inParts(probes, lanes).map((block) => ({
    probes: block,
    envelope: true,
    ...(isQuick && { slack: plan.slack as number }),
  }));
  await runBatches(input, plan, batches, ({ sides }, index) => {
    for (const [lane, own] of sides.entries()) {
      bounds[index * lanes + lane] = own.map(({ envelope }, side) =>
        probes[index * lanes + lane].sides[side] ? envelope : 0,
      );
    }
    progress("bounding the package", Math.min(probes.length, (index + 1) * lanes), probes.length);
  });
  if (!bounds.flat().every(Number.isFinite)) return undefined;
  return screeningOf(input, plan, pinned, bounds);
}

/** Whether most claims would be within their limits if the inductors' ends never moved. If not, screening gains little. */
export function canScreen(input: AnalysisInput, plan: Plan, pinned: PinnedGrid, { claims }: ClaimBrackets): boolean {
  const { lower, upper } = openBrackets(claims.count);
  screeningOf(
    input,
    plan,
    pinned,
    Array.from(pinned.boundary, () => [0, 0]),
  ).tighten({ claims, lower, upper });
  return 2 * upper.filter((volts, claim) => volts <= claims.limit[claim]).length >= claims.count;
}

function screeningOf(
  { model }: AnalysisInput,
  { task }: Plan,
  pinned: PinnedGrid,
  bounds: readonly number[][],
): Screening {
  const amperes = new Float64Array(model.grid.loads.count);
  const { load, peak, duty } = task.polytope;
  for (let slot = 0; slot < load.length; slot++)
    amperes[load[slot]] = task.window?.mean ? peak[slot] * duty[slot] : peak[slot];
  return new Screening(model.grid, pinned, amperes, bounds);
}

export interface Round {
  readonly screening?: Screening;
  /** As in `Batch`. */
  readonly spread?: boolean;
  /** Whether to bound the probes from above alone, and if so whether any bound within the limit will do. */
  readonly bound?: "enough" | "least";
  /** The most probes in a job. */
  readonly lanes?: number;
  progress?(done: number): void;
}

/** Solves the chosen probes, and takes what they show into the brackets and the screening. */
export async function solveRound(
  input: AnalysisInput,
  plan: Plan,
  brackets: ClaimBrackets,
  chosen: readonly number[],
  { screening, spread = false, bound, lanes = lanesFor(plan.task.system), progress }: Round,
): Promise<void> {
  const { model, check } = input;
  const { task, slack = 0 } = plan;
  const { claims } = brackets;
  const sorted = brackets.byNet(chosen, model.grid);
  const pins = screening?.watch(brackets, sorted);
  const enough = check.refine === "all" ? undefined : leadingUsages(brackets).listed;
  const blocks = inParts(sorted, lanes);
  const batches = blocks.map((block, index): Batch | BoundBatch => {
    const rows = pins?.rows.slice(index * lanes, (index + 1) * lanes);
    const pinsAny = pins && rows?.some((row) => row !== FIXED);
    const probes = block.map((probe) => probeFor(plan, brackets, brackets.claimsOf(probe), enough));
    const untargeted = (probe: Probe): Probe => ({ ...probe, sides: probe.sides.map((targets) => targets && []) });
    return {
      probes: bound === "least" ? probes.map(untargeted) : probes,
      ...(bound && { slack }),
      ...(pinsAny && rows && { pins: { rows, watched: pins.watched }, envelope: true }),
      spread,
    };
  });

  await runBatches(input, plan, batches, ({ sides, columns, reached }, index) => {
    for (const [lane, probe] of blocks[index].entries()) {
      (bound ? brackets.bounded : brackets.solved)[probe] = 1;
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
    progress?.(Math.min(chosen.length, (index + 1) * lanes));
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

/** Whether a solve left a claim's bracket too wide to have any bearing on its limit. */
export function isHopeless({ claims, lower, upper }: ClaimBrackets, claim: number): boolean {
  return lower[claim] === 0 && upper[claim] > 2 * claims.limit[claim];
}
