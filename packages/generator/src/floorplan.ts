import { type Die, dieFor, PAD_PITCH, padCount } from "./die.ts";
import type { GridOptions } from "./options.ts";
import { type Random, seededRandom } from "./random.ts";

/** A rectangle of sites, `x0 <= x < x1` and `y0 <= y < y1`, whose loads share a budget and a clock. */
export interface Block {
  readonly name: string;
  readonly x0: number;
  readonly x1: number;
  readonly y0: number;
  readonly y1: number;
  /** The mean peak current of its loads. */
  readonly amps: number;
  /** How much of its loads' summed peaks it may draw at once. */
  readonly budgetPercent: number;
  /** When its clock edge arrives, in picoseconds. */
  readonly skew: number;
}

export interface Floorplan extends Die {
  readonly blocks: readonly Block[];
}

const LOAD_AMPS = 2.4e-3;
const SITES_PER_BLOCK_SIDE = 12;
const MAX_BLOCKS_PER_SIDE = 8;

export function floorplan({ nodes, seed }: GridOptions): Floorplan {
  const random = seededRandom(seed);
  const die = dieFor(nodes);
  // A small die has more or fewer sites to a pad than a large one. Its loads make up for that, to keep the noise alike.
  const amps = (LOAD_AMPS * padCount(die) * PAD_PITCH ** 2) / (die.width * die.height);
  const blocks = spans(die.width, random).flatMap(([x0, x1], column) =>
    spans(die.height, random).map(([y0, y1], row) => ({
      name: `B${column}x${row}`,
      x0,
      x1,
      y0,
      y1,
      amps: amps * random(0.4, 1.4),
      budgetPercent: Math.round(random(40, 70)),
      skew: 10 * Math.floor(random(0, 50)),
    })),
  );
  return { ...die, blocks };
}

/** Cuts an axis into uneven spans of at least two sites. */
function spans(length: number, random: Random): [number, number][] {
  const count = Math.min(MAX_BLOCKS_PER_SIDE, Math.max(2, Math.round(length / SITES_PER_BLOCK_SIDE)));
  const inner = Array.from({ length: count - 1 }, (_, i) => Math.round(((i + random(0.8, 1.2)) * length) / count));
  const cuts = [0, ...inner, length];
  return cuts.slice(1).map((end, i) => [cuts[i], end]);
}
