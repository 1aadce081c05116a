import { type Black, findWiring, type Korhonen, type LifeProblem, type NoiseLimits } from "@gridgate/reliability";
import type { Electromigration } from "../../config/lifetime-schema.ts";
import { shareOf } from "../../config/limits.ts";
import { checkpoint } from "../../stop.ts";
import type { AnalysisInput } from "../analysis.ts";
import { sectionOf } from "./scope.ts";

/** It is no setting, so that nobody can try seeds until a grid passes. */
const SEED = 1;

/** A check's question for `@gridgate/reliability`. `limits` are those that end a mesh life. */
export function lifeProblem(
  { model, check, stop, progress }: Pick<AnalysisInput, "model" | "check" | "stop" | "progress">,
  limits: NoiseLimits,
): LifeProblem {
  const section = sectionOf(check);
  return {
    wiring: findWiring(model.grid, model.dc(), model.wires()),
    metal: metalOf(section),
    share: section.failed,
    error: shareOf(check) / 2,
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
