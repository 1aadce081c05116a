import { type Block, type Rows, Solver, type Width } from "@gridgate/sparse";
import { FIXED } from "./network.ts";
import type { System } from "./system.ts";
import { noiseAt, type Terminals } from "./terminals.ts";

/** Adds to `rhs` the currents that enter each row. */
export type Injection = (rhs: Float64Array) => void;

/** Long work awaits this often. It may throw to end the work. */
export type Pause = () => Promise<unknown>;

/** Solves a system's matrix for `width` independent sets of currents at a time. Call `release` when done. */
export class Simulator {
  readonly width: Width;
  /** Each row's voltage above its unloaded value: `noise[row * width + lane]`. Valid until the next solve. */
  readonly noise: Float64Array;
  private readonly solver: Solver;
  private readonly block: Block;

  constructor({ factor }: System, width: Width) {
    this.solver = new Solver(factor);
    this.width = width;
    this.block = this.solver.block(width);
    this.noise = this.block.data;
  }

  /**
   * If the solve iterates, returns for each lane a bound on `sqrt(r' inv(M) r)`, for its residual r. `rows` must hold every
   * row that this solve, or any before it, moves.
   */
  solve(inject: Injection, rows?: Rows): Float64Array | undefined {
    inject(rows ? this.noise.fill(0, rows.first * this.width, rows.end * this.width) : this.noise.fill(0));
    return this.solver.solve(this.block, rows);
  }

  /** Solves for an ampere across each pair, a lane to each. By reciprocity that gives each pair's response to any current. */
  respond({ from, to }: Terminals, amperes?: ArrayLike<number>): void {
    const { width } = this;
    this.solve((rhs) => {
      for (let lane = 0; lane < to.length; lane++) {
        if (from[lane] !== FIXED) rhs[from[lane] * width + lane] -= amperes?.[lane] ?? 1;
        if (to[lane] !== FIXED) rhs[to[lane] * width + lane] += amperes?.[lane] ?? 1;
      }
    });
    for (let lane = 0; lane < to.length; lane++) {
      const own = (row: number): number => noiseAt(this.noise, row, width, lane);
      if (!Number.isFinite(own(to[lane]) - own(from[lane]))) throw new Error("A response is not finite.");
    }
  }

  release(): void {
    this.solver.release(this.block);
  }
}
