import type { Polytope } from "@gridgate/bounds";
import { nameAt } from "@gridgate/netlist";
import type { CostlyLoad, Witness } from "@gridgate/results";
import { costBySlot, explain, type Study } from "@gridgate/timing";
import type { Claims } from "../../claims/claims.ts";
import { drivenCircuit, driversOf, witnessFor } from "../../claims/evidence.ts";
import type { AnalysisInput, Findings } from "../../claims/findings.ts";
import { type StopReason, untilStopped } from "../../jobs/stop.ts";
import { windowCircuit } from "../../vectorless/conclude.ts";

const LISTED_LOADS = 5;

/** The witness of the worst endpoint, its path and what slows it. A stop omits the loads, which take a solve. */
export async function explainWorst(
  { model, check: { step } }: AnalysisInput,
  claims: Claims,
  study: Study,
  polytope: Polytope,
  stopped: StopReason | undefined,
): Promise<Pick<Findings, "evidence" | "timing">> {
  const explanation = explain(study);
  if (!explanation) return { evidence: [] };
  const { grid } = model;
  const { endpoint: claim, end, timing, currents } = study.brackets.worst;
  if (!currents) return { evidence: [], timing: { ...explanation, loads: [] } };

  const byLoad = (bySlot: Float64Array | undefined): Float64Array => {
    const values = new Float64Array(grid.loads.count);
    for (const [slot, value] of bySlot?.entries() ?? []) values[polytope.load[slot]] = value;
    return values;
  };
  let costs = byLoad(undefined);
  if (!stopped) {
    await untilStopped(async () => {
      costs = byLoad(await costBySlot(study));
    });
  }
  const peaks = byLoad(currents.reduce((most, step) => most.map((amperes, slot) => Math.max(amperes, step[slot]))));
  const { names, instances } = grid.circuit.currentSources;
  const loads = Array.from(costs.keys())
    .filter((load) => costs[load] > 0)
    .sort((a, b) => costs[b] - costs[a])
    .slice(0, LISTED_LOADS)
    .map((load): CostlyLoad => {
      const instance = nameAt(instances, load);
      return { name: nameAt(names, load), ...(instance && { instance }), amperes: peaks[load], seconds: costs[load] };
    });

  const seconds = timing.arrival[end];
  const witness: Witness = step
    ? witnessFor(model, claims, claim, seconds, windowCircuit(grid, { polytope }, step, currents.toReversed()), {
        step,
        stop: step * currents.length,
        resolution: study.supply?.model.resolution ?? step,
        measure: "end",
        noise: new Float64Array(0),
      })
    : witnessFor(model, claims, claim, seconds, drivenCircuit(grid, { value: peaks }));
  return { evidence: [{ claim, witness, drivers: driversOf(model, costs) }], timing: { ...explanation, loads } };
}
