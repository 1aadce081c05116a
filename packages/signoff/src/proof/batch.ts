import type { Bracket } from "@gridgate/bounds";
import { maximiseWindow } from "@gridgate/reduction";
import { addLanes, FIXED, LANES, noiseAt, Response, type System, simulate, widthFor } from "@gridgate/simulation";
import type { Stop } from "../stop.ts";
import { type SweepOptions, type Swept, sweep } from "./sweep.ts";
import { goalOf, greedyOf, type Probe, respond, SIGNS, type Task } from "./task.ts";

/** Up to a block of probes to bracket together. */
export interface Batch {
  readonly probes: readonly Probe[];
  /** For screening: each probe's row in the screen's system, and the rows at which its column is wanted. */
  readonly pins?: { readonly rows: Int32Array; readonly watched: Int32Array };
  /** At DC: whether to try the probes' worst currents on every probe of the check. */
  readonly spread?: boolean;
}

export interface Answer {
  /** By probe and side, before any allowance. */
  readonly brackets: readonly (readonly Bracket[])[];
  readonly envelopes: readonly (readonly number[])[];
  readonly columns?: readonly Float64Array[];
  /** What the batch's currents reach at each probe of the check: `[2 * probe + side]`. */
  readonly reached?: Float64Array;
}

/** Responses are kept for a second look only up to this many numbers a thread. */
const HELD_NUMBERS = 6e7;

/** One probe's outcome. `currents` are kept at DC, where the ladder found some. */
interface Solved {
  readonly brackets: Bracket[];
  readonly envelopes: number[];
  readonly swept: Swept;
  currents?: Float64Array;
}

export async function solveBatch(task: Task, { probes, pins, spread }: Batch, stop: Stop): Promise<Answer> {
  const isDc = !task.system.dynamics;
  // A pass that holds nothing is wasted if no probe can be dismissed by its greedy bound.
  const canDismiss = probes.some(({ sides }) => sides.some((targets) => targets?.some(({ enough }) => enough > 0)));
  const hold = isDc || (needsLadder(task) && (!canDismiss || lanesHeld(task) >= probes.length));
  const options = { slack: task.tolerance / (isDc ? 64 : 4), hold, envelope: pins !== undefined };

  let columns = pins && !isDc ? solveColumns(task.screen as System, pins) : undefined;
  const solved: Solved[] = [];
  for (const part of inParts(probes, hold && !isDc ? lanesHeld(task) : LANES)) {
    const swept = await sweepProbes(task, part, options, stop, (response) => {
      if (pins && isDc) columns = readColumns(response, pins);
    });
    for (const [lane, probe] of part.entries()) solved.push(await climbLadder(task, probe, swept[lane], stop));
  }

  const short = [...probes.keys()].filter(
    (lane) => !hold && openSides(task, probes[lane], solved[lane].brackets, stop).length > 0,
  );
  const steady = !Number.isFinite(task.steps);
  for (const lanes of inParts(short, steady ? LANES : lanesHeld(task))) {
    const again = steady ? { slack: options.slack / 256 } : { slack: Infinity, hold: true };
    const swept = await sweepProbes(
      task,
      lanes.map((lane) => probes[lane]),
      again,
      stop,
    );
    for (const [index, lane] of lanes.entries()) {
      solved[lane] = {
        ...(await climbLadder(task, probes[lane], swept[index], stop)),
        envelopes: solved[lane].envelopes,
      };
    }
  }
  return {
    brackets: solved.map(({ brackets }) => brackets),
    envelopes: solved.map(({ envelopes }) => envelopes),
    columns,
    reached: spread ? spreadCurrents(task, solved) : undefined,
  };
}

/** Whether greedy fills alone may leave a window's brackets wide. */
export function needsLadder(task: Task): boolean {
  return Number.isFinite(task.steps) && (task.polytope.limitsCharge || !greedyOf(task).exact);
}

/** The widest block whose whole responses may be kept. */
export function lanesHeld({ steps, polytope }: Task): number {
  return [LANES, 4].find((lanes) => lanes * steps * polytope.peak.length <= HELD_NUMBERS) ?? 1;
}

export function inParts<Item>(items: readonly Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, part) =>
    items.slice(part * size, (part + 1) * size),
  );
}

function openSides(task: Task, { sides }: Probe, brackets: readonly Bracket[], stop: Stop): number[] {
  return [...SIGNS.keys()].filter((side) => !goalOf(task, sides[side] ?? [], stop).isMet(brackets[side]));
}

/** Takes the sweep's brackets and, if its response was held, narrows those that fall short. */
async function climbLadder(task: Task, probe: Probe, swept: Swept, stop: Stop): Promise<Solved> {
  const { sides, held, error = 0 } = swept;
  const isDc = !task.system.dynamics;
  const solved: Solved = {
    brackets: sides.map(({ lower, upper }) => ({ lower, upper })),
    envelopes: sides.map(({ envelope }) => envelope),
    swept: isDc ? swept : { sides },
  };
  if (!held) return solved;
  for (const side of openSides(task, probe, solved.brackets, stop)) {
    const problem = {
      polytope: task.polytope,
      greedy: greedyOf(task),
      response: held,
      sign: SIGNS[side],
      stepWorth: sides[side].worth,
    };
    const { lower, upper, currents } = await maximiseWindow(problem, goalOf(task, probe.sides[side] ?? [], stop));
    solved.brackets[side] = { lower: Math.max(0, lower - error), upper: upper + error };
    if (!isDc) continue;
    solved.envelopes[side] = upper;
    if (lower > 0) [solved.currents] = currents();
  }
  return solved;
}

/** Sweeps the probes, and shows `inspect` the response as it ends. */
export async function sweepProbes(
  task: Task,
  probes: readonly Probe[],
  options: SweepOptions,
  stop: Stop,
  inspect?: (response: Response) => void,
): Promise<Swept[]> {
  const response = respond(task, probes);
  try {
    const swept = await sweep(task, response, probes, options, stop);
    inspect?.(response);
    return swept;
  } finally {
    response.simulator.release();
  }
}

type Pins = NonNullable<Batch["pins"]>;

function readColumns({ simulator: { noise, width } }: Response, { rows, watched }: Pins): Float64Array[] {
  return Array.from(rows, (_, lane) => Float64Array.from(watched, (row) => noise[row * width + lane]));
}

function solveColumns(screen: System, pins: Pins): Float64Array[] {
  const response = new Response(screen, { from: pins.rows.map(() => FIXED), to: pins.rows });
  response.advance();
  const columns = readColumns(response, pins);
  response.simulator.release();
  return columns;
}

/** Currents within the budgets are a lower bound everywhere. Where the ladder left none, greedy's serve if feasible. */
function spreadCurrents(task: Task, solved: readonly Solved[]): Float64Array {
  const greedy = greedyOf(task);
  const lanes = solved.length;
  const width = widthFor(lanes);
  const currents = solved.map(({ swept: { sides, held }, currents: found }) => {
    const filled = found ?? new Float64Array(task.polytope.peak.length);
    if (!found && held && greedy.exact) {
      greedy.aim(held[0], task.tolerance / 64);
      greedy.maximise(sides[0].upper >= sides[1].upper ? 1 : -1, Infinity, filled);
    }
    return filled;
  });
  const simulator = simulate(task.system, width);
  simulator.advance((rhs) => addLanes(rhs, width, task.loads, currents));
  const { noise } = simulator;
  const { from, to } = task.probes;
  const reached = new Float64Array(2 * to.length);
  for (let probe = 0; probe < to.length; probe++) {
    for (let lane = 0; lane < lanes; lane++) {
      const volts = noiseAt(noise, to[probe], width, lane) - noiseAt(noise, from[probe], width, lane);
      if (volts > reached[2 * probe]) reached[2 * probe] = volts;
      if (-volts > reached[2 * probe + 1]) reached[2 * probe + 1] = -volts;
    }
  }
  simulator.release();
  return reached;
}
