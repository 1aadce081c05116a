import { type Costs, total } from "./costs.ts";
import type { Layout, Levels } from "./tracks.ts";

/** Every grid with one pitch for each layer, cheapest first. */
export function uniformGrids({ plan, tiles }: Layout, { price }: Costs): Levels[] {
  const combinations = plan.layers.reduce<number[][]>(
    (below, { pitch }) => below.flatMap((levels) => pitch.map((_, level) => [...levels, level])),
    [[]],
  );
  return combinations
    .map((byLayer) => Uint8Array.from(price, (_, choice) => byLayer[Math.floor(choice / tiles)]))
    .sort((a, b) => total(price, a) - total(price, b));
}
