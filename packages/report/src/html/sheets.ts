import { type BracketTable, type Coordinates, METRICS, type NetSummary } from "@gridgate/results";
import type { Box, Sheet } from "../page/data.ts";
import { printable } from "../text.ts";

/** Nets and layers past these share a sheet, which bounds the number of sheets. */
const NAMED_NETS = 48;
const NAMED_LAYERS = 30;

export interface PlacedSheet extends Sheet {
  rows: number;
  readonly box: Box;
}

export interface Placement {
  readonly sheets: readonly PlacedSheet[];
  /** By row: an index into `sheets`, or -1 if the node has no position. */
  readonly sheetOf: Int16Array;
}

/** Groups a table's rows into sheets: one for each metric, net and layer. */
export function placeRows(
  table: BracketTable,
  { x, y, layer, layers }: Coordinates,
  nets: readonly NetSummary[],
): Placement {
  const listedNets = nets.map(({ name }) => name);
  const netNames = labels("islands", listedNets, NAMED_NETS, "other nets");
  const layerNames = labels("no layer", layers, NAMED_LAYERS, "other layers");
  const known = new Int16Array(METRICS.length * (NAMED_NETS + 2) * (NAMED_LAYERS + 2)).fill(-1);
  const sheets: PlacedSheet[] = [];
  const sheetOf = new Int16Array(table.count).fill(-1);
  for (let row = 0; row < table.count; row++) {
    const node = table.node[row];
    const atX = x[node];
    const atY = y[node];
    // The page holds positions in single precision.
    if (!(Math.abs(atX) + Math.abs(atY) < 1e30)) continue;
    const onNet = Math.min(table.net[row], NAMED_NETS) + 1;
    const onLayer = Math.min(layer[node], NAMED_LAYERS) + 1;
    const key = (table.metric[row] * (NAMED_NETS + 2) + onNet) * (NAMED_LAYERS + 2) + onLayer;
    if (known[key] < 0) {
      const names = { metric: METRICS[table.metric[row]], net: netNames[onNet], layer: layerNames[onLayer] };
      known[key] = sheets.push({ ...names, rows: 0, box: [atX, atY, atX, atY] }) - 1;
    }
    const sheet = sheets[known[key]];
    sheetOf[row] = known[key];
    sheet.rows++;
    extend(sheet.box, atX, atY);
  }
  return { sheets, sheetOf };
}

export function extend(box: Box, x: number, y: number): void {
  if (x < box[0]) box[0] = x;
  if (y < box[1]) box[1] = y;
  if (x > box[2]) box[2] = x;
  if (y > box[3]) box[3] = y;
}

function labels(none: string, names: readonly string[], most: number, others: string): string[] {
  return [none, ...names.slice(0, most).map((name) => printable(name, 80)), others];
}
