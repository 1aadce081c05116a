import { type Circuit, type Diagnostic, pwlWaveforms } from "@gridgate/netlist";
import type { Grid } from "@gridgate/simulation";
import type { AnalysisInput, Evidence, Findings } from "../analyses/analysis.ts";
import { drivenCircuit, driversOf, witnessFor } from "../evidence.ts";
import { worstClaims } from "../ranking.ts";
import { type StopReason, untilStopped } from "../stop.ts";
import type { Ledger } from "./ledger.ts";
import { inOrder } from "./pool.ts";
import { type Plan, probeFor, takeReached } from "./prover.ts";
import { type Task, workPerProbe } from "./task.ts";
import type { WorstCase } from "./witness.ts";

/** After a timeout, a violation that is already known may take this long to get its witness. */
const WITNESS_GRACE_MILLISECONDS = 10_000;

/** Finds the witness of each metric, which also lifts every other claim's lower bound, and closes the ledger. */
export async function conclude(
  input: AnalysisInput,
  plan: Plan | undefined,
  ledger: Ledger,
  reason: StopReason | undefined,
  diagnostics: readonly Diagnostic[],
): Promise<Findings> {
  const { claims, lower, upper } = ledger;
  const evidence: Evidence[] = [];
  let stopped = reason;
  if (plan && reason !== "interrupt") {
    const stop = reason ? { ...input.stop, deadline: Date.now() + WITNESS_GRACE_MILLISECONDS } : input.stop;
    const worst = worstClaims(claims, lower).filter((claim) => !reason || lower[claim] > claims.limit[claim]);
    input.progress("finding witnesses", 0, 0);
    input.pool.expect(4 * worst.length * workPerProbe(plan.task));
    const jobs = worst.map((claim) =>
      input.pool.run("witness", plan.task, { probe: probeFor(plan, ledger, [claim]), atLeast: lower[claim] }, stop),
    );
    const late = await untilStopped(() =>
      inOrder(jobs, (found, index) => {
        takeReached(plan, ledger, found.reached);
        evidence.push(evidenceOf(input, plan.task, ledger, worst[index], found));
      }),
    );
    stopped ??= late;
  }
  const solved = Uint8Array.from(ledger.probeOf, (probe) => ledger.solved[probe]);
  return { claims, lower, upper, solved, evidence, diagnostics, ...(stopped && { stopped }) };
}

function evidenceOf(
  { model }: AnalysisInput,
  task: Task,
  { claims }: Ledger,
  claim: number,
  found: WorstCase,
): Evidence {
  const { grid } = model;
  const { dynamics } = task.system;
  const byLoad = (bySlot: Float64Array): Float64Array => {
    const values = new Float64Array(grid.loads.count);
    for (let slot = 0; slot < bySlot.length; slot++) values[task.polytope.load[slot]] = bySlot[slot];
    return values;
  };
  const witness = dynamics
    ? witnessFor(model, claims, claim, found.volts, windowCircuit(grid, task, dynamics.step, found.currents), {
        step: dynamics.step,
        stop: dynamics.step * found.currents.length,
        resolution: dynamics.step / dynamics.substeps,
        measure: task.mean ? "mean" : "end",
        noise: found.noise,
      })
    : witnessFor(model, claims, claim, found.volts, drivenCircuit(grid, { value: byLoad(found.currents[0]) }));
  return { claim, witness, drivers: driversOf(model, byLoad(found.shares)) };
}

/** The currents as PWL sources that start from zero, without the breakpoints inside a level run. */
export function windowCircuit(
  grid: Grid,
  { polytope }: Pick<Task, "polytope">,
  step: number,
  currents: readonly Float64Array[],
): Circuit {
  const waveform = new Int32Array(grid.loads.count).fill(-1);
  const starts = [0];
  let points = new Float64Array(1024);
  let length = 0;
  const amperes = new Float64Array(currents.length + 1);
  for (let slot = 0; slot < polytope.load.length; slot++) {
    for (let index = 0; index < currents.length; index++) amperes[index + 1] = currents[index][slot];
    if (amperes.every((value) => value === 0)) continue;
    if (length + 2 * amperes.length > points.length) {
      const larger = new Float64Array(2 * (length + 2 * amperes.length));
      larger.set(points);
      points = larger;
    }
    for (let index = 0; index < amperes.length; index++) {
      const isInside = index > 0 && index < currents.length;
      if (isInside && amperes[index] === amperes[index - 1] && amperes[index] === amperes[index + 1]) continue;
      points[length++] = index * step;
      points[length++] = amperes[index];
    }
    waveform[polytope.load[slot]] = starts.push(length / 2) - 2;
  }
  const waveforms = pwlWaveforms(Uint32Array.from(starts), points.slice(0, length));
  return drivenCircuit(grid, { value: new Float64Array(grid.loads.count), waveform, waveforms });
}
