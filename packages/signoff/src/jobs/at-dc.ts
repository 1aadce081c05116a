// The jobs of a proof at DC.
import type { Bracket } from "@gridgate/bounds";
import { addShares, maximiseWindow, type WindowProblem } from "@gridgate/reduction";
import { addLanes, noiseAt, readAcross, Simulator, widthFor } from "@gridgate/simulation";
import { type Answer, type Batch, readColumns, type Side } from "./batch.ts";
import { checkpoint, type Stop } from "./stop.ts";
import { goalOf, greedyOf, type Probe, SIGNS, type Task, widen } from "./task.ts";
import { type WitnessRequest, type WorstCase, witnessGoal } from "./witness.ts";

/** The share of the tolerance that a greedy fill may leave. */
const FILL_SHARE = 1 / 64;

export async function solveAtDc(task: Task, { probes, pins, spread }: Batch, stop: Stop): Promise<Answer> {
  const greedy = greedyOf(task);
  const slack = FILL_SHARE * task.tolerance;
  let columns: Float64Array[] | undefined;
  await checkpoint(stop);
  const responses = respond(task, probes, (simulator) => {
    columns = pins && readColumns(simulator, pins);
  });
  const sides: Side[][] = [];
  const worst: Float64Array[] = [];
  for (const [lane, response] of responses.entries()) {
    const targets = probes[lane].sides;
    greedy.aim(response, slack / 2);
    // Both sides are filled first, as `maximiseWindow` reuses this `Greedy` with other weights.
    const fills = SIGNS.map((sign, side) => (targets[side] ? greedy.maximise(sign, slack) : { lower: 0, upper: 0 }));
    const brackets = fills.map(({ lower, upper }): Bracket => ({ lower: greedy.exact ? lower : 0, upper }));
    for (const side of SIGNS.keys()) {
      const goal = goalOf(task, targets[side] ?? [], stop);
      if (goal.isMet(brackets[side])) continue;
      const { lower, upper, currents } = await maximiseWindow(problemOf(task, response, side, fills[side].upper), goal);
      brackets[side] = { lower, upper };
      if (lower > 0) [worst[lane]] = currents();
    }
    sides.push(
      brackets
        .map((bracket) => widen(bracket, task.allowance, task.system))
        .map((bracket) => ({ ...bracket, envelope: bracket.upper })),
    );
    if (!spread || worst[lane]) continue;
    worst[lane] = new Float64Array(response.length);
    if (!greedy.exact) continue;
    greedy.aim(response, slack);
    greedy.maximise(fills[0].upper >= fills[1].upper ? 1 : -1, Infinity, worst[lane]);
  }
  return { sides, columns, reached: spread ? reachedBy(task, worst) : undefined };
}

export async function witnessAtDc(task: Task, request: WitnessRequest, stop: Stop): Promise<WorstCase> {
  const side = request.probe.sides.findIndex(Boolean);
  const greedy = greedyOf(task);
  await checkpoint(stop);
  const [response] = respond(task, [request.probe]);
  greedy.aim(response, task.tolerance / 8);
  const problem = problemOf(task, response, side, greedy.maximise(SIGNS[side], Infinity).upper);
  const maximum = await maximiseWindow(problem, witnessGoal(task, request, stop));
  const currents = maximum.currents();
  const shares = new Float64Array(response.length);
  addShares(shares, SIGNS[side], response, currents[0]);
  return { currents, volts: maximum.lower, shares, reached: reachedBy(task, currents) };
}

function problemOf(task: Task, response: Float64Array, side: number, worth: number): WindowProblem {
  return {
    polytope: task.polytope,
    greedy: greedyOf(task),
    response: [response],
    sign: SIGNS[side],
    stepWorth: [worth],
  };
}

/** Each probe's volts for each ampere of each load. `inspect` sees the whole solution. */
function respond(task: Task, probes: readonly Probe[], inspect?: (simulator: Simulator) => void): Float64Array[] {
  const rows = { from: Int32Array.from(probes, ({ from }) => from), to: Int32Array.from(probes, ({ to }) => to) };
  const responses = probes.map(() => new Float64Array(task.polytope.peak.length));
  const simulator = new Simulator(task.system, widthFor(probes.length));
  try {
    const gains = probes.map(({ gain = 1 }) => gain);
    simulator.respond(rows, gains);
    readAcross(simulator.noise, simulator.width, task.loads, responses);
    inspect?.(simulator);
  } finally {
    simulator.release();
  }
  return responses;
}

/** The most that any of these allowed currents cause at each probe and side, which is a lower bound there. */
function reachedBy(task: Task, currents: readonly Float64Array[]): Float64Array {
  const simulator = new Simulator(task.system, widthFor(currents.length));
  const { noise, width } = simulator;
  simulator.solve((rhs) => addLanes(rhs, width, task.loads, currents));
  const { from, to } = task.probes;
  const reached = new Float64Array(2 * to.length);
  for (let probe = 0; probe < to.length; probe++) {
    for (let lane = 0; lane < currents.length; lane++) {
      const volts = noiseAt(noise, to[probe], width, lane) - noiseAt(noise, from[probe], width, lane);
      if (volts > reached[2 * probe]) reached[2 * probe] = volts;
      if (-volts > reached[2 * probe + 1]) reached[2 * probe + 1] = -volts;
    }
  }
  simulator.release();
  return reached;
}
