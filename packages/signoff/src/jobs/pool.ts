import { existsSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { InputError, machineMemory, type Problem } from "@gridgate/netlist";
import { asRefusal, threadsFor } from "@gridgate/simulation";
import { threadFootprint } from "./footprint.ts";
import { type JobInput, type JobName, type JobOutput, type JobRequest, runJob } from "./jobs.ts";
import { type Stop, Stopped, type StopReason } from "./stop.ts";
import type { Task } from "./task.ts";

export type Reply =
  | { readonly output: unknown }
  | { readonly stopped: StopReason }
  | { readonly refused: Problem }
  | { readonly error: unknown };

/** Threads are worth their start-up once about half a second of work, as `workPerProbe` counts it, is in sight. */
const WORK_FOR_THREADS = 1e9;

/** It exists beside the bundle. Run from source, everything stays on the calling thread. */
const WORKER_FILE = new URL("./worker.js", import.meta.url);

/** Somewhere to run one job at a time. */
interface Runner {
  /** Whether its thread has died, so that the next job needs another. */
  isDead?(): boolean;
  run(task: Task, request: JobRequest): Promise<unknown>;
}

/** Where an analysis sends its jobs. For the same inputs it sends the same jobs in the same order. */
export interface Jobs {
  /** Announces work that is about to be run. No job may be running. */
  expect(work: number): void;
  run<Name extends JobName>(name: Name, task: Task, input: JobInput<Name>, stop: Stop): Promise<JobOutput<Name>>;
}

/**
 * Runs jobs on the calling thread until there is enough work, and from then on on up to `jobs` worker threads, or as
 * many as the solver's memory and the machine's can serve.
 */
export class Pool implements Jobs {
  private readonly jobs: number;
  private readonly workers: Worker[] = [];
  private readonly waiting: (() => void)[] = [];
  private idle: Runner[] = [{ run: runJob }];
  private running = 0;
  private threaded = false;
  /** The machine's memory that was free of this process when threads began. */
  private spareBytes = 0;
  private work = 0;

  constructor(jobs: number) {
    this.jobs = jobs;
  }

  expect(work: number): void {
    this.work += work;
    if (this.threaded || this.jobs < 2 || this.work < WORK_FOR_THREADS || !existsSync(WORKER_FILE)) return;
    this.threaded = true;
    this.spareBytes = machineMemory().bytes - process.memoryUsage.rss();
    this.idle = [];
  }

  async run<Name extends JobName>(name: Name, task: Task, input: JobInput<Name>, stop: Stop): Promise<JobOutput<Name>> {
    const most = this.threaded ? this.threadsOn(task) : 1;
    if (this.running < most) this.running++;
    else await new Promise<void>((takeTurn) => this.waiting.push(takeTurn));
    const runner = this.idle.pop() ?? this.start();
    try {
      return (await runner.run(task, { name, input, stop })) as JobOutput<Name>;
    } finally {
      if (!runner.isDead?.()) this.idle.push(runner);
      const next = this.waiting.shift();
      if (next) next();
      else this.running--;
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }

  private threadsOn(task: Task): number {
    const affordable = Math.max(1, Math.floor(this.spareBytes / threadFootprint(task)));
    return Math.min(this.jobs, threadsFor(task.system), affordable);
  }

  private start(): Runner {
    const worker = new Worker(WORKER_FILE, { execArgv: [] });
    this.workers.push(worker);
    let known: Task | undefined;
    let settle = (_: Reply): void => {};
    let crash: Reply | undefined;
    worker.on("message", (reply: Reply) => settle(reply));
    const die = (error: unknown): void => {
      crash ??= { error: asRefusal(error) };
      settle(crash);
    };
    worker.on("error", die).on("messageerror", die);
    return {
      isDead: () => crash !== undefined,
      run: (task, request) =>
        new Promise((resolve, reject) => {
          settle = (reply) => {
            if ("output" in reply) resolve(reply.output);
            else if ("refused" in reply) reject(new InputError(reply.refused));
            else reject("stopped" in reply ? new Stopped(reply.stopped) : reply.error);
          };
          if (crash) return settle(crash);
          worker.postMessage(task === known ? request : { ...request, task });
          known = task;
        }),
    };
  }
}

/** Waits for every job, hands the results to `use` in the order given, and then throws the first failure, if any. */
export async function inOrder<Output>(
  jobs: readonly Promise<Output>[],
  use: (output: Output, index: number) => void,
): Promise<void> {
  const failures: unknown[] = [];
  const outcomes = jobs.map((job) =>
    job.then(
      (output) => ({ output }),
      (error) => void failures.push(error),
    ),
  );
  for (let index = 0; outcomes.length > 0; index++) {
    const outcome = await outcomes.shift();
    if (outcome) use(outcome.output, index);
  }
  if (failures.length > 0) throw failures.find((error) => !(error instanceof Stopped)) ?? failures[0];
}
