import type { WitnessTiming } from "@gridgate/results";
import { Meter, replayCurrents } from "@gridgate/simulation";
import { gainOf } from "../claims/claims.ts";
import type { AnalysisInput } from "../claims/findings.ts";
import { checkpoint } from "../jobs/stop.ts";
import type { Task, Window } from "../jobs/task.ts";
import type { WorstCase } from "../jobs/witness.ts";
import type { ClaimBrackets } from "./claim-brackets.ts";

/** The accuracy to aim for, as a share of the witness's value, and the most steps to take for each of its own. */
const [ACCURACY, MAX_SUBSTEPS] = [0.05, 16];
const MAX_STEPS = 20_000;

/**
 * Runs a witness through the grid as a transient. What it reaches, less the transient's measured error, becomes the
 * lower end of the claims that had no solve of their own. That can show more nodes to fail, and never lets one pass.
 */
export async function replay(
  { model, stop }: AnalysisInput,
  task: Task,
  brackets: ClaimBrackets,
  found: WorstCase,
): Promise<void> {
  const { claims, probeOf, solved } = brackets;
  const { mean, everyInstant } = task.window as Window;
  const { step, stop: end, noise } = found.timing as WitnessTiming;
  const volts = ACCURACY * noise.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  if (!(volts > 0)) return;
  const open = Int32Array.from(probeOf.keys()).filter((claim) => !solved[probeOf[claim]]);
  const rows = (side: Int32Array): Int32Array => open.map((claim) => side[probeOf[claim]]);
  const gain = Float64Array.from(open, (claim) => claims.sign[claim]);
  const channels = {
    from: rows(task.probes.from),
    to: rows(task.probes.to),
    gain,
    offset: new Float64Array(open.length),
  };
  const meter = new Meter(channels, { kind: mean ? "mean" : "peak", stop: end, ...(!everyInstant && { step }) });

  const request = {
    loads: model.grid.loads,
    selection: task.polytope.load,
    currents: found.currents,
    step,
    stop: end,
    tolerance: volts,
    maxSteps: Math.min(MAX_STEPS, MAX_SUBSTEPS * found.currents.length),
    pause: () => checkpoint(stop),
  };
  const run = await replayCurrents(model.inTime(step), request, (piece) => meter.read(piece));
  // A peak holds for a part of the window, and a mean does not.
  if (mean && run.time < end) return;
  for (const [rank, claim] of open.entries()) {
    const lower = gainOf(claims, claim) * (meter.values[rank] - 2 * run.error);
    brackets.narrow(claim, { lower: Math.min(lower, brackets.upper[claim]), upper: Infinity });
  }
}
