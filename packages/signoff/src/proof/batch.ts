import type { Bracket } from "@gridgate/bounds";
import { maximiseWindow } from "@gridgate/reduction";
import { addCurrents, FIXED, noiseAt, Response, type System, simulate, widthFor } from "@gridgate/simulation";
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
const HELD_NUMBERS = 2 ** 26;

export async function solveBatch(task: Task, { probes, pins, spread }: Batch, stop: Stop): Promise<Answer> {
  const { system, polytope, steps, tolerance } = task;
  const isDc = !system.dynamics;
  const fits = (lanes: number): boolean => lanes * steps * polytope.peak.length <= HELD_NUMBERS;
  const hold = isDc || ((polytope.limitsCharge || !greedyOf(task).exact) && fits(2 * probes.length));
  const slack = isDc ? tolerance / 64 : tolerance / 4;

  let columns: Float64Array[] | undefined;
  const swept = await sweepProbes(task, probes, { slack, hold, envelope: pins !== undefined }, stop, (response) => {
    if (pins) columns = isDc ? readColumns(response, pins) : solveColumns(task.screen as System, pins);
  });
  const brackets: Bracket[][] = swept.map(({ sides }) => sides.map(({ lower, upper }) => ({ lower, upper })));
  const envelopes = swept.map(({ sides }) => sides.map(({ envelope }) => envelope));
  const falls = (lane: number, side: number): boolean => {
    const targets = probes[lane].sides[side];
    return targets !== undefined && !goalOf(task, targets, stop).isMet(brackets[lane][side]);
  };

  const currents = spread ? probes.map((): Float64Array | undefined => undefined) : undefined;
  const short = probes.map((_, lane) => lane).filter((lane) => falls(lane, 0) || falls(lane, 1));
  const steady = !Number.isFinite(steps);
  const together = hold || steady ? probes.length : fits(4) ? 4 : 1;
  for (let first = 0; first < short.length; first += together) {
    const lanes = short.slice(first, first + together);
    const again = hold
      ? lanes.map((lane) => swept[lane])
      : await sweepProbes(
          task,
          lanes.map((lane) => probes[lane]),
          steady ? { slack: slack / 256 } : { slack: Infinity, hold: true },
          stop,
        );
    for (const [index, lane] of lanes.entries()) {
      const { sides, held } = again[index];
      for (const [side, sign] of SIGNS.entries()) {
        if (!falls(lane, side)) continue;
        if (!held) {
          brackets[lane][side] = { lower: sides[side].lower, upper: sides[side].upper };
          continue;
        }
        const problem = { polytope, greedy: greedyOf(task), response: held, sign, stepWorth: sides[side].worth };
        const maximum = await maximiseWindow(problem, goalOf(task, probes[lane].sides[side] ?? [], stop));
        brackets[lane][side] = { lower: maximum.lower, upper: Math.min(maximum.upper, brackets[lane][side].upper) };
        if (isDc) envelopes[lane][side] = brackets[lane][side].upper;
        if (currents && maximum.lower > 0) currents[lane] = maximum.currents()[0];
      }
    }
  }
  return { brackets, envelopes, columns, reached: currents && spreadCurrents(task, swept, currents) };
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
function spreadCurrents(
  task: Task,
  swept: readonly Swept[],
  found: readonly (Float64Array | undefined)[],
): Float64Array {
  const greedy = greedyOf(task);
  const width = widthFor(swept.length);
  const scratch = new Float64Array(task.polytope.peak.length);
  const simulator = simulate(task.system, width);
  simulator.advance((rhs) => {
    for (const [lane, { sides, held }] of swept.entries()) {
      if (!found[lane] && !(held && greedy.exact)) continue;
      if (!found[lane] && held) {
        greedy.aim(held[0]);
        greedy.maximise(sides[0].upper >= sides[1].upper ? 1 : -1, Infinity, scratch);
      }
      addCurrents(rhs, task.loads, found[lane] ?? scratch, 1, width, lane);
    }
  });
  const { noise } = simulator;
  const { from, to } = task.probes;
  const reached = new Float64Array(2 * to.length);
  for (let probe = 0; probe < to.length; probe++) {
    for (let lane = 0; lane < swept.length; lane++) {
      const volts = noiseAt(noise, to[probe], width, lane) - noiseAt(noise, from[probe], width, lane);
      if (volts > reached[2 * probe]) reached[2 * probe] = volts;
      if (-volts > reached[2 * probe + 1]) reached[2 * probe + 1] = -volts;
    }
  }
  simulator.release();
  return reached;
}
