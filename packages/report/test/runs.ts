import { namesOf, parseCircuit } from "@gridgate/netlist";
import { CHANGES, type Run, rowVerdict } from "@gridgate/results";
import { checkOf, resultOf, worstNode } from "./results.ts";

export const LIMIT = 0.05;

/**
 * A run on a square of nodes `n<x>_<y>`, 10 units apart. `cell(x, y)` gives a node's `lower` and any of `upper`,
 * `ceiling`, `name`, `layer`, `placed`, `before` and `change`. Each node that does not pass is a hot spot.
 */
export function squareRun(side: number, cell): Run {
  const cells = Array.from({ length: side * side }, (_, row) => {
    const [x, y] = [row % side, Math.floor(row / side)];
    const given = cell(x, y);
    return { x, y, name: `n${x}_${y}`, upper: given.lower, ceiling: Number.NaN, layer: 0, placed: true, ...given };
  });
  const column = (Type, value) => new Type(cells.map(value));
  const byNode = (Type, value) => new Type([-1, ...cells.map(value)]);
  const table = {
    count: cells.length,
    node: column(Int32Array, (_, row) => row + 1),
    net: new Int32Array(cells.length),
    metric: new Uint8Array(cells.length),
    lower: column(Float64Array, ({ lower }) => lower),
    upper: column(Float64Array, ({ upper }) => upper),
    limit: new Float64Array(cells.length).fill(LIMIT),
    ceiling: column(Float64Array, ({ ceiling }) => ceiling),
  };
  const coordinates = {
    x: byNode(Float64Array, ({ x, placed }) => (placed ? 10 * x : Number.NaN)),
    y: byNode(Float64Array, ({ y, placed }) => (placed ? 10 * y : Number.NaN)),
    layer: byNode(Int32Array, ({ layer }) => layer),
    layers: ["m1", "m2"],
  };
  const before = column(Float64Array, ({ before }) => before);
  const change = column(Int8Array, ({ change }) => CHANGES.indexOf(change));
  const compared = before.some(Number.isFinite);
  const hotSpots = cells.flatMap(({ name, lower, upper, change }, row) => {
    const verdict = rowVerdict(table, row);
    return verdict === "pass" ? [] : { ...worstNode({ node: name, lower, upper }), verdict, nodes: 1, change };
  });
  const names = namesOf(["0", ...cells.map(({ name }) => name)]);
  const detail = {
    grid: "core",
    check: "dc",
    circuit: { ...parseCircuit("* deck\nV1 a 0 1\nR1 a 0 1"), nodes: names },
    subjects: { names },
    coordinates: () => coordinates,
    table,
    witnesses: [],
    ...(compared && { baseline: { lower: before, upper: before, limit: table.limit, change } }),
  };
  return { result: resultOf([checkOf(hotSpots.slice(0, 5), { hotSpots })]), details: [detail] };
}
