import type { JobInput, JobName, JobOutput, Jobs, Stop, Task } from "@gridgate/signoff";
import { digestOf } from "./content.ts";
import type { Journal } from "./journal.ts";

/**
 * Answers jobs from the checkpoint where it can, and otherwise adds their outputs to it. An output depends only on the
 * job's task and input. The key cannot see into a task's factors, but those follow from the inputs that `checkKey`
 * hashes. So an analysis that is run again takes the same course as if it had never been stopped.
 */
export function journalled(pool: Jobs, journal: Journal, checkKey: Buffer): Jobs {
  const taskKeys = new WeakMap<Task, Buffer>();
  let lastFinish = 0;
  return {
    expect: (work) => pool.expect(work),
    async run<Name extends JobName>(
      name: Name,
      task: Task,
      input: JobInput<Name>,
      stop: Stop,
    ): Promise<JobOutput<Name>> {
      if (!taskKeys.has(task)) taskKeys.set(task, digestOf(task));
      const key = digestOf([checkKey, taskKeys.get(task), name, input]);
      const known = journal.get(key);
      if (known) return known.value as JobOutput<Name>;
      const sent = performance.now();
      const output = await pool.run(name, task, input, stop);
      // Jobs queue, so one is charged only the time since another finished.
      const started = Math.max(sent, lastFinish);
      lastFinish = performance.now();
      journal.offer(key, output, (lastFinish - started) / 1000);
      return output;
    },
  };
}
