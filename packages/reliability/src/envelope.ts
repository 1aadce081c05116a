import { Greedy, type Polytope } from "@gridgate/bounds";
import type { Patch, Terminals } from "@gridgate/simulation";
import {
  FIXED,
  lanesFor,
  Patches,
  pairRanges,
  patchBatches,
  readAcross,
  responseError,
  Simulator,
  solveDc,
  solveError,
  terminalsOf,
} from "@gridgate/simulation";
import { addProbe, type Envelope, type Probes, probeValue } from "./wear.ts";
import { type Pause, paddedNoise, type Wiring } from "./wiring.ts";

/** Greedy fill may overstate a probe by about this share of what the loads could do without their groups. */
const GAP = 2e-3;
/** A patch reaches this many wires beyond the pairs of a run of this many rows, which lie close together. */
const [HOPS, SPAN] = [10, 512];
const FIRST_ROUND = 256;

export interface Tightened extends Envelope {
  /** `most` for the probes that have had their own solve, and 0 for the rest. No further solve can go below it. */
  readonly solved: Float64Array;
  readonly done: number;
}

/**
 * Ever tighter envelopes over all constant currents in a polytope. Its mode rules are ignored, as modes may alternate
 * over a life. Probes across pairs of rows are screened by patches, and then solved in rounds, the largest first. Other
 * probes are all solved. The arrays are reused.
 */
export async function* envelopes(
  wiring: Wiring,
  probes: Probes,
  polytope: Polytope,
  pause: Pause,
): AsyncGenerator<Tightened> {
  const loads = terminalsOf(wiring.system, wiring.grid.loads, polytope.load);
  const idle = paddedNoise(wiring, new Float64Array(0));
  // The iterative solver's error at a row, which is also that for each unit of a probe's weights.
  const error = responseError(wiring.system, loads, polytope.peak) / 2 + solveError(wiring.system, idle);
  const errorOf = (probe: number): number =>
    error &&
    probes.weight
      .subarray(probes.start[probe], probes.start[probe + 1])
      .reduce((sum, weight) => sum + error * Math.abs(weight), 0);
  // The inverse matrix has no negative entry, so one end of every load at its peak bounds the noise on that side.
  const [low, high] = [loads.from, loads.to].map((rows, side) => {
    const volts = solveDc(wiring.system, (rhs) => addPeaks(rhs, rows, polytope, 1 + 4 * wiring.system.rounding));
    return idle.map((shift, row) => shift + (side === 0 ? -1 : 1) * (row < volts.length ? volts[row] + error : 0));
  });
  const offset = new Float64Array(probes.count).map((_, probe) => probeValue(probes, probe, idle));
  const most = probes.paired ? await screen(wiring, probes, polytope, loads, pause) : offset.map(() => Infinity);
  for (const probe of most.keys()) most[probe] += Math.abs(offset[probe]) + errorOf(probe);
  const order = Int32Array.from(most.keys());
  if (probes.paired) order.sort((a, b) => most[b] - most[a]);
  const solved = new Float64Array(probes.count);
  const greedy = new Greedy(polytope);

  let done = 0;
  do {
    const end = probes.paired ? Math.min(probes.count, Math.max(FIRST_ROUND, Math.ceil(1.5 * done))) : probes.count;
    for await (const [probe, response] of responses(wiring, probes, order.subarray(done, end), loads, pause)) {
      let [net, gross] = [0, 0];
      for (let slot = 0; slot < response.length; slot++) {
        net += response[slot] * polytope.peak[slot];
        gross += Math.abs(response[slot]) * polytope.peak[slot];
      }
      const isCapped = polytope.rows.length > 0 && gross > 0;
      if (isCapped) greedy.aim(response, GAP * gross);
      let reach = 0;
      for (const sign of probes.paired ? ([1, -1] as const) : ([1] as const)) {
        const free = (gross + sign * net) / 2 + sign * offset[probe];
        if (free <= reach) continue;
        reach = Math.max(reach, isCapped ? greedy.maximise(sign, Infinity).upper + sign * offset[probe] : free);
      }
      most[probe] = Math.min(most[probe], reach + 4 * wiring.system.rounding * gross + errorOf(probe));
      solved[probe] = most[probe];
    }
    done = end;
    yield { low, high, most, solved, done };
  } while (done < probes.count);
}

function addPeaks(rhs: Float64Array, rows: Int32Array, { peak }: Polytope, scale: number): void {
  for (const [slot, row] of rows.entries()) if (row !== FIXED) rhs[row] += scale * peak[slot];
}

/** By reciprocity, a probe's weights taken as currents give its response to each load. */
async function* responses(
  { system }: Wiring,
  probes: Probes,
  chosen: Int32Array,
  loads: Terminals,
  pause: Pause,
): AsyncGenerator<[number, Float64Array]> {
  const width = lanesFor(system);
  const simulator = new Simulator(system, width);
  const lanes = Array.from({ length: width }, () => new Float64Array(loads.from.length));
  // Probes are numbered tree by tree, so in that order a block seldom spans two nets.
  const sorted = chosen.toSorted();
  try {
    for (let first = 0; first < sorted.length; first += width) {
      await pause();
      const batch = sorted.subarray(first, first + width);
      simulator.solve((rhs) => {
        for (const [lane, probe] of batch.entries()) addProbe(rhs, probes, probe, 1, width, lane);
      });
      readAcross(simulator.noise, width, loads, lanes);
      for (const [lane, probe] of batch.entries()) yield [probe, lanes[lane]];
    }
  } finally {
    simulator.release();
  }
}

/** A bound on each pair's magnitude: its value with every load at half its peak, plus the radius that `Patches` proves. */
async function screen(
  { grid, system }: Wiring,
  probes: Probes,
  polytope: Polytope,
  loads: Terminals,
  pause: Pause,
): Promise<Float64Array> {
  const { size } = system.factor;
  const [to, from] = [0, 1].map((end) =>
    new Int32Array(probes.count).map((_, pair) => probes.row[2 * pair + end]).map((row) => (row < size ? row : FIXED)),
  );
  const { middle, radius, swings } = pairRanges(system, loads, polytope.peak, { from, to });
  const rounding = radius.map((volts) => 8 * system.rounding * volts);

  const patches = new Patches(grid, system);
  const runs = Array.from({ length: Math.floor(size / SPAN) + 1 }, (): number[] => []);
  for (const pair of to.keys()) {
    runs[Math.floor(Math.min(probes.row[2 * pair], probes.row[2 * pair + 1]) / SPAN)].push(pair);
  }
  function* aroundRuns(): Generator<Patch> {
    for (const run of runs) if (run.length > 0) yield patches.around({ from, to }, Int32Array.from(run), HOPS);
  }
  for (const batch of patchBatches(aroundRuns())) {
    await pause();
    patches.bound({ from, to }, batch, swings, radius);
  }
  return radius.map((volts, pair) => probes.weight[2 * pair] * (Math.abs(middle[pair]) + volts + rounding[pair]));
}
