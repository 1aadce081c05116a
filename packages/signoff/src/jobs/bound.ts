// The job that only bounds probes from above, which is all that a passing node needs.

import { type Reduction, type Source, withModels } from "@gridgate/simulation";
import { type Answer, type Batch, inParts, OPEN_SIDE, type Side } from "./batch.ts";
import { answerOf, demandOf, problemOf, quickBound } from "./in-time.ts";
import { checkpoint, type Stop } from "./stop.ts";
import { type Probe, type Task, type Window, widen } from "./task.ts";

/** A batch whose sources may also be the means of several probes. A side with no targets is bounded as low as can be. */
export interface BoundBatch extends Omit<Batch, "probes"> {
  readonly probes: readonly (Source & Pick<Probe, "sides">)[];
  /** What the model's error and the sampling may each add to a bound, in volts. */
  readonly slack: number;
}

/** A batch stops trying its bounds without the groups once that has failed this many times more than it has served. */
const ALONE_TRIES = 2;

export async function boundInTime(task: Task, batch: BoundBatch, stop: Stop): Promise<Answer> {
  const { plan } = task.window as Window;
  const rough = { ...plan, error: Math.max(plan.error, batch.slack) };
  const sides: Side[][] = [];
  const reductions: Omit<Reduction, "model">[] = [];
  let aloneMisses = 0;
  for (const probes of inParts(batch.probes, plan.lanes)) {
    await withModels(rough, probes, demandOf(task, stop, batch.order ?? reductions[0]?.order), async (made) => {
      for (const [lane, { model, order, missed }] of made.entries()) {
        const found = [OPEN_SIDE, OPEN_SIDE];
        for (const [side, targets] of probes[lane].sides.entries()) {
          if (!targets || !model) continue;
          const own = problemOf(task, model, side);
          const problem = { ...own, everyPhase: own.everyPhase || batch.envelope === true };
          const limits = targets.map(({ limit }) => limit - model.error - batch.slack);
          const { atEnd, upper, isAlone } = await quickBound(problem, {
            slack: batch.slack,
            enough: targets.length > 0 ? Math.min(...limits) : 0,
            triesAlone: aloneMisses < ALONE_TRIES && targets.length > 0,
            checkpoint: () => checkpoint(stop),
          });
          aloneMisses += isAlone ? -1 : 1;
          const real = (volts: number): number => widen({ lower: 0, upper: volts }, model.error, task.system).upper;
          found[side] = {
            lower: 0,
            upper: real(own.everyPhase ? upper : atEnd),
            envelope: problem.everyPhase ? real(upper) : Infinity,
          };
        }
        sides.push(found);
        reductions.push({ order, missed });
      }
    });
  }
  return answerOf(task, batch, sides, reductions, 0);
}
