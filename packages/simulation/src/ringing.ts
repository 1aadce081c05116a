import type { Triplets } from "@gridgate/sparse";
import { lanesFor, passesPerSolve } from "./capacity.ts";
import { FIXED } from "./network.ts";
import { simulate } from "./simulator.ts";
import { type Dynamics, type RlcNetwork, STAGE, type System } from "./system.ts";
import { addLanes, noiseAt } from "./terminals.ts";

/** Below this quality factor, or past this many time constants a step, a mode leaves nothing to the next breakpoint. */
const MIN_QUALITY = 1;
const MAX_DECAY = 7;
/** The phase that a mode may advance in an internal step and still show when the step is halved. */
const MAX_RADIANS = 1;
const MAX_SUBSTEPS = 128;
/** Each coil takes a solve. Where solves iterate, the sample shrinks until it takes about this many operations. */
const [MIN_COILS, MAX_COILS] = [32, 512];
const ITERATIVE_WORK = 5e10;

/**
 * The fewest internal steps, a power of two, at which the grid's lasting resonances show.
 *
 * Halving the step cannot find a mode that is damped away at both sizes, so the modes are estimated first. A current
 * across an inductor splits its power among the grid's resistors, capacitors and inductors. Those three parts are
 * fitted with a series RLC and, if a capacitor sits on the inductor's own terminal, with a parallel one. `pause` is
 * awaited often, and may throw to end the work.
 */
export async function ringingSubsteps(
  network: RlcNetwork,
  system: System,
  pause: () => Promise<unknown>,
): Promise<number> {
  const { step, substeps, storage, incidence, drive } = system.dynamics as Dynamics;
  const { coils } = network.inductance;
  const weight = (STAGE * step) / substeps;
  const place = (row: number): number => (row === FIXED ? FIXED : system.factor.position[row]);
  const chosen = chooseCoils(coils.value, sampleSize(system));
  if (chosen.length === 0 || storage.count === 0) return 1;
  const lanes = lanesFor(system);
  const unit = Array.from({ length: lanes }, (_, lane) =>
    Float64Array.from({ length: lanes }, (_, pair) => Number(pair === lane)),
  );
  const simulator = simulate({ ...system, dynamics: undefined }, lanes);
  const admittance = capacitorsAt(storage, new Set([...coils.a, ...coils.b].map(place)));
  let fastest = 0;
  const consider = (frequency: number, quality: number): void => {
    const radians = (frequency / weight) * step;
    if (quality > MIN_QUALITY && radians / (2 * quality) < MAX_DECAY) fastest = Math.max(fastest, radians);
  };
  const fit = (block: Int32Array): void => {
    const ends = { from: block.map((coil) => place(coils.b[coil])), to: block.map((coil) => place(coils.a[coil])) };
    simulator.advance((rhs) => addLanes(rhs, lanes, ends, unit));
    const { noise } = simulator;
    const capacitive = bilinear(storage, noise, noise, lanes);
    const inductive = bilinear(incidence, noise, product(drive, noise, coils.count, lanes), lanes);
    for (const [lane, coil] of block.entries()) {
      const volts = noiseAt(noise, ends.to[lane], lanes, lane) - noiseAt(noise, ends.from[lane], lanes, lane);
      const resistive = Math.max(0, volts - capacitive[lane] - inductive[lane]);
      const reactance = coils.value[coil] / weight;
      // The inductive part if the current that enters the rest of the grid had come through this inductor instead.
      const inSeries = inductive[lane] - volts ** 2 / reactance + reactance * (1 - volts / reactance) ** 2;
      consider(Math.sqrt(capacitive[lane] / inSeries), Math.sqrt(capacitive[lane] * inSeries) / resistive);
      if (!admittance.has(ends.from[lane]) && !admittance.has(ends.to[lane])) continue;
      const across = Math.max(
        capacitive[lane],
        Math.min(...[ends.from[lane], ends.to[lane]].map((row) => admittance.get(row) ?? Infinity)) * volts ** 2,
      );
      consider(Math.sqrt(inductive[lane] / across), Math.sqrt(across * inductive[lane]) / resistive);
    }
  };
  try {
    for (let first = 0; first < chosen.length; first += lanes) {
      await pause();
      fit(chosen.subarray(first, first + lanes));
    }
  } finally {
    simulator.release();
  }
  return Math.min(MAX_SUBSTEPS, 2 ** Math.max(0, Math.ceil(Math.log2(fastest / MAX_RADIANS))));
}

function sampleSize(system: System): number {
  if (!system.factor.iteration) return MAX_COILS;
  const affordable = ITERATIVE_WORK / passesPerSolve(system) / system.factor.entries;
  return Math.min(MAX_COILS, MIN_COILS * Math.max(1, Math.floor(affordable / MIN_COILS)));
}

/** All of them or, of very many, the smallest and an even sample of the rest. */
function chooseCoils(henries: Float64Array, most: number): Int32Array {
  const stride = Math.ceil((henries.length - most / 2) / (most / 2));
  return Int32Array.from(henries.keys())
    .sort((a, b) => henries[a] - henries[b])
    .filter((_, rank) => rank < most / 2 || rank % stride === 0)
    .sort();
}

function product(
  { count, row, column, value }: Triplets,
  block: Float64Array,
  rows: number,
  lanes: number,
): Float64Array {
  const result = new Float64Array(rows * lanes);
  for (let entry = 0; entry < count; entry++) {
    for (let lane = 0; lane < lanes; lane++)
      result[row[entry] * lanes + lane] += value[entry] * block[column[entry] * lanes + lane];
  }
  return result;
}

/** `left' matrix right`, for each lane. */
function bilinear(
  { count, row, column, value }: Triplets,
  left: Float64Array,
  right: Float64Array,
  lanes: number,
): Float64Array {
  const sums = new Float64Array(lanes);
  for (let entry = 0; entry < count; entry++) {
    const i = row[entry] * lanes;
    const j = column[entry] * lanes;
    for (let lane = 0; lane < lanes; lane++) sums[lane] += value[entry] * left[i + lane] * right[j + lane];
  }
  return sums;
}

/** The diagonal of `storage` at those of the rows that have a capacitor. */
function capacitorsAt({ count, row, column, value }: Triplets, rows: ReadonlySet<number>): Map<number, number> {
  const found = new Map<number, number>();
  for (let entry = 0; entry < count; entry++) {
    if (row[entry] === column[entry] && rows.has(row[entry])) found.set(row[entry], value[entry]);
  }
  return found;
}
