import type { Levers } from "./levers.ts";
import { distinct, type Probes, probesWhere } from "./probes.ts";
import type { Row } from "./step.ts";
import type { Reading, Stimulus, Trial } from "./trial.ts";

/** One check's probes, the witnesses found for them so far, and how far under their limits to aim. */
export interface Demand {
  readonly probes: Probes;
  readonly stimuli: readonly Stimulus[];
  readonly margin: number;
}

/** A probe under a stimulus that has lately been among the worst. */
export interface Watched {
  readonly probes: Probes;
  readonly stimulus: Stimulus;
  readonly probe: number;
  price: number;
  /** Steps since it last had a price. */
  idle: number;
}

/** A demand as one trial meets it. */
export interface Standing extends Demand {
  readonly readings: readonly Reading[];
  /** By probe: its greatest usage with the margin added, and the stimulus that gives it. */
  readonly usage: Float64Array;
  readonly worstStimulus: Int32Array;
}

/** New rows for a demand in each step. In time, each costs two simulations. */
const NEW_ROWS = { dc: 40, timed: 4 };
const MAX_IDLE = 2;
/** A probe is left to the row of one that is more like it than this. */
const ALIKE = 0.6;
/** Probes this far below the goal get no new row. */
const NEAR = 0.01;
const ENTRIES = 2000;

export async function standingOf(trial: Trial, demand: Demand): Promise<Standing> {
  const { probes, stimuli, margin } = demand;
  const readings: Reading[] = [];
  for (const stimulus of stimuli) readings.push(await trial.read(probes, stimulus));
  const usage = new Float64Array(probes.count).fill(-Infinity);
  const worstStimulus = new Int32Array(probes.count);
  for (const [index, reading] of readings.entries()) {
    for (let probe = 0; probe < probes.count; probe++) {
      if (reading.usage[probe] + margin <= usage[probe]) continue;
      usage[probe] = reading.usage[probe] + margin;
      worstStimulus[probe] = index;
    }
  }
  return { ...demand, readings, usage, worstStimulus };
}

/**
 * Rows that bring a demand's usage down to `goal`: those that lately had a price, and new ones for the worst probes.
 * Neighbours rise and fall together, so one row speaks for them until a later step shows that it does not.
 */
export async function rowsFor(
  trial: Trial,
  levers: Levers,
  { probes, stimuli, margin, readings, usage, worstStimulus }: Standing,
  goal: number,
  earlier: readonly Watched[],
): Promise<{ row: Row; watched: Watched }[]> {
  const kept = new Map(
    earlier
      .filter((entry) => entry.probes === probes && entry.idle <= MAX_IDLE && stimuli.includes(entry.stimulus))
      .map((entry) => [stimuli.indexOf(entry.stimulus) * probes.count + entry.probe, entry]),
  );
  const rows: { row: Row; watched: Watched }[] = [];
  const add = async (watched: Watched): Promise<void> => {
    const reading = readings[stimuli.indexOf(watched.stimulus)];
    const room = goal - margin - reading.usage[watched.probe];
    const entries = strongest(levers, await reading.slopes(watched.probe));
    rows.push({ row: { ...entries, room, price: watched.price }, watched });
  };

  const near = probesWhere(probes, (probe) => usage[probe] > goal - NEAR);
  let left = stimuli[0]?.timing ? NEW_ROWS.timed : NEW_ROWS.dc;
  for (const probe of distinct(trial.dc, probes, near, usage, ALIKE)) {
    const key = worstStimulus[probe] * probes.count + probe;
    await add(kept.get(key) ?? { probes, stimulus: stimuli[worstStimulus[probe]], probe, price: 0, idle: 0 });
    if (!kept.delete(key) && --left === 0) break;
  }
  for (const watched of kept.values()) await add(watched);
  return rows;
}

/** About the `ENTRIES` slopes that are steepest for their cost. A sample sets the bar. */
function strongest({ cost, count }: Levers, slopes: Float64Array): Pick<Row, "lever" | "slope"> {
  const stride = 2 * Math.floor(count / ENTRIES / 2) + 1;
  const sample = new Float64Array(Math.ceil(count / stride));
  for (let index = 0; index < sample.length; index++)
    sample[index] = Math.abs(slopes[index * stride]) / cost[index * stride];
  const bar = Math.max(1e-4, sample.sort()[sample.length - Math.ceil(ENTRIES / stride)] ?? 0);
  const levers: number[] = [];
  for (let lever = 0; lever < count; lever++) if (Math.abs(slopes[lever]) >= bar * cost[lever]) levers.push(lever);
  const lever = Int32Array.from(levers);
  return { lever, slope: new Float64Array(lever.length).map((_, entry) => slopes[lever[entry]]) };
}
