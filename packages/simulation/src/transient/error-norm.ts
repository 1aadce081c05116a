import { mostResistance } from "../system/iterative.ts";
import { positionsOf } from "../system/network.ts";
import type { TimeSystem } from "../system/system.ts";
import { largest, noiseAt, type Terminals } from "../system/terminals.ts";
import { CutsetSolver } from "../time/cutsets.ts";
import type { GridInTime } from "../time/grid-in-time.ts";

/** The errors that a transient has to stay within. It reports its own error as a share of these. */
export interface Tolerances {
  /** At every row. May be infinite. */
  readonly volts: number;
  /** For some pairs of rows: the tolerance across each, and the resistance between its rows. */
  readonly pairs?: Terminals & { readonly volts: Float64Array; readonly ohms: Float64Array };
}

/** Measures a vector of errors by row as a share of the tolerances. Call `release` when done. */
export class ErrorNorm {
  private readonly cutsets: CutsetSolver | undefined;
  private readonly coils: Terminals;
  /** The largest share of the tolerances that an error of a volt at every row can use. */
  readonly perVolt: number;

  constructor(
    private readonly grid: GridInTime,
    private readonly tolerances: Tolerances,
  ) {
    const { a, b } = grid.network.inductance.coils;
    const { position } = grid.system.factor;
    this.cutsets = grid.cutsets && new CutsetSolver(grid.cutsets);
    this.coils = { from: positionsOf(a, position), to: positionsOf(b, position) };
    const atRows = 1 / tolerances.volts;
    this.perVolt = tolerances.pairs?.volts.reduce((most, volts) => Math.max(most, 2 / volts), atRows) ?? atRows;
  }

  /** The share of the tolerances that an error uses. It may spread from any row to the others, so the largest counts. */
  toleranceUsed(error: Float64Array): number {
    const { volts, pairs } = this.tolerances;
    return Math.max(largest(error) / volts, pairs ? largestAcross(error, pairs, pairs.volts) : 0);
  }

  /** How much of an error lies across inductors, from 0 to 1. Without that it cannot ring. */
  inductivePart(error: Float64Array): number {
    const across = largestAcross(error, this.coils);
    return across > 0 ? Math.min(1, across / largest(error)) : 0;
  }

  /** Subtracts the part of a jump that is real: the `L di/dt` of a cutset whose current changes slope. */
  removeTrueJump(jump: Float64Array): void {
    const { cutsets } = this;
    if (!cutsets) return;
    const { a, b, value, count } = this.grid.reluctances;
    cutsets.solve((add) => {
      for (let branch = 0; branch < count; branch++) {
        const rate = value[branch] * (noiseAt(jump, a[branch]) - noiseAt(jump, b[branch]));
        add(a[branch], rate);
        add(b[branch], -rate);
      }
    });
    for (let row = 0; row < jump.length; row++) jump[row] -= cutsets.at(row);
  }

  /** The share of the tolerances that an iterative solve can use, for each unit of `sqrt(r' inv(M) r)`. */
  perResidual(system: TimeSystem): number {
    if (!system.factor.iteration) return 0;
    const { volts, pairs } = this.tolerances;
    const toGround = mostResistance(this.grid.network, system);
    const across = pairs?.ohms.map((ohms, pair) => Math.sqrt(Math.min(ohms, 4 * toGround)) / pairs.volts[pair]);
    return Math.max(Math.sqrt(toGround) / volts, across ? largest(across) : 0);
  }

  release(): void {
    this.cutsets?.release();
  }
}

function largestAcross(volts: Float64Array, { from, to }: Terminals, units?: Float64Array): number {
  let most = 0;
  for (let pair = 0; pair < to.length; pair++) {
    const size = Math.abs(noiseAt(volts, to[pair]) - noiseAt(volts, from[pair])) / (units ? units[pair] : 1);
    if (size > most) most = size;
  }
  return most;
}
