import type { Circuit } from "@gridgate/netlist";
import type { Coordinates } from "@gridgate/results";

/**
 * The top one of the layers of `nodes`, if it can be told: the highest number where the names differ only in that,
 * and otherwise the one that is the most vias away from the bottom.
 */
export function topLayer(circuit: Circuit, coordinates: Coordinates, nodes: Int32Array): number | undefined {
  const { layer, layers } = coordinates;
  const sizes = new Map<number, number>();
  for (const node of nodes) sizes.set(layer[node], (sizes.get(layer[node]) ?? 0) + 1);
  const present = [...sizes.keys()];
  const stems = new Set(present.map((index) => layers[index].toLowerCase().replace(/\d+$/, "#")));
  if (stems.size === 1) return largest(present, (index) => Number(/\d+$/.exec(layers[index])?.[0]));

  const { count, a, b } = circuit.currentSources;
  const loads = new Map<number, number>();
  for (let load = 0; load < count; load++) {
    const index = layer[a[load] || b[load]];
    if (sizes.has(index)) loads.set(index, (loads.get(index) ?? 0) + 1);
  }
  const weights = loads.size > 0 ? loads : sizes;
  const bottom = largest(present, (index) => weights.get(index) ?? 0);
  const heights = viaDistances(circuit, layer, bottom);
  const top = largest(present, (index) => heights.get(index) ?? -1);
  const isAlone = present.every((index) => index === top || (heights.get(index) ?? Infinity) < (heights.get(top) ?? 0));
  return isAlone ? top : undefined;
}

function largest(items: readonly number[], measure: (item: number) => number): number {
  return items.reduce((best, item) => (measure(item) > measure(best) ? item : best));
}

function viaDistances({ resistors, voltageSources }: Circuit, layer: Int32Array, from: number): Map<number, number> {
  const neighbours = new Map<number, Set<number>>();
  const link = (near: number, far: number): void => {
    neighbours.set(near, (neighbours.get(near) ?? new Set<number>()).add(far));
  };
  for (const { count, a, b } of [resistors, voltageSources]) {
    for (let index = 0; index < count; index++) {
      const [first, second] = [layer[a[index]], layer[b[index]]];
      if (first === second || first < 0 || second < 0) continue;
      link(first, second);
      link(second, first);
    }
  }
  const distances = new Map([[from, 0]]);
  for (const [near, distance] of distances) {
    for (const far of neighbours.get(near) ?? []) if (!distances.has(far)) distances.set(far, distance + 1);
  }
  return distances;
}
