/** A metal layer. Lengths are in sites, the spacing of the lowest layer's nodes. */
export interface Layer {
  readonly horizontal: boolean;
  /** The spacing of its nodes: along a stripe one way, from stripe to stripe the other. */
  readonly pitchX: number;
  readonly pitchY: number;
  readonly ohmsPerSite: number;
  /** Of each via to the layer below. */
  readonly viaOhms: number;
}

/** From the cell rails up. Each layer's nodes lie over nodes of the layer below, so every node has a via down. */
export const LAYERS: readonly Layer[] = [
  { horizontal: true, pitchX: 1, pitchY: 1, ohmsPerSite: 1.2, viaOhms: 0 },
  { horizontal: false, pitchX: 2, pitchY: 1, ohmsPerSite: 0.5, viaOhms: 0.4 },
  { horizontal: true, pitchX: 2, pitchY: 4, ohmsPerSite: 0.1, viaOhms: 0.1 },
  { horizontal: false, pitchX: 8, pitchY: 4, ohmsPerSite: 0.02, viaOhms: 0.02 },
];

export const PAD_PITCH = 8;

/** The die's size in sites. */
export interface Die {
  readonly width: number;
  readonly height: number;
}

/** The sites of an axis that lie `pitch` apart and line up with its pads, which are centred on it. */
export function tracks(length: number, pitch: number): number[] {
  const pads = Math.max(1, Math.round(length / PAD_PITCH));
  const firstPad = Math.floor((length - 1 - (pads - 1) * PAD_PITCH) / 2);
  const sites: number[] = [];
  for (let site = firstPad % pitch; site < length; site += pitch) sites.push(site);
  return sites;
}

/** Of one net. */
export function padCount({ width, height }: Die): number {
  return tracks(width, PAD_PITCH).length * tracks(height, PAD_PITCH).length;
}

/** Of both nets, with the two package nodes behind each pad. */
export function nodeCount(die: Die): number {
  const onLayer = (layer: Layer): number =>
    tracks(die.width, layer.pitchX).length * tracks(die.height, layer.pitchY).length;
  return 2 * LAYERS.reduce((sum, layer) => sum + onLayer(layer), 2 * padCount(die));
}

/** The nearly square die whose node count is closest to `nodes`. */
export function dieFor(nodes: number): Die {
  const nodesPerSite = 2 * LAYERS.reduce((sum, layer) => sum + 1 / (layer.pitchX * layer.pitchY), 0);
  const side = Math.round(Math.sqrt(nodes / nodesPerSite));
  const sides = [-2, -1, 0, 1, 2].map((change) => Math.max(4, side + change));
  const miss = (die: Die): number => Math.abs(nodeCount(die) - nodes);
  return sides
    .flatMap((width) => sides.map((height) => ({ width, height })))
    .reduce((best, die) => (miss(die) < miss(best) ? die : best));
}
