import type { System } from "@gridgate/simulation";
import { currentError, FIXED, noiseAt, readAcross, Simulator, solveError, terminalsOf } from "@gridgate/simulation";
import type { Model } from "../model/model.ts";
import { branchError } from "./branches/error.ts";
import { type Claims, gainOf, isBranch } from "./claims.ts";

/** Bounds what iteration left in each claim's noise, in a DC solution for `currents`. Nothing if it left none. */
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
