import { FIXED, lanesFor } from "@gridgate/simulation";
import type { AnalysisInput } from "../analyses/analysis.ts";
import { METRICS } from "../verdict.ts";
import { inParts } from "./batch.ts";
import type { Ledger } from "./ledger.ts";
import { inOrder } from "./pool.ts";
import type { Swept, Tally } from "./sweep.ts";
import { type Allowance, type Probe, sideOf, type Task, workPerProbe } from "./task.ts";

/** A time step that is fine enough, and the room that the brackets leave for its error. */
export interface Calibration {
  readonly task: Task;
  readonly substeps: number;
  /** By metric. */
  readonly allowances: readonly Allowance[];
  readonly envelope: Allowance;
  readonly converged: boolean;
  /** The largest share of a surveyed probe's worst case that is due to the oldest quarter of the window. */
  readonly lingering: number;
}

/** What to survey: probes of the ledger, and nodes on the boundary of the screen. */
export interface Sample {
  readonly probes: readonly number[];
  readonly boundary: readonly number[];
}

const SETTLED_SHARE = 0.005;
const NEGLIGIBLE_VOLTS = 1e-6;
const MAX_SUBSTEPS = 256;
/**
 * The method is of second order, so if halving the step moves a value by m, the coarse one is off by about 4m/3 and
 * the fine one by m/3. The allowances are about twice that.
 */
const COARSE_ALLOWANCE = 2.5;
const FINE_ALLOWANCE = 0.75;
/** Two step sizes can agree by chance, so a small move still leaves this share of the value. */
const LEAST_SHARE = 0.0035;

/**
 * What a reduced model's errors, or iteration's, may be worth. Two models then differ by less than the least move that
 * makes the step halve, even at the coarse allowance.
 */
export function modelError(tolerance: number): number {
  return Math.min(tolerance / 4, NEGLIGIBLE_VOLTS) / (2 * COARSE_ALLOWANCE);
}

/** Halves the internal step from `first` until the sample's allowance is under 0.5% and a quarter of the tolerance. */
export async function calibrate(
  input: AnalysisInput,
  ledger: Ledger,
  taskAt: (substeps: number) => Task,
  sample: Sample,
  first: number,
): Promise<Calibration> {
  let [coarse, fine] = await survey(input, ledger, [taskAt(first), taskAt(2 * first)], sample);
  for (let substeps = first; ; substeps *= 2) {
    const moves = compare(ledger, sample, coarse, fine, taskAt(substeps).polytope);
    const allows = (factor: number): boolean =>
      moves.metrics.every(
        ({ volts, scale }) =>
          factor * volts <= Math.min(Math.max(SETTLED_SHARE * scale, NEGLIGIBLE_VOLTS), input.check.tolerance / 4),
      );
    const useCoarse = allows(COARSE_ALLOWANCE);
    const converged = allows(FINE_ALLOWANCE);
    if (converged || 2 * substeps >= MAX_SUBSTEPS) {
      const chosen = useCoarse ? substeps : 2 * substeps;
      const task = taskAt(chosen);
      const scaled = ({ volts, scale }: Allowance): Allowance => ({
        volts: Math.max(
          (useCoarse || !converged ? COARSE_ALLOWANCE : FINE_ALLOWANCE) * volts,
          volts > 0 ? Math.min(LEAST_SHARE * scale, input.check.tolerance / 5) : 0,
        ),
        scale: Math.max(scale, volts / SETTLED_SHARE),
        ...(task.krylov && { model: task.krylov.error }),
      });
      return {
        task,
        substeps: chosen,
        allowances: moves.metrics.map(scaled),
        envelope: scaled(moves.envelope),
        converged,
        lingering: Math.max(0, ...fine.slice(0, sample.probes.length).map(lingeringOf)),
      };
    }
    coarse = fine;
    [fine] = await survey(input, ledger, [taskAt(4 * substeps)], sample);
  }
}

/** Whether the allowances also cover the step's error at other probes, such as those that turned out worst. */
export async function covers(
  input: AnalysisInput,
  ledger: Ledger,
  taskAt: (substeps: number) => Task,
  { task, substeps, allowances }: Calibration,
  probes: readonly number[],
): Promise<boolean> {
  const sample = { probes, boundary: [] };
  const [coarse, fine] = await survey(input, ledger, [task, taskAt(2 * substeps)], sample);
  const blur = 2 * (taskAt(2 * substeps).krylov?.error ?? 0);
  return compare(ledger, sample, coarse, fine, task.polytope).metrics.every(
    ({ volts, scale }, metric) =>
      volts <= blur || (4 / 3) * volts <= allowances[metric].volts * Math.max(1, scale / allowances[metric].scale),
  );
}

async function survey(
  { pool, stop, progress }: AnalysisInput,
  ledger: Ledger,
  tasks: readonly Task[],
  sample: Sample,
): Promise<Swept[][]> {
  const { probes: rows, system } = tasks[0];
  const probes = [
    ...sample.probes.map((probe): Probe => {
      const used = ledger.claimsOf(probe).map((claim) => sideOf(ledger.claims.sign[claim]));
      return {
        from: rows.from[probe],
        to: rows.to[probe],
        gain: ledger.gainAt(probe),
        sides: [0, 1].map((side) => (used.includes(side) ? [] : undefined)),
      };
    }),
    ...sample.boundary.map((node): Probe => ({ from: FIXED, to: system.rowOf[node], sides: [[], []] })),
  ];
  const parts = inParts(probes, lanesFor(system));
  const blocks = parts.length;
  const results = tasks.map((): Swept[] => []);
  pool.expect(tasks.reduce((work, task) => work + probes.length * workPerProbe(task), 0));
  const report = (done: number): void =>
    progress(`trying 1/${system.dynamics?.substeps} of the step`, done, blocks * tasks.length);
  report(0);
  await inOrder(
    tasks.flatMap((task) => parts.map((part) => pool.run("survey", task, part, stop))),
    (swept, index) => {
      results[Math.floor(index / blocks)].push(...swept);
      report(index + 1);
    },
  );
  return results;
}

/** The largest move, and the largest value, for each metric and for the envelopes. */
function compare(
  ledger: Ledger,
  sample: Sample,
  coarse: readonly Swept[],
  fine: readonly Swept[],
  { limitsCharge, modes }: Task["polytope"],
): { metrics: Allowance[]; envelope: Allowance } {
  const metrics = METRICS.map(() => ({ volts: 0, scale: 0 }));
  const envelope = { volts: 0, scale: 0 };
  const record = (largest: typeof envelope, move: number, { worth }: Tally): void => {
    largest.volts = Math.max(largest.volts, move);
    largest.scale = Math.max(largest.scale, sum(worth));
  };
  for (const [lane, { sides }] of fine.entries()) {
    for (const [side, tally] of sides.entries()) {
      const before = coarse[lane].sides[side];
      const changes = tally.worth.map((volts, step) => volts - (before.worth[step] ?? volts));
      const gross = sum(changes.map(Math.abs));
      // Under charge limits or modes only some of the currents count, so errors cannot be relied on to cancel.
      const move = limitsCharge || modes ? gross : Math.max(Math.abs(sum(changes)), gross / 4);
      const bulge = Math.abs(tally.envelope - tally.upper - (before.envelope - before.upper));
      const isAmplified = lane < sample.probes.length && ledger.gainAt(sample.probes[lane]) !== undefined;
      if (!isAmplified) record(envelope, move + (bulge || 0), tally);
      for (const claim of lane < sample.probes.length ? ledger.claimsOf(sample.probes[lane]) : []) {
        if (sideOf(ledger.claims.sign[claim]) === side) record(metrics[ledger.claims.metric[claim]], move, tally);
      }
    }
  }
  return { metrics, envelope };
}

/** Ringing pauses on one side for half a period, so the last quarter of the window is looked at, not the last step. */
function lingeringOf({ sides }: Swept): number {
  const total = sum(sides.map(({ worth }) => sum(worth)));
  const late = sum(sides.map(({ worth }) => sum(worth.slice(Math.floor(0.75 * worth.length)))));
  return total > NEGLIGIBLE_VOLTS ? late / total : 0;
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
