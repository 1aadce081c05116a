import {
  type Budgets,
  buildPolytope,
  buildProgram,
  currentsOf,
  Greedy,
  lowerFromCurrents,
  type Polytope,
} from "@gridgate/bounds";
import { FIXED, LANES, readAcross, solveDc, type Terminals, terminalsOf } from "@gridgate/simulation";
import { Solver } from "@gridgate/sparse";
import { paddedNoise } from "./damaged-grid.ts";
import { type Envelope, type Probes, probeValue } from "./wear.ts";
import type { Pause, Wiring } from "./wiring.ts";

/** Greedy fill may overstate a probe by about this share of what the loads could do without their groups. */
const GAP = 2e-3;
/** The climb raises the sum of the probes to this power: the few largest count most, as they do in a first failure. */
const POWER = 8;
const MOST_CLIMBS = 12;

/** The constant load currents that budgets allow, and what they can do to probes. */
export class Workloads {
  private readonly polytope: Polytope;
  private readonly greedy: Greedy;
  private readonly loads: Terminals;

  constructor(
    private readonly wiring: Wiring,
    private readonly probes: Probes,
    budgets: Budgets,
  ) {
    this.polytope = buildPolytope(budgets);
    this.greedy = new Greedy(this.polytope);
    this.loads = terminalsOf(wiring.system, wiring.grid.loads, this.polytope.load);
  }

  /** Every load at its peak, scaled down where a budget demands it. */
  even(): Float64Array {
    return this.feasible(this.polytope.peak);
  }

  /** The workload that drives one probe furthest. */
  against(probe: number): Float64Array {
    const { probes, wiring } = this;
    const toward = (sign: number): Float64Array => this.maximise((index) => (index === probe ? sign : 0));
    if (!probes.twoSided) return toward(1);
    const reach = (currents: Float64Array): number =>
      Math.abs(probeValue(probes, probe, paddedNoise(wiring.grid, wiring.system, currents)));
    const [up, down] = [toward(1), toward(-1)];
    return reach(up) >= reach(down) ? up : down;
  }

  /**
   * A local maximum of the sum of the probes' powers. The sum is convex in the currents, so moving to the corner that is
   * best for its tangent never lowers it. The tangent takes one adjoint solve.
   */
  async climb(start: Float64Array, pause: Pause): Promise<Float64Array> {
    const { probes, wiring } = this;
    let [best, height, currents] = [start, 0, start];
    for (let step = 0; step < MOST_CLIMBS; step++) {
      await pause();
      const noise = paddedNoise(wiring.grid, wiring.system, currents);
      const values = new Float64Array(probes.count).map((_, probe) => probeValue(probes, probe, noise));
      const harm = values.map((value) => (probes.twoSided ? Math.abs(value) : Math.max(0, value)));
      const top = harm.reduce((most, value) => Math.max(most, value), 0);
      const norm = top * harm.reduce((sum, value) => sum + (value / top) ** POWER, 0) ** (1 / POWER);
      if (!(norm > height * (1 + 1e-4))) break;
      [best, height] = [currents, norm];
      currents = this.maximise((probe) => Math.sign(values[probe]) * (harm[probe] / top) ** (POWER - 1));
    }
    return best;
  }

  /** Bounds each probe by a solve of its own: by reciprocity, its weights as currents give its response to each load. */
  async envelope(pause: Pause, progress?: (done: number, total: number) => void): Promise<Envelope> {
    const { probes, greedy } = this;
    const { peak, rows } = this.polytope;
    const { factor, rounding } = this.wiring.system;
    const solver = new Solver(factor);
    const block = solver.block(LANES, factor.size + 1);
    const lanes = Array.from({ length: LANES }, () => new Float64Array(peak.length));
    const most = new Float64Array(probes.count);
    try {
      for (let first = 0; first < probes.count; first += LANES) {
        await pause();
        progress?.(first, probes.count);
        const used = lanes.slice(0, probes.count - first);
        block.data.fill(0);
        for (const lane of used.keys()) {
          for (let entry = probes.start[first + lane]; entry < probes.start[first + lane + 1]; entry++) {
            block.data[probes.row[entry] * LANES + lane] += probes.weight[entry];
          }
        }
        solver.solve(block);
        readAcross(block.data, LANES, this.loads, used);
        for (const [lane, response] of used.entries()) {
          let [net, gross] = [0, 0];
          for (let slot = 0; slot < peak.length; slot++) {
            net += response[slot] * peak[slot];
            gross += Math.abs(response[slot]) * peak[slot];
          }
          let [up, down] = [(gross + net) / 2, probes.twoSided ? (gross - net) / 2 : 0];
          if (rows.length > 0 && gross > 0) {
            greedy.aim(response, GAP * gross);
            up = greedy.maximise(1, Infinity).upper;
            if (down > up) down = greedy.maximise(-1, Infinity).upper;
          }
          most[first + lane] = Math.max(0, up, down) + 4 * rounding * gross;
        }
      }
    } finally {
      solver.release(block);
    }
    return { low: this.extreme(this.loads.from, -1), high: this.extreme(this.loads.to, 1), most };
  }

  /** The inverse matrix has no negative entry, so one end of every load at its peak bounds the noise on that side. */
  private extreme(rows: Int32Array, sign: 1 | -1): Float64Array {
    const { system } = this.wiring;
    const noise = new Float64Array(system.factor.size + 1);
    const solved = solveDc(system, (rhs) => {
      for (const [slot, row] of rows.entries()) if (row !== FIXED) rhs[row] += sign * this.polytope.peak[slot];
    });
    noise.set(solved.map((volts) => volts * (1 + 4 * system.rounding)));
    return noise;
  }

  /** The currents, by load, that make the most of a weighted sum of probes. */
  private maximise(weightOf: (probe: number) => number): Float64Array {
    const { start, row, weight, count } = this.probes;
    const adjoint = solveDc(this.wiring.system, (rhs) => {
      for (let probe = 0; probe < count; probe++) {
        const scale = weightOf(probe);
        for (let entry = start[probe]; entry < start[probe + 1]; entry++) {
          if (row[entry] < rhs.length) rhs[row[entry]] += scale * weight[entry];
        }
      }
    });
    const [response, amperes] = [0, 1].map(() => new Float64Array(this.polytope.peak.length));
    readAcross(adjoint, 1, this.loads, [response]);
    this.greedy.aim(response, 0);
    this.greedy.maximise(1, 0, amperes);
    return this.feasible(amperes);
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
