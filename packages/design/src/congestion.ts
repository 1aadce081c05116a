import { type Format, type Row, readTable, refuseRow } from "@gridgate/inputs";
import { InputError, quoted, readText } from "@gridgate/netlist";
import { type FloorplanSettings, microns } from "./schema.ts";

/** A rectangle where metal costs more, because signals need the tracks. */
export interface Congested {
  /** `[x0, y0, x1, y1]`, in nanometres. */
  readonly box: readonly number[];
  /** Absent for all layers. */
  readonly layer?: number;
  /** What a unit of metal costs here beyond the usual 1. */
  readonly surcharge: number;
}

const CORNERS = ["x0", "y0", "x1", "y1"] as const;
type Key = (typeof CORNERS)[number] | "usage" | "layer";

const MICRONS = { unit: "m", power: -6 } as const;
const FORMAT: Format<Key> = {
  columns: { x0: MICRONS, y0: MICRONS, x1: MICRONS, y1: MICRONS, usage: {}, layer: {} },
  isComplete: (has) => CORNERS.every(has) && has("usage"),
  hint: "The columns are x0, y0, x1 and y1 in microns, usage, and optionally layer.",
  maxRows: 1_000_000,
};

/** Past this usage the price stops rising, so that a full region is costly but not forbidden. */
const FULL = 0.95;
/** Routers report overflow as a usage above 1. Anything above this is a percentage without its sign. */
const MAX_USAGE = 2;

/** Reads a congestion map. Where signals use a share u of the tracks, metal costs 1 / (1 - u) times as much. */
export function readCongestion(path: string, { die, layers }: FloorplanSettings): Congested[] {
  const { text, file } = readText(path);
  const names = layers.map(({ name }) => name.toLowerCase());
  const regions: Congested[] = [];
  const notes = readTable({ text, path: file.path, index: 0 }, FORMAT, (row) => {
    const box = CORNERS.map((key) => Math.round(1000 * row.number(key)));
    if (box[0] >= box[2] || box[1] >= box[3]) {
      refuseRow("bad-value", "The rectangle has no area.", "x0 must be less than x1, and y0 less than y1.");
    }
    if (box[0] >= die[0] || box[1] >= die[1] || box[2] <= 0 || box[3] <= 0) {
      refuseRow("outside-die", "The rectangle is off the die.", `The die is ${die.map(microns).join(" by ")} microns.`);
    }
    const name = row.text("layer");
    const layer = name === "" ? undefined : names.indexOf(name.toLowerCase());
    if (layer === -1) {
      const hint = `Remove the row, or name one of ${layers.map((each) => each.name).join(", ")}.`;
      refuseRow("no-match", `The floorplan has no layer ${quoted(name)}.`, hint);
    }
    regions.push({ box, layer, surcharge: 1 / (1 - Math.min(FULL, usageOf(row))) - 1 });
  });
  // A misspelt "layer" would otherwise spread each row over every layer.
  if (notes.length > 0 && regions.every(({ layer }) => layer === undefined)) {
    const hint = 'No row names a layer. If one of these columns does, title it "layer"; if not, remove them.';
    throw new InputError({ ...notes[0], code: "bad-header", hint });
  }
  return regions;
}

function usageOf(row: Row<Key>): number {
  const cell = row.text("usage");
  const percent = /^\+?(\d+(?:[.,]\d+)?)\s*%$/.exec(cell);
  const hint = "Give the share of the tracks that signals need, as 0.8 or 80%.";
  if (!percent && /[^\d.,e+-]/i.test(cell)) refuseRow("bad-value", `The usage ${quoted(cell)} is no share.`, hint);
  const usage = percent ? Number(percent[1].replace(",", ".")) / 100 : row.number("usage");
  if (usage < 0 || usage > MAX_USAGE) {
    refuseRow("bad-value", `The usage ${quoted(cell)} is not between 0 and ${MAX_USAGE}.`, hint);
  }
  return usage;
}
