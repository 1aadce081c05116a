import { type Factor, factorize, Solver } from "@gridgate/sparse";
import type { Pause, Wiring } from "./wiring.ts";

/** Stehfest's weights for 12 terms. With them `f(t) = a sum_k weight_k F(k a)`, `a = ln 2 / t`, to about 1e-4. */
const STEHFEST = stehfestWeights(6);

/**
 * Solves `u_t = u_xx` on trees from `u = 0`, with u continuous at the junctions and a constant flow into each of them.
 * Time is in square metres: the diffusivity times seconds.
 *
 * In the Laplace domain a wire needs no mesh. With `q = sqrt(s)`, it takes the flow `A q (u_near coth(q L) - u_far /
 * sinh(q L))` from its near end, exactly. For real s that gives a positive definite matrix over the junctions, and
 * Stehfest's formula returns to time from a few of them. The trees share one matrix, and each has a time of its own.
 */
export class Diffusion {
  /** By row of the matrix: its junction. */
  private readonly junctions: number[] = [];
  private readonly row: Int32Array;
  private readonly column: Int32Array;
  private like?: Factor;

  constructor(
    private readonly wiring: Wiring,
    readonly trees: readonly number[],
  ) {
    const { firstJunction, firstWire, from, to } = wiring;
    const place = new Int32Array(wiring.row.length);
    const [row, column]: number[][] = [[], []];
    for (const tree of trees) {
      for (let at = firstJunction[tree]; at < firstJunction[tree + 1]; at++) place[at] = this.junctions.push(at) - 1;
      for (let wire = firstWire[tree]; wire < firstWire[tree + 1]; wire++) {
        row.push(place[from[wire]]);
        column.push(place[to[wire]]);
      }
    }
    this.row = Int32Array.from(row);
    this.column = Int32Array.from(column);
  }

  /** u by junction, for `inflow` by junction and `times` by tree. */
  async solve(inflow: Float64Array, times: Float64Array, pause: Pause): Promise<Float64Array> {
    const { junctions } = this;
    const value = new Float64Array(inflow.length);
    for (const [index, weight] of STEHFEST.entries()) {
      await pause();
      const factor = this.factorAt((index + 1) * Math.LN2, times);
      const solver = new Solver(factor);
      const block = solver.block(1);
      for (let row = 0; row < junctions.length; row++) block.data[factor.position[row]] = inflow[junctions[row]];
      solver.solve(block);
      // A constant flow transforms to 1 / s, which cancels all of Stehfest's factor but the term's number.
      for (let row = 0; row < junctions.length; row++) {
        value[junctions[row]] += (weight * block.data[factor.position[row]]) / (index + 1);
      }
    }
    return value;
  }

  /** The matrix at `s = product / time`. */
  private factorAt(product: number, times: Float64Array): Factor {
    const { row, column } = this;
    const size = this.junctions.length;
    const { firstWire, area, length } = this.wiring;
    const [diagonal, value] = [new Float64Array(size), new Float64Array(row.length)];
    let count = 0;
    for (const tree of this.trees) {
      const q = Math.sqrt(product / times[tree]);
      for (let wire = firstWire[tree]; wire < firstWire[tree + 1]; wire++) {
        const rise = -Math.expm1(-q * length[wire]);
        const across = (2 * area[wire] * q * (1 - rise)) / (rise * (2 - rise));
        const stored = (area[wire] * q * rise) / (2 - rise);
        diagonal[row[count]] += across + stored;
        diagonal[column[count]] += across + stored;
        value[count++] = -across;
      }
    }
    const factor = factorize({ size, diagonal, offDiagonal: { count, row, column, value } }, this.like);
    this.like ??= factor;
    return factor;
  }
}

function stehfestWeights(half: number): number[] {
  const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));
  return Array.from({ length: 2 * half }, (_, index) => {
    const k = index + 1;
    let sum = 0;
    for (let j = Math.ceil(k / 2); j <= Math.min(k, half); j++) {
      const below = [half - j, j, j - 1, k - j, 2 * j - k].reduce((product, n) => product * factorial(n), 1);
      sum += (j ** half * factorial(2 * j)) / below;
    }
    return (k + half) % 2 === 0 ? sum : -sum;
  });
}
