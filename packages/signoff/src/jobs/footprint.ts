import { lanesFor, numbersPerSolve, simulatorBytes } from "@gridgate/simulation";
import type { Task } from "./task.ts";

const WORKER_BYTES = 40e6;
/** For each load: the copy of the budgets and the greedy fill's arrays, and each lane's response and currents. */
const [LOAD_BYTES, LANE_BYTES] = [120, 16];
const PROBE_BYTES = 40;
/** Most models need about this share of the order that their plan allows. */
const USED_ORDER = 0.6;
/** The last job's arrays may not have been collected when the next makes its own. */
const GARBAGE = 1.5;

/** About how much memory one more thread takes to work on a task. It decides how many run, and never a result. */
export function threadFootprint({ system, polytope, probes, window }: Task): number {
  const [lanes, loads] = [window?.plan.lanes ?? lanesFor(system), polytope.peak.length];
  const arrays = (LOAD_BYTES + LANE_BYTES * lanes) * loads + PROBE_BYTES * probes.to.length;
  if (!window) return WORKER_BYTES + simulatorBytes(system, lanes) + GARBAGE * arrays;
  const { plan } = window;
  // A witness has its whole window's weights and currents.
  const held = Number.isFinite(plan.steps) ? 2 * plan.steps * loads : 0;
  const numbers = held + USED_ORDER * lanes * plan.order * numbersPerSolve(plan, loads);
  const blocks = plan.systems.length * simulatorBytes(system, lanes);
  return WORKER_BYTES + blocks + GARBAGE * (arrays + Float64Array.BYTES_PER_ELEMENT * numbers);
}
