import { parentPort } from "node:worker_threads";
import { InputError } from "@gridgate/netlist";
import { asRefusal } from "@gridgate/simulation";
import { type JobRequest, runJob } from "./jobs.ts";
import type { Reply } from "./pool.ts";
import { Stopped } from "./stop.ts";
import type { Task } from "./task.ts";

let task: Task;

parentPort?.on("message", async (request: JobRequest) => {
  task = request.task ?? task;
  const reply = await runJob(task, request).then(
    (output): Reply => ({ output }),
    (error): Reply => failure(asRefusal(error)),
  );
  parentPort?.postMessage(reply);
});

parentPort?.on("messageerror", (error) => parentPort?.postMessage(failure(asRefusal(error))));

/** An error loses its class on the way to another thread. */
function failure(error: unknown): Reply {
  if (error instanceof Stopped) return { stopped: error.reason };
  return error instanceof InputError ? { refused: error.diagnostics[0] } : { error };
}
