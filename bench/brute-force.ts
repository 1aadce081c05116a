import fc from "fast-check";

/** A pad at node 0, which feeds a square of four loaded nodes. */
const PLACES = [
  [0, 0],
  [100, 0],
  [300, 0],
  [100, 150],
  [300, 150],
];
const WIRES = [
  [0, 1],
  [1, 2],
  [1, 3],
  [2, 4],
  [3, 4],
];
const WIDEST = 4;
const LEVELS = 7;
const ZOOMS = 12;

export interface TinyGrid {
  readonly netlist: string;
  /** In volts. */
  readonly limit: number;
  /** The least metal that meets the limit, as a share of the grid's. */
  readonly metal: number;
}

/** A random grid of five wires, with its cheapest fix found by trying widths on ever finer lattices. */
export function tinyGrid(seed: number): TinyGrid {
  const draws = fc.sample(fc.noBias(fc.integer({ min: 0, max: 100 })), { seed, numRuns: 10 });
  const draw = (low: number, high: number): number => low + ((high - low) * (draws.pop() as number)) / 100;
  const ohms = WIRES.map(() => draw(0.5, 4));
  const amperes = PLACES.slice(1).map(() => draw(1e-3, 1e-2));
  const areas = WIRES.map(
    ([a, b], wire) => ((PLACES[a][0] - PLACES[b][0]) ** 2 + (PLACES[a][1] - PLACES[b][1]) ** 2) / ohms[wire],
  );
  const dropAt = (widths: readonly number[]): number =>
    worstDrop(
      widths.map((width, wire) => width / ohms[wire]),
      amperes,
    );
  const limit = dropAt(WIRES.map(() => 1)) * draw(0.35, 0.85);

  let best = { widths: WIRES.map(() => (1 + WIDEST) / 2), area: Infinity };
  for (let zoom = 0; zoom < ZOOMS; zoom++) {
    const [centre, pitch] = [best.widths, ((WIDEST - 1) / (LEVELS - 1)) * 0.6 ** zoom];
    for (let point = 0; point < LEVELS ** WIRES.length; point++) {
      const widths = centre.map((width, wire) => {
        const level = (Math.floor(point / LEVELS ** wire) % LEVELS) - (LEVELS - 1) / 2;
        return Math.min(WIDEST, Math.max(1, width + level * pitch));
      });
      const area = widths.reduce((sum, width, wire) => sum + (width - 1) * areas[wire], 0);
      if (area < best.area && dropAt(widths) <= limit) best = { widths, area };
    }
  }
  const name = (node: number): string => `n1_${PLACES[node].join("_")}`;
  const cards = [
    `V1 ${name(0)} 0 1`,
    ...WIRES.map(([a, b], wire) => `R${wire} ${name(a)} ${name(b)} ${ohms[wire]}`),
    ...amperes.map((load, index) => `I${index} ${name(index + 1)} 0 ${load}`),
  ];
  const metal = best.area / areas.reduce((sum, area) => sum + area);
  return { netlist: `* tiny\n${cards.join("\n")}\n.end\n`, limit, metal };
}

/** By Gauss-Jordan elimination, sharing no code with the product. */
function worstDrop(siemens: readonly number[], amperes: readonly number[]): number {
  const size = amperes.length;
  const rows = amperes.map((load) => [...amperes.map(() => 0), load]);
  for (const [wire, ends] of WIRES.entries()) {
    for (const a of ends)
      for (const b of ends) if (a * b > 0) rows[a - 1][b - 1] += a === b ? siemens[wire] : -siemens[wire];
  }
  for (const [pivot, own] of rows.entries()) {
    for (const row of rows) {
      const ratio = row === own ? 0 : row[pivot] / own[pivot];
      for (let column = pivot; column <= size; column++) row[column] -= ratio * own[column];
    }
  }
  return Math.max(...rows.map((row, node) => row[size] / row[node]));
}
