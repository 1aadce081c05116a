// Chooses for each output a mixture of nearby patches whose response is close to its own, in the L1 norm. The choice rests
// on draws of its own, and only decides how tight a bound is.

import {
  addLanes,
  FIXED,
  type KrylovPlan,
  lanesFor,
  type Network,
  type Pause,
  readAcross,
  Simulator,
  type Terminals,
} from "@gridgate/simulation";
import { Bisection } from "./bisection.ts";
import { cauchyDraws } from "./cauchy.ts";
import { fitMixture } from "./mixture.ts";
import { type Differences, type Lists, meansOf } from "./run.ts";

/** Each output is described by its voltage under this many draws, in one solve on each of the shortest time scales. */
const [DRAWS, TIME_SCALES] = [48, 3];
const NEIGHBOURS = 8;
const PAUSE_EVERY = 512;

export interface Outputs extends Terminals {
  /** The row of each one's `to` in the network, or `FIXED` for one that is left out. */
  readonly places: Int32Array;
}

/** An output, and the level of the patches to mix for it. */
export interface Wanted {
  readonly output: number;
  readonly level: number;
}

/** The patches of one level. Outputs with a fixed `from` and those without are never in the same. */
interface Level {
  readonly patchOf: Int32Array;
  readonly members: Lists;
  /** By patch: itself, and then those that share the most wires with it. */
  readonly nearby: readonly (readonly number[])[];
  readonly features: Float64Array;
}

export class Interpolation {
  private readonly levels: Level[] = [];

  private constructor(
    private readonly outputs: Outputs,
    private readonly bisection: Bisection,
    private readonly features: Float32Array,
    private readonly width: number,
  ) {}

  static async of(
    network: Network,
    plan: KrylovPlan,
    { loads, peak }: { readonly loads: Terminals; readonly peak: Float64Array },
    outputs: Outputs,
    seed: string,
    pause: Pause,
  ): Promise<Interpolation> {
    const systems = plan.systems.toSorted((a, b) => a.dynamics.timeScale - b.dynamics.timeScale).slice(0, TIME_SCALES);
    const width = DRAWS * systems.length;
    const features = new Float32Array(outputs.to.length * width);
    for (const [scale, system] of systems.entries()) {
      const simulator = new Simulator(system, lanesFor(system));
      const volts = Array.from({ length: simulator.width }, () => new Float64Array(outputs.to.length));
      try {
        for (let first = scale * DRAWS; first < (scale + 1) * DRAWS; first += volts.length) {
          await pause();
          const lanes = volts.map((_, lane) =>
            cauchyDraws(seed, first + lane, peak.length).map((draw, slot) => draw * peak[slot]),
          );
          simulator.solve((rhs) => addLanes(rhs, volts.length, loads, lanes));
          readAcross(simulator.noise, volts.length, outputs, volts);
          for (const [lane, own] of volts.entries())
            for (let output = 0; output < own.length; output++) features[output * width + first + lane] = own[output];
        }
      } finally {
        simulator.release();
      }
    }
    return new Interpolation(outputs, new Bisection(network, outputs.places), features, width);
  }

  /** Whether an output is in a patch, which it is at every level or at none. */
  covers(output: number): boolean {
    const row = this.outputs.places[output];
    return row !== FIXED && this.bisection.patchOf[0][row] >= 0;
  }

  /** About how many patches the mixtures of these outputs need. */
  patchCount(outputs: ArrayLike<number>, level: number): number {
    const { patchOf, nearby } = this.levelAt(level);
    return new Set([...new Set(Array.from(outputs, (output) => patchOf[output]))].flatMap((patch) => nearby[patch]))
      .size;
  }

  /** The outputs less their best mixtures, with only the patches that those use. */
  async differences(wanted: readonly Wanted[], pause: Pause): Promise<Differences> {
    const { features, width } = this;
    const [start, index, weight]: number[][] = [[0], [], []];
    const used = new Map<number, number>();
    const members: Int32Array[] = [];
    for (const [rank, { output, level }] of wanted.entries()) {
      if (rank % PAUSE_EVERY === 0) await pause();
      const { patchOf, nearby, members: lists, features: means } = this.levelAt(level);
      const patches = nearby[patchOf[output]];
      const shares = fitMixture(features.subarray(output * width, (output + 1) * width), means, patches, DRAWS);
      for (const [own, patch] of patches.entries()) {
        if (shares[own] === 0) continue;
        const key = level * patchOf.length + patch;
        if (!used.has(key))
          used.set(key, members.push(lists.index.subarray(lists.start[patch], lists.start[patch + 1])) - 1);
        index.push(used.get(key) as number);
        weight.push(shares[own]);
      }
      start.push(index.length);
    }
    return {
      own: Int32Array.from(wanted, ({ output }) => output),
      patches: listsOf(members),
      mixtures: { start: Int32Array.from(start), index: Int32Array.from(index), weight: Float64Array.from(weight) },
    };
  }

  private levelAt(level: number): Level {
    this.levels[level] ??= this.buildLevel(this.bisection.patchOf[level]);
    return this.levels[level];
  }

  private buildLevel(regionOf: Int32Array): Level {
    const { places, from } = this.outputs;
    const patchAt = new Map<number, number>();
    const members: number[][] = [];
    const patchOf = places.map((row, output) => {
      if (!this.covers(output)) return -1;
      const key = 2 * regionOf[row] + Number(from[output] === FIXED);
      if (!patchAt.has(key)) patchAt.set(key, members.push([]) - 1);
      members[patchAt.get(key) as number].push(output);
      return patchAt.get(key) as number;
    });
    const { start, index } = this.bisection.wires;
    const links: Map<number, number>[] = [];
    for (const [row, region] of regionOf.entries()) {
      for (let entry = start[row]; entry < start[row + 1]; entry++) {
        const other = regionOf[index[entry]];
        if (other === region) continue;
        links[region] ??= new Map();
        links[region].set(other, (links[region].get(other) ?? 0) + 1);
      }
    }
    const nearby = [...patchAt].map(([key, patch]) => {
      const closest = [...(links[key >> 1] ?? [])].sort((a, b) => b[1] - a[1]);
      return [patch, ...closest.flatMap(([region]) => patchAt.get(2 * region + (key & 1)) ?? []).slice(0, NEIGHBOURS)];
    });
    const lists = listsOf(members);
    const features = new Float64Array(members.length * this.width);
    meansOf(lists, this.features, this.width, features);
    return { patchOf, members: lists, nearby, features };
  }
}

function listsOf(rows: readonly ArrayLike<number>[]): Lists {
  const start = new Int32Array(rows.length + 1);
  for (const [row, { length }] of rows.entries()) start[row + 1] = start[row] + length;
  const index = new Int32Array(start[rows.length]);
  for (const [row, entries] of rows.entries()) index.set(entries, start[row]);
  return { start, index };
}
