import { lanesFor, modelNumbers, simulatorBytes } from "@gridgate/simulation";
import { lanesHeld, needsLadder } from "./batch.ts";
import type { Task } from "./task.ts";

const WORKER_BYTES = 40e6;
/** For each load: the copy of the budgets and the greedy fill's arrays, and each lane's response and currents. */
const [LOAD_BYTES, LANE_BYTES] = [120, 16];
const PROBE_BYTES = 40;
/** The last job's arrays may not have been collected when the next makes its own. */
const GARBAGE = 1.5;

/** About how much memory one more thread takes to work on a task. It decides how many run, and never a result. */
export function threadFootprint(task: Task): number {
  const { system, polytope, probes, steps, krylov } = task;
  const [lanes, loads] = [lanesFor(system), polytope.peak.length];
  const held = needsLadder(task) ? Math.min(lanes, lanesHeld(task)) * steps * loads : 0;
  const numbers = held + (krylov ? modelNumbers(krylov, loads) : 0);
  const arrays = (LOAD_BYTES + LANE_BYTES * lanes) * loads + PROBE_BYTES * probes.to.length;
  return WORKER_BYTES + simulatorBytes(system, lanes) + GARBAGE * (arrays + Float64Array.BYTES_PER_ELEMENT * numbers);
}
