import type { Pause } from "../system/simulator.ts";
import { selectPairs, type Terminals } from "../system/terminals.ts";
import type { GridInTime } from "../time/grid-in-time.ts";
import { breakpointStimulus } from "./stimulus.ts";
import { type Piece, Transient } from "./transient.ts";

export interface ReplayRequest {
  /** The nodes of the grid's loads, and the load that each entry of `currents[k]` flows in. */
  readonly loads: Terminals;
  readonly selection: Int32Array;
  /** The currents at `step`, `2 step` and so on. They start from zero, and are linear in between. */
  readonly currents: readonly Float64Array[];
  readonly step: number;
  readonly stop: number;
  /** The error to aim for, in volts. */
  readonly tolerance: number;
  readonly maxSteps?: number;
  readonly pause: Pause;
}

/**
 * Simulates a witness's currents from rest, and hands each time step to `read`. Returns the time reached, the steps tried
 * and the error in volts. That error is measured, not proved, so a replay may only raise the lower end of a bracket.
 */
export async function replayCurrents(
  grid: GridInTime,
  { loads, selection, currents, step, stop, tolerance, maxSteps = Infinity, pause }: ReplayRequest,
  read: (piece: Piece) => void,
): Promise<{ time: number; steps: number; error: number }> {
  const stimulus = breakpointStimulus(selectPairs(loads, selection), step, currents);
  const transient = new Transient(grid, { stimulus }, stop, { volts: tolerance });
  try {
    while (transient.time < stop && transient.steps < maxSteps) {
      await pause();
      const piece = transient.advance();
      if (piece) read(piece);
    }
  } finally {
    transient.release();
  }
  return { time: transient.time, steps: transient.steps, error: tolerance * transient.error };
}
