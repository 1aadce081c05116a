import { setImmediate } from "node:timers/promises";

/** When a check must end. It is plain data, so that worker threads can watch it too. */
export interface Stop {
  /** Shared; its one entry is set on an interrupt. */
  readonly interrupted: Int32Array;
  /** In milliseconds since the epoch. */
  readonly deadline: number;
}

export type StopReason = "timeout" | "interrupt";

export class Stopped extends Error {
  readonly reason: StopReason;

  constructor(reason: StopReason) {
    super(`Stopped by ${reason}`);
    this.reason = reason;
  }
}

const YIELD_MILLISECONDS = 50;
let lastYield = 0;

/** Throws `Stopped` if it is time, or else gives the seconds left. Now and then it lets signals and timers run. */
export async function checkpoint(stop: Stop): Promise<number> {
  const now = Date.now();
  if (now - lastYield > YIELD_MILLISECONDS) {
    lastYield = now;
    await setImmediate();
  }
  if (Atomics.load(stop.interrupted, 0)) throw new Stopped("interrupt");
  if (now >= stop.deadline) throw new Stopped("timeout");
  return (stop.deadline - now) / 1000;
}

/** Runs `work`, and says what stopped it, if anything did. */
export async function untilStopped(work: () => Promise<void>): Promise<StopReason | undefined> {
  try {
    await work();
    return undefined;
  } catch (error) {
    if (error instanceof Stopped) return error.reason;
    throw error;
  }
}
