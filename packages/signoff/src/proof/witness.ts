import { type Goal, type Maximum, maximiseWindow, type WindowProblem } from "@gridgate/reduction";
import { addCurrents, noiseAt, simulate, voltsPerDrift } from "@gridgate/simulation";
import { checkpoint, type Stop } from "../stop.ts";
import { sweepProbes } from "./batch.ts";
import { goalOf, greedyOf, type Probe, SIGNS, type Task } from "./task.ts";

/** A probe with one side, and the value that its currents should come to. */
export interface WitnessRequest {
  readonly probe: Probe;
  readonly atLeast: number;
}

export interface WorstCase {
  /** `[breakpoint - 1][slot]`, in order of time. */
  readonly currents: readonly Float64Array[];
  readonly volts: number;
  /** Each slot's part of `volts`. */
  readonly shares: Float64Array;
  /** The probe's signed noise at each breakpoint, from time 0. */
  readonly noise: Float64Array;
  /** What the currents reach at each probe of the check: `[2 * probe + side]`. */
  readonly reached: Float64Array;
}

/** The most currents that a window may have, over all loads and steps. */
export const MAX_WINDOW_NUMBERS = 2e8;
/** A witness for an unlimited window is cut off where it has reached this share of the whole. */
const STEADY_SHARE = 0.999;

/** Finds a probe's worst currents, and replays them through the grid. */
export async function findWorstCase(given: Task, { probe, atLeast }: WitnessRequest, stop: Stop): Promise<WorstCase> {
  const side = probe.sides.findIndex(Boolean);
  const sign = SIGNS[side];
  const task = Number.isFinite(given.steps) ? given : { ...given, steps: await steadySteps(given, probe, side, stop) };
  const [{ held = [], sides }] = await sweepProbes(task, [probe], { slack: Infinity, hold: true }, stop);
  const goal = goalOf(task, probe.sides[side] ?? [], stop);
  const problem = {
    polytope: task.polytope,
    greedy: greedyOf(task),
    response: held,
    sign,
    stepWorth: sides[side].worth,
  };
  const maximum =
    task.polytope.modes && task !== given
      ? await maximiseEachStep(problem, goal)
      : await maximiseWindow(problem, {
          ...goal,
          isMet: (bracket) => goal.isMet(bracket) && bracket.lower >= Math.min(atLeast, 0.999 * bracket.upper),
        });
  const byLag = maximum.currents();
  const shares = new Float64Array(task.polytope.peak.length);
  for (const [lag, currents] of byLag.entries()) {
    for (let slot = 0; slot < shares.length; slot++) shares[slot] += sign * held[lag][slot] * currents[slot];
  }
  const currents = byLag.toReversed();
  return { currents, volts: maximum.lower, shares, ...(await replay(task, probe, sign, currents, stop)) };
}

/** Over unlimited time the mode may change at every breakpoint, and nothing else ties the steps together. */
async function maximiseEachStep(problem: WindowProblem, goal: Goal): Promise<Pick<Maximum, "lower" | "currents">> {
  const tolerance = goal.tolerance / 16 / problem.response.length;
  const currents: Float64Array[] = [];
  let lower = 0;
  for (const [lag, coefficients] of problem.response.entries()) {
    const maximum = await maximiseWindow(
      { ...problem, response: [coefficients], stepWorth: problem.stepWorth?.slice(lag, lag + 1) },
      { ...goal, tolerance, isMet: (bracket) => bracket.upper - bracket.lower <= tolerance },
    );
    lower += maximum.lower;
    currents.push(...maximum.currents());
  }
  return { lower, currents: () => currents };
}

async function steadySteps(task: Task, probe: Probe, side: number, stop: Stop): Promise<number> {
  const [{ sides }] = await sweepProbes(task, [probe], { slack: task.tolerance / 4 }, stop);
  const { worth } = sides[side];
  let missing = STEADY_SHARE * worth.reduce((sum, volts) => sum + volts, 0);
  let steps = 0;
  while (steps === 0 || (missing > 0 && steps < worth.length)) missing -= worth[steps++];
  return Math.min(steps, Math.floor(MAX_WINDOW_NUMBERS / task.polytope.peak.length));
}

async function replay(
  task: Task,
  probe: Probe,
  sign: number,
  currents: readonly Float64Array[],
  stop: Stop,
): Promise<Pick<WorstCase, "noise" | "reached">> {
  const { from, to } = task.probes;
  const noise = new Float64Array(currents.length + 1);
  const reached = new Float64Array(2 * to.length);
  const simulator = simulate(task.system, 1);
  try {
    for (const [step, now] of currents.entries()) {
      await checkpoint(stop);
      simulator.advance((rhs, fraction) => {
        addCurrents(rhs, task.loads, now, fraction);
        if (step > 0 && fraction < 1) addCurrents(rhs, task.loads, currents[step - 1], 1 - fraction);
      });
      const rows = simulator.noise;
      noise[step + 1] = sign * (noiseAt(rows, probe.to) - noiseAt(rows, probe.from));
      for (let other = 0; other < to.length; other++) {
        const volts = noiseAt(rows, to[other]) - noiseAt(rows, from[other]);
        const [rise, fall] = [reached[2 * other], reached[2 * other + 1]];
        reached[2 * other] = task.mean ? rise + volts / currents.length : Math.max(rise, volts);
        reached[2 * other + 1] = task.mean ? fall - volts / currents.length : Math.max(fall, -volts);
      }
    }
  } finally {
    simulator.release();
  }
  const across = voltsPerDrift(task.system);
  for (let end = 0; across && end < reached.length; end++) {
    reached[end] -= across(from[end >> 1], to[end >> 1]) * simulator.drift[0];
  }
  return { noise, reached };
}
