import type { Factor } from "../src/factor.ts";
import { Solver, type SymmetricMatrix, type Triplets, type Width } from "../src/index.ts";

export type Entry = [row: number, column: number, value: number];

export function triplets(entries: Entry[]): Triplets {
  return {
    count: entries.length,
    row: Int32Array.from(entries, (entry) => entry[0]),
    column: Int32Array.from(entries, (entry) => entry[1]),
    value: Float64Array.from(entries, (entry) => entry[2]),
  };
}

/** Uniform on [0, 1), from a linear congruential generator. */
export function randomStream(seed: number) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

/** The Laplacian of the conductances, plus `leak` on the diagonal. */
export function laplacian(size: number, edges: Entry[], leak: (row: number) => number = () => 0.01): SymmetricMatrix {
  const diagonal = Float64Array.from({ length: size }, (_, row) => leak(row));
  for (const [row, column, conductance] of edges) {
    diagonal[row] += conductance;
    diagonal[column] += conductance;
  }
  return { size, diagonal, offDiagonal: triplets(edges.map(([row, column, value]) => [row, column, -value])) };
}

/** The edges of a box of nodes with the given side lengths, numbered from `first`. */
export function meshEdges(sides: number[], conductance = () => 1, first = 0): Entry[] {
  const size = sides.reduce((product, side) => product * side);
  const edges: Entry[] = [];
  let step = 1;
  for (const side of sides) {
    for (let node = 0; node < size; node++) {
      if (Math.floor(node / step) % side < side - 1) edges.push([first + node, first + node + step, conductance()]);
    }
    step *= side;
  }
  return edges;
}

export function cliqueEdges(size: number): Entry[] {
  return Array.from({ length: size }, (_, row) =>
    Array.from({ length: row }, (_, column): Entry => [row, column, 1]),
  ).flat();
}

export function randomVectors(count: number, size: number, seed = 1): Float64Array[] {
  const random = randomStream(seed);
  return Array.from({ length: count }, () => Float64Array.from({ length: size }, () => random() - 0.5));
}

/** Solves for the vectors as one block. They and the results are in the matrix's order. */
export function solveAll(factor: Factor, vectors: Float64Array[]): Float64Array[] {
  const solver = new Solver(factor);
  const width = vectors.length as Width;
  const block = solver.block(width);
  vectors.forEach((vector, lane) => {
    for (let row = 0; row < factor.size; row++) block.data[factor.position[row] * width + lane] = vector[row];
  });
  solver.solve(block);
  const solutions = vectors.map((_, lane) => Float64Array.from(factor.position, (at) => block.data[at * width + lane]));
  solver.release(block);
  return solutions;
}

/** The largest |A x - b| of a row, relative to that row of |A| |x| + |b|. */
export function scaledResidual({ diagonal, offDiagonal }: SymmetricMatrix, x: Float64Array, b: Float64Array) {
  const residual = b.map((value, row) => diagonal[row] * x[row] - value);
  const scale = b.map((value, row) => Math.abs(diagonal[row] * x[row]) + Math.abs(value));
  for (let entry = 0; entry < offDiagonal.count; entry++) {
    const ends = [offDiagonal.row[entry], offDiagonal.column[entry]];
    ends.forEach((row, end) => {
      const term = offDiagonal.value[entry] * x[ends[1 - end]];
      residual[row] += term;
      scale[row] += Math.abs(term);
    });
  }
  return residual.reduce((worst, value, row) => Math.max(worst, Math.abs(value) / (scale[row] + 1e-100)), 0);
}

/** The lower triangle of the matrix with its rows moved to `position`, by rows. */
export function denseLower({ size, diagonal, offDiagonal }: SymmetricMatrix, position: Int32Array) {
  const lower = Array.from({ length: size }, () => new Float64Array(size));
  for (let row = 0; row < size; row++) lower[position[row]][position[row]] = diagonal[row];
  for (let entry = 0; entry < offDiagonal.count; entry++) {
    const ends = [position[offDiagonal.row[entry]], position[offDiagonal.column[entry]]];
    lower[Math.max(...ends)][Math.min(...ends)] += offDiagonal.value[entry];
  }
  return lower;
}

/** The textbook factorisation, in place. */
export function denseCholesky(lower: Float64Array[]) {
  lower.forEach((row, index) => {
    for (let column = 0; column <= index; column++) {
      let sum = row[column];
      for (let inner = 0; inner < column; inner++) sum -= row[inner] * lower[column][inner];
      row[column] = column === index ? Math.sqrt(sum) : sum / lower[column][column];
    }
  });
  return lower;
}

export function denseSolve(lower: Float64Array[], b: Float64Array) {
  const x = b.slice();
  for (let row = 0; row < x.length; row++) {
    for (let column = 0; column < row; column++) x[row] -= lower[row][column] * x[column];
    x[row] /= lower[row][row];
  }
  for (let row = x.length - 1; row >= 0; row--) {
    x[row] /= lower[row][row];
    for (let column = 0; column < row; column++) x[column] -= lower[row][column] * x[row];
  }
  return x;
}
