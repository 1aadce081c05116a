import { quoted } from "@gridgate/netlist";
import { valueAt } from "../graph.ts";
import type { Arc } from "../liberty/cell.ts";
import type { Corners } from "../liberty/corners.ts";
import type { Table } from "../liberty/table.ts";
import { refuse } from "../source.ts";
import type { Point } from "./path.ts";

/** A cell on a reported path. */
export interface Stage {
  readonly output: Point;
  /** The point before it: the cell's own input if the report lists those, or else its driver's output. */
  readonly before: Point;
}

/** What the library's tables give for a stage at the unloaded voltage. */
export interface Fit {
  readonly arc: Arc;
  readonly load: number;
  readonly delay: number;
  readonly ramp: number;
}

export function stagesOf(points: readonly Point[], corners: Corners): Stage[] {
  return points.flatMap((output, index) => {
    if (output.instance === "") return [];
    const pin = corners.cell(output.cell, output).pins.get(output.pin.replace(/\[\d+\]$/, ""));
    if (!pin) {
      const message = `${quoted(output.cell)} has no pin ${quoted(output.pin)}.`;
      refuse(output, "bad-report", message, "Use the libraries that the report was made with.");
    }
    return index > 0 && pin.direction !== "input" ? [{ output, before: points[index - 1] }] : [];
  });
}

export function valueWith(
  { volts }: Corners,
  tables: readonly Table[],
  ramp: number,
  load: number,
  swing: number,
): number {
  return valueAt({ volts, load: new Float64Array(volts.length).fill(load) }, 0, tables, ramp, swing);
}

/**
 * Of the arcs that match the report's pins and edges, the one nearest to its delay. If the report gives no load, each
 * arc takes the load that explains the delay, and the arc that slows most at a lower voltage is chosen.
 */
export function fitStage({ output, before }: Stage, ramp: number, swing: number, corners: Corners): Fit {
  const seconds = output.time - before.time;
  const arcs = corners
    .cell(output.cell, output)
    .arcs.filter(({ kind, to, toEdge }) => kind !== "setup" && to === output.pin && toEdge === (output.edge ?? toEdge))
    .filter(({ from }) => before.instance !== output.instance || from === before.pin)
    .filter(({ fromEdge }) => fromEdge === (before.edge ?? fromEdge));
  if (arcs.length === 0) {
    const message = `The libraries have no arc for this edge through ${quoted(`${output.instance}/${output.pin}`)}.`;
    const hint = "Use the libraries that the report was made with. Preset, clear and bus pins are not supported.";
    refuse(output, "unsupported-cell", message, hint);
  }
  const fits = arcs.map((arc) => {
    const delayAt = (load: number, volts = swing): number => valueWith(corners, arc.delay, ramp, load, volts);
    const load = output.load ?? loadFor(delayAt, seconds, 2 * (arc.delay[0].y.at(-1) as number));
    const delay = delayAt(load);
    const score = output.load === undefined ? delayAt(load, 0.99 * swing) - delay : -Math.abs(delay - seconds);
    return { arc, load, delay, ramp: valueWith(corners, arc.slew, ramp, load, swing), score };
  });
  return fits.reduce((best, fit) => (fit.score > best.score ? fit : best));
}

function loadFor(delayAt: (load: number) => number, seconds: number, most: number): number {
  let [low, high] = [0, most];
  for (let round = 0; round < 24; round++) {
    const middle = (low + high) / 2;
    if (delayAt(middle) < seconds) low = middle;
    else high = middle;
  }
  return high;
}
