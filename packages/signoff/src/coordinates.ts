import { type Circuit, nameAt } from "@gridgate/netlist";

export interface Coordinates {
  /** By node; NaN where the name holds none. */
  readonly x: Float64Array;
  readonly y: Float64Array;
}

const TRAILING_PAIR = /_(-?\d+(?:\.\d+)?)_(-?\d+(?:\.\d+)?)$/;

/** Positions from names that end in `_<x>_<y>`, as IBM's and OpenROAD's do. */
export function nodeCoordinates({ nodes }: Circuit): Coordinates {
  const x = new Float64Array(nodes.count).fill(Number.NaN);
  const y = x.slice();
  for (let node = 1; node < nodes.count; node++) {
    const match = TRAILING_PAIR.exec(nameAt(nodes, node));
    if (!match) continue;
    x[node] = Number(match[1]);
    y[node] = Number(match[2]);
  }
  return { x, y };
}
