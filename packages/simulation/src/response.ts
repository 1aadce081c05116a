import type { Width } from "@gridgate/sparse";
import { FIXED } from "./network.ts";
import { type Injection, type Simulator, simulate } from "./simulator.ts";
import type { System } from "./system.ts";
import { noiseAt, type Terminals } from "./terminals.ts";

export const LANES: Width = 16;

/** The narrowest block that holds `lanes` experiments. */
export function widthFor(lanes: number): Width {
  return lanes <= 1 ? 1 : lanes <= 4 ? 4 : LANES;
}

/**
 * The responses of up to `LANES` probes to every load, a step at a time.
 *
 * The grid is reciprocal: a current pulse across a probe causes across a load the voltage that the same pulse in the
 * load would cause across the probe. The pulse is the unit triangle of one breakpoint, so after the k-th `advance` the
 * voltage across a load is the weight of that load's current k - 1 breakpoints before the moment of observation.
 */
export class Response {
  readonly simulator: Simulator;
  private readonly probes: Terminals;
  private readonly meanOf: number | undefined;
  private readonly gains: Float64Array | undefined;
  private step = 0;

  /** With `meanOf`, the weights are those of the probe's mean over that many breakpoints. `gains` scale each. */
  constructor(system: System, probes: Terminals, meanOf?: number, gains?: Float64Array) {
    this.simulator = simulate(system, widthFor(probes.to.length));
    this.probes = probes;
    this.meanOf = meanOf;
    this.gains = gains;
  }

  advance(between?: (substep: number) => void): void {
    const { simulator, probes } = this;
    simulator.advance(this.inject, between);
    this.step++;
    for (let lane = 0; lane < probes.to.length; lane++) {
      const own = (row: number): number => noiseAt(simulator.noise, row, simulator.width, lane);
      if (!Number.isFinite(own(probes.to[lane]) - own(probes.from[lane]))) throw new Error("A response is not finite.");
    }
  }

  private readonly inject: Injection = (rhs, fraction) => {
    const { from, to } = this.probes;
    const { width } = this.simulator;
    const pulse = this.pulse(this.step + fraction);
    for (let lane = 0; lane < to.length; lane++) {
      const amperes = this.gains ? this.gains[lane] * pulse : pulse;
      if (from[lane] !== FIXED) rhs[from[lane] * width + lane] -= amperes;
      if (to[lane] !== FIXED) rhs[to[lane] * width + lane] += amperes;
    }
  };

  /** Summing the triangles of successive breakpoints gives a ramp that then holds. */
  private pulse(time: number): number {
    return this.meanOf ? Math.min(time, 1) / this.meanOf : Math.max(0, 1 - Math.abs(time - 1));
  }
}
