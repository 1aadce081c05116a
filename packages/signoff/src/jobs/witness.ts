import type { TimeGoal } from "@gridgate/reduction";
import type { WitnessTiming } from "@gridgate/results";
import type { Stop } from "./stop.ts";
import { goalOf, type Probe, type Task } from "./task.ts";

/** A probe with one side, and the value that its currents should come to. */
export interface WitnessRequest {
  readonly probe: Probe;
  readonly atLeast: number;
}

export interface WorstCase {
  /** `[breakpoint - 1][slot]`, in order of time. Breakpoints with the same currents may share an array. */
  readonly currents: readonly Float64Array[];
  readonly volts: number;
  /** Each slot's part of `volts`. */
  readonly shares: Float64Array;
  /** In time. Its noise is in plain volts, without the probe's gain. */
  readonly timing?: WitnessTiming;
  /** At DC: what the currents reach at each probe of the check, as `[2 * probe + side]`. */
  readonly reached?: Float64Array;
}

export function witnessGoal(task: Task, { probe, atLeast }: WitnessRequest, stop: Stop, error?: number): TimeGoal {
  const goal = goalOf(task, probe.sides.find(Boolean) ?? [], stop, error);
  return {
    ...goal,
    isMet: (bracket) => goal.isMet(bracket) && bracket.lower >= Math.min(atLeast, 0.999 * bracket.upper),
  };
}
