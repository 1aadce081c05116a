import { expect, test } from "vitest";
import {
  CapacityError,
  ConvergenceError,
  directBytes,
  factorize,
  inverseDiagonal,
  NotPositiveDefiniteError,
  precondition,
  Solver,
  sharpen,
  threadBytes,
  threadsThatFit,
} from "../src/index.ts";
import {
  cliqueEdges,
  type Entry,
  laplacian,
  meshEdges,
  randomStream,
  randomVectors,
  solveAll,
  triplets,
} from "./matrices.ts";

function dominant(size: number, edges: Entry[], leak: (row: number) => number) {
  return { size, excess: Float64Array.from({ length: size }, (_, row) => leak(row)), links: triplets(edges) };
}

const largest = (vector) => vector.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const total = (vector) => vector.reduce((sum, value) => sum + Math.abs(value), 0);
const unit = (size, row) => Float64Array.from({ length: size }, (_, other) => Number(other === row));

function residualOf({ excess, links }, x, b) {
  const residual = b.map((value, row) => value - excess[row] * x[row]);
  for (let link = 0; link < links.count; link++) {
    const flow = links.value[link] * (x[links.row[link]] - x[links.column[link]]);
    residual[links.row[link]] -= flow;
    residual[links.column[link]] += flow;
  }
  return residual;
}

const random = randomStream(7);
const star = Array.from({ length: 899 }, (_, leaf): Entry => [0, leaf + 1, 1e-3]);
const SHAPES: [string, number, Entry[], (row: number) => number][] = [
  ["a mesh with one pad", 1600, meshEdges([40, 40]), (row) => Number(row === 0)],
  [
    "a mesh over five decades",
    1728,
    meshEdges([12, 12, 12], () => 10 ** (5 * random())),
    (row) => Number(row % 97 === 0),
  ],
  ["a chain, which needs no iteration", 500, meshEdges([500]), (row) => Number(row === 499)],
  [
    "a mesh with a hub and parallel links",
    900,
    [...meshEdges([30, 30]), ...meshEdges([30, 30]), ...star],
    (row) => Number(row === 5),
  ],
  ["a clique", 60, cliqueEdges(60), () => 0.01],
  ["two meshes and lone rows", 810, [...meshEdges([20, 20]), ...meshEdges([20, 20], () => 50, 400)], () => 0.02],
];

test.each(SHAPES)("the proved accuracy holds on %s", (_, size, edges, leak) => {
  const matrix = dominant(size, edges, leak);
  const factor = precondition(matrix);
  const { accuracy, walk } = factor.iteration;
  const symmetric = laplacian(size, edges, leak);
  const vectors = [...randomVectors(2, size), unit(size, size >> 1), new Float64Array(size).fill(1e-9)];
  const [walks, ...exact] = solveAll(factorize(symmetric), [
    symmetric.diagonal,
    ...vectors,
    ...randomVectors(11, size),
  ]);
  expect(accuracy).toBeLessThan(1e-5);
  expect(walk).toBeGreaterThanOrEqual(largest(walks));
  expect(walk).toBeLessThan(1.7 * largest(walks));
  for (const [lane, x] of solveAll(factor, vectors).entries()) {
    expect(largest(x.map((value, row) => value - exact[lane][row]))).toBeLessThanOrEqual(accuracy * largest(x));
    expect(total(residualOf(matrix, x, vectors[lane]))).toBeLessThanOrEqual(accuracy * total(vectors[lane]));
  }
});

test("a lane has the same bits at any width, beside any others, and from a second factor", () => {
  const [, size, edges, leak] = SHAPES[5];
  const [factor, again] = [0, 1].map(() => precondition(dominant(size, edges, leak)));
  const vectors = [...randomVectors(13, size), unit(size, 3), unit(size, 805), new Float64Array(size)];
  const together = solveAll(factor, vectors);
  for (const lane of [0, 12, 13, 14, 15]) expect(solveAll(again, [vectors[lane]])[0]).toEqual(together[lane]);
  expect(together[13].subarray(400).every((value) => value === 0)).toBe(true);
});

test("the factor of a mesh grows only as the mesh does, and a direct one as predicted", () => {
  const perRow = [30, 150].map(
    (side) => precondition(dominant(side ** 2, meshEdges([side, side]), () => 0.01)).entries / side ** 2,
  );
  expect(perRow[1]).toBeLessThan(Math.min(7, 1.15 * perRow[0]));
  const edges = meshEdges([150, 150]);
  const direct = factorize(laplacian(22_500, edges));
  expect(directBytes(22_500, edges.length) / direct.heap.start).toBeGreaterThan(1);
  expect(directBytes(22_500, edges.length) / direct.heap.start).toBeLessThan(2.1);
});

test("threadsThatFit is the number of threads whose blocks the memory holds", () => {
  const factor = precondition(dominant(1, [], () => 1));
  const size = 7_000_000;
  const threads = threadsThatFit(factor, threadBytes({ ...factor, size, iteration: undefined }, 16, 1));
  const solver = new Solver(factor);
  for (let thread = 0; thread < threads; thread++) for (const width of [1, 16] as const) solver.block(width, size);
  expect(() => solver.block(16, size)).toThrow(CapacityError);
});

test("what cannot be proved is refused", () => {
  const edges = meshEdges([12, 12]);
  expect(() => precondition(dominant(144, edges, () => 0))).toThrow(NotPositiveDefiniteError);
  expect(() => precondition(dominant(144, edges, () => 1e-14))).toThrow(ConvergenceError);
  expect(() => precondition(dominant(144, edges, () => -1))).toThrow(RangeError);
  expect(() => precondition(dominant(2, [[0, 1, -1]], () => 3))).toThrow(RangeError);
  const factor = precondition(dominant(144, edges, () => 1));
  for (const bad of [Number.NaN, Infinity]) {
    expect(() => solveAll(factor, [new Float64Array(144).fill(bad, 7, 8)])).toThrow(ConvergenceError);
  }
});

test("a matrix with no rows has a factor", () => {
  expect(solveAll(precondition(dominant(0, [], () => 1)), [new Float64Array(0)])).toEqual([new Float64Array(0)]);
});

test.each(SHAPES)("a sharpened factor proves 1e-10 or what rounding allows, on %s", (_, size, edges, leak) => {
  const matrix = dominant(size, edges, leak);
  const factor = sharpen(precondition(matrix));
  const { accuracy, walk } = factor.iteration;
  expect(accuracy).toBe(Math.max(1e-10, 16 * Number.EPSILON * walk));
  const vectors = [...randomVectors(2, size), unit(size, 0), new Float64Array(size).fill(1)];
  for (const [lane, x] of solveAll(factor, vectors).entries()) {
    expect(total(residualOf(matrix, x, vectors[lane]))).toBeLessThanOrEqual(accuracy * total(vectors[lane]));
  }
});

test("a coupled matrix, in another factor's order, reports a bound on its error and reaches its aim", () => {
  const [, size, edges, leak] = SHAPES[5];
  // The terms of (x[3] - x[700] + x[20] - x[805])^2 + (x[9] + x[500])^2, of which three are negative.
  const pairs = [
    [3, 700, 1],
    [20, 805, 1],
    [3, 805, 1],
    [20, 700, 1],
    [3, 20, -1],
    [700, 805, -1],
    [9, 500, -1],
  ];
  const coupling = triplets([...pairs, [9, 9, 2], [500, 500, 2]]);
  const symmetric = laplacian(size, [...edges, ...pairs], (row) => leak(row) + (row === 9 || row === 500 ? 2 : 0));
  const direct = factorize(symmetric);
  const factor = precondition(dominant(size, edges, leak), { coupling, like: direct });
  expect(factor.position).toEqual(direct.position);
  const given = [...randomVectors(3, size), unit(size, 700)];
  const exact = solveAll(direct, given);
  const bounds = inverseDiagonal(factor);
  expect(bounds[factor.position[700]]).toBeGreaterThan(exact[3][700]);
  const uncoupled = laplacian(size, edges, leak);
  const [walks] = solveAll(factorize(uncoupled), [uncoupled.diagonal]);
  const ratios = walks.map((steps, row) => (bounds[factor.position[row]] * uncoupled.diagonal[row]) / steps);
  expect([Math.min(...ratios) >= 1, Math.max(...ratios) < 1.7]).toEqual([true, true]);

  const whole = dominant(size, [...edges, ...pairs], (row) => leak(row) + (row === 9 || row === 500 ? 2 : 0));
  for (const [accuracy, aim] of [
    [0.1, Infinity],
    [0.1, 1e-7],
    [1e-6, 0],
  ]) {
    const solver = new Solver({ ...factor, iteration: { ...factor.iteration, accuracy, aim } });
    const block = solver.block(4);
    for (const [lane, b] of given.entries())
      for (const [row, value] of b.entries()) block.data[4 * factor.position[row] + lane] = value;
    for (const [lane, bound] of solver.solve(block).entries()) {
      const error = exact[lane].map((value, row) => value - block.data[4 * factor.position[row] + lane]);
      const residual = residualOf(whole, error, new Float64Array(size));
      const norm = Math.sqrt(-residual.reduce((sum, value, row) => sum + value * error[row], 0));
      expect(norm).toBeLessThanOrEqual(bound + 1e-10);
      expect(bound).toBeLessThanOrEqual(aim === Infinity ? 300 * norm : Math.max(aim, 1e-9));
    }
  }
});
