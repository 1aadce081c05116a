import { type Graph, valueAt } from "./graph.ts";
import type { Table } from "./liberty/table.ts";
import { longestSums, type Mismatch, type Rails, swingOf, tableDelay } from "./sta.ts";

/** Proved limits on every vertex's rails. */
export interface Ranges {
  readonly low: Rails;
  readonly high: Rails;
}

/** For each arc, a plane that its delay never exceeds while the rails are within their ranges. */
export interface Envelope {
  readonly base: Float64Array;
  /** At `4 * arc`, in seconds per volt: the cell's drop and bounce, then the driver's. */
  readonly slopes: Float64Array;
  /** The plane at its highest within the ranges, and a value that the delay never falls below. */
  readonly most: Float64Array;
  readonly least: Float64Array;
  /** By vertex. */
  readonly slowestRamp: Float64Array;
}

/**
 * Bounds each arc's delay by a plane in its rails. A table is bilinear in the input's ramp and the cell's loss of swing
 * between breakpoints, so a plane that clears it at the breakpoints clears it everywhere. In the same way each ramp gets
 * a range, and a line above it in its own cell's loss. That line replaces the ramp in the next arc's plane, whose slope
 * in the ramp is kept from being negative. So a slow edge is attributed to the rails of the cell that made it.
 */
export function boundArcs(graph: Graph, { low, high }: Ranges, mismatch: Mismatch): Envelope {
  const { first, driver, tables, rampOffset } = graph;
  const arcs = driver.length;
  const [base, most, least] = [0, 1, 2].map(() => new Float64Array(arcs));
  const slopes = new Float64Array(4 * arcs);
  const [fastest, slowest, rampBase] = [0, 1, 2].map(() => graph.startRamp.slice());
  const rampSlope = new Float64Array(fastest.length);

  for (let vertex = 0; vertex < fastest.length; vertex++) {
    const swing = swingOf(graph, vertex);
    const lossLow = low.drop[vertex] + low.bounce[vertex];
    const lossHigh = high.drop[vertex] + high.bounce[vertex];
    const losses = [lossLow, lossHigh];
    for (const volts of graph.volts)
      if (swing - volts > lossLow && swing - volts < lossHigh) losses.push(swing - volts);
    // The slowest ramp of any arc at each of the losses.
    const ceiling = losses.map(() => graph.startRamp[vertex]);

    for (let arc = first[vertex]; arc < first[vertex + 1]; arc++) {
      const source = driver[arc];
      const [rampLow, rampHigh] = [fastest[source], slowest[source]];
      let floor = Infinity;
      for (const ramp of breakpoints(tables[arc]?.slew, rampLow, rampHigh)) {
        for (let index = 0; index < losses.length; index++) {
          const output = valueAt(graph, vertex, tables[arc]?.slew, ramp, swing - losses[index]) + rampOffset[arc];
          ceiling[index] = Math.max(ceiling[index], output);
          floor = Math.min(floor, output);
        }
      }
      fastest[vertex] = Math.max(fastest[vertex], floor);

      const delay = (ramp: number, loss: number): number => tableDelay(graph, arc, ramp, swing - loss);
      const [rampMiddle, lossMiddle] = [(rampLow + rampHigh) / 2, (lossLow + lossHigh) / 2];
      const perLoss = chord(delay(rampMiddle, lossLow), delay(rampMiddle, lossHigh), lossHigh - lossLow, FLAT_VOLTS);
      const perRamp = Math.max(
        0,
        chord(delay(rampLow, lossMiddle), delay(rampHigh, lossMiddle), rampHigh - rampLow, FLAT_SECONDS),
      );
      let [top, bottom] = [-Infinity, Infinity];
      for (const ramp of breakpoints(tables[arc]?.delay, rampLow, rampHigh)) {
        for (const loss of losses) {
          const seconds = delay(ramp, loss);
          top = Math.max(top, seconds - perLoss * loss - perRamp * ramp);
          bottom = Math.min(bottom, seconds);
        }
      }
      const inherited = perRamp * rampSlope[source];
      const [supply, ground] = [mismatch.supply[arc], mismatch.ground[arc]];
      const highest = (at: number, perDrop: number, perBounce: number): number =>
        perDrop * (perDrop > 0 ? high : low).drop[at] + perBounce * (perBounce > 0 ? high : low).bounce[at];
      base[arc] = top + perRamp * rampBase[source];
      slopes[4 * arc] = perLoss - supply;
      slopes[4 * arc + 1] = perLoss + ground;
      slopes[4 * arc + 2] = inherited + supply;
      slopes[4 * arc + 3] = inherited - ground;
      most[arc] =
        base[arc] +
        highest(vertex, perLoss - supply, perLoss + ground) +
        highest(source, inherited + supply, inherited - ground);
      least[arc] = bottom - highest(vertex, supply, -ground) - highest(source, -supply, ground);
    }
    const slope = chord(ceiling[0], ceiling[1], lossHigh - lossLow, FLAT_VOLTS);
    slowest[vertex] = Math.max(...ceiling);
    rampSlope[vertex] = slope;
    rampBase[vertex] = Math.max(...ceiling.map((ramp, index) => ramp - slope * losses[index]));
  }
  return { base, slopes, most, least, slowestRamp: slowest };
}

/** By vertex: the most that the planes along any path to it move if every rail moves by a volt. */
export function delayPerVolt(graph: Graph, { slopes }: Envelope): Float64Array {
  return longestSums(graph, (arc) => {
    let size = 0;
    for (let at = 4 * arc; at < 4 * arc + 4; at++) size += Math.abs(slopes[at]);
    return size;
  });
}

/** Over less than these a chord is only rounding error. Any slope gives a bound, so 0 is used. */
const FLAT_VOLTS = 1e-9;
const FLAT_SECONDS = 1e-18;

function chord(start: number, end: number, span: number, flat: number): number {
  return span > flat ? (end - start) / span : 0;
}

function breakpoints(tables: readonly Table[] | undefined, low: number, high: number): number[] {
  const points = [low, high];
  for (const { x } of tables ?? []) {
    for (const ramp of x) if (ramp > low && ramp < high && !points.includes(ramp)) points.push(ramp);
  }
  return points;
}
