import type { Floorplan } from "./floorplan.ts";
import { axisOf, type Layer } from "./schema.ts";

/**
 * A grid, as a level for each choice. A choice is one layer in one tile, numbered `layer * tiles + tile` with tiles
 * counted along x first. A level is an index into the layer's pitches, and level 0 is the smallest pitch.
 */
export type Levels = Uint8Array;

/** Where one layer's stripes may lie. A stripe is one track's length in one tile. */
export interface Tracks {
  readonly layer: Layer;
  readonly axis: 0 | 1;
  /** Each track's position across the layer, a smallest pitch from the next. */
  readonly position: Int32Array;
  /** A track belongs to a level if its index and this one are a whole number of that level's pitches apart. */
  readonly anchor: number;
  /** The number of stripes along a track. */
  readonly spans: number;
  /** By stripe, `track * spans + span`: its choice, and the last level at which it is laid. */
  readonly choice: Int32Array;
  readonly lastLevel: Uint8Array;
}

export interface Layout {
  readonly plan: Floorplan;
  readonly tiles: number;
  readonly tracks: readonly Tracks[];
  /** The number of pads at each crossing of the top two layers, `top track * tracks below + track below`. */
  readonly pads: ReadonlyMap<number, number>;
}

/**
 * All that the floorplan's grids have in common. Each pitch uses some of the tracks of the one before, so stripes run on
 * from tile to tile, and those of the largest pitches make a mesh that reaches every tile. A pad stays at its nearest
 * crossing of tracks in every grid, and the stripe under it is always laid.
 */
export function layOut(plan: Floorplan): Layout {
  const tracks = plan.layers.map((_, index) => tracksOf(plan, index));
  const [below, top] = tracks.slice(-2);
  const pads = new Map<number, number>();
  for (const pad of plan.pads.at) {
    const [track, crossed] = [top, below].map(({ axis, layer, position }) =>
      Math.min(position.length - 1, Math.floor(pad[1 - axis] / layer.pitch[0])),
    );
    const crossing = track * below.position.length + crossed;
    pads.set(crossing, (pads.get(crossing) ?? 0) + 1);
    top.lastLevel[track * top.spans + bandOf(plan, top.axis, below.position[crossed])] = top.layer.pitch.length - 1;
  }
  return { plan, tiles: plan.tiles[0] * plan.tiles[1], tracks, pads };
}

/** The column (axis 0) or row (axis 1) of tiles that holds a position. */
export function bandOf({ die, tiles }: Floorplan, axis: number, position: number): number {
  return Math.min(tiles[axis] - 1, Math.floor((position * tiles[axis]) / die[axis]));
}

export function tileOf(plan: Floorplan, x: number, y: number): number {
  return bandOf(plan, 1, y) * plan.tiles[0] + bandOf(plan, 0, x);
}

export function isLaid({ choice, lastLevel }: Tracks, stripe: number, levels: Levels): boolean {
  return levels[choice[stripe]] <= lastLevel[stripe];
}

function tracksOf(plan: Floorplan, index: number): Tracks {
  const layer = plan.layers[index];
  const axis = axisOf(layer);
  const [step] = layer.pitch;
  const first = Math.floor(step / 2);
  const count = Math.ceil((plan.die[1 - axis] - first) / step);
  const position = Int32Array.from({ length: count }, (_, track) => first + track * step);
  const strides = layer.pitch.map((pitch) => pitch / step);
  const anchor = anchorOf(strides);
  const [columns, rows] = plan.tiles;
  const spans = plan.tiles[axis];
  const choice = new Int32Array(count * spans);
  const lastLevel = new Uint8Array(count * spans);
  for (let track = 0; track < count; track++) {
    const band = bandOf(plan, 1 - axis, position[track]);
    const last = strides.findLastIndex((stride) => (track - anchor) % stride === 0);
    for (let span = 0; span < spans; span++) {
      choice[track * spans + span] =
        index * columns * rows + (axis === 0 ? band * columns + span : span * columns + band);
      lastLevel[track * spans + span] = last;
    }
  }
  return { layer, axis, position, anchor, spans, choice, lastLevel };
}

/** The track that brings every pitch's first stripe nearest to half a pitch from the die's edge. */
function anchorOf(strides: readonly number[]): number {
  let anchor = 0;
  for (let level = 1; level < strides.length; level++) {
    const [finer, middle] = [strides[level - 1], (strides[level] - 1) / 2];
    anchor += finer * Math.max(0, Math.round((middle - anchor) / finer));
  }
  return anchor;
}
