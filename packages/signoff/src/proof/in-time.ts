// The jobs of a proof in time.
import { maximiseInTime, type TimeProblem, worstCurrents } from "@gridgate/reduction";
import {
  type Demand,
  type Instant,
  meanOfSamples,
  meanOverTime,
  PulseResponse,
  type ReducedModel,
  type Reduction,
  shortfallOf,
  TRIANGLE,
  withModels,
} from "@gridgate/simulation";
import { checkpoint, type Stop } from "../stop.ts";
import { type Answer, type Batch, inParts, OPEN_SIDE, type Side, solveColumns } from "./batch.ts";
import { goalOf, greedyOf, type Probe, SIGNS, type Task, type Window, widen } from "./task.ts";
import { type WitnessRequest, type WorstCase, witnessGoal } from "./witness.ts";

/** A model whose error keeps a limit inside a bracket is made again, to this share of the plan's error. */
const SHARPER = 1 / 256;

export async function solveInTime(task: Task, batch: Batch, stop: Stop): Promise<Answer> {
  const { plan } = task.window as Window;
  const sides: Side[][] = [];
  const reductions: Omit<Reduction, "model">[] = [];
  let error = 0;
  const sidesFrom = async (probe: Probe, { model }: Reduction): Promise<Side[]> =>
    model ? sidesOf(task, probe, model, stop, batch.envelope) : [OPEN_SIDE, OPEN_SIDE];
  for (const probes of inParts(batch.probes, plan.lanes)) {
    await withModels(plan, probes, demandOf(task, stop, batch.order ?? reductions[0]?.order), async (made) => {
      for (const [lane, probe] of probes.entries()) {
        const { model, order, missed } = made[lane];
        let found = await sidesFrom(probe, made[lane]);
        const straddles = ({ lower, upper }: Side, side: number): boolean | undefined =>
          probe.sides[side]?.some(({ limit }) => lower <= limit && limit < upper);
        if (model && !missed && found.some(straddles)) {
          const sharp = { ...plan, error: SHARPER * plan.error, isLast: true };
          await withModels(sharp, [probe], demandOf(task, stop, order), async ([better]) => {
            if (better.model && better.model.error < model.error) found = await sidesFrom(probe, better);
          });
        }
        sides.push(found);
        reductions.push({ order, missed });
        error = Math.max(error, model?.error ?? Infinity);
      }
    });
  }
  const orders = reductions.map(({ order }) => order).sort((a, b) => a - b);
  return {
    sides,
    columns: batch.pins && task.screen && solveColumns(task.screen, batch.pins),
    models: { order: orders[Math.floor(0.75 * orders.length)], error, missed: shortfallOf(reductions) },
  };
}

/** A jump's top is only approached, so a witness is read this share of a step after it. */
const AFTER_JUMP = 2 ** -12;
/**
 * A witness's resolution is halved, at most so often, until its response is within this share of straight lines, and a
 * simulator's ringing slips by no more than this share.
 */
const [MAX_HALVINGS, STRAIGHT_SHARE, SLIP_SHARE] = [12, 0.02, 0.03];

/** Returns nothing if the probe has no model. */
export function witnessInTime(task: Task, request: WitnessRequest, stop: Stop): Promise<WorstCase | undefined> {
  const plan = { ...(task.window as Window).plan, isLast: true };
  return withModels(
    plan,
    [request.probe],
    demandOf(task, stop),
    async ([{ model }]) => model && witnessOf(task, request, model, stop),
  );
}

async function witnessOf(task: Task, request: WitnessRequest, model: ReducedModel, stop: Stop): Promise<WorstCase> {
  const { plan, mean, everyInstant } = task.window as Window;
  const { probe } = request;
  const problem = problemOf(task, model, probe.sides.findIndex(Boolean));
  const goal = witnessGoal(task, request, stop, model.error);
  const phase = problem.everyPhase ? (await maximiseInTime(problem, goal)).phase || AFTER_JUMP : 1;
  const { byLag, value, shares } = await worstCurrents(problem, phase, goal);
  const currents = byLag.toReversed();

  const response = new PulseResponse(model);
  const scale = problem.sign / (probe.gain ?? 1);
  const noise = response.trace(currents).map((volts) => scale * volts);
  if (phase < 1) noise[currents.length] = value / (probe.gain ?? 1);
  const bend = (parts: number): number =>
    byLag.slice(0, 256).reduce((sum, _, lag) => sum + response.deviation(lag, lag + 1 / parts), 0);
  let parts = 1;
  const slip = response.slip(byLag.length);
  const isCoarse = (): boolean => bend(parts) > STRAIGHT_SHARE * value || slip > SLIP_SHARE * value * parts ** 2;
  while (parts < 2 ** MAX_HALVINGS && isCoarse()) parts *= 2;
  const timing = {
    step: plan.step,
    stop: plan.step * (currents.length - 1 + phase),
    resolution: plan.step / parts,
    measure: !mean ? "end" : everyInstant ? "average" : "mean",
    noise,
  } as const;
  return { currents, volts: value, shares, timing };
}

function demandOf({ loads, polytope }: Task, stop: Stop, order?: number): Demand {
  return { loads, peak: polytope.peak, order, pause: () => checkpoint(stop) };
}

function problemOf(task: Task, model: ReducedModel, side: number): TimeProblem {
  const { plan, mean, everyInstant } = task.window as Window;
  const { steps } = plan;
  const pulse = !mean ? TRIANGLE : everyInstant ? meanOverTime(steps) : meanOfSamples(steps);
  return {
    polytope: task.polytope,
    greedy: greedyOf(task),
    response: new PulseResponse(model, pulse),
    sign: SIGNS[side],
    steps,
    everyPhase: everyInstant && !mean,
  };
}

async function sidesOf(
  task: Task,
  probe: Probe,
  model: ReducedModel,
  stop: Stop,
  wantsEnvelope?: boolean,
): Promise<Side[]> {
  const sides: Side[] = [];
  for (const [side, targets] of probe.sides.entries()) {
    if (!targets) {
      sides.push(OPEN_SIDE);
      continue;
    }
    const problem = problemOf(task, model, side);
    const found = await maximiseInTime(problem, { ...goalOf(task, targets, stop, model.error), wantsEnvelope });
    sides.push({
      ...widen(found, model.error, task.system),
      envelope: widen({ lower: 0, upper: found.envelope }, model.error, task.system).upper,
      ...(targets.length > 0 && Number.isFinite(problem.steps) && { earlier: earlierOf(problem, model) }),
    });
  }
  return sides;
}

/** Spread unevenly over one more window, so that no period of ringing hides between them. */
const EARLIER_SHARES = [0, 0.07, 0.19, 0.36, 0.59, 0.88];

/** About what as many steps again would add. The model is not proved that far. */
function earlierOf({ polytope, greedy, sign, steps }: TimeProblem, model: ReducedModel): number {
  const response = new PulseResponse(model);
  if (response.life <= steps) return 0;
  const instants = EARLIER_SHARES.map((share): Instant => [Math.floor(steps * (1 + share)), 1 - ((steps * share) % 1)]);
  const weights = instants.map(() => new Float64Array(polytope.peak.length));
  response.read(instants, weights);
  let sum = 0;
  for (const step of weights) {
    greedy.aim(step, model.error / steps);
    sum += greedy.maximise(sign, Infinity).lower;
  }
  return (steps * sum) / weights.length;
}
