import { type BracketTable, METRICS, type Metric, RULES } from "@gridgate/results";
import { tickStep } from "d3-array";
import { VERDICTS } from "../page/data.ts";

/** How many rows of one metric have each margin, `limit - upper`: in volts, or else as a share of the limit. */
export interface Histogram {
  readonly metric: Metric;
  /** Bin `i` starts at `(first + i) * step`, so zero is always an edge. */
  readonly first: number;
  readonly step: number;
  /** `[bin * VERDICTS.length + verdict]`. */
  readonly counts: Uint32Array;
  /** Whether the first bin also holds the margins below it. */
  readonly openEnded: boolean;
  /** Rows with no finite bound, which are in no bin. */
  readonly unbounded: number;
}

const BINS = 40;

export function histogramsOf(table: BracketTable, verdicts: Uint8Array): Histogram[] {
  const { count, metric, lower, upper, limit } = table;
  const ranges = METRICS.map(() => ({ rows: 0, unbounded: 0, least: Infinity, most: -Infinity, reached: Infinity }));
  const whole = (row: number): number => (RULES[metric[row]].unit === "V" ? 1 : limit[row]);
  for (let row = 0; row < count; row++) {
    const range = ranges[metric[row]];
    const margin = (limit[row] - upper[row]) / whole(row);
    range.rows++;
    if (!Number.isFinite(margin)) range.unbounded++;
    else {
      if (margin < range.least) range.least = margin;
      if (margin > range.most) range.most = margin;
      range.reached = Math.min(range.reached, -limit[row] / whole(row), (limit[row] - lower[row]) / whole(row));
    }
  }
  const histograms = ranges.map(({ rows, unbounded, least, most, reached }, index): Histogram => {
    // A very loose bound would squeeze all the rest into one bin.
    const [from, to] = [Math.min(0, Math.max(least, 2 * reached)), Math.max(0, most)];
    const bounded = rows > unbounded;
    const step = bounded && to - from > 1e-12 ? tickStep(from, to, BINS) : 1e-3;
    const first = bounded ? Math.min(Math.floor(from / step), least < 0 ? -1 : 0) : 0;
    const counts = new Uint32Array(bounded ? (Math.floor(to / step) - first + 1) * VERDICTS.length : 0);
    return { metric: METRICS[index], first, step, counts, openEnded: least < first * step, unbounded };
  });
  for (let row = 0; row < count; row++) {
    const { first, step, counts } = histograms[metric[row]];
    const bin = Math.floor((limit[row] - upper[row]) / whole(row) / step) - first;
    if (Number.isFinite(bin)) counts[Math.max(0, bin) * VERDICTS.length + verdicts[row]]++;
  }
  return histograms.filter((_, index) => ranges[index].rows > 0);
}
