import { stepGain, withDrift } from "@gridgate/simulation";
import type { Model } from "../model.ts";
import { modelError } from "./calibrate.ts";
import { MAX_UNBOUNDED_STEPS, TYPICAL_STEADY_STEPS } from "./sweep.ts";
import type { Task } from "./task.ts";

/**
 * Gives a task whose steps iterate its `driftGain`, and solves that aim at the error of a reduced model. An error in the
 * state counts at every later step, and an unlimited window's steps add up to no more than its tail.
 */
export function withDriftCounted(model: Model, task: Task): Task {
  const { system, steps, tailGain, tolerance } = task;
  if (!system.factor.iteration) return task;
  const steady = !Number.isFinite(steps);
  const gain = stepGain(model.rlc(), system, model.budgets.peak);
  const driftGain = !steady ? steps * gain : Number.isFinite(tailGain) ? gain + tailGain : MAX_UNBOUNDED_STEPS * gain;
  const drift = modelError(tolerance) / driftGain / (steady ? TYPICAL_STEADY_STEPS : steps);
  return { ...task, system: withDrift(system, drift), driftGain };
}
