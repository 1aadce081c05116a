// The jobs of a proof in time.
import {
  boundByDuals,
  type DualBound,
  type DualGoal,
  maximiseInTime,
  type TimeGoal,
  type TimeProblem,
  worstCurrents,
} from "@gridgate/reduction";
import type { Demand, Instant, ReducedModel, Reduction } from "@gridgate/simulation";
import { PulseResponse, reducedCostsOf, shortfallOf, withModels } from "@gridgate/simulation";
import { type Answer, type Batch, inParts, OPEN_SIDE, type Side, solveColumns } from "./batch.ts";
import { checkpoint, type Stop } from "./stop.ts";
import { goalOf, greedyOf, type Probe, pulseOf, SIGNS, type Task, type Window, widen } from "./task.ts";
import { type WitnessRequest, type WorstCase, witnessGoal } from "./witness.ts";

/** If a bracket holds its limit, the reduced model is made again with this share of the planned error. */
const SHARPER = 1 / 256;
/** In variables. */
const SMALL_LP = 20_000;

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
  return answerOf(task, batch, sides, reductions, error);
}

export function answerOf(
  task: Task,
  { pins }: Pick<Batch, "pins">,
  sides: Answer["sides"],
  reductions: readonly Omit<Reduction, "model">[],
  error: number,
): Answer {
  const orders = reductions.map(({ order }) => order).sort((a, b) => a - b);
  return {
    sides,
    columns: pins && task.screen && solveColumns(task.screen, pins),
    models: { order: orders[Math.floor(0.75 * orders.length)], error, missed: shortfallOf(reductions) },
  };
}

/** Noise that jumps at a breakpoint peaks just after it, so a witness is read this share of a step later. */
const AFTER_JUMP = 2 ** -12;
/**
 * The time step of a witness's deck is halved, up to this often, until two errors are within these shares of its value:
 * that of straight lines between the steps, and that of the phase which ringing loses in a fixed-step simulator.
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
  const plain = witnessGoal(task, request, stop, model.error);
  const goal = knowing(await knownBound(problem, plain), plain);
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

export function demandOf({ loads, polytope }: Task, stop: Stop, order?: number): Demand {
  return { loads, peak: polytope.peak, order, pause: () => checkpoint(stop) };
}

export function problemOf(task: Task, model: ReducedModel, side: number): TimeProblem & { response: PulseResponse } {
  const { plan, mean, everyInstant } = task.window as Window;
  const { steps } = plan;
  return {
    polytope: task.polytope,
    greedy: greedyOf(task),
    response: new PulseResponse(model, pulseOf(task.window as Window)),
    sign: SIGNS[side],
    steps,
    everyPhase: everyInstant && !mean,
  };
}

/** `boundByDuals`, in the memory of the problem's model. */
export async function quickBound(problem: ReturnType<typeof problemOf>, goal: DualGoal): Promise<DualBound> {
  const { response, polytope, sign } = problem;
  const { vectors } = response.model;
  const { used } = vectors;
  const found = await boundByDuals(problem, (samples) => reducedCostsOf(response, polytope, samples, sign), goal);
  vectors.used = used;
  return found;
}

/** Under a duty, a quick bound often spares the whole window's LP, or ends it early. A small LP is quick as it is. */
async function knownBound(problem: ReturnType<typeof problemOf>, goal: TimeGoal): Promise<number> {
  const { polytope, steps } = problem;
  if (!polytope.limitsCharge || steps * polytope.peak.length < SMALL_LP) return Infinity;
  return (
    await quickBound(problem, { slack: goal.tolerance / 8, enough: 0, triesAlone: true, checkpoint: goal.checkpoint })
  ).upper;
}

function knowing(known: number, goal: TimeGoal): TimeGoal {
  return {
    ...goal,
    isMet: ({ lower, upper }) => goal.isMet({ lower, upper: Math.max(lower, Math.min(upper, known)) }),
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
    const goal = { ...goalOf(task, targets, stop, model.error), wantsEnvelope };
    const known = await knownBound(problem, goal);
    const found = await maximiseInTime(problem, knowing(known, goal));
    const upper = Math.max(found.lower, Math.min(found.upper, known));
    sides.push({
      ...widen({ lower: found.lower, upper }, model.error, task.system),
      envelope: widen({ lower: 0, upper: found.envelope }, model.error, task.system).upper,
      ...(targets.length > 0 && Number.isFinite(problem.steps) && { earlier: earlierOf(problem, model, found.lower) }),
    });
  }
  return sides;
}

/** Times before the window are sampled in sets of this size, at these ratios, which are irregular to avoid aliasing. */
const [EARLIER_SAMPLES, EARLIER_RATIOS] = [6, [1.187, 1.409, 1.613]];
/** The sampling ends once it has found this share of the window's own value, which is plenty to warn of. */
const PLAIN_SHARE = 0.1;

/** About what a longer window would add to `value`. The model is not proved that far. */
function earlierOf({ polytope, greedy, sign, steps }: TimeProblem, model: ReducedModel, value: number): number {
  const response = new PulseResponse(model);
  const weights = Array.from({ length: EARLIER_SAMPLES }, () => new Float64Array(polytope.peak.length));
  let [sum, from] = [0, steps];
  for (const ratio of EARLIER_RATIOS) {
    if (from >= response.life || sum > PLAIN_SHARE * value) break;
    const starts = weights.map((_, index) => from * ratio ** index);
    const instants = starts.map((start): Instant => {
      const middle = 0.5 + (start * (1 + ratio)) / 2;
      return [Math.floor(middle), middle % 1];
    });
    response.read(instants, weights);
    for (const [index, step] of weights.entries()) {
      const lags = starts[index] * (ratio - 1);
      greedy.aim(step, model.error / (EARLIER_SAMPLES * lags));
      sum += lags * greedy.maximise(sign, Infinity).lower;
    }
    from *= ratio ** EARLIER_SAMPLES;
  }
  return sum;
}
