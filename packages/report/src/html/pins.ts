import { nameAt } from "@gridgate/netlist";
import { type CheckDetail, type Coordinates, type HotSpot, METRICS } from "@gridgate/results";
import type { Pin } from "../page/data.ts";
import { extend } from "./sheets.ts";

/** Finds the table's `spots` on the map. One with no position gets no pin. */
export function pinsOf(
  spots: readonly HotSpot[],
  { table, subjects, hotSpot }: CheckDetail,
  { x, y }: Coordinates,
  sheetOf: Int16Array,
): Pin[] {
  const pins: (Pin | undefined)[] = spots.map(() => undefined);
  const pinAt = (index: number, row: number): Pin => {
    const [atX, atY] = [x[table.node[row]], y[table.node[row]]];
    const { metric, verdict } = spots[index];
    return { row: index, metric, verdict, sheet: sheetOf[row], x: atX, y: atY, box: [atX, atY, atX, atY] };
  };
  // Searching by value first spares a string for each node.
  for (const [index, { node, metric, lower }] of spots.entries()) {
    let row = table.lower.indexOf(lower);
    while (row >= 0 && (METRICS[table.metric[row]] !== metric || nameAt(subjects.names, table.node[row]) !== node)) {
      row = table.lower.indexOf(lower, row + 1);
    }
    if (row >= 0 && sheetOf[row] >= 0) pins[index] = pinAt(index, row);
  }
  for (let row = 0; hotSpot && row < table.count; row++) {
    const index = hotSpot[row];
    // `spots` ends with passing nodes, so the index of a hot spot that is not listed may point at one of those.
    if (index < 0 || index >= spots.length || spots[index].verdict === "pass" || sheetOf[row] < 0) continue;
    pins[index] ??= pinAt(index, row);
    extend(pins[index].box, x[table.node[row]], y[table.node[row]]);
  }
  return pins.filter((pin) => pin !== undefined);
}
