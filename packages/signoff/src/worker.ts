import { parentPort } from "node:worker_threads";
import { type JobRequest, runJob } from "./proof/jobs.ts";
import type { Reply } from "./proof/pool.ts";
import type { Task } from "./proof/task.ts";
import { Stopped } from "./stop.ts";

let task: Task;

parentPort?.on("message", async (request: JobRequest) => {
  task = request.task ?? task;
  const reply = await runJob(task, request).then(
    (output): Reply => ({ output }),
    (error): Reply => (error instanceof Stopped ? { stopped: error.reason } : { error }),
  );
  parentPort?.postMessage(reply);
});
