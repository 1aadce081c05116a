import { isVoltage, type Metric } from "@gridgate/results";
import { type Box, type MapData, type Marks, PASS, type Sheet, VERDICTS } from "./data.ts";
import { type Shading, shadingOf, type View } from "./shading.ts";

/** An empty `net` or `layer` stands for all. */
export interface Choice {
  readonly metric: string;
  readonly net: string;
  readonly layer: string;
  readonly view: View;
}

/** The marks of one choice, ready to draw. */
export interface Scene {
  readonly choice: Choice;
  readonly shading: Shading;
  /** Marks, mildest first. */
  readonly order: Uint32Array;
  /** By place in `order`: RGBA as a canvas holds it, and whether it is hatched. */
  readonly pixel: Uint32Array;
  readonly hatched: Uint8Array;
}

/** The size of a sheet's marks, in the netlist's units. */
export interface Tile {
  readonly width: number;
  readonly height: number;
  readonly binned: boolean;
}

/** Tiles this much wider than their share of the area cover a chequerboard. */
const OVERLAP = 1.45;

export function includes({ metric, net, layer }: Choice, sheet: Sheet): boolean {
  return sheet.metric === metric && (net === "" || sheet.net === net) && (layer === "" || sheet.layer === layer);
}

export function sceneOf({ count, sheets }: MapData, marks: Marks, choice: Choice): Scene {
  const chosen = sheets.map((sheet) => includes(choice, sheet));
  const order = Uint32Array.from({ length: count }, (_, mark) => mark).filter((mark) => chosen[marks.sheet[mark]]);
  const shading = shadingOf(choice.view, marks, order, isVoltage(choice.metric as Metric));
  const severity = new Float64Array(count);
  for (const mark of order) severity[mark] = shading.severity(mark);
  order.sort((a, b) => severity[a] - severity[b]);
  const pixel = order.map((mark) => {
    const [red, green, blue] = shading.color(mark);
    return 0xff000000 | (blue << 16) | (green << 8) | red;
  });
  return { choice, shading, order, pixel, hatched: Uint8Array.from(order, (mark) => Number(shading.isLoose(mark))) };
}

/** The sheet of the first pin with the worst verdict, or of a mark that has it. */
export function leadingSheet({ pins, sheets }: MapData, { verdict, sheet }: Marks): Sheet {
  const worst = verdict.reduce((most, code) => Math.max(most, code), PASS);
  return sheets[pins.find((pin) => pin.verdict === VERDICTS[worst])?.sheet ?? sheet[verdict.indexOf(worst)]];
}

/** The rectangle around all marks. */
export function boundsOf({ x, y, sheet }: Marks, tiles: readonly Tile[]): Box {
  const box: Box = [Infinity, Infinity, -Infinity, -Infinity];
  for (let mark = 0; mark < x.length; mark++) {
    const { width, height } = tiles[sheet[mark]];
    box[0] = Math.min(box[0], x[mark] - width / 2);
    box[1] = Math.min(box[1], y[mark] - height / 2);
    box[2] = Math.max(box[2], x[mark] + width / 2);
    box[3] = Math.max(box[3], y[mark] + height / 2);
  }
  return box;
}

/** A binned sheet's tiles are its bins. Others' are sized so that evenly spread nodes about cover their area. */
export function tilesOf({ sheets }: MapData, { x, y, sheet }: Marks): Tile[] {
  const members = sheets.map((): number[] => []);
  for (let mark = 0; mark < x.length; mark++) members[sheet[mark]].push(mark);
  const [wholeX, wholeY] = [spread([...x]), spread([...y])];
  const span = Math.max(wholeX.span, wholeY.span);
  const fallback = Math.min(wholeX.pitch || Infinity, wholeY.pitch || Infinity, span || 1);
  return sheets.map(({ bin }, index) => {
    if (bin)
      return { width: bin.width || bin.height || fallback, height: bin.height || bin.width || fallback, binned: true };
    const [across, down] = [x, y].map((axis) => spread(members[index].map((mark) => axis[mark])));
    const [width, height] = [across.pitch || down.pitch || fallback, down.pitch || across.pitch || fallback];
    const room = ((across.span + width) * (down.span + height)) / members[index].length;
    // Off a lattice the pitches say little, and a few scattered nodes must not blanket the others.
    const side = Math.min(OVERLAP * Math.sqrt(room), span / 30) || fallback;
    const isLattice = width * height > 0.9 * room && members[index].length > 3;
    return isLattice ? { width, height, binned: false } : { width: side, height: side, binned: false };
  });
}

/** The range of some positions, and the median gap between distinct ones. */
function spread(positions: readonly number[]): { span: number; pitch: number } {
  const distinct = Float64Array.from(new Set(positions)).sort();
  const gaps = distinct.slice(1).map((position, index) => position - distinct[index]);
  return { span: distinct[distinct.length - 1] - distinct[0], pitch: gaps.sort()[(gaps.length - 1) >> 1] ?? 0 };
}
