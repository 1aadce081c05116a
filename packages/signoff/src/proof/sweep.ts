import type { Bracket } from "@gridgate/bounds";
import { maximiseWindow } from "@gridgate/reduction";
import { type Response, WindowResponse } from "@gridgate/simulation";
import { checkpoint, type Stop } from "../stop.ts";
import { goalOf, greedyOf, type Probe, SIGNS, type Task } from "./task.ts";

/** One side of one probe after a pass of greedy fills. */
export interface Tally extends Bracket {
  /** The upper bound of each step, charge limits aside. */
  readonly worth: readonly number[];
  /** A bound that also holds between breakpoints. */
  readonly envelope: number;
}

export interface Swept {
  readonly sides: readonly Tally[];
  /** The whole response, `[step][slot]`, if it was asked for. */
  readonly held?: readonly Float64Array[];
  /** A bound on what iteration's errors in the response are worth. The tallies have it, and `held` has not. */
  readonly error?: number;
}

export interface SweepOptions {
  /** The total width that the fills may leave. */
  readonly slack: number;
  readonly hold?: boolean;
  readonly envelope?: boolean;
}

/** An unlimited window is given up on after this many steps; its tail bound is then as wide as it is. */
const MAX_STEADY_STEPS = 200_000;
export const MAX_UNBOUNDED_STEPS = 5000;
export const TYPICAL_STEADY_STEPS = 1000;
const STEPS_PER_TAIL = 8;

/** The running sums of one side. `phases` holds those at the internal steps between breakpoints. */
class Sums {
  lower = 0;
  upper = 0;
  tail = 0;
  readonly worth: number[] = [];
  readonly phases: number[] = [];

  tally(lowerHolds: boolean, error = 0): Tally {
    return {
      lower: lowerHolds ? Math.max(0, this.lower - error) : 0,
      upper: this.upper + this.tail + error,
      worth: this.worth,
      envelope: Math.max(this.upper, ...this.phases) + this.tail + error,
    };
  }
}

/**
 * Steps the probes' responses through the window, and maximises each step as it comes, so that none need be kept.
 * The steps' maxima add up to an upper bound, which is exact unless charge limits or crossing groups apply.
 */
export async function sweep(
  task: Task,
  response: Response,
  probes: readonly Probe[],
  options: SweepOptions,
  stop: Stop,
): Promise<Swept[]> {
  const { polytope, steps } = task;
  const greedy = greedyOf(task);
  const steady = !Number.isFinite(steps);
  const sums = probes.map(() => SIGNS.map(() => new Sums()));
  const held = probes.map((): Float64Array[] => []);
  const fresh = (): Float64Array[] => probes.map(() => new Float64Array(polytope.peak.length));
  const gap = Math.min(options.slack, task.tolerance / 4) / (steady ? TYPICAL_STEADY_STEPS : 2 * steps);
  let coefficients = fresh();
  let open = probes.map((_, lane) => lane);

  const addPhase = (substep: number): void => {
    window.read(coefficients);
    for (const lane of open) {
      if (window.isSilent(lane)) continue;
      greedy.aim(coefficients[lane], gap);
      for (const [side, { phases }] of sums[lane].entries()) {
        if (probes[lane].sides[side])
          phases[substep] = (phases[substep] ?? 0) + greedy.maximise(SIGNS[side], Infinity).upper;
      }
    }
  };
  const given = { ...task, peak: polytope.peak, smallTail: options.slack / 2 };
  const window = new WindowResponse(response, probes.length, given, options.envelope ? addPhase : undefined);
  const pause = (): Promise<unknown> => checkpoint(stop);

  for (let step = 0; step < steps && open.length > 0; step++) {
    if (options.hold && step > 0) coefficients = fresh();
    await window.advance(pause);
    window.read(coefficients);
    // What earlier steps left of their share is this step's to use.
    const slack = options.slack * (steady ? (step + 1) / (step + 50) : 1);
    for (const lane of open) {
      if (options.hold) held[lane].push(coefficients[lane]);
      if (window.isSilent(lane)) {
        for (const [side, sum] of sums[lane].entries()) if (probes[lane].sides[side]) sum.worth.push(0);
        continue;
      }
      greedy.aim(coefficients[lane], gap);
      const rooms = sums[lane].map((sum) => Math.max(0, slack - (sum.upper - sum.lower)));
      // Both sides are filled first, because the ladder aims the same greedy elsewhere.
      const fills = SIGNS.map((sign, side) => probes[lane].sides[side] && greedy.maximise(sign, rooms[side]));
      for (const [side, sum] of sums[lane].entries()) {
        let bracket = fills[side];
        if (!bracket) continue;
        if (steady && !greedy.exact) {
          bracket = await solveStep(task, coefficients[lane], SIGNS[side], bracket.upper, rooms[side] / 8, stop);
        }
        sum.lower += bracket.lower;
        sum.upper += bracket.upper;
        sum.worth.push(bracket.upper);
      }
    }
    if (steady && step % STEPS_PER_TAIL === STEPS_PER_TAIL - 1) {
      const tails = window.tails();
      open = open.filter((lane) => !closeTail(task, probes[lane], sums[lane], tails[lane], options.slack, stop));
    }
  }
  const lowerHolds = steady || (greedy.exact && !polytope.limitsCharge);
  return sums.map((sides, lane) => {
    const error = (task.driftGain ?? 0) * response.simulator.drift[lane];
    return {
      sides: sides.map((sum) => sum.tally(lowerHolds, error)),
      ...(options.hold && { held: held[lane] }),
      ...(error > 0 && { error }),
    };
  });
}

/** An unlimited window cannot be kept for later, so crossing groups are dealt with a step at a time. */
function solveStep(
  task: Task,
  coefficients: Float64Array,
  sign: 1 | -1,
  worth: number,
  room: number,
  stop: Stop,
): Promise<Bracket> {
  const problem = {
    polytope: task.polytope,
    greedy: greedyOf(task),
    response: [coefficients],
    sign,
    stepWorth: [worth],
  };
  return maximiseWindow(problem, {
    tolerance: room,
    isMet: ({ lower, upper }) => upper - lower <= room,
    checkpoint: () => checkpoint(stop),
  });
}

/** Takes a bound on what the rest of time can add to a probe, and returns whether to leave it at that. */
function closeTail(task: Task, probe: Probe, sums: readonly Sums[], tail: number, slack: number, stop: Stop): boolean {
  const bounded = Number.isFinite(task.tailGain);
  for (const sum of sums) sum.tail = tail;
  const steps = Math.max(...sums.map((sum) => sum.worth.length));
  if (steps >= (bounded ? MAX_STEADY_STEPS : MAX_UNBOUNDED_STEPS) || tail <= slack / 16) return true;
  return probe.sides.every((targets, side) => {
    if (!targets) return true;
    const bracket = sums[side].tally(true);
    // The tail's bound shrinks fast, so a bracket that may be listed is worth a few more steps.
    const isUnlisted = targets.length > 0 && targets.every(({ enough }) => bracket.upper <= enough);
    return (isUnlisted || tail <= slack / 2) && goalOf(task, targets, stop).isMet(bracket);
  });
}
