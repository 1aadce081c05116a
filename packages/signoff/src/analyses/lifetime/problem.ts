import { type Black, findWiring, type Korhonen, type LifeProblem, type NoiseLimits } from "@gridgate/reliability";
import type { AnalysisInput } from "../../claims/findings.ts";
import { toleranceShareOf } from "../../config/limits.ts";
import { settingsOf } from "../../config/section.ts";
import { checkpoint } from "../../jobs/stop.ts";
import { ELECTROMIGRATION, type Electromigration } from "./section.ts";

/** It is fixed, so that nobody can try seeds until a grid passes. */
const SEED = 1;

/** A check as `@gridgate/reliability` takes it. A mesh life ends when one of `limits` is broken. */
export function lifeProblem(
  { model, check, stop, progress }: Pick<AnalysisInput, "model" | "check" | "stop" | "progress">,
  limits: NoiseLimits,
): LifeProblem {
  const section = settingsOf(check, ELECTROMIGRATION);
  return {
    wiring: findWiring(model.grid, model.dc(), model.wires()),
    metal: metalOf(section),
    share: section.failed,
    error: toleranceShareOf(check) / 2,
    ...(section.failure === "mesh" && { mesh: { limits, confidence: section.confidence, seed: SEED } }),
    pause: () => checkpoint(stop),
    progress,
  };
}

function metalOf({ temperature, activation, sigma, black, korhonen }: Electromigration): Black | Korhonen {
  const metal = { temperature, activationEnergy: activation, sigma };
  if (black) {
    const { exponent, blech = 0, ...reference } = black;
    return { ...metal, law: "black", reference, exponent, blech };
  }
  const { diffusivity, modulus, volume, charge, stress } = korhonen as NonNullable<typeof korhonen>;
  return {
    ...metal,
    law: "korhonen",
    diffusivity,
    bulkModulus: modulus,
    atomicVolume: volume,
    effectiveCharge: charge,
    criticalStress: stress,
  };
}
