import { type Amount, choice, listOf, MAPPING, parseAmount, quantity, scalar, text } from "@gridgate/inputs";
import * as z from "zod/mini";

const MAX_NANOMETRES = 1e9;
const MAX_TILES_PER_SIDE = 32;

/** A length with a unit, or a bare number of microns. Whole nanometres keep tracks and node names exact. */
function length(least: number, expected: string): z.ZodMiniType<number, string | number> {
  return scalar(expected, (input) => {
    const bare = parseAmount(input, undefined);
    const amount = bare ?? parseAmount(input, "m");
    if (!amount || amount.relative) return undefined;
    const nanometres = Math.round(amount.value * (bare ? 1e3 : 1e9));
    return nanometres >= least && nanometres <= MAX_NANOMETRES ? nanometres : undefined;
  });
}

const ohms = quantity("ohm", "a resistance from 1e-6 to 1e6 ohms, such as 0.05 or 50mohm", ({ value, relative }) =>
  !relative && value >= 1e-6 && value <= 1e6 ? value : undefined,
);

const absolute = ({ value, relative }: Amount): number | undefined =>
  !relative && value >= 1e-9 && value <= 1e4 ? value : undefined;
const aboveZero = (amount: Amount): Amount | undefined => (amount.value > 0 ? amount : undefined);

const budget = z.optional(quantity("A", "a current above zero such as 120mA, or a percentage such as 60%", aboveZero));

const LAYER_NAME = "a letter and then up to 15 letters or digits, as it becomes part of node names";
const PITCH = "a number of microns, or a list of up to 8 of them";
const pitch = length(10, PITCH);
const layer = z.strictObject(
  {
    name: z.string(LAYER_NAME).check(z.regex(/^[a-z][a-z0-9]{0,15}$/i, LAYER_NAME)),
    direction: choice(["horizontal", "vertical"]),
    width: length(1, "a number of microns, such as 1.6"),
    pitch: z.pipe(
      z.union([pitch, z.array(pitch).check(z.minLength(1, PITCH), z.maxLength(8, PITCH))], PITCH),
      z.transform((written) => [...new Set([written].flat())].sort((a, b) => a - b)),
    ),
    sheet: ohms,
    via: z.optional(ohms),
  },
  MAPPING,
);

const BOX = "four numbers of microns, [x0, y0, x1, y1], none negative";
const corner = length(0, BOX);
const block = z.strictObject(
  {
    name: text("a name"),
    box: z.tuple([corner, corner, corner, corner], BOX),
    peak: quantity("A", "a current from 1nA to 10kA, such as 200mA", absolute),
    max: budget,
  },
  MAPPING,
);

const POINT = "two numbers of microns, [x, y], neither negative";
const pads = z.strictObject(
  { resistance: ohms, at: listOf(z.tuple([length(0, POINT), length(0, POINT)], POINT), "position") },
  "a mapping with resistance and at",
);

const DIE = "two numbers of microns, [width, height]";
const TILES = `two whole numbers from 1 to ${MAX_TILES_PER_SIDE}, [columns, rows]`;
const tileCount = z.int(TILES).check(z.refine((count) => count >= 1 && count <= MAX_TILES_PER_SIDE, TILES));
const LAYERS = "a list of 2 to 16 layers, from the rails up";

export const floorplanSchema = z.strictObject(
  {
    version: z.literal(1, "1, the only version that this gridgate reads"),
    die: z.tuple([length(10, DIE), length(10, DIE)], DIE),
    tiles: z.tuple([tileCount, tileCount], TILES),
    supply: quantity("V", "a voltage above zero, such as 0.9V", absolute),
    limits: z.strictObject(
      { drop: quantity("V", "a voltage above zero such as 40mV, or a percentage such as 5%", aboveZero) },
      "a mapping such as { drop: 5% }",
    ),
    layers: z.array(layer, LAYERS).check(z.minLength(2, LAYERS), z.maxLength(16, LAYERS)),
    pads,
    blocks: listOf(block, "block"),
    max: budget,
    congestion: z.optional(text("the path of a CSV file")),
  },
  "a mapping with version, die, tiles, supply, limits, layers, pads and blocks",
);

/** Lengths are whole nanometres, and a layer's pitches ascend. */
export type FloorplanSettings = z.output<typeof floorplanSchema>;
export type Layer = z.output<typeof layer>;

/** The axis that a layer's stripes run along: 0 for x, 1 for y. */
export function axisOf({ direction }: Layer): 0 | 1 {
  return direction === "horizontal" ? 0 : 1;
}

export function microns(nanometres: number): number {
  return Math.round(nanometres) / 1000;
}
