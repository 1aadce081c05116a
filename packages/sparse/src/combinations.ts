// Upper bounds on sums over many combinations of a few dense vectors, from single precision.
//
// Every vector is scaled to a norm of at most 1, and every weight by the same unit, so nothing overflows. A combination
// of r vectors is then off by at most `(r + 8) u` times the sum of `|weight * entry|`, with u = 2^-24. What follows
// it only adds terms that are not negative, which costs a share of the result.

import type { Vectors } from "./dense.ts";

const UNIT_ROUNDING = 2 ** -24;
/** Scaled entries and weights under this are dropped. It is `FLOOR` in the kernel. */
const FLOOR = 1e-15;
/** A running sum has at most this many roundings, beside one for each combination in a cell. */
const SUM_ROUNDINGS = 48;
const TILE = 8;
const GROUP = 4;

/** Vectors in one memory, each with a bound on its norm. The method that takes them says which norm. */
export interface Basis {
  readonly vectors: Vectors;
  readonly shapes: readonly Float64Array[];
  readonly norms: readonly number[];
}

/** By combination and vector. A weight that is missing is zero. */
export type Weights = readonly (readonly number[])[];

/** A run of entries that share their levels. */
export interface Segment {
  readonly start: number;
  readonly end: number;
}

export interface ExcessProblem {
  readonly weights: Weights;
  readonly segments: readonly Segment[];
  /** By entry. The norm of a vector is the sum of `factor * |entry|`. */
  readonly factors: Float64Array;
  /** How often each combination counts, and by entry how many of those may pass uncut. Quotas are positive. */
  readonly counts: readonly number[];
  readonly quotas?: Float64Array;
}

export interface Excesses {
  /** By combination: a bound on the sum over entries of `factor * max(0, value - level - cut)`. */
  readonly over: Float64Array;
  /** A bound on the sum over entries of `factor * cut * quota`. */
  readonly charged: number;
  /** Each entry's cut, which about minimises `charged` plus the counted sum of `over`. Valid until the next call. */
  cutOf(entry: number): number;
}

/** Returns a function from levels, as `[segment * combinations + combination]`, to the excesses over them. */
export function excessesOver(basis: Basis, problem: ExcessProblem): (levels: Float64Array) => Excesses {
  const { vectors, shapes } = basis;
  const { weights, segments, factors, counts, quotas } = problem;
  const columns = weights.length;
  const sizes = weights.map((row) => sizeOf(basis, row));
  const unit = sizes.reduce((most, size) => Math.max(most, size), 0) || 1;
  const product = writeProduct(basis, weights, unit, singles(vectors, TILE * shapes.length));
  const [ownFactors, ownQuotas] = [factors, quotas].map((array) => array && copyOf(vectors, array));
  const cuts = singles(vectors, factors.length + TILE);
  const totals = vectors.allocate(columns + 1);
  const ownLevels = singles(vectors, columns);
  const ownCounts = singles(vectors, columns);
  ownCounts.set(counts);
  const parts = [ownFactors, ownQuotas, cuts, ownCounts, singles(vectors, GROUP * (columns + 1)), totals];
  const excess = words(vectors, [columns, ...parts.map((part) => part?.byteOffset ?? 0)]);
  const factorSums = segments.map(({ start, end }) => sumOf(factors, start, end));
  const relative = 1 + SUM_ROUNDINGS * UNIT_ROUNDING;
  const share = (shapes.length + 8) * UNIT_ROUNDING + FLOOR * factors.length;
  return (levels) => {
    totals.fill(0);
    const magnitudes = Float64Array.from(sizes);
    for (const [index, { start, end }] of segments.entries()) {
      if (start === end) continue;
      for (let column = 0; column < columns; column++) {
        const level = levels[index * columns + column];
        ownLevels[column] = level / unit;
        magnitudes[column] += Math.abs(level) * factorSums[index];
      }
      vectors.kernels.addExcesses(product, excess, start, end, ownLevels.byteOffset);
    }
    const dropped = FLOOR * shapes.length * unit;
    return {
      over: magnitudes.map((size, column) => unit * relative * totals[column] + share * size + dropped),
      charged: unit * relative * totals[columns],
      cutOf: (entry) => (unit * cuts[entry]) / factors[entry],
    };
  };
}

/** The sum of some combinations' magnitudes, of one combination of the vectors' magnitudes, and of a constant. */
export interface Cell {
  readonly signed: Weights;
  /** None is negative. */
  readonly unsigned: readonly number[];
  readonly floor: number;
}

/** A product of bounds on cells, for each cell and entry. It has room for 16 factors from 1e-18 to 1e18. */
export class CellProducts {
  private readonly stride: number;
  private readonly products: Float64Array;

  constructor(
    private readonly vectors: Vectors,
    private readonly cells: number,
    private readonly length: number,
  ) {
    this.stride = TILE * Math.ceil(length / TILE);
    this.products = vectors.allocate(cells * this.stride).fill(1);
  }

  /** Multiplies by a bound on each cell at each entry. The norm of a vector is its largest magnitude. */
  multiply(basis: Basis, cells: readonly Cell[]): void {
    const { vectors } = this;
    const { used } = vectors;
    const rank = basis.shapes.length;
    const weights = cells.map(({ signed, unsigned }) => {
      const sums = basis.norms.map((_, vector) => unsigned[vector] ?? 0);
      for (const row of signed)
        for (const [vector, weight] of row.entries()) sums[vector] += (rank + 8) * UNIT_ROUNDING * Math.abs(weight);
      return sums;
    });
    const relative = (cell: Cell): number => 1 + (rank + cell.signed.length + SUM_ROUNDINGS) * UNIT_ROUNDING;
    const raised = (cell: Cell, row: readonly number[]): number[] => row.map((weight) => relative(cell) * weight);
    const signed = cells.flatMap((cell) => cell.signed.map((row) => raised(cell, row)));
    const tile = singles(vectors, TILE * rank);
    const floors = singles(vectors, cells.length);
    const ends: number[] = [];
    for (const [index, cell] of cells.entries()) {
      const dropped = [...cell.signed, weights[index]].reduce((sum, row) => sum + sizeOf(basis, row) + rank, 0);
      floors[index] = relative(cell) * (cell.floor + 2 * FLOOR * dropped);
      ends.push((ends.at(-1) ?? 0) + cell.signed.length);
    }
    const unsigned = weights.map((row, index) => raised(cells[index], row));
    vectors.kernels.multiplyMagnitudes(
      writeProduct(basis, signed, 1, tile),
      writeProduct(basis, unsigned, 1, tile),
      this.length,
      this.cells,
      words(vectors, ends),
      floors.byteOffset,
      this.products.byteOffset,
      Float64Array.BYTES_PER_ELEMENT * this.stride,
    );
    vectors.used = used;
  }

  /** Adds the natural logarithms to `sums`, as `[cell * length + entry]`. */
  addLogarithms(sums: Float64Array): void {
    const { products, stride, length } = this;
    for (let cell = 0; cell < this.cells; cell++) {
      for (let entry = 0; entry < length; entry++)
        sums[cell * length + entry] += Math.log(products[cell * stride + entry]);
    }
  }
}

/** A bound on the norm of a combination. */
function sizeOf({ norms }: Basis, row: readonly number[]): number {
  let size = 0;
  for (let vector = 0; vector < row.length; vector++) size += Math.abs(row[vector]) * norms[vector];
  return size;
}

/** Lays out the kernel's `Product`, whose results are in units of `unit`, and returns its address. */
function writeProduct({ vectors, shapes, norms }: Basis, weights: Weights, unit: number, tile: Float32Array): number {
  const groups = Math.ceil(weights.length / GROUP);
  const ranks = Array.from({ length: groups }, (_, group) =>
    Math.max(...weights.slice(GROUP * group, GROUP * (group + 1)).map(({ length }) => length)),
  );
  if (ranks.some((rank) => rank > shapes.length)) throw new RangeError("There is a weight without a vector");
  const table = singles(vectors, GROUP * ranks.reduce((sum, rank) => sum + rank, 0));
  for (let group = 0, first = 0; group < groups; first += GROUP * ranks[group++]) {
    for (let member = 0; member < GROUP; member++) {
      const row = weights[GROUP * group + member] ?? [];
      for (let vector = 0; vector < row.length; vector++) {
        const weight = (row[vector] * norms[vector]) / unit;
        table[first + GROUP * vector + member] = Math.abs(weight) < FLOOR ? 0 : weight;
      }
    }
  }
  const addresses = shapes.map((shape) => vectors.addressOf(shape, shapes[0].length));
  const scales = copyOf(
    vectors,
    norms.map((norm) => (norm === 0 ? 0 : 1 / norm)),
  );
  const results = singles(vectors, TILE * GROUP * groups);
  return words(vectors, [
    shapes.length,
    words(vectors, addresses),
    scales.byteOffset,
    tile.byteOffset,
    results.byteOffset,
    groups,
    words(vectors, ranks),
    table.byteOffset,
  ]);
}

/** Zeros. */
function singles(vectors: Vectors, length: number): Float32Array {
  const { buffer, byteOffset } = vectors.allocate(Math.ceil(length / 2));
  return new Float32Array(buffer, byteOffset, length).fill(0);
}

/** The address of a copy, in 32 bits each. */
function words(vectors: Vectors, values: readonly number[]): number {
  const { buffer, byteOffset } = singles(vectors, values.length);
  new Uint32Array(buffer, byteOffset, values.length).set(values);
  return byteOffset;
}

function copyOf(vectors: Vectors, values: ArrayLike<number>): Float64Array {
  const copy = vectors.allocate(values.length);
  copy.set(values);
  return copy;
}

function sumOf(values: Float64Array, start: number, end: number): number {
  let sum = 0;
  for (let index = start; index < end; index++) sum += values[index];
  return sum;
}
