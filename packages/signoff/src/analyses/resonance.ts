import { ringingSubsteps, type System } from "@gridgate/simulation";
import { checkpoint } from "../stop.ts";
import type { AnalysisInput } from "./analysis.ts";

/** The fewest internal steps at which the grid's resonances show. `system` has one. */
export function leastSubsteps({ model, stop, progress }: AnalysisInput, system: System): Promise<number> {
  progress("estimating resonances", 0, 0);
  return ringingSubsteps(model.rlc(), system, () => checkpoint(stop));
}
