import type { Diagnostic } from "@gridgate/netlist";
import {
  currentError,
  dcCurrents,
  dcNoise,
  FIXED,
  noiseAt,
  readAcross,
  Simulator,
  type System,
  solveError,
  terminalsOf,
} from "@gridgate/simulation";
import { branchError } from "../branches/error.ts";
import { type Claims, claimValue, gainOf, isBranch } from "../claims.ts";
import { drivenCircuit, driversOf, witnessFor } from "../evidence.ts";
import type { Model } from "../model.ts";
import { worstClaims } from "../ranking.ts";
import type { AnalysisInput, Findings } from "./analysis.ts";
import { requireLoad } from "./loading.ts";

/** The noise under the netlist's DC currents. */
export async function analyseStatic({
  model,
  check,
  claims: offered,
  select,
  progress,
}: AnalysisInput): Promise<Findings> {
  const { grid } = model;
  const currents = dcCurrents(grid);
  requireLoad(
    grid,
    currents,
    "DC current",
    "Give the loads currents. If they are waveforms, use a transient or vectorless check.",
  );
  progress("solving", 0, 0);
  const system = offered.gain ? model.sharpDc() : model.roughDc();
  const noise = dcNoise(grid, system, currents);
  const errorOf = errorsIn(model, system, noise, currents);
  const voltsOf = (claims: Claims, claim: number, side = 0): number => {
    const margin = errorOf ? side * errorOf(claims, claim) : 0;
    return Math.max(0, claimValue(claims, claim, claimNoise(claims, claim, system, noise) + margin));
  };
  const claims = select((claim) => voltsOf(offered, claim));
  const volts = claims.limit.map((_, claim) => voltsOf(claims, claim, -1));
  const upper = errorOf ? claims.limit.map((_, claim) => voltsOf(claims, claim, 1)) : volts;

  const circuit = drivenCircuit(grid, { value: currents });
  const evidence = worstClaims(claims, volts).map((claim) => ({
    claim,
    witness: witnessFor(model, claims, claim, volts[claim], circuit),
    drivers: driversOf(model, dcShares(model, claims, claim, currents)),
  }));
  const diagnostics: Diagnostic[] = [];
  if (grid.loads.peak.some((peak, load) => peak > currents[load])) {
    diagnostics.push({
      severity: "warning",
      code: "static-ignores-waveforms",
      message: "A static check uses DC values, and some loads' waveforms go higher.",
      hint: "A vectorless-dc check covers their peaks, and a transient check their waveforms.",
      ...check.locate("analysis"),
    });
  }
  return { claims, lower: volts, upper, evidence, diagnostics };
}

/** Bounds what iteration left in each claim's noise, in a DC solution for the given currents. Nothing if it left none. */
export function errorsIn(
  model: Model,
  system: System,
  noise: Float64Array,
  currents: Float64Array,
): ((claims: Claims, claim: number) => number) | undefined {
  const volts = solveError(system, noise);
  if (volts === 0 && model.unloadedError === 0) return undefined;
  const error = { volts: 2 * volts, amperes: currentError(system, currents) };
  const errorAt = (node: number): number => (system.rowOf[node] === FIXED ? 0 : volts);
  return (claims, claim) =>
    isBranch(claims, claim)
      ? branchError(model, claims, claim, error)
      : errorAt(claims.node[claim]) + errorAt(claims.reference[claim]);
}

/** A claim's signed noise, from a single-lane solution of `system`. */
export function claimNoise(claims: Claims, claim: number, { rowOf }: System, noise: Float64Array): number {
  return (
    claims.sign[claim] * (noiseAt(noise, rowOf[claims.node[claim]]) - noiseAt(noise, rowOf[claims.reference[claim]]))
  );
}

/** Each load's part of a claim's value under constant currents. */
export function dcShares(model: Model, claims: Claims, claim: number, currents: Float64Array): Float64Array {
  const system = model.roughDc();
  const simulator = new Simulator(system, 1);
  const shares = new Float64Array(currents.length);
  simulator.respond(terminalsOf(system, { from: claims.reference, to: claims.node }, Int32Array.of(claim)));
  readAcross(simulator.noise, 1, terminalsOf(system, model.grid.loads), [shares]);
  simulator.release();
  return shares.map((ohms, load) => gainOf(claims, claim) * claims.sign[claim] * ohms * currents[load]);
}
