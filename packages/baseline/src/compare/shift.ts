import { type Bracket, Greedy, type Polytope } from "@gridgate/bounds";
import { type Claims, checkpoint, type Stop } from "@gridgate/signoff";
import type { Rewiring, System, Terminals } from "@gridgate/simulation";
import {
  addGross,
  LANES,
  noiseAt,
  readAcross,
  roundingOf,
  Simulator,
  solveDc,
  terminalsOf,
  widthFor,
} from "@gridgate/simulation";

/** Bounds on how far each value is above, and below, what it was in the baseline. Neither is negative. */
export interface Shift {
  readonly rise: Float64Array;
  readonly fall: Float64Array;
}

/** Two versions of a grid at DC that differ only in some conductances. Both systems must be direct. */
export interface Versions {
  readonly before: System;
  readonly after: System;
  readonly rewiring: Rewiring;
  readonly polytope: Polytope;
  /** The loads' nodes. */
  readonly loads: Terminals;
}

/**
 * The shift of each claim on a voltage, from two solves for each changed conductance.
 *
 * With `G_after = G_before + sum_k g_k a_k a_k'`, any currents give
 *
 *     v_after - v_before = -sum_k inv(G_before) a_k g_k (a_k' v_after)
 *
 * The last factor is the voltage across pair k, which a greedy fill bounds both ways over the budgets. Taking each term
 * at its worse end bounds the change under every allowed current at once, and so the change of the maximum over them.
 */
export async function boundShift(versions: Versions, claims: Claims, stop: Stop): Promise<Shift> {
  const { before, rewiring } = versions;
  const swings = await boundSwings(versions, stop);
  const pairs = terminalsOf(before, rewiring);
  const largest = swings.map(({ lower, upper }, pair) => Math.abs(rewiring.siemens[pair]) * Math.max(-lower, upper));
  const rounding = roundingError(before, pairs, largest);
  const [rise, fall] = [new Float64Array(claims.count).fill(rounding), new Float64Array(claims.count).fill(rounding)];
  const { from, to } = terminalsOf(before, { from: claims.reference, to: claims.node });
  await forEachBlock(before, pairs, stop, ({ noise, width }, first, lanes) => {
    for (let claim = 0; claim < claims.count; claim++) {
      for (let lane = 0; lane < lanes; lane++) {
        const ohms = noiseAt(noise, to[claim], width, lane) - noiseAt(noise, from[claim], width, lane);
        const gain = -claims.sign[claim] * ohms * rewiring.siemens[first + lane];
        const { lower, upper } = swings[first + lane];
        rise[claim] += Math.max(gain * lower, gain * upper);
        fall[claim] -= Math.min(gain * lower, gain * upper);
      }
    }
  });
  return { rise, fall };
}

/** Bounds the voltage across each pair after the change. Budgets that the fill leaves out could only narrow it. */
async function boundSwings({ after, rewiring, polytope, loads }: Versions, stop: Stop): Promise<Bracket[]> {
  const greedy = new Greedy(polytope);
  const slots = terminalsOf(after, loads, polytope.load);
  const rounding = roundingError(after, slots, polytope.peak);
  const swings: Bracket[] = [];
  await forEachBlock(after, terminalsOf(after, rewiring), stop, ({ noise, width }, _, lanes) => {
    const responses = Array.from({ length: lanes }, () => new Float64Array(polytope.peak.length));
    readAcross(noise, width, slots, responses);
    for (const response of responses) {
      greedy.aim(response, 0);
      const [down, up] = [greedy.maximise(-1, Infinity).upper, greedy.maximise(1, Infinity).upper];
      swings.push({ lower: -down - rounding, upper: up + rounding });
    }
  });
  return swings;
}

/** Shows `read` the responses to a unit current across each pair, a block at a time. */
async function forEachBlock(
  system: System,
  { from, to }: Terminals,
  stop: Stop,
  read: (simulator: Simulator, first: number, lanes: number) => void,
): Promise<void> {
  for (let first = 0; first < to.length; first += LANES) {
    await checkpoint(stop);
    const block = { from: from.subarray(first, first + LANES), to: to.subarray(first, first + LANES) };
    const simulator = new Simulator(system, widthFor(block.to.length));
    try {
      simulator.respond(block);
      read(simulator, first, block.to.length);
    } finally {
      simulator.release();
    }
  }
}

/**
 * Room for rounding in the voltage between two rows, under currents of up to `amperes` across the pairs. Such a voltage
 * is a small difference of large ones, so the room is a share of the most that the currents could do if none cancelled.
 */
function roundingError(system: System, pairs: Terminals, amperes: ArrayLike<number>): number {
  const gross = solveDc(system, (rhs) => addGross(rhs, pairs, amperes));
  return 2 * roundingOf(system) * gross.reduce((most, volts) => Math.max(most, volts), 0);
}
