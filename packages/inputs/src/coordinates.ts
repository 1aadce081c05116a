import { type Circuit, type Names, nameAt } from "@gridgate/netlist";
import type { Coordinates, Positions } from "@gridgate/results";
import { patternForm } from "./position-pattern.ts";
import { LAYER_FIRST, LAYER_LAST, readPositions } from "./positions.ts";

export interface CoordinateSettings {
  readonly pattern?: string;
  readonly dbu?: number;
}

export interface Extent {
  readonly x0: number;
  readonly y0: number;
  readonly x1: number;
  readonly y1: number;
}

const MAX_LAYER = 99;

/** The layer comes last if every name with a position ends in one, and the numbers before could not be layers. */
function usualPositions(nodes: Names): Positions {
  const first = readPositions(nodes, LAYER_FIRST);
  const sample = first.x.findIndex(Number.isFinite);
  if (sample < 0 || !LAYER_LAST.test(nameAt(nodes, sample))) return first;
  const last = readPositions(nodes, LAYER_LAST);
  const agree = first.x.every((x, node) => Number.isNaN(x) || !Number.isNaN(last.x[node]));
  return agree && last.x.some((x) => x > MAX_LAYER) ? last : first;
}

const known = new WeakMap<Names, { settings: CoordinateSettings | undefined; coordinates: Coordinates }>();

/** Positions by the settings' pattern; without one, from DSPF's own lines or else from the usual names. */
export function nodeCoordinates({ nodes, layout }: Circuit, settings?: CoordinateSettings): Coordinates {
  const cached = known.get(nodes);
  if (cached && cached.settings === settings) return cached.coordinates;
  const { pattern, dbu } = settings ?? {};
  let coordinates: Coordinates;
  if (pattern === undefined && layout?.x.some(Number.isFinite)) {
    const microns = (metres: number): number => Math.round(metres * 1e12) / 1e6;
    const layer = new Int32Array(nodes.count).fill(-1);
    coordinates = { x: layout.x.map(microns), y: layout.y.map(microns), layer, layers: [], dbu: 1 };
  } else
    coordinates = {
      ...(pattern === undefined ? usualPositions(nodes) : readPositions(nodes, patternForm(pattern))),
      dbu,
    };
  known.set(nodes, { settings, coordinates });
  return coordinates;
}

/** The rectangle around every node with a position, if any has one. */
export function extentOf({ x, y }: Coordinates): Extent | undefined {
  const extent = { x0: Infinity, y0: Infinity, x1: -Infinity, y1: -Infinity };
  for (let node = 0; node < x.length; node++) {
    if (Number.isNaN(x[node] + y[node])) continue;
    extent.x0 = Math.min(extent.x0, x[node]);
    extent.y0 = Math.min(extent.y0, y[node]);
    extent.x1 = Math.max(extent.x1, x[node]);
    extent.y1 = Math.max(extent.y1, y[node]);
  }
  return extent.x0 <= extent.x1 ? extent : undefined;
}
