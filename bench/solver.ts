import { type Factor, factorize, Solver, type SymmetricMatrix, type Width } from "@gridgate/sparse";
import { runCholmod, type SolverRun } from "./cholmod.ts";

/** One side's best figures. Times are CPU seconds on one thread. */
export interface SolverFigures extends Omit<SolverRun, "solves"> {
  /** The time per right-hand side at the best block width. */
  solveSeconds: number;
  bestWidth: number;
  /** The time for one right-hand side alone. */
  singleSolveSeconds: number;
}

export interface SolverComparison {
  gridgate: SolverFigures;
  cholmod: SolverFigures;
}

const REPEATS = 3;
const WIDTHS: Width[] = [1, 4, 16];

/**
 * Measures both solvers on a matrix. Right-hand sides are dense, so no zeros are skipped, and both sides copy them
 * within the timed solve. Each of CHOLMOD's figures is its best over OpenBLAS kernels, factor forms and widths.
 */
export function compareWithCholmod(matrix: SymmetricMatrix, scratchDir: string): SolverComparison {
  const peerRuns = runCholmod(matrix, scratchDir, REPEATS);
  return { gridgate: bestOf(peerRuns.map(() => runGridgate(matrix))), cholmod: bestOf(peerRuns) };
}

function bestOf(runs: SolverRun[]): SolverFigures {
  const solves = runs.flatMap((run) => run.solves).sort((a, b) => a.seconds - b.seconds);
  return {
    entries: runs[0].entries,
    factorSeconds: Math.min(...runs.map((run) => run.factorSeconds)),
    residual: Math.max(...runs.map((run) => run.residual)),
    solveSeconds: solves[0].seconds,
    bestWidth: solves[0].width,
    singleSolveSeconds: Math.min(...solves.filter(({ width }) => width === 1).map(({ seconds }) => seconds)),
  };
}

function runGridgate(matrix: SymmetricMatrix): SolverRun {
  const factor = factorize(matrix);
  return {
    entries: factor.entries,
    factorSeconds: leastSeconds(() => factorize(matrix)),
    residual: scaledResidual(matrix, factor),
    solves: WIDTHS.map((width) => ({ width, seconds: secondsPerSolve(factor, width) })),
  };
}

function leastSeconds(work: () => void): number {
  let least = Number.POSITIVE_INFINITY;
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    const start = process.cpuUsage();
    work();
    const { user, system } = process.cpuUsage(start);
    least = Math.min(least, (user + system) / 1e6);
  }
  return least;
}

function secondsPerSolve(factor: Factor, width: Width): number {
  const solver = new Solver(factor);
  const block = solver.block(width);
  const ones = new Float64Array(block.data.length).fill(1);
  // The process clock is coarse beside one small solve, so a sample is a batch of about 1e8 multiplications.
  const batch = Math.ceil(5e7 / (width * (factor.entries + 1000)));
  const solveBatch = (): void => {
    for (let done = 0; done < batch; done++) {
      block.data.set(ones);
      solver.solve(block);
    }
  };
  solveBatch();
  const seconds = leastSeconds(solveBatch);
  solver.release(block);
  return seconds / (batch * width);
}

function scaledResidual({ size, diagonal, offDiagonal }: SymmetricMatrix, factor: Factor): number {
  const solver = new Solver(factor);
  const block = solver.block(1);
  block.data.fill(1);
  solver.solve(block);
  const solution = Float64Array.from(factor.position, (row) => block.data[row]);
  solver.release(block);
  const residual = solution.map((value, row) => diagonal[row] * value - 1);
  const rowSum = diagonal.slice(0, size);
  for (let entry = 0; entry < offDiagonal.count; entry++) {
    const [row, column, value] = [offDiagonal.row[entry], offDiagonal.column[entry], offDiagonal.value[entry]];
    residual[row] += value * solution[column];
    residual[column] += value * solution[row];
    rowSum[row] += Math.abs(value);
    rowSum[column] += Math.abs(value);
  }
  return norm(residual) / (norm(rowSum) * norm(solution) + 1);
}

function norm(vector: Float64Array): number {
  return vector.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
}
