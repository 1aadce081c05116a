import type { Loads } from "./loads.ts";
import { bandOf, isLaid, type Layout, type Levels } from "./tracks.ts";

/** One grid as resistors. Its arrays are longer than its counts, and the next grid of the same mesher reuses them. */
export interface Mesh {
  nodes: number;
  readonly layer: Uint8Array;
  readonly x: Int32Array;
  readonly y: Int32Array;
  /** By node: the choice of its layer and tile. */
  readonly choice: Int32Array;
  resistors: number;
  readonly from: Int32Array;
  readonly to: Int32Array;
  readonly ohms: Float64Array;
  /** The node of each pad. */
  pads: number[];
  /** The node of each site that has a load. */
  readonly siteNode: Int32Array;
}

export type Mesher = (levels: Levels) => Mesh;

/** A place along each track of a layer where a node may be needed: for a site, or for a track below or above. */
interface Stop {
  readonly at: number;
  readonly span: number;
  site: number;
  below: number;
  above: number;
}

const NONE = -1;

/** Builds grids with a node only at a via, a load or a pad. The search and the netlist both take theirs from here. */
export function mesherOf(layout: Layout, loads: Loads): Mesher {
  const { plan, tracks } = layout;
  const stops = tracks.map((_, index) => stopsOf(layout, loads, index));
  const most = tracks.reduce((sum, { position }, index) => sum + position.length * stops[index].length, 0);
  const mesh: Mesh = {
    nodes: 0,
    layer: new Uint8Array(most),
    x: new Int32Array(most),
    y: new Int32Array(most),
    choice: new Int32Array(most),
    resistors: 0,
    from: new Int32Array(2 * most),
    to: new Int32Array(2 * most),
    ohms: new Float64Array(2 * most),
    pads: [],
    siteNode: new Int32Array(loads.tile.length),
  };
  /** By layer, and by `track above * tracks + track`: the node under each via. */
  const landings = tracks
    .slice(1)
    .map(({ position }, below) => new Int32Array(position.length * tracks[below].position.length));
  const join = (from: number, to: number, ohms: number): void => {
    mesh.from[mesh.resistors] = from;
    mesh.to[mesh.resistors] = to;
    mesh.ohms[mesh.resistors++] = ohms;
  };

  const layTrack = (index: number, track: number, levels: Levels): void => {
    const [below, own, above] = [tracks[index - 1], tracks[index], tracks[index + 1]];
    const { layer, axis, position, spans } = own;
    const band = bandOf(plan, 1 - axis, position[track]);
    const [along, across] = axis === 0 ? [mesh.x, mesh.y] : [mesh.y, mesh.x];
    let previous = NONE;
    for (const stop of stops[index]) {
      const stripe = track * spans + stop.span;
      // Every tile has a stop, so no gap in the track goes unseen.
      if (!isLaid(own, stripe, levels)) {
        previous = NONE;
        continue;
      }
      const site = track * loads.along.length + stop.site;
      const crossing = stop.below === NONE ? NONE : track * below.position.length + stop.below;
      const hasLoad = stop.site !== NONE && loads.tile[site] !== NONE;
      const hasViaDown = stop.below !== NONE && isLaid(below, stop.below * below.spans + band, levels);
      const hasViaUp = stop.above !== NONE && isLaid(above, stop.above * above.spans + band, levels);
      const pads = above ? 0 : (layout.pads.get(crossing) ?? 0);
      if (!hasLoad && !hasViaDown && !hasViaUp && pads === 0) continue;

      const node = mesh.nodes++;
      mesh.layer[node] = index;
      mesh.choice[node] = own.choice[stripe];
      along[node] = stop.at;
      across[node] = position[track];
      if (previous !== NONE) join(previous, node, (layer.sheet * (stop.at - along[previous])) / layer.width);
      if (hasLoad) mesh.siteNode[site] = node;
      if (hasViaDown) join(landings[index - 1][crossing], node, layer.via as number);
      if (hasViaUp) landings[index][stop.above * position.length + track] = node;
      for (let pad = 0; pad < pads; pad++) mesh.pads.push(node);
      previous = node;
    }
  };

  return (levels) => {
    Object.assign(mesh, { nodes: 0, resistors: 0, pads: [] });
    for (const [index, { position }] of tracks.entries()) {
      for (let track = 0; track < position.length; track++) layTrack(index, track, levels);
    }
    return mesh;
  };
}

function stopsOf({ plan, tracks }: Layout, loads: Loads, index: number): Stop[] {
  const stops = new Map<number, Stop>();
  const mark = (kind: "site" | "below" | "above", positions: Int32Array | undefined): void =>
    positions?.forEach((at, item) => {
      const span = bandOf(plan, tracks[index].axis, at);
      const stop = stops.get(at) ?? { at, span, site: NONE, below: NONE, above: NONE };
      stop[kind] = item;
      stops.set(at, stop);
    });
  if (index === 0) mark("site", loads.along);
  mark("below", tracks[index - 1]?.position);
  mark("above", tracks[index + 1]?.position);
  return [...stops.values()].sort((a, b) => a.at - b.at);
}
