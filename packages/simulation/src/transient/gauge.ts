import { mostResistance } from "../system/iterative.ts";
import { positionsOf } from "../system/network.ts";
import type { TimeSystem } from "../system/system.ts";
import { largest, noiseAt, type Terminals } from "../system/terminals.ts";
import { CutsetSolver } from "../time/cutsets.ts";
import type { GridInTime } from "../time/grid-in-time.ts";

/** The errors that a transient is to stay within. Its own error is a share of these. */
export interface Tolerances {
  /** At every row. May be infinite. */
  readonly volts: number;
  /** Across some pairs of rows, each with its own, and the resistor between them. */
  readonly pairs?: Terminals & { readonly volts: Float64Array; readonly ohms: Float64Array };
}

/** Weighs errors by row as shares of the tolerances. Call `release` when done. */
export class Gauge {
  private readonly cutsets: CutsetSolver | undefined;
  private readonly coils: Terminals;
  /** The share that a volt at any row can come to. */
  readonly perVolt: number;

  constructor(
    private readonly grid: GridInTime,
    private readonly tolerances: Tolerances,
  ) {
    const { a, b } = grid.network.inductance.coils;
    const { position } = grid.system.factor;
    this.cutsets = grid.cutsets && new CutsetSolver(grid.cutsets);
    this.coils = { from: positionsOf(a, position), to: positionsOf(b, position) };
    this.perVolt = (tolerances.pairs?.volts ?? new Float64Array(0)).reduce(
      (most, volts) => Math.max(most, 2 / volts),
      1 / tolerances.volts,
    );
  }

  /** Any row's error may spread to the others, so the largest counts for all. */
  toleranceUsed(error: Float64Array): number {
    const { volts, pairs } = this.tolerances;
    return Math.max(largest(error) / volts, pairs ? largestAcross(error, pairs, pairs.volts) : 0);
  }

  /** How much of an error lies across inductors, from 0 to 1. Without that it cannot ring. */
  inductivePart(error: Float64Array): number {
    const across = largestAcross(error, this.coils);
    return across > 0 ? Math.min(1, across / largest(error)) : 0;
  }

  /** Takes from a jump in voltage the part that a change of slope in a cutset's current really causes. */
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

  /** The share that an iterative solve can be off by, for each unit of `sqrt(r' inv(M) r)`. */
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
