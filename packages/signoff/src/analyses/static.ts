import { collector } from "@gridgate/inputs";
import { dcCurrents, dcNoise } from "@gridgate/simulation";
import { GRID_METRICS, gridScope } from "../claims/branches/scope.ts";
import { type Claims, claimValue } from "../claims/claims.ts";
import { claimNoise, dcShares, errorsIn } from "../claims/dc-noise.ts";
import { drivenCircuit, driversOf, witnessFor } from "../claims/evidence.ts";
import { requireExamined } from "../claims/examined.ts";
import { type AnalysisInput, type Findings, nothingFound } from "../claims/findings.ts";
import { requireLoad } from "../claims/loading.ts";
import { worstClaims } from "../claims/ranking.ts";
import { checkpoint, untilStopped } from "../jobs/stop.ts";
import type { Method } from "./method.ts";

export const STATIC: Method = {
  metrics: GRID_METRICS,
  timeKeys: [],
  currents: "dc",
  sharding: { cost: 1 },
  memory: () => ({ solver: "either" }),
  loosened: () => {},
  scope: gridScope,
  requireLoads: (model, check, claims) => requireExamined(model, check, claims, dcCurrents(model.grid)),
  analyse: analyseStatic,
};

/** The noise under the netlist's DC currents. */
export async function analyseStatic(input: AnalysisInput): Promise<Findings> {
  const { model, check, claims: offered, select, progress } = input;
  const { grid } = model;
  const currents = dcCurrents(grid);
  const hint = "Give the loads currents. If they are waveforms, use a transient or vectorless check.";
  requireLoad(grid, currents, "DC current", hint);
  // The one solve cannot be stopped, but an interrupt must keep the static checks after it from starting.
  const stopped = await untilStopped(async () => void (await checkpoint({ ...input.stop, deadline: Infinity })));
  if (stopped) return { ...nothingFound(offered), stopped };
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
  const { found: diagnostics, warning } = collector(check.locate);
  if (grid.loads.peak.some((peak, load) => peak > currents[load])) {
    const message = "A static check uses DC values, and some loads' waveforms go higher.";
    const advice = "A vectorless-dc check covers their peaks, and a transient check their waveforms.";
    warning("static-ignores-waveforms", ["analysis"], message, advice);
  }
  return { claims, lower: volts, upper, evidence, diagnostics };
}
