import { type Diagnostic, quoted } from "@gridgate/netlist";
import { millivolts } from "@gridgate/results";
import type { Estimator } from "./estimator.ts";
import type { Loads } from "./loads.ts";
import { microns } from "./schema.ts";
import type { Layout } from "./tracks.ts";

/** Why no grid passes: where the densest one is worst, and whether its metal or its pads are to blame. */
export function obstacleOf(layout: Layout, loads: Loads, estimator: Estimator): Diagnostic {
  const { plan, tiles, tracks } = layout;
  const { probes } = estimator.estimate(new Uint8Array(tiles * tracks.length));
  const { site, volts, shares } = probes.reduce((worst, probe) => (probe.volts > worst.volts ? probe : worst));
  const [rails] = tracks;
  const place = [loads.along[site % loads.along.length], rails.position[Math.floor(site / loads.along.length)]];
  if (rails.axis === 1) place.reverse();
  const block = loads.budgets.groups.findIndex(({ members }) => members.some((load) => loads.site[load] === site));
  const inMetal = shares.reduce((sum, share) => sum + share, 0);
  const advice =
    volts - inMetal > inMetal
      ? "Add pads near it or lower their resistance"
      : "Allow smaller pitches or wider stripes, or add a pad near it";
  return {
    severity: "error",
    code: "limit-unreachable",
    message:
      `With every layer at its smallest pitch, ${quoted(plan.blocks[block].name)} still drops ${millivolts(volts)} ` +
      `at [${place.map(microns).join(", ")}], and the limit is ${millivolts(plan.limit)}.`,
    hint: `${millivolts(inMetal)} of that is in the grid, and ${millivolts(volts - inMetal)} in the pads. ${advice}.`,
    ...plan.locate("limits", "drop"),
  };
}
