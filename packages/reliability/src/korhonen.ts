import { firstCrossing, type Search } from "./crossing.ts";
import { Diffusion } from "./diffusion.ts";
import { arrhenius, BOLTZMANN, ELEMENTARY_CHARGE, type Metal, type Probes, probeValue, type Wear } from "./wear.ts";
import { type Pause, sumOver, swingOf, type Wiring } from "./wiring.ts";

/** Korhonen's model of stress in confined metal. SI units. */
export interface Korhonen extends Metal {
  readonly law: "korhonen";
  /** The median prefactor D0 of the atoms' diffusivity. It is lognormal, with one value for each tree. */
  readonly diffusivity: number;
  readonly bulkModulus: number;
  readonly atomicVolume: number;
  /** In elementary charges. */
  readonly effectiveCharge: number;
  /** The rise in tension that opens a void: the critical stress less the stress of the unpowered metal. */
  readonly criticalStress: number;
}

/** At least ten of a tree's longest time constants, which leave nothing of its transient. */
const SETTLED = 2.5;

/**
 * A tree's life is the time to its first void, which is charged to the wire that drains the voiding junction.
 *
 * Stress obeys `sigma_t = kappa (sigma_x + beta V_x)_x`, with `beta = Z e / Omega` and `kappa = D B Omega / (k T)`. V is
 * linear along a wire, so in volts, `u = sigma / beta` simply diffuses, with the flow `sum (A / L) (V_far - V_near)`
 * into each junction. Three facts follow from the maximum principle. A void opens first at a junction. `u + V` stays
 * within the range of V, so a tree whose voltages differ by less than the critical u is immortal. And u grows with
 * every inflow, so the largest inflow at each junction gives a bound. Time scales with 1 / D, so lives are lognormal.
 */
export function korhonenWear(wiring: Wiring, metal: Korhonen): Wear {
  const { activationEnergy, temperature, atomicVolume } = metal;
  const diffusivity = metal.diffusivity * arrhenius(activationEnergy, temperature);
  const kappa = (diffusivity * metal.bulkModulus * atomicVolume) / (BOLTZMANN * temperature);
  const critical = (metal.criticalStress * atomicVolume) / (metal.effectiveCharge * ELEMENTARY_CHARGE);
  const { probes, section } = inflowProbes(wiring);
  const { from, to, row, firstWire, firstJunction, area, length } = wiring;

  /** `field` is the inflow per cross-section, and `drain` ranks the wires at the voiding junction. */
  const livesUnder = async (
    field: Float64Array,
    swing: (tree: number, inflow: Float64Array) => number,
    drain: (wire: number, junction: number) => number,
    pause: Pause,
  ): Promise<Float64Array> => {
    const inflow = field.map((value, junction) => value * section[junction]);
    const searches = new Map<number, Search>();
    for (let tree = 0; tree < wiring.trees; tree++) {
      const strongest = field.subarray(firstJunction[tree], firstJunction[tree + 1]).reduce((a, b) => Math.max(a, b));
      if (strongest > 0 && swing(tree, inflow) >= critical) {
        searches.set(tree, firstCrossing(...timesOf(wiring, tree, critical, strongest)));
      }
    }
    const lives = new Float64Array(wiring.count).fill(Infinity);
    for (const [tree, { time, junction }] of await findVoids(wiring, inflow, critical, searches, pause)) {
      let drained = -1;
      for (let wire = firstWire[tree]; wire < firstWire[tree + 1]; wire++) {
        if (from[wire] !== junction && to[wire] !== junction) continue;
        if (drained < 0 || drain(wire, junction) > drain(drained, junction)) drained = wire;
      }
      lives[drained] = time / kappa;
    }
    return lives;
  };

  return {
    probes,
    lives: (noise, pause) =>
      livesUnder(
        section.map((_, junction) => probeValue(probes, junction, noise)),
        (tree) => swingOf(wiring, tree, noise, noise),
        (wire, junction) => (noise[row[from[wire] + to[wire] - junction]] - noise[row[junction]]) / length[wire],
        pause,
      ),
    shortestLives: ({ low, high, most }, pause) =>
      livesUnder(
        most,
        // No wire carries more than all the inflows together.
        (tree, inflow) =>
          Math.min(swingOf(wiring, tree, low, high), totalOf(wiring, tree, inflow) * pathOf(wiring, tree)),
        (wire) => -area[wire],
        pause,
      ),
  };
}

function totalOf({ firstJunction }: Wiring, tree: number, inflow: Float64Array): number {
  return inflow.subarray(firstJunction[tree], firstJunction[tree + 1]).reduce((sum, flow) => sum + flow, 0);
}

/** The resistance to diffusion of all a tree's wires in series. */
function pathOf(wiring: Wiring, tree: number): number {
  return sumOver(wiring, tree, (wire) => wiring.length[wire] / wiring.area[wire]);
}

/**
 * The times between which a void can first open. A lone junction reaches `2 field sqrt(t / pi)`, and the search starts
 * well before that and before the tree settles. No time constant exceeds a quarter of the volume times `pathOf`. A
 * bound's inflows do not cancel, and within that product of time they raise the mean of u to their total times `pathOf`.
 */
function timesOf(wiring: Wiring, tree: number, critical: number, field: number): [number, number] {
  const scale = sumOver(wiring, tree, (wire) => wiring.area[wire] * wiring.length[wire]) * pathOf(wiring, tree);
  return [Math.min((critical / field) ** 2, scale) / 16, SETTLED * scale];
}

interface Void {
  readonly time: number;
  readonly junction: number;
}

/** Runs all the trees' searches on one matrix, which is rebuilt without the finished trees now and then. */
async function findVoids(
  wiring: Wiring,
  inflow: Float64Array,
  critical: number,
  searches: Map<number, Search>,
  pause: Pause,
): Promise<Map<number, Void>> {
  const { firstJunction } = wiring;
  const voids = new Map<number, Void>();
  const times = new Float64Array(wiring.trees);
  for (const [tree, search] of searches) times[tree] = search.next().value;
  let diffusion: Diffusion | undefined;
  while (searches.size > 0) {
    if (!diffusion || 4 * searches.size < 3 * diffusion.trees.length) {
      diffusion = new Diffusion(wiring, [...searches.keys()]);
    }
    const stress = await diffusion.solve(inflow, times, pause);
    for (const [tree, search] of searches) {
      let junction = firstJunction[tree];
      for (let at = junction; at < firstJunction[tree + 1]; at++) if (stress[at] > stress[junction]) junction = at;
      const { done, value } = search.next(stress[junction] / critical);
      if (!done) times[tree] = value;
      else if (searches.delete(tree) && value < Infinity) voids.set(tree, { time: value, junction });
    }
  }
  return voids;
}

/** Each junction's inflow over `section`, the summed cross-section of its wires. */
function inflowProbes({ count, from, to, row, area, length }: Wiring): { probes: Probes; section: Float64Array } {
  const section = new Float64Array(row.length);
  const start = new Int32Array(row.length + 1);
  for (let wire = 0; wire < count; wire++) {
    for (const junction of [from[wire], to[wire]]) {
      section[junction] += area[wire];
      start[junction] += 2;
    }
  }
  for (let junction = 1; junction <= row.length; junction++) start[junction] += start[junction - 1];
  const [rows, weight] = [new Int32Array(4 * count), new Float64Array(4 * count)];
  for (let wire = 0; wire < count; wire++) {
    for (const near of [from[wire], to[wire]]) {
      start[near] -= 2;
      const entry = start[near];
      rows[entry] = row[from[wire] + to[wire] - near];
      rows[entry + 1] = row[near];
      weight[entry] = area[wire] / length[wire] / section[near];
      weight[entry + 1] = -weight[entry];
    }
  }
  return { probes: { count: row.length, start, row: rows, weight, paired: false }, section };
}
