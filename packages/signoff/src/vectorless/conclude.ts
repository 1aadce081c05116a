import type { Circuit, Diagnostic } from "@gridgate/netlist";
import { breakpointStimulus, type Grid } from "@gridgate/simulation";
import { drivenCircuit, driversOf, witnessFor } from "../claims/evidence.ts";
import type { AnalysisInput, Evidence, Findings } from "../claims/findings.ts";
import { worstClaims } from "../claims/ranking.ts";
import { inOrder } from "../jobs/pool.ts";
import { type StopReason, untilStopped } from "../jobs/stop.ts";
import { type Task, workPerProbe } from "../jobs/task.ts";
import type { WorstCase } from "../jobs/witness.ts";
import type { ClaimBrackets } from "./claim-brackets.ts";
import { replay } from "./replay.ts";
import { type Plan, probeFor, takeReached } from "./rounds.ts";
import { hasFailed } from "./schedule.ts";

/** After a timeout, a violation that is already known may take this long to get its witness. */
const WITNESS_GRACE_MILLISECONDS = 10_000;

/** Finds the witness of each metric, whose currents also raise every other claim's lower bound. */
export async function conclude(
  input: AnalysisInput,
  plan: Plan | undefined,
  brackets: ClaimBrackets,
  reason: StopReason | undefined,
  diagnostics: readonly Diagnostic[],
): Promise<Findings> {
  const { claims, lower } = brackets;
  const evidence: Evidence[] = [];
  let stopped = reason;
  if (plan && reason !== "interrupt") {
    const stop = reason ? { ...input.stop, deadline: Date.now() + WITNESS_GRACE_MILLISECONDS } : input.stop;
    const worst = worstClaims(claims, lower).filter((claim) => !reason || lower[claim] > claims.limit[claim]);
    input.progress("finding witnesses", 0, 0);
    input.pool.expect(4 * worst.length * workPerProbe(plan.task));
    const jobs = worst.map((claim) =>
      input.pool.run("witness", plan.task, { probe: probeFor(plan, brackets, [claim]), atLeast: lower[claim] }, stop),
    );
    const witnesses: WorstCase[] = [];
    const late = await untilStopped(async () => {
      await inOrder(jobs, (found, index) => {
        if (!found) return;
        if (found.reached) takeReached(plan.task, brackets, found.reached);
        witnesses.push(found);
        evidence.push(evidenceOf(input, plan.task, brackets, worst[index], found));
      });
      // A replay takes as long as carrying a proof, and only raises lower ends.
      const isCarriedPass = brackets.carried && !hasFailed(brackets);
      if (reason || !plan.task.window || !brackets.solved.includes(0) || isCarriedPass) return;
      for (const found of witnesses) await replay(input, plan.task, brackets, found);
    });
    stopped ??= late;
  }
  return { ...brackets.findings(), evidence, diagnostics, ...(stopped && { stopped }) };
}

function evidenceOf(
  { model }: AnalysisInput,
  task: Task,
  { claims }: ClaimBrackets,
  claim: number,
  found: WorstCase,
): Evidence {
  const { grid } = model;
  const { timing } = found;
  const byLoad = (bySlot: Float64Array): Float64Array => {
    const values = new Float64Array(grid.loads.count);
    for (let slot = 0; slot < bySlot.length; slot++) values[task.polytope.load[slot]] = bySlot[slot];
    return values;
  };
  const circuit = timing
    ? windowCircuit(grid, task, timing.step, found.currents)
    : drivenCircuit(grid, { value: byLoad(found.currents[0]) });
  const witness = witnessFor(model, claims, claim, found.volts, circuit, timing);
  return { claim, witness, drivers: driversOf(model, byLoad(found.shares)) };
}

/** The currents by slot as PWL sources that start from zero. */
export function windowCircuit(
  grid: Grid,
  { polytope }: Pick<Task, "polytope">,
  step: number,
  currents: readonly Float64Array[],
): Circuit {
  const slots = { from: polytope.load, to: polytope.load };
  const { waveform: bySlot, waveforms } = breakpointStimulus(slots, step, currents);
  const waveform = new Int32Array(grid.loads.count).fill(-1);
  for (const [slot, load] of polytope.load.entries()) waveform[load] = bySlot[slot];
  return drivenCircuit(grid, { value: new Float64Array(grid.loads.count), waveform, waveforms });
}
