import { type Budgets, DRAWS, type Group, UNLIMITED } from "@gridgate/bounds";
import { type Amount, resolveAmount } from "@gridgate/inputs";
import { InputError } from "@gridgate/netlist";
import { type Layout, tileOf } from "./tracks.ts";

const MAX_LOADS = 2_000_000;

/** The blocks' currents, gathered at sites on the rails. Site `rail * along.length + stop` is at `along[stop]`. */
export interface Loads {
  readonly along: Int32Array;
  /** By site: its tile, or -1 if it has no load. */
  readonly tile: Int32Array;
  /** By load. A site has one for each block that covers some of its cell. */
  readonly site: Int32Array;
  /** A group for each block, and last one for the chip. */
  readonly budgets: Budgets;
}

/**
 * Cuts the die into cells, one rail high and from one track of the second layer to the next, and draws each cell's
 * current at the point furthest from those tracks. No pitch moves a load or lays a stripe over one, and between any two
 * stripes the rail sags at least as far as it would under the same current spread evenly.
 */
export function placeLoads({ plan, tracks: [rails, straps] }: Layout): Loads {
  const { axis } = rails;
  const alongEdges = [0, ...straps.position, plan.die[axis]];
  const acrossEdges = [0, ...midpoints(rails.position), plan.die[1 - axis]];
  const along = Int32Array.from([0, ...midpoints(straps.position), plan.die[axis]]);
  const tile = new Int32Array(rails.position.length * along.length).fill(-1);
  const sites: number[] = [];
  const peaks: number[] = [];
  const groups = plan.blocks.map(({ box, peak, max }) => {
    const first = sites.length;
    const stops = overlaps(alongEdges, box[axis], box[axis + 2]);
    for (const [rail, height] of overlaps(acrossEdges, box[1 - axis], box[3 - axis])) {
      for (const [stop, width] of stops) {
        const site = rail * along.length + stop;
        const [a, b] = [along[stop], rails.position[rail]];
        tile[site] = axis === 0 ? tileOf(plan, a, b) : tileOf(plan, b, a);
        sites.push(site);
        peaks.push(peak * width * height);
      }
    }
    if (sites.length > MAX_LOADS) {
      const message = `The blocks make more than ${MAX_LOADS} loads.`;
      const hint = "Merge the blocks that overlap.";
      throw new InputError({ code: "floorplan-too-large", message, hint, ...plan.locate("blocks") });
    }
    return groupOf(first, sites.length, max, peak);
  });
  const count = sites.length;
  const chipPeak = plan.blocks.reduce((sum, { peak }) => sum + peak, 0);
  const budgets: Budgets = {
    peak: Float64Array.from(peaks),
    duty: new Float64Array(count).fill(1),
    side: new Uint8Array(count).fill(DRAWS),
    groups: [...groups, groupOf(0, count, plan.max, chipPeak)],
  };
  return { along, tile, site: Int32Array.from(sites), budgets };
}

function midpoints(positions: Int32Array): Int32Array {
  return positions.slice(1).map((position, before) => Math.floor((positions[before] + position) / 2));
}

/** The cells that `[from, to]` overlaps, each with its share of that interval. */
function overlaps(edges: readonly number[], from: number, to: number): [number, number][] {
  const found: [number, number][] = [];
  for (let cell = 0; cell + 1 < edges.length; cell++) {
    const overlap = Math.min(to, edges[cell + 1]) - Math.max(from, edges[cell]);
    if (overlap > 0) found.push([cell, overlap / (to - from)]);
  }
  return found;
}

function groupOf(first: number, end: number, max: Amount | undefined, peak: number): Group {
  return {
    members: Int32Array.from({ length: end - first }, (_, index) => first + index),
    max: max ? { draw: resolveAmount(max, peak), return: Infinity } : UNLIMITED,
    average: UNLIMITED,
    balanced: false,
  };
}
