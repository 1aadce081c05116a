import type { CheckDetail, Coordinates } from "@gridgate/results";
import { changeSeverity, noiseSeverity, type Sheet } from "../page/data.ts";
import type { PlacedSheet, Placement } from "./sheets.ts";

/** The rows of a table that are drawn on the map. */
export interface Sample {
  readonly sheets: readonly Sheet[];
  readonly count: number;
  readonly row: Int32Array;
  readonly x: Float32Array;
  readonly y: Float32Array;
  /** How many rows each stands for. */
  readonly nodes: Uint32Array;
}

interface Lattice {
  /** The index of its first bin among those of all sheets. */
  readonly first: number;
  readonly across: number;
  readonly down: number;
  readonly width: number;
  readonly height: number;
}

/** Max-min fair sharing of `budget`: the cap on each of `wants`, such that those below it are met in full. */
export function fairShare(wants: readonly number[], budget: number): number {
  let left = budget;
  for (const [index, want] of wants.toSorted((a, b) => a - b).entries()) {
    const share = Math.floor(left / (wants.length - index));
    if (want > share) return Math.max(1, share);
    left -= want;
  }
  return Infinity;
}

/**
 * Picks about `budget` rows at most. A sheet that fits its share keeps every row. Any other is cut into bins, and each
 * bin keeps its most severe row and, given a baseline, its most severe change, so that binning hides neither.
 */
export function sampleRows(
  { table, baseline }: CheckDetail,
  { x, y }: Coordinates,
  { sheets, sheetOf }: Placement,
  verdicts: Uint8Array,
  budget: number,
): Sample {
  const sizes = sheets.map(({ rows }) => rows);
  const share = fairShare(sizes, budget);
  let bins = 0;
  const lattices = sheets.map((sheet) => {
    const lattice = sheet.rows > share ? latticeOver(sheet, Math.ceil(baseline ? share / 2 : share), bins) : undefined;
    if (lattice) bins += lattice.across * lattice.down;
    return lattice;
  });
  const capacity = sizes.reduce((sum, rows) => sum + Math.min(rows, share + 1), 0);
  const sample = {
    count: 0,
    row: new Int32Array(capacity),
    x: new Float32Array(capacity),
    y: new Float32Array(capacity),
    nodes: new Uint32Array(capacity),
  };
  const keep = (row: number, atX: number, atY: number, nodes: number): void => {
    const mark = sample.count++;
    sample.row[mark] = row;
    sample.x[mark] = atX;
    sample.y[mark] = atY;
    sample.nodes[mark] = nodes;
  };

  const [noisiest, mostChanged, held] = [new MostSevere(bins), new MostSevere(bins), new Uint32Array(bins)];
  for (let row = 0; row < table.count; row++) {
    const sheet = sheetOf[row];
    if (sheet < 0) continue;
    const node = table.node[row];
    const lattice = lattices[sheet];
    if (!lattice) {
      keep(row, x[node], y[node], 1);
      continue;
    }
    const { box } = sheets[sheet];
    const column = Math.min(lattice.across - 1, Math.floor((x[node] - box[0]) / lattice.width) || 0);
    const line = Math.min(lattice.down - 1, Math.floor((y[node] - box[1]) / lattice.height) || 0);
    const bin = lattice.first + line * lattice.across + column;
    held[bin]++;
    noisiest.offer(bin, row, noiseSeverity(verdicts[row], table.upper[row], table.limit[row]));
    if (baseline)
      mostChanged.offer(bin, row, changeSeverity(baseline.change[row], table.upper[row] - baseline.upper[row]));
  }
  for (const [sheet, lattice] of lattices.entries()) {
    if (!lattice) continue;
    const { first, across, down, width, height } = lattice;
    const [x0, y0] = sheets[sheet].box;
    for (let cell = 0, bin = first; cell < across * down; cell++, bin++) {
      if (held[bin] === 0) continue;
      const [atX, atY] = [x0 + ((cell % across) + 0.5) * width, y0 + (Math.floor(cell / across) + 0.5) * height];
      keep(noisiest.row[bin], atX, atY, held[bin]);
      if (baseline && mostChanged.row[bin] !== noisiest.row[bin]) keep(mostChanged.row[bin], atX, atY, held[bin]);
    }
  }
  const described = sheets.map(({ metric, net, layer }, index): Sheet => {
    const lattice = lattices[index];
    return { metric, net, layer, bin: lattice && { width: lattice.width, height: lattice.height } };
  });
  return { ...sample, sheets: described };
}

/** At most `bins` bins, about square. */
function latticeOver({ box: [x0, y0, x1, y1] }: PlacedSheet, bins: number, first: number): Lattice {
  const across = Math.min(bins, Math.max(1, Math.floor(Math.sqrt((bins * (x1 - x0)) / (y1 - y0)) || 0)));
  const down = Math.floor(bins / across);
  return { first, across, down, width: (x1 - x0) / across, height: (y1 - y0) / down };
}

/** Holds the most severe row that each bin was offered. */
class MostSevere {
  readonly row: Int32Array;
  private readonly severity: Float64Array;

  constructor(bins: number) {
    this.row = new Int32Array(bins);
    this.severity = new Float64Array(bins).fill(-Infinity);
  }

  offer(bin: number, row: number, severity: number): void {
    if (severity <= this.severity[bin]) return;
    this.severity[bin] = severity;
    this.row[bin] = row;
  }
}
