import { expect, test } from "vitest";
import { combineInto, orthonormalise, type Pairing, recurrence } from "../src/index.ts";
import { randomStream } from "./matrices.ts";

const random = randomStream(1);
const vectorsOf = (count: number, length: number): Float64Array[] =>
  Array.from({ length: count }, () => Float64Array.from({ length }, () => random() - 0.5));

function plainSum(vectors: Float64Array[], weights: ArrayLike<number>, length: number): Float64Array {
  return Float64Array.from({ length }, (_, index) =>
    Array.from(weights).reduce((sum, weight, k) => sum + weight * vectors[k][index], 0),
  );
}

/** Leaves NaN all over the scratch memory, where it would show in any result that depended on an earlier call. */
function spoilScratch(): void {
  const spoiled = vectorsOf(30, 4100).map((vector) => vector.fill(Number.NaN));
  combineInto(vectorsOf(1, 4100), spoiled, [new Float64Array(30).fill(Number.NaN)]);
}

test.each([
  [0, 0, 0],
  [3, 0, 5],
  [1, 1, 1],
  [4, 7, 4088],
  [5, 3, 4089],
  [13, 9, 8183],
  [130, 128, 7],
])("%i combinations of %i vectors of length %i have the bits of plain sums", (count, rank, length) => {
  const [targets, vectors] = [vectorsOf(count, length), vectorsOf(rank, length)];
  const weights = vectorsOf(Math.max(1, count - 1), rank)
    .slice(0, count)
    .map((row, target) => row.subarray(0, rank - (target % (rank + 1))));
  spoilScratch();
  combineInto(targets, vectors, weights);
  expect(targets).toEqual(targets.map((_, target) => plainSum(vectors, weights[target] ?? [], length)));
});

test.each([
  [1, 1],
  [5, 8],
  [8, 9],
  [128, 160],
])(
  "a recurrence of order %i and length %i has the bits of plain sums, which later calls leave alone",
  (order, length) => {
    const [start, ...columns] = vectorsOf(order + 1, length);
    spoilScratch();
    const found = recurrence(columns, start, 20);
    spoilScratch();
    const before = [start, ...found.slice(0, 19)];
    expect(found).toEqual(before.map((last) => plainSum(columns, last.subarray(0, order), length)));
  },
);

test.each([
  [7, 0],
  [0, 8],
  [101, 11],
])("Gram-Schmidt on %i plain and %i weighted entries gives orthonormal vectors that add up", (plain, weighted) => {
  const masses = Array.from({ length: plain + weighted }, (_, index) => (index < plain ? 1 : 0.5 + random()));
  const pairing: Pairing = [
    [0, 0, plain],
    [plain, plain + weighted, weighted],
  ];
  const basis: Float64Array[] = [];
  for (const own of vectorsOf(6, masses.length)) {
    const given = Float64Array.from([...own, ...own.map((value, index) => masses[index] * value).subarray(plain)]);
    const vector = given.slice();
    spoilScratch();
    const parts = orthonormalise(vector, basis, pairing);
    basis.push(vector);
    for (const other of basis) {
      const product = masses.reduce((sum, mass, index) => sum + mass * vector[index] * other[index], 0);
      expect(product).toBeCloseTo(Number(other === vector), 13);
    }
    for (const [index, value] of plainSum(basis, parts, given.length).entries())
      expect(value).toBeCloseTo(given[index], 14);
  }
});

test("a vector within the basis leaves zero, and a NaN shows in the norm", () => {
  const vector = Float64Array.of(3, 0);
  expect([...orthonormalise(vector, [Float64Array.of(1, 0)], [[0, 0, 2]]), ...vector]).toEqual([3, 0, 0, 0]);
  expect([...orthonormalise(Float64Array.of(1, Number.NaN), [], [[0, 0, 2]])]).toEqual([Number.NaN]);
});

test("vectors and weights that do not fit each other are refused", () => {
  const [three, four] = [vectorsOf(1, 3), vectorsOf(4, 4)];
  expect(() => combineInto(three, four, [[1]])).toThrow("differ in length");
  expect(() => combineInto(three, three, [[1, 2]])).toThrow("without a target or a vector");
  expect(() => combineInto(three, three, [[1], [2]])).toThrow("without a target or a vector");
  expect(() => recurrence(vectorsOf(4, 3), three[0], 1)).toThrow("cannot weight");
  expect(() => orthonormalise(three[0], four, [])).toThrow("differ in length");
  expect(() => orthonormalise(three[0], [], [[0, 2, 2]])).toThrow("start of a run");
});
