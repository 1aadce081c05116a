import { buildPolytope, Greedy, type Polytope } from "@gridgate/bounds";
import { InputError } from "@gridgate/netlist";
import { type Block, type Factor, factorize, NotPositiveDefiniteError, Solver } from "@gridgate/sparse";
import type { Loads } from "./loads.ts";
import { type Mesh, type Mesher, mesherOf } from "./mesh.ts";
import type { Layout, Levels } from "./tracks.ts";

/** A site's worst drop under the budgets. */
export interface Probe {
  readonly site: number;
  readonly volts: number;
  /** By choice: the part of the drop that arises in metal that a smaller pitch there would relieve. */
  readonly shares: Float64Array;
}

export interface Estimate {
  readonly levels: Levels;
  /** A lower bound on the worst drop, as currents within the budgets reach it. It is nearly always the worst drop. */
  readonly worst: number;
  readonly probes: readonly Probe[];
}

/** One grid while it is being estimated. Rows are those of the solver's blocks. */
interface Trial {
  readonly mesh: Mesh;
  readonly solver: Solver;
  readonly slotRow: Int32Array;
  readonly responses: Block;
  readonly witnesses: Block;
  /** By site: the largest drop of any witness so far. */
  readonly reached: Float64Array;
}

const LANES = 16;
/** A site is of no interest below this share of the limit. */
const NEAR = 0.7;
/** A factorisation takes about as long as this many blocks of probes. */
const FACTOR_WORK = 2;
/** The overhead of one estimate, in the units of `Estimator.work`. */
const FIXED_WORK = 500;

/**
 * Finds a lower bound on a grid's worst drop, much faster than a check can prove it.
 *
 * One solve gives a site's response y to every load, and greedy fill then its exact worst case. A second gives the
 * drops v of that witness, which point to a worse site in the tile if there is one. The site's drop is the sum of
 * `g dy dv` over all resistors, and each term is also its derivative with respect to that resistor's logarithm.
 */
export class Estimator {
  /** The effort so far, in nodes times blocks of probes. Unlike time, it is the same on every machine. */
  work = 0;
  /** Sites that are always probed, because a check found them worse than they were estimated. */
  readonly alwaysProbed = new Set<number>();
  private readonly mesher: Mesher;
  private readonly polytope: Polytope;
  private readonly greedy: Greedy;
  private readonly sites: Int32Array;

  constructor(
    private readonly layout: Layout,
    private readonly loads: Loads,
  ) {
    this.mesher = mesherOf(layout, loads);
    this.polytope = buildPolytope(loads.budgets);
    this.greedy = new Greedy(this.polytope);
    this.sites = Int32Array.from(new Set(loads.site));
  }

  /** Stops early, with some probes missing, once a drop exceeds `ceiling`. */
  estimate(levels: Levels, ceiling = Infinity): Estimate {
    const mesh = this.mesher(levels);
    const solver = new Solver(this.factorOf(mesh));
    const rowOf = (site: number): number => solver.factor.position[mesh.siteNode[site]];
    const slotRow = this.polytope.load.map((load) => rowOf(this.loads.site[load]));
    const reached = new Float64Array(this.loads.tile.length);
    const trial = { mesh, solver, slotRow, responses: solver.block(LANES), witnesses: solver.block(LANES), reached };
    this.work += FIXED_WORK + FACTOR_WORK * mesh.nodes;

    const atPeak = solver.block(1);
    for (let slot = 0; slot < slotRow.length; slot++) atPeak.data[slotRow[slot]] += this.polytope.peak[slot];
    solver.solve(atPeak);
    const probes: Probe[] = [];
    const probed = new Set<number>();
    let worst = 0;
    let queue = [...new Set([...this.alwaysProbed, ...this.worstByTile((site) => atPeak.data[rowOf(site)])])];
    while (queue.length > 0 && worst <= ceiling) {
      for (const probe of this.probe(trial, queue.splice(0, LANES))) {
        probes.push(probe);
        probed.add(probe.site);
        worst = Math.max(worst, probe.volts);
      }
      if (queue.length === 0) queue = this.worstByTile((site) => reached[site]).filter((site) => !probed.has(site));
    }
    return { levels, worst, probes };
  }

  /** The worst site of each tile that is near the limit, worst first. The worst of all is never left out. */
  private worstByTile(voltsAt: (site: number) => number): number[] {
    const best = new Map<number, number>();
    const most = new Float64Array(this.layout.tiles).fill(-Infinity);
    for (const site of this.sites) {
      const tile = this.loads.tile[site];
      const volts = voltsAt(site);
      if (volts <= most[tile]) continue;
      most[tile] = volts;
      best.set(tile, site);
    }
    return [...best.values()]
      .sort((a, b) => voltsAt(b) - voltsAt(a))
      .filter((site, rank) => rank === 0 || voltsAt(site) > NEAR * this.layout.plan.limit);
  }

  private probe(trial: Trial, sites: readonly number[]): Probe[] {
    const { mesh, solver, slotRow, responses, witnesses, reached } = trial;
    const { position } = solver.factor;
    const [y, v] = [responses.data.fill(0), witnesses.data.fill(0)];
    for (const [lane, site] of sites.entries()) y[position[mesh.siteNode[site]] * LANES + lane] = 1;
    solver.solve(responses);
    const [ohms, amperes] = [new Float64Array(slotRow.length), new Float64Array(slotRow.length)];
    const volts = sites.map((_, lane) => {
      for (let slot = 0; slot < slotRow.length; slot++) ohms[slot] = y[slotRow[slot] * LANES + lane];
      this.greedy.aim(ohms, 0);
      const { lower } = this.greedy.maximise(1, 0, amperes.fill(0));
      for (let slot = 0; slot < slotRow.length; slot++) v[slotRow[slot] * LANES + lane] += amperes[slot];
      return lower;
    });
    solver.solve(witnesses);
    for (const site of this.sites) {
      const row = position[mesh.siteNode[site]] * LANES;
      for (let lane = 0; lane < sites.length; lane++) if (v[row + lane] > reached[site]) reached[site] = v[row + lane];
    }
    this.work += mesh.nodes;
    const shares = this.sharesOf(trial, sites.length);
    return sites.map((site, lane) => ({ site, volts: volts[lane], shares: shares[lane] }));
  }

  /** Half of a resistor's term goes to the choice at each of its ends. The rails' goes to the layer that feeds them. */
  private sharesOf({ mesh, solver, responses, witnesses }: Trial, lanes: number): Float64Array[] {
    const { position } = solver.factor;
    const { tiles, tracks } = this.layout;
    const [y, v] = [responses.data, witnesses.data];
    const choices = tiles * tracks.length;
    const sums = new Float64Array(choices * LANES);
    const ownerOf = (node: number): number => mesh.choice[node] + (mesh.layer[node] === 0 ? tiles : 0);
    for (let resistor = 0; resistor < mesh.resistors; resistor++) {
      const a = position[mesh.from[resistor]] * LANES;
      const b = position[mesh.to[resistor]] * LANES;
      const first = ownerOf(mesh.from[resistor]) * LANES;
      const second = ownerOf(mesh.to[resistor]) * LANES;
      const half = 0.5 / mesh.ohms[resistor];
      for (let lane = 0; lane < lanes; lane++) {
        const term = half * (y[a + lane] - y[b + lane]) * (v[a + lane] - v[b + lane]);
        sums[first + lane] += term;
        sums[second + lane] += term;
      }
    }
    return Array.from({ length: lanes }, (_, lane) =>
      new Float64Array(choices).map((_, at) => sums[at * LANES + lane]),
    );
  }

  private factorOf({ nodes, resistors, from, to, ohms, pads }: Mesh): Factor {
    const { plan } = this.layout;
    const diagonal = new Float64Array(nodes);
    const value = new Float64Array(resistors);
    for (let resistor = 0; resistor < resistors; resistor++) {
      value[resistor] = -1 / ohms[resistor];
      diagonal[from[resistor]] -= value[resistor];
      diagonal[to[resistor]] -= value[resistor];
    }
    for (const node of pads) diagonal[node] += 1 / plan.pads.resistance;
    try {
      return factorize({ size: nodes, diagonal, offDiagonal: { count: resistors, row: from, column: to, value } });
    } catch (error) {
      if (!(error instanceof NotPositiveDefiniteError)) throw error;
      const message = "The resistances of the layers, vias and pads lie too far apart to solve for.";
      throw new InputError({ code: "bad-layer", message, hint: "Check their units.", ...plan.locate("layers") });
    }
  }
}
