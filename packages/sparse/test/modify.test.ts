import { expect, test } from "vitest";
import { factorize, modify } from "../src/index.ts";
import {
  type Entry,
  laplacian,
  meshEdges,
  randomStream,
  randomVectors,
  scaledResidual,
  solveAll,
  triplets,
} from "./matrices.ts";

test.each([[[40]], [[30, 30]], [[9, 9, 9]]])("an updated factor solves the changed matrix of a %j mesh", (sides) => {
  const random = randomStream(sides.length);
  const size = sides.reduce((product, side) => product * side);
  const edges = meshEdges(sides, () => 0.5 + random());
  const [before, [rhs]] = [laplacian(size, edges), randomVectors(1, size)];
  const factor = factorize(before);
  const terms: Entry[] = [[7, 7, 2]];
  const changed = edges.map(([a, b, value], index): Entry => {
    const growth = index % Math.ceil(edges.length / 20) === 0 ? [-1, -0.9, 0.5, 30][terms.length % 4] : 0;
    if (growth !== 0) terms.push([b, a, growth * value]);
    return [a, b, value + growth * value];
  });
  const after = laplacian(size, changed, (row) => (row === 7 ? 2.01 : 0.01));
  expect(scaledResidual(after, solveAll(modify(factor, triplets(terms)), [rhs])[0], rhs)).toBeLessThan(1e-14);
  expect(scaledResidual(before, solveAll(factor, [rhs])[0], rhs)).toBeLessThan(1e-14);
});

test("a term outside the pattern, or one that leaves the matrix indefinite, is declined", () => {
  const factor = factorize(laplacian(20, [...meshEdges([10]), ...meshEdges([10], () => 1, 10)]));
  expect(modify(factor, triplets([[3, 15, 1]]))).toBeUndefined();
  expect(modify(factor, triplets([[3, 4, -2]]))).toBeUndefined();
  expect(() => modify(factor, triplets([[3, 20, 1]]))).toThrow(RangeError);
});
