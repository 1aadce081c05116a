import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CapacityError, factorize, NotPositiveDefiniteError } from "../src/index.ts";
import {
  cliqueEdges,
  denseCholesky,
  denseLower,
  denseSolve,
  type Entry,
  laplacian,
  meshEdges,
  randomStream,
  randomVectors,
  scaledResidual,
  solveAll,
  triplets,
} from "./matrices.ts";

const random = randomStream(7);
const spokes = (hub: number, count: number, step = 1) =>
  Array.from({ length: count }, (_, spoke): Entry => [hub, spoke * step, 1]);

function randomEdges(size: number, count: number, next: () => number): Entry[] {
  const pick = () => Math.floor(next() * size);
  return Array.from({ length: count }, (): Entry => [pick(), pick(), 0.1 + next()]).filter(([a, b]) => a !== b);
}

const shapes = {
  "no rows": laplacian(0, []),
  "one row": laplacian(1, []),
  "a diagonal": laplacian(500, []),
  "a chain": laplacian(3000, meshEdges([3000])),
  "a star": laplacian(2001, spokes(2000, 2000)),
  "a clique": laplacian(301, cliqueEdges(301)),
  "two rows of hubs": laplacian(1540, Array.from({ length: 40 }, (_, hub) => spokes(1500 + hub, 1500)).flat()),
  "a mesh": laplacian(6300, meshEdges([70, 90])),
  "a cube": laplacian(4096, meshEdges([16, 16, 16])),
  "two nets and a package node": laplacian(7301, [
    ...meshEdges([40, 40, 3]),
    ...meshEdges([50, 50], random, 4800),
    ...spokes(7300, 400, 12),
  ]),
  "conductances over 12 orders of magnitude": laplacian(
    3600,
    meshEdges([60, 60], () => 10 ** (12 * random() - 6)),
  ),
  "a random graph": laplacian(1500, randomEdges(1500, 4000, random)),
};

describe.each(Object.entries(shapes))("%s", (_, matrix) => {
  test.each([1, 4, 16])("solves %i lanes to rounding error", (width) => {
    const vectors = randomVectors(width, matrix.size);
    solveAll(factorize(matrix), vectors).forEach((x, lane) => {
      expect(scaledResidual(matrix, x, vectors[lane])).toBeLessThan(1e-12);
    });
  });
});

test("random matrices have the fill and the solutions of a dense Cholesky factor", () => {
  const cases = [fc.integer({ min: 1, max: 350 }), fc.integer({ min: 0, max: 12 }), fc.nat()] as const;
  const property = fc.property(...cases, fc.constantFrom(1, 4, 16), (size, degree, seed, width) => {
    const matrix = laplacian(size, randomEdges(size, (size * degree) >> 1, randomStream(seed)), () => 1);
    const factor = factorize(matrix);
    const { position } = factor;
    expect([...position.toSorted()]).toEqual([...position.keys()]);
    const lower = denseCholesky(denseLower(matrix, position));
    expect(factor.entries).toBe(lower.reduce((sum, row) => sum + row.filter((value) => value !== 0).length, 0));

    const vectors = randomVectors(width, size, seed);
    solveAll(factor, vectors).forEach((x, lane) => {
      const permuted = new Float64Array(size);
      for (let row = 0; row < size; row++) permuted[position[row]] = vectors[lane][row];
      const expected = denseSolve(lower, permuted);
      expect(Math.max(...x.map((value, row) => Math.abs(value - expected[position[row]])))).toBeLessThan(1e-13);
    });
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test("a square mesh fills less than half as much as George's dissection by grid lines, 31/4 n log2(side)", () => {
  const side = 200;
  const { entries } = factorize(laplacian(side * side, meshEdges([side, side])));
  expect(entries).toBeLessThan(0.5 * (31 / 4) * side * side * Math.log2(side));
});

test("a package node adds no more than its own row", () => {
  const plain = factorize(laplacian(10000, meshEdges([100, 100])));
  const packaged = factorize(laplacian(10001, [...meshEdges([100, 100]), ...spokes(10000, 270, 37)]));
  expect(packaged.entries).toBeLessThan(1.05 * plain.entries + 10001);
});

test("the same matrix gives the same bits", () => {
  const matrix = shapes["two nets and a package node"];
  const vectors = randomVectors(1, matrix.size);
  expect(solveAll(factorize(matrix), vectors)).toEqual(solveAll(factorize(matrix), vectors));
});

describe("like", () => {
  const like = factorize(shapes["a mesh"]);

  test("reuses the ordering for new values", () => {
    const matrix = laplacian(6300, meshEdges([70, 90], random), () => 3);
    const factor = factorize(matrix, like);
    const [b] = randomVectors(1, matrix.size);
    expect(factor.position).toEqual(like.position);
    expect(scaledResidual(matrix, solveAll(factor, [b])[0], b)).toBeLessThan(1e-13);
  });

  test("refuses another size or pattern", () => {
    expect(() => factorize(shapes["a cube"], like)).toThrow(/not like/);
    expect(() => factorize(laplacian(6300, meshEdges([90, 70])), like)).toThrow(/outside the pattern/);
  });
});

describe("bad matrices", () => {
  test.each([-1, 0, Number.NaN, Number.POSITIVE_INFINITY])("a diagonal of %d names its row", (value) => {
    const matrix = laplacian(900, meshEdges([30, 30]));
    matrix.diagonal[417] = value;
    expect(() => factorize(matrix)).toThrow(new NotPositiveDefiniteError(417));
  });

  test("a floating island is singular", () => {
    const matrix = laplacian(104, [...meshEdges([10, 10]), ...meshEdges([2, 2], () => 0.1, 100)], (row) =>
      row < 100 ? 1 : 0,
    );
    expect(() => factorize(matrix)).toThrow(/not positive definite at row 10[0-3]/);
  });

  test.each<Entry>([
    [0, 2, 1],
    [-1, 0, 1],
    [1, 1, 1],
  ])("entry (%i, %i) is refused", (...entry) => {
    const matrix = { size: 2, diagonal: Float64Array.of(4, 4), offDiagonal: triplets([entry]) };
    expect(() => factorize(matrix)).toThrow(RangeError);
  });

  test("a factor over 4 GiB is refused before it is computed", () => {
    const matrix = laplacian(100_000, randomEdges(100_000, 500_000, random));
    expect(() => factorize(matrix)).toThrow(CapacityError);
  });
});
