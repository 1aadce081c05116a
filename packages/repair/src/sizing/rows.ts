import { distinct, type Probes, probesWhere } from "./probes.ts";
import type { Row } from "./step.ts";
import type { Reading, Stimulus, Trial } from "./trial.ts";
import type { SizingVariables } from "./variables.ts";

/** One check's probes, the witnesses found for them so far, and how far under their limits to aim. */
export interface Requirement {
  readonly probes: Probes;
  readonly stimuli: readonly Stimulus[];
  readonly margin: number;
}

/** A probe and stimulus whose constraint is kept from one LP to the next, because it was recently binding. */
export interface ActiveRow {
  readonly probes: Probes;
  readonly stimulus: Stimulus;
  readonly probe: number;
  readonly dual: number;
  /** Steps since its dual was last above zero. */
  readonly idle: number;
}

/** How well one choice of sizes meets a requirement. */
export interface Evaluation extends Requirement {
  readonly readings: readonly Reading[];
  /** By probe: its greatest usage with the margin added, and the stimulus that gives it. */
  readonly usage: Float64Array;
  readonly worstStimulus: Int32Array;
}

/** New rows for a requirement in each step. In time, each costs two simulations. */
const NEW_ROWS = { dc: 40, timed: 4 };
const MAX_IDLE = 2;
/** A probe gets no row if it is coupled more tightly than this to one that has a row. See `distinct`. */
const ALIKE = 0.6;
/** Probes this far below the goal get no new row. */
const NEAR = 0.01;
const ENTRIES = 2000;

export async function evaluate(trial: Trial, requirement: Requirement): Promise<Evaluation> {
  const { probes, stimuli, margin } = requirement;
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
  return { ...requirement, readings, usage, worstStimulus };
}

/**
 * LP rows that bring a requirement's usage down to `goal`: those recently binding, and new ones for the worst probes.
 * Neighbours rise and fall together, so one row covers them all until a later step finds one of them over the goal.
 */
export async function rowsFor(
  trial: Trial,
  variables: SizingVariables,
  { probes, stimuli, margin, readings, usage, worstStimulus }: Evaluation,
  goal: number,
  earlier: readonly ActiveRow[],
): Promise<(Row & ActiveRow)[]> {
  const kept = new Map(
    earlier
      .filter((entry) => entry.probes === probes && entry.idle <= MAX_IDLE && stimuli.includes(entry.stimulus))
      .map((entry) => [stimuli.indexOf(entry.stimulus) * probes.count + entry.probe, entry]),
  );
  const rows: (Row & ActiveRow)[] = [];
  const add = async (active: ActiveRow): Promise<void> => {
    const reading = readings[stimuli.indexOf(active.stimulus)];
    const room = goal - margin - reading.usage[active.probe];
    rows.push({ ...active, ...steepest(variables, await reading.slopes(active.probe)), room });
  };

  const near = probesWhere(probes, (probe) => usage[probe] > goal - NEAR);
  let left = stimuli[0]?.timing ? NEW_ROWS.timed : NEW_ROWS.dc;
  for (const probe of distinct(trial.dc, probes, near, usage, ALIKE)) {
    const key = worstStimulus[probe] * probes.count + probe;
    await add(kept.get(key) ?? { probes, stimulus: stimuli[worstStimulus[probe]], probe, dual: 0, idle: 0 });
    if (!kept.delete(key) && --left === 0) break;
  }
  for (const active of kept.values()) await add(active);
  return rows;
}

/** About the `ENTRIES` slopes that are steepest for their cost. The threshold is estimated from a sample. */
function steepest({ cost, count }: SizingVariables, slopes: Float64Array): Pick<Row, "variable" | "slope"> {
  const stride = 2 * Math.floor(count / ENTRIES / 2) + 1;
  const sample = new Float64Array(Math.ceil(count / stride));
  for (let index = 0; index < sample.length; index++)
    sample[index] = Math.abs(slopes[index * stride]) / cost[index * stride];
  const bar = Math.max(1e-4, sample.sort()[sample.length - Math.ceil(ENTRIES / stride)] ?? 0);
  const kept: number[] = [];
  for (let index = 0; index < count; index++) if (Math.abs(slopes[index]) >= bar * cost[index]) kept.push(index);
  const variable = Int32Array.from(kept);
  return { variable, slope: new Float64Array(variable.length).map((_, entry) => slopes[variable[entry]]) };
}
