import { expect, test } from "vitest";
import { Vectors } from "../src/index.ts";
import { randomStream } from "./matrices.ts";

const random = randomStream(1);

/** A memory with NaN all over it, which would show in any result that depended on what was there before. */
function spoiled(): Vectors {
  const memory = Vectors.take();
  memory.allocate(400_000).fill(Number.NaN);
  memory.used = 0;
  return memory;
}

function vectorsOf(count: number, length: number, memory?: Vectors): Float64Array[] {
  return Array.from({ length: count }, () => {
    const vector = memory?.allocate(length) ?? new Float64Array(length);
    for (let index = 0; index < length; index++) vector[index] = random() - 0.5;
    return vector;
  });
}

function plainSum(vectors: Float64Array[], weights: ArrayLike<number>, length: number): Float64Array {
  return Float64Array.from({ length }, (_, index) =>
    Array.from(weights).reduce((sum, weight, k) => sum + weight * vectors[k][index], 0),
  );
}

test.each([
  [0, 0, 0],
  [3, 0, 5],
  [1, 1, 1],
  [4, 7, 2040],
  [5, 3, 2041],
  [13, 9, 8183],
  [130, 128, 7],
])("%i combinations of %i vectors of length %i have the bits of plain sums", (count, rank, length) => {
  const memory = spoiled();
  const [targets, vectors] = [vectorsOf(count, length), vectorsOf(rank, length, memory)];
  const weights = vectorsOf(Math.max(1, count - 1), rank)
    .slice(0, count)
    .map((row, target) => row.subarray(0, rank - (target % (rank + 1))));
  memory.combineInto(targets, vectors, weights);
  expect(targets).toEqual(targets.map((_, target) => plainSum(vectors, weights[target] ?? [], length)));
});

test("combinations may replace their own vectors, or go to some places of longer ones", () => {
  const memory = spoiled();
  const [vectors, weights] = [vectorsOf(5, 4100, memory), vectorsOf(3, 5)];
  const sums = weights.map((row) => plainSum(vectors, row, 4100));
  const longer = vectorsOf(3, 8200);
  memory.combineInto(
    longer,
    vectors,
    weights,
    Int32Array.from(sums[0].keys(), (index) => 2 * index + 1),
  );
  expect(longer).toEqual(sums.map((sum) => longer[0].map((_, index) => (index % 2 ? sum[index >> 1] : 0))));
  memory.combineInto(vectors.slice(1, 4), vectors, weights);
  expect(vectors.slice(1, 4).map((vector) => [...vector])).toEqual(sums.map((sum) => [...sum]));
});

test("vectors stay valid as their memory grows, and a released memory is taken again", () => {
  const memory = Vectors.take();
  const first = memory.allocate(4).fill(1);
  memory.allocate(3_000_000);
  expect(memory.normOf(first, 0)).toBe(2);
  memory.release();
  expect(Vectors.take()).toBe(memory);
  expect(Vectors.take()).not.toBe(memory);
});

test.each([
  [7, 0],
  [0, 8],
  [101, 11],
])("Gram-Schmidt on %i plain and %i weighted entries gives orthonormal vectors that add up", (plain, weighted) => {
  const masses = Array.from({ length: plain + weighted }, (_, index) => (index < plain ? 1 : 0.5 + random()));
  const memory = spoiled();
  const basis: Float64Array[] = [];
  for (const own of vectorsOf(6, masses.length)) {
    const given = Float64Array.from([...own, ...own.map((value, index) => masses[index] * value).subarray(plain)]);
    const vector = memory.allocate(given.length);
    vector.set(given);
    const parts = memory.orthonormalise(vector, basis, weighted);
    expect(memory.normOf(vector, weighted)).toBeCloseTo(1, 14);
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
  const memory = spoiled();
  const of = (...values) => Object.assign(memory.allocate(values.length), values);
  const vector = of(3, 0);
  expect([...memory.orthonormalise(vector, [of(1, 0)], 0), ...vector]).toEqual([3, 0, 0, 0]);
  expect([...memory.orthonormalise(of(1, Number.NaN), [], 0)]).toEqual([Number.NaN]);
});

test("vectors and weights that do not fit each other are refused", () => {
  const memory = spoiled();
  const [three, four] = [vectorsOf(1, 3, memory), vectorsOf(4, 4, memory)];
  expect(() => memory.combineInto(three, four, [[1]])).toThrow("differ in length");
  expect(() => memory.combineInto(three, three, [[1, 2]])).toThrow("without a target or a vector");
  expect(() => memory.combineInto(three, three, [[1], [2]])).toThrow("without a target or a vector");
  expect(() => memory.combineInto(three, vectorsOf(1, 3), [[1]])).toThrow("not in this memory");
  expect(() => memory.orthonormalise(three[0], four, 0)).toThrow("differ in length");
  expect(() => memory.orthonormalise(three[0], [], 2)).toThrow("weighted entries");
});
