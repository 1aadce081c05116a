import type { Stop } from "../stop.ts";
import { solveBatch, sweepProbes } from "./batch.ts";
import type { Swept } from "./sweep.ts";
import type { Probe, Task } from "./task.ts";
import { findWorstCase } from "./witness.ts";

/** The work that can be sent to a thread. A job's result depends on its task and input alone. */
export const JOBS = {
  batch: solveBatch,
  witness: findWorstCase,
  survey: (task: Task, probes: readonly Probe[], stop: Stop): Promise<Swept[]> =>
    sweepProbes(task, probes, { slack: task.tolerance / 16, envelope: task.screen !== undefined }, stop),
};

export type JobName = keyof typeof JOBS;
export type JobInput<Name extends JobName> = Parameters<(typeof JOBS)[Name]>[1];
export type JobOutput<Name extends JobName> = Awaited<ReturnType<(typeof JOBS)[Name]>>;

/** `task` is left out when it is the one that the worker had last. */
export interface JobRequest {
  readonly name: JobName;
  readonly task?: Task;
  readonly input: unknown;
  readonly stop: Stop;
}

export function runJob(task: Task, { name, input, stop }: JobRequest): Promise<unknown> {
  return JOBS[name](task, input as never, stop);
}
