import { buildProgram, currentsOf, Greedy, isPermitted, lowerFromCurrents, type Polytope } from "@gridgate/bounds";
import { readAcross, solveDc, type Terminals, terminalsOf } from "@gridgate/simulation";
import { addProbe, type Probes, probeValue } from "./wear.ts";
import { type Pause, paddedNoise, type Wiring } from "./wiring.ts";

/** The search maximises the sum of the probes to this power, so the few largest dominate, as in a first failure. */
const POWER = 8;
const MOST_ASCENTS = 12;

/** Searches a polytope for constant load currents that wear the metal fast. Every result keeps to the budgets. */
export class Workloads {
  private readonly greedy: Greedy;
  private readonly loads: Terminals;

  constructor(
    private readonly wiring: Wiring,
    private readonly probes: Probes,
    private readonly polytope: Polytope,
  ) {
    this.greedy = new Greedy(polytope);
    this.loads = terminalsOf(wiring.system, wiring.grid.loads, polytope.load);
  }

  /** Every load at its peak, scaled down where a budget demands it. */
  even(): Float64Array {
    return this.feasible(this.peaksInMode(this.polytope.peak.map(() => 1)));
  }

  /** The workload that drives one probe furthest. */
  against(probe: number): Float64Array {
    const { probes, wiring } = this;
    const toward = (sign: number): Float64Array => this.maximise((index) => (index === probe ? sign : 0));
    if (!probes.paired) return toward(1);
    const reach = (currents: Float64Array): number =>
      Math.abs(probeValue(probes, probe, paddedNoise(wiring, currents)));
    const [up, down] = [toward(1), toward(-1)];
    return reach(up) >= reach(down) ? up : down;
  }

  /**
   * A local maximum of the sum of the probes' powers. The sum is convex in the currents, so moving to the corner that is
   * best for its tangent never lowers it. The tangent takes one adjoint solve.
   */
  async ascend(start: Float64Array, pause: Pause): Promise<Float64Array> {
    const { probes, wiring } = this;
    let [best, height, currents] = [start, 0, start];
    for (let step = 0; step < MOST_ASCENTS; step++) {
      await pause();
      const noise = paddedNoise(wiring, currents);
      const values = new Float64Array(probes.count).map((_, probe) => probeValue(probes, probe, noise));
      const drive = values.map((value) => (probes.paired ? Math.abs(value) : Math.max(0, value)));
      const top = drive.reduce((most, value) => Math.max(most, value), 0);
      const norm = top * drive.reduce((sum, value) => sum + (value / top) ** POWER, 0) ** (1 / POWER);
      if (!(norm > height * (1 + 1e-4))) break;
      [best, height] = [currents, norm];
      currents = this.maximise((probe) => Math.sign(values[probe]) * (drive[probe] / top) ** (POWER - 1));
    }
    return best;
  }

  /** The currents, by load, that make the most of a weighted sum of probes. */
  private maximise(weightOf: (probe: number) => number): Float64Array {
    const { probes } = this;
    const adjoint = solveDc(this.wiring.system, (rhs) => {
      for (let probe = 0; probe < probes.count; probe++) addProbe(rhs, probes, probe, weightOf(probe));
    });
    const [response, amperes] = [0, 1].map(() => new Float64Array(this.polytope.peak.length));
    readAcross(adjoint, 1, this.loads, [response]);
    this.greedy.aim(response, 0, this.peaksInMode(response));
    this.greedy.maximise(1, 0, amperes);
    return this.feasible(amperes);
  }

  /** The peaks by slot in a permitted mode. Blocks are switched on greedily, by what they add to the response. */
  private peaksInMode(response: Float64Array): Float64Array {
    const { peak, bundles, modes } = this.polytope;
    if (!modes) return peak;
    const added = new Float64Array(modes.blocks + 1);
    for (const [bundle, { start, end }] of bundles.entries()) {
      for (let slot = start; slot < end; slot++)
        added[modes.blockOf[bundle]] += Math.max(0, response[slot]) * peak[slot];
    }
    const mode = new Uint8Array(modes.blocks);
    for (const block of [...mode.keys()].sort((a, b) => added[b] - added[a])) {
      mode[block] = 1;
      if (!isPermitted(modes.rules, mode)) mode[block] = 0;
    }
    const peaks = peak.slice();
    for (const [bundle, { start, end }] of bundles.entries())
      if (mode[modes.blockOf[bundle]] === 0) peaks.fill(0, start, end);
    return peaks;
  }

  /** Currents by slot, trimmed to the budgets that greedy fill cannot hold, and listed by load. */
  private feasible(amperes: Float64Array): Float64Array {
    const { polytope } = this;
    const program = buildProgram(polytope, [amperes], 1);
    const fractions = amperes.map((value, slot) => value / polytope.peak[slot]);
    lowerFromCurrents(program, fractions, fractions);
    const currents = new Float64Array(this.wiring.grid.loads.count);
    for (const [slot, value] of currentsOf(program, fractions)[0].entries()) currents[polytope.load[slot]] = value;
    return currents;
  }
}
