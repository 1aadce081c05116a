import { METRICS } from "@gridgate/results";
import type { Model } from "../../model/model.ts";
import { type Claims, gainOf } from "../claims.ts";

/** The resistance across which a claim on a branch takes its voltage. */
export function ohmsOf(model: Model, claims: Claims, claim: number): number {
  const resistor = claims.subject[claim] - model.grid.circuit.nodes.count;
  const area = METRICS[claims.metric[claim]] === "density" ? model.wires().area[resistor] : 1;
  return 1 / (gainOf(claims, claim) * area);
}

/** What iteration can leave in a DC solution: between any two rows, and through any resistor. */
export interface DcError {
  readonly volts: number;
  readonly amperes: number;
}

export const NO_DC_ERROR: DcError = { volts: 0, amperes: 0 };

/** The error in the voltage of a claim on a branch, with that of its unloaded current. */
export function branchError(model: Model, claims: Claims, claim: number, { volts, amperes }: DcError): number {
  if (amperes === 0 && model.unloadedError === 0) return 0;
  const ohms = ohmsOf(model, claims, claim);
  return Math.min(volts, ohms * amperes) + ohms * model.unloadedError;
}
