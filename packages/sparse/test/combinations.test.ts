import { expect, test } from "vitest";
import { forSeeds } from "../../../test/reference/random.ts";
import { CellProducts, excessesOver, Vectors } from "../src/index.ts";

const sum = (values) => values.reduce((total, value) => total + value, 0);
const many = (length, make) => Array.from({ length }, (_, index) => make(index));

/** Vectors of very different sizes, with NaN beyond their ends. With `cancels`, they are nearly multiples of each other. */
function basisOf(roll, length, normOf, cancels) {
  const vectors = Vectors.take();
  vectors.allocate(20_000).fill(Number.NaN);
  vectors.used = 0;
  const common = many(length, () => roll.between(-1, 1));
  const sizes = many(roll.integer(1, 40), () => roll.around(1e-12, 1e12));
  const shapes = sizes.map((size) => {
    const shape = vectors.allocate(length);
    shape.set(common.map((entry) => size * (cancels ? entry + roll.between(0, 1e-6) : roll.between(-1, 1) ** 9)));
    return shape;
  });
  const row = () =>
    sizes
      .slice(0, roll.integer(0, sizes.length))
      .map((size, at) => (cancels ? (-1) ** at : roll.between(-1, 1)) / size);
  const value = (weights, entry) => sum(weights.map((weight, at) => weight * shapes[at][entry]));
  return { basis: { vectors, shapes, norms: shapes.map(normOf) }, row, value };
}

test("excesses from single precision bound those in double, closely, and the cuts are about the best", () =>
  forSeeds(90, (roll) => {
    const length = roll.integer(1, 400);
    const factors = Float64Array.from(many(length, () => roll.around(1e-6, 1)));
    const normOf = (shape) => sum(shape.map((entry, at) => factors[at] * Math.abs(entry)));
    const { basis, row, value } = basisOf(roll, length, normOf, roll.chance(0.4));
    const weights = many(roll.integer(1, 30), row);
    const counts = weights.map(() => roll.pick([0, 1, 1, 2.5]));
    const cut = roll.integer(0, length);
    const segments = [
      { start: 0, end: cut },
      { start: cut, end: length },
    ];
    const quotas = roll.chance(0.6) ? factors.map(() => roll.between(0.2, weights.length)) : undefined;
    const levels = Float64Array.from(many(2 * weights.length, () => roll.between(-0.3, 0.3)));
    const { over, charged, cutOf } = excessesOver(basis, { weights, segments, factors, counts, quotas })(levels);

    const reduced = (column, entry) =>
      value(weights[column], entry) - levels[(entry < cut ? 0 : weights.length) + column];
    const exact = weights.map((_, column) =>
      sum(factors.map((factor, entry) => factor * Math.max(0, reduced(column, entry) - cutOf(entry)))),
    );
    const slack = 2e-4 * sum(factors) * basis.shapes.length;
    for (const [column, volts] of exact.entries()) {
      expect(over[column]).toBeGreaterThanOrEqual(volts);
      expect(over[column]).toBeLessThan(volts + slack);
    }
    expect(charged).toBeGreaterThanOrEqual(
      sum(factors.map((factor, entry) => factor * cutOf(entry) * (quotas?.[entry] ?? 0))),
    );
    const costAt = (entry, at) =>
      at * quotas[entry] + sum(counts.map((count, column) => count * Math.max(0, reduced(column, entry) - at)));
    for (const entry of quotas ? [0, length - 1] : []) {
      const best = Math.min(
        costAt(entry, 0),
        ...weights.map((_, column) => costAt(entry, Math.max(0, reduced(column, entry)))),
      );
      expect(costAt(entry, cutOf(entry))).toBeLessThan(
        best + (costAt(entry, 0) * sum(counts)) / quotas[entry] / 200 + 1e-3,
      );
    }
    basis.vectors.release();
  }));

test("a product of cells bounds the one in double precision, closely", () =>
  forSeeds(90, (roll) => {
    const length = roll.integer(1, 50);
    const { basis, row, value } = basisOf(roll, length, (shape) => Math.max(...shape.map(Math.abs)), roll.chance(0.4));
    const count = roll.integer(1, 9);
    const runs = many(roll.integer(1, 16), () =>
      many(count, () => ({
        signed: many(roll.integer(0, 6), row),
        unsigned: row().map((weight) => roll.pick([0, 1e-3]) * Math.abs(weight)),
        floor: 1e-9,
      })),
    );
    const products = new CellProducts(basis.vectors, count, length);
    for (const cells of runs) products.multiply(basis, cells);
    const found = new Float64Array(count * length);
    products.addLogarithms(found);

    for (const [index, logarithm] of found.entries()) {
      const entry = index % length;
      const cells = runs
        .map((own) => own[Math.floor(index / length)])
        .map(
          ({ signed, unsigned, floor }) =>
            floor +
            sum(signed.map((weights) => Math.abs(value(weights, entry)))) +
            sum(unsigned.map((weight, at) => weight * Math.abs(basis.shapes[at][entry]))),
        );
      expect(logarithm).toBeGreaterThanOrEqual(sum(cells.map(Math.log)));
      expect(logarithm).toBeLessThan(sum(cells.map((cell) => Math.log(1.0001 * cell + 1e-3))));
    }
    basis.vectors.release();
  }));
