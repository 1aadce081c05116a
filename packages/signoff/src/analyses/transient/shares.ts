import type { GridInTime, Start } from "@gridgate/simulation";
import { addCurrents, currentsAt, FixedSteps, readAcross, terminalsOf, timeScaleFor } from "@gridgate/simulation";
import { gainOf } from "../../claims/claims.ts";
import { dcShares } from "../../claims/dc-noise.ts";
import type { AnalysisInput } from "../../claims/findings.ts";
import { checkpoint } from "../../jobs/stop.ts";

/**
 * An estimate of each load's part of a claim's value at a time, or of its mean until then: that of its initial current,
 * plus its changes weighted by the claim's response, in steps of about `resolution`.
 */
export async function sharesOf(
  { model, check, claims, stop }: AnalysisInput,
  grid: GridInTime,
  start: Start,
  claim: number,
  time: number,
  resolution: number,
): Promise<Float64Array> {
  const { loads } = model.grid;
  const shares = dcShares(model, claims, claim, start.currents.subarray(0, loads.count));
  const system = grid.at(timeScaleFor(resolution)) ?? grid.system;
  const probe = terminalsOf(system, { from: claims.reference, to: claims.node }, Int32Array.of(claim));
  const rows = terminalsOf(system, loads);
  const unit = Float64Array.of(claims.sign[claim] * gainOf(claims, claim));
  const ohms = new Float64Array(shares.length);
  const response = new FixedSteps(system);
  const ticks = Math.ceil(time / response.length);
  const pulseAt = (tick: number): number => (check.measure === "mean" ? Math.min(tick, 1) / ticks : Number(tick === 1));
  try {
    for (let tick = 0; tick < ticks; tick++) {
      await checkpoint(stop);
      response.step((rhs, share) =>
        addCurrents(rhs, probe, unit, (1 - share) * pulseAt(tick) + share * pulseAt(tick + 1)),
      );
      readAcross(response.noise, 1, rows, [ohms]);
      const changes = currentsAt(start.stimulus, time - tick * response.length);
      for (let load = 0; load < shares.length; load++) shares[load] += ohms[load] * changes[load];
    }
  } finally {
    response.release();
  }
  return shares;
}
