import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { type Block, CapacityError, factorize, Solver, type Width } from "../src/index.ts";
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

const random = randomStream(3);
const twoNets = laplacian(5000, [...meshEdges([50, 40], random), ...meshEdges([30, 25, 4], random, 2000)]);
const factor = factorize(twoNets);
const widths = fc.constantFrom<Width>(1, 4, 16);

function unitVector(size: number, row: number) {
  return new Float64Array(size).fill(1, row, row + 1);
}

/** Adding zero turns -0 into 0 and changes nothing else. */
function bits(vector: Float64Array) {
  return Buffer.from(vector.map((value) => value + 0).buffer).toString("base64");
}

function randomBlock(solver: Solver, width: Width, rows: number): Block {
  const block = solver.block(width, rows);
  block.data.set(block.data.map(() => random() - 0.5));
  return block;
}

describe("solve", () => {
  test.each([1, 4, 16])("unit vectors in %i lanes reach their own net only", (width) => {
    const vectors = Array.from({ length: width }, (_, lane) => unitVector(5000, 150 + 300 * lane));
    solveAll(factor, vectors).forEach((x, lane) => {
      expect(scaledResidual(twoNets, x, vectors[lane])).toBeLessThan(1e-13);
      const otherNet = 150 + 300 * lane < 2000 ? x.subarray(2000) : x.subarray(0, 2000);
      expect(otherNet.every((value) => value === 0)).toBe(true);
    });
  });

  test("a lane's bits depend neither on the other lanes, nor on its place, nor on a width of 4 or 16", () => {
    const contents = fc.oneof(
      fc.constant(new Float64Array(5000)),
      fc.constant(new Float64Array(5000).fill(Number.NaN)),
      fc.nat(4999).map((row) => unitVector(5000, row)),
      fc.nat().map((seed) => randomVectors(1, 5000, seed)[0]),
    );
    const property = fc.property(fc.array(contents, { minLength: 16, maxLength: 16 }), fc.nat(15), (lanes, lane) => {
      fc.pre(!Number.isNaN(lanes[lane][0]));
      const alone = (width: number, place: number) =>
        solveAll(factor, Array(width).fill(new Float64Array(5000)).with(place, lanes[lane]))[place];
      const together = bits(solveAll(factor, lanes)[lane]);
      expect(bits(alone(16, 15 - lane))).toBe(together);
      expect(bits(alone(4, lane % 4))).toBe(together);
    });
    fc.assert(property, { seed: 2, numRuns: 30 });
  });

  test.each([1, 4, 16])("a decaying response in %i lanes follows its closed form, and ends in zeros", (width) => {
    // On a long chain with diagonal r + 1 / r, the response falls by r a node from 1 / (r - 1 / r).
    const ratio = 10;
    const chain = laplacian(2001, meshEdges([2001]), () => ratio + 1 / ratio - 2);
    const [x] = solveAll(factorize(chain), Array(width).fill(unitVector(2001, 1000)));
    for (const distance of [0, 1, 30, 80]) {
      expect(x[1000 + distance] * ratio ** distance * (ratio - 1 / ratio)).toBeCloseTo(1, 12);
    }
    expect(x.every((value) => value === 0 || value >= 1e-150)).toBe(true);
  });

  test.each([1, 4, 16])("NaN in %i lanes is not lost", (width) => {
    const [x] = solveAll(factor, Array(width).fill(new Float64Array(5000).fill(Number.NaN, 7, 8)));
    expect(x.subarray(0, 2000).every(Number.isNaN)).toBe(true);
  });
});

describe("products and sums", () => {
  const solver = new Solver(factor);
  const scalars = fc.constantFrom(0, 1, -2.5);

  test("multiply and multiplyAdd agree with a loop over the entries", () => {
    const entries = fc.array(fc.tuple(fc.nat(20), fc.nat(8), fc.integer({ min: -9, max: 9 })), { maxLength: 40 });
    const property = fc.property(widths, entries, scalars, scalars, fc.boolean(), (width, list, scale, keep, alias) => {
      const operator = solver.operator(21, triplets(list));
      const [source, target, other] = [9, 21, 21].map((rows) => randomBlock(solver, width, rows));
      const base = alias ? target : other;
      const expected = base.data.map((value) => keep * value);
      for (const [row, column, value] of list) {
        for (let lane = 0; lane < width; lane++) {
          expected[row * width + lane] += scale * value * source.data[column * width + lane];
        }
      }
      if (alias && keep === 1) solver.multiplyAdd(target, scale, operator, source);
      else solver.multiply(target, scale, operator, source, keep, base);
      expect(Math.max(...expected.map((value, at) => Math.abs(value - target.data[at])))).toBeLessThan(1e-13);
      solver.release(operator, source, target, other);
    });
    fc.assert(property, { seed: 3, numRuns: 300 });
  });

  test("combine is exact, whichever blocks are the same", () => {
    const property = fc.property(widths, fc.nat(9), fc.nat(2), fc.nat(2), (width, rows, first, second) => {
      const blocks = [0, 1, 2].map(() => randomBlock(solver, width, rows));
      const expected = blocks[first].data.map((value, at) => 0.3 * value - 1.7 * blocks[second].data[at]);
      solver.combine(blocks[0], 0.3, blocks[first], -1.7, blocks[second]);
      expect(blocks[0].data).toEqual(expected);
      solver.release(...blocks);
    });
    fc.assert(property, { seed: 4 });
  });

  test("shapes that do not fit are refused", () => {
    const operator = solver.operator(3, triplets([[2, 4, 1]]));
    const block = solver.block(4, 5);
    expect(() => solver.solve(block)).toThrow(/5000 rows/);
    expect(() => solver.multiplyAdd(block, 1, operator, solver.block(4, 4))).toThrow(/5 rows/);
    expect(() => solver.multiplyAdd(block, 1, operator, solver.block(1, 5))).toThrow(/4 lanes/);
    expect(() => solver.multiplyAdd(block, 1, operator, block)).toThrow(/cannot be its target/);
    expect(() => solver.operator(2, triplets([[2, 0, 1]]))).toThrow(/outside/);
    expect(() => solver.block(1, -1)).toThrow(RangeError);
  });
});

describe("memory", () => {
  test("a released block is reused, zeroed, by another solver, and cannot be used again", () => {
    const shared = factorize(twoNets);
    const [first, second] = [new Solver(shared), new Solver(shared)];
    const old = randomBlock(first, 16, 5000);
    first.release(old);
    const { data } = second.block(16, 4990);
    expect(data.byteOffset).toBe(old.data.byteOffset);
    expect(data.every((value) => value === 0)).toBe(true);
    expect(() => first.solve(old)).toThrow(/released/);
    expect(() => first.release(old)).toThrow(/released/);
  });

  test("blocks work on both sides of 2 GiB, and one past 4 GiB is refused", () => {
    const grown = factorize(twoNets);
    const solver = new Solver(grown);
    const low = randomBlock(solver, 16, 5000);
    solver.block(16, 20_000_000);
    expect(() => solver.block(16, 20_000_000)).toThrow(CapacityError);

    const high = solver.block(16);
    expect(high.data.byteOffset).toBeGreaterThan(2 ** 31);
    const identity = triplets(Array.from({ length: 5000 }, (_, row): Entry => [row, row, 1]));
    solver.multiply(high, 1, solver.operator(5000, identity), low, 0, high);
    solver.solve(low);
    solver.solve(high);
    expect(bits(high.data)).toBe(bits(low.data));
  });
});
