import type { Congested } from "./congestion.ts";
import type { Floorplan } from "./floorplan.ts";
import { bandOf, type Layout, type Levels, type Tracks } from "./tracks.ts";

/** A value for each choice, at each of its levels. */
export type CostTable = readonly Float64Array[];

export interface Costs {
  /** The area of the stripes, in square metres. */
  readonly metal: CostTable;
  /** The same with the surcharges of congestion: what the search lowers. */
  readonly price: CostTable;
}

const SQUARE_NANOMETRE = 1e-18;

export function costsOf({ plan, tiles, tracks }: Layout): Costs {
  const blank = (): Float64Array[] =>
    plan.layers.flatMap(({ pitch }) => Array.from({ length: tiles }, () => new Float64Array(pitch.length)));
  const [metal, price] = [blank(), blank()];
  for (const [index, each] of tracks.entries()) {
    const { layer, axis, spans, choice, lastLevel } = each;
    const length = plan.die[axis] / spans;
    const regions = plan.congestion.filter((region) => (region.layer ?? index) === index);
    const extra = surchargedLengths(plan, each, regions);
    for (let stripe = 0; stripe < choice.length; stripe++) {
      for (let level = 0; level <= lastLevel[stripe]; level++) {
        metal[choice[stripe]][level] += SQUARE_NANOMETRE * layer.width * length;
        price[choice[stripe]][level] += SQUARE_NANOMETRE * layer.width * (length + extra[stripe]);
      }
    }
  }
  return { metal, price };
}

export function total(table: CostTable, levels: Levels): number {
  return levels.reduce((sum, level, choice) => sum + table[choice][level], 0);
}

/** By stripe: the length of its centre line in each region, times the region's surcharge. */
function surchargedLengths(plan: Floorplan, tracks: Tracks, regions: readonly Congested[]): Float64Array {
  const { layer, axis, position, spans, choice } = tracks;
  const length = plan.die[axis] / spans;
  const extra = new Float64Array(choice.length);
  for (const { box, surcharge } of regions) {
    const [from, to] = [Math.max(0, box[axis]), box[axis + 2]];
    const first = Math.max(0, Math.ceil((box[1 - axis] - position[0]) / layer.pitch[0]));
    for (let span = bandOf(plan, axis, from); span <= bandOf(plan, axis, to); span++) {
      const inside = Math.max(0, Math.min(to, (span + 1) * length) - Math.max(from, span * length));
      for (let track = first; track < position.length && position[track] < box[3 - axis]; track++) {
        extra[track * spans + span] += surcharge * inside;
      }
    }
  }
  return extra;
}
