import { type Measured, measure, type Runs, type Sketch } from "@gridgate/sketch";
import { solveAtDc, witnessAtDc } from "./at-dc.ts";
import type { Answer, Batch } from "./batch.ts";
import { boundInTime } from "./bound.ts";
import { solveInTime, witnessInTime } from "./in-time.ts";
import { checkpoint, type Stop } from "./stop.ts";
import type { Task } from "./task.ts";
import type { WitnessRequest, WorstCase } from "./witness.ts";

/** The work that can be sent to a thread. A job's result depends on its task and input alone. */
export const JOBS = {
  batch: (task: Task, batch: Batch, stop: Stop): Promise<Answer> =>
    (task.window ? solveInTime : solveAtDc)(task, batch, stop),
  bound: boundInTime,
  sketch: (task: Task, runs: Runs, stop: Stop): Promise<Measured> =>
    measure(task.sketch as Sketch, runs, () => checkpoint(stop)),
  witness: (task: Task, request: WitnessRequest, stop: Stop): Promise<WorstCase | undefined> =>
    (task.window ? witnessInTime : witnessAtDc)(task, request, stop),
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
